"""Keeps the little history that the screen needs."""

import math
from collections import deque

from tempotui.live.jam import Jam
from tempotui.live.messages import FRAMES_PER_BEAT, HISTORY_POINTS, HISTORY_SECONDS, Snapshot

IDLE_FRAME = 0.2  # seconds between snapshots while the band is silent


class Monitor:
    def __init__(self, jam: Jam) -> None:
        self._jam = jam
        self._tempi: deque[float] = deque(maxlen=HISTORY_POINTS)
        self._next_tempo = -math.inf
        self._frame: int | None = None

    def is_due(self, now: float) -> bool:
        """Whether it is time for another snapshot. It says yes once for each frame."""
        drummer = self._jam.drummer
        frame = math.floor(drummer.pulse.position_at(now) * FRAMES_PER_BEAT if drummer else now / IDLE_FRAME)
        due, self._frame = frame != self._frame, frame
        return due

    def snapshot(self, now: float, recorded: float | None) -> Snapshot:
        jam, belief = self._jam, self._jam.tracker.timeline
        if belief is None:
            return Snapshot(tempo_history=tuple(self._tempi), recorded=recorded)
        pulse = jam.drummer.pulse if jam.drummer else None
        bpm = 60 / pulse.period if pulse else belief.bpm
        if pulse and now >= self._next_tempo:
            self._tempi.append(bpm)
            step = HISTORY_SECONDS / HISTORY_POINTS
            self._next_tempo = (now // step + 1) * step
        return Snapshot(
            lock=jam.lock_at(now),
            bpm=bpm,
            position=pulse.position_at(now) if pulse else None,
            confidence=belief.confidence,
            rival=jam.tracker.rival,
            tempo_history=tuple(self._tempi),
            recorded=recorded,
        )
