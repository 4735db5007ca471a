"""Makes the snapshots of a jam that the screen shows, with the last minute of tempi."""

import math
from collections import deque
from dataclasses import replace

from tempotui.engine.messages import FRAMES_PER_BEAT, HISTORY_POINTS, HISTORY_SECONDS, Snapshot
from tempotui.jam.core import JamCore

IDLE_FRAME = 0.2  # seconds between snapshots while the band is silent


class SnapshotMaker:
    def __init__(self, jam: JamCore) -> None:
        self._jam = jam
        self._tempi: deque[float] = deque(maxlen=HISTORY_POINTS)
        self._next_tempo = -math.inf
        self._frame: int | None = None

    def force_next(self) -> None:
        """Make the next snapshot due at once."""
        self._frame = None

    def is_due(self, now: float) -> bool:
        """Whether it is time for another snapshot. It says yes once for each frame."""
        band = self._jam.band
        frame = math.floor(band.pulse.position_at(now) * FRAMES_PER_BEAT if band else now / IDLE_FRAME)
        due = frame != self._frame
        self._frame = frame
        return due

    def snapshot(self, now: float, recorded: float | None) -> Snapshot:
        jam = self._jam
        band = self._jam.band
        belief = self._jam.offset_tracker.belief
        if band and now >= self._next_tempo:
            self._tempi.append(60 / band.pulse.period)
            step = HISTORY_SECONDS / HISTORY_POINTS
            self._next_tempo = (now // step + 1) * step
        snapshot = Snapshot(
            lock=jam.lock_at(now),
            bpm=belief.bpm if belief else None,
            confidence=jam.offset_tracker.confidence,
            rival=jam.offset_tracker.rival,
            tempo_history=tuple(self._tempi),
            recorded=recorded,
            genre=belief.genre if belief else "",
            counted=jam.count_off.taps_so_far(now),
            ending=jam.ended,
            learning=bool(jam.learner and not jam.learner.form),
            learnt=jam.learner.form if jam.learner else None,
        )
        if not band:
            return snapshot
        return replace(
            snapshot,
            bpm=60 / band.pulse.period,
            position=band.pulse.position_at(now),
            place=band.leader.place,
            held=band.held,
            yielded_kit=band.arranger.has_yielded_kit,
            ending=band.leader.ending > 0,
            arrangement=band.arranger.arrangement,
        )
