"""Slow work, kept off the thread that draws the screen."""

import asyncio
import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import ParamSpec, TypeVar

MOST_AT_ONCE = 3  # threads at work, since they all take turns with the screen's

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

_turns = threading.Semaphore(MOST_AT_ONCE)


async def in_background(
    work: Callable[Arguments, Outcome], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Outcome:
    """Call a function on another thread, and return what it returns. Await this in a screen's worker.

    If the worker is cancelled, as when its screen closes, the outcome is dropped, and work that has not begun
    never does. Unlike `asyncio.to_thread`, it does not keep the program from ending.
    """
    outcome: Future[Outcome] = Future()

    def run() -> None:
        with _turns:
            if not outcome.set_running_or_notify_cancel():
                return
            try:
                outcome.set_result(work(*args, **kwargs))
            except BaseException as error:
                outcome.set_exception(error)

    # Textual finds the app through the context, so the work needs it in order to show a warning.
    threading.Thread(target=contextvars.copy_context().run, args=[run], daemon=True).start()
    return await asyncio.wrap_future(outcome)
