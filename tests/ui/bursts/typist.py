"""Keys that arrive together, and slow work that ends when the test says so."""

import asyncio
import types
from datetime import datetime

from textual import events
from textual.keys import key_to_character

from tempotui.ui import background
from tests.review.planted import planted, save_take
from tests.ui.settling import settle

SMALL_WINDOW = (40, 12)  # since drawing takes most of the time


class HeldWork:
    """Stands in for the threads of `in_background`, and does their work only when it is told to."""

    def __init__(self, monkeypatch):
        self.waiting = []
        monkeypatch.setattr(background, "threading", types.SimpleNamespace(Thread=self._thread))

    def _thread(self, target, args, daemon):
        return types.SimpleNamespace(start=lambda: self.waiting.append(lambda: target(*args)))

    def finish_one(self):
        if self.waiting:
            self.waiting.pop(0)()

    async def finish(self):
        await settle()
        while self.waiting:
            self.finish_one()
            await settle()


def send(app, *keys):
    """Send keys as a terminal does, without waiting for any to be handled."""
    for key in keys:
        app.post_message(events.Key(key, key_to_character(key)))


async def let_turn(turns):
    """Let the event loop go round so many times."""
    for _ in range(turns):
        await asyncio.sleep(0)


def save_short_take(minute):
    take, _ = planted(range(8))
    return save_take(take.played, datetime(2026, 3, 1, 9, minute), tempo=100, start=take.notes[0].time)
