"""Makes the snapshots of a jam that the screen shows, with the last minute of tempi."""

import math
from collections import deque
from dataclasses import replace

from tempotui.engine.messages import FRAMES_PER_BEAT, HISTORY_POINTS, HISTORY_SECONDS, Snapshot
from tempotui.jam.core import JamCore
from tempotui.jam.ensemble import Phase

IDLE_FRAME_SECONDS = 0.2  # between snapshots while the band is silent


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
        position = self._jam.position_at(now)
        frame = math.floor(now / IDLE_FRAME_SECONDS if position is None else position * FRAMES_PER_BEAT)
        is_new = frame != self._frame
        self._frame = frame
        return is_new

    def snapshot(self, now: float, recorded: float | None) -> Snapshot:
        status = self._jam.status_at(now)
        belief = status.belief
        band = status.band
        if band:
            self._record_tempo(band.bpm, now)
        snapshot = Snapshot(
            lock=status.lock,
            bpm=belief.bpm if belief else None,
            confidence=status.confidence,
            rival=status.rival,
            lead=status.lead,
            tempo_history=tuple(self._tempi),
            recorded=recorded,
            genre=belief.genre if belief else "",
            counted=status.taps_counted,
            ending=self._jam.phase is Phase.ENDED,
            learning=status.is_learning,
            learnt=self._jam.learnt_form,
            looper=status.looper,
        )
        if not band:
            return snapshot
        # The screen shows no melody, and sending one with every frame would keep the engine from its time.
        place = band.place and replace(band.place, chart=band.place.chart.without_melody)
        return replace(
            snapshot,
            bpm=band.bpm,
            position=band.position,
            place=place,
            held=band.is_held,
            yielded_kit=band.has_yielded_kit,
            ending=band.is_ending,
            arrangement=band.arrangement,
            waiting=band.is_waiting,
            drill=status.drill,
        )

    def _record_tempo(self, bpm: float, now: float) -> None:
        if now >= self._next_tempo:
            self._tempi.append(bpm)
            step = HISTORY_SECONDS / HISTORY_POINTS
            self._next_tempo = (now // step + 1) * step
