"""Listens for a count-off between takes, when anything else that is played must start nothing."""

import math

from tempotui.jam.count_off import CountOff
from tempotui.music.meter import Meter
from tempotui.music.notes import CHORD_WINDOW_SECONDS, Count, Note


class CountWatch:
    """A microphone's counts are found by the analyser. On MIDI, a count is one note or chord, repeated."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._count_off = CountOff(meter)
        self._last_stroke = -math.inf
        self._pitches: set[int | None] = set()  # of that stroke

    def add(self, event: Note | Count) -> Count | None:
        """Return the count that this completes, if any."""
        strokes = self._meter.count_off_beats
        if isinstance(event, Count):
            return event if event.strokes == strokes else None
        if event.is_attack:
            return None
        if event.time - self._last_stroke < CHORD_WINDOW_SECONDS:
            self._pitches.add(event.pitch)
            return None
        if event.pitch not in self._pitches:
            self._count_off = CountOff(self._meter)
        self._last_stroke = event.time
        self._pitches = {event.pitch}
        counted = self._count_off.tap(event.time)
        return Count(event.time, strokes, counted.period, counted.time - event.time) if counted else None
