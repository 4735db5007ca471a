"""Waiting for an app to handle its messages. That takes no real time, and is the same on a busy machine."""

import asyncio

from textual._context import active_app

QUIET_TURNS = 10  # of the event loop, which is more than a message needs to pass from one task to another


async def settle():
    """Return once the app and all its widgets have had nothing to handle for a while."""
    app = active_app.get()
    quiet_turns = 0
    while quiet_turns < QUIET_TURNS and not app._exit:
        await asyncio.sleep(0)
        is_busy = any(node.is_running and node.message_queue_size for node in (app, *app._registry))
        quiet_turns = 0 if is_busy else quiet_turns + 1


async def settle_and_draw(_least_seconds=0):
    """Stands in for the wait of Textual's pilot, which sleeps until the processor seems to be idle."""
    app = active_app.get()
    await settle()
    if app._exit:
        return
    # Textual leaves these two to timers.
    app._check_resize()
    await settle()
    app.screen._on_timer_update()
    await settle()
