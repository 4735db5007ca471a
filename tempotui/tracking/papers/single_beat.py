"""What turns a method that follows one beat, such as an oscillator, into a whole tracker."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Protocol

from tempotui.music.choices.song import Song
from tempotui.music.notes import Onset
from tempotui.music.readings import Reading
from tempotui.music.timeline import Lock, Rival, Timeline

SIMPLE_PLACES = (0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1)
COMPOUND_PLACES = (0, 1 / 6, 1 / 3, 1 / 2, 2 / 3, 5 / 6, 1)
EARLY = 0.25  # beats before the start from which a note is followed; earlier ones are part of the count-in
ON_THE_BEAT = 0.08  # beats within which a note bears out the beat
LOCK_BEATS, LOCK_AT, UNLOCK_AT = 8, 0.85, 0.6  # the share of recent beats that must be borne out


class SingleBeatMethod(Protocol):
    def follow(self, onset: Onset) -> Timeline | None:
        """The beat after this onset; None until it has one."""


class SingleBeatTracker:
    """Adds what the papers leave out: each note's place on the method's beat, and a lock light."""

    def __init__(
        self, kind: Callable[[Song, Timeline | None], SingleBeatMethod], song: Song, given: Timeline | None
    ) -> None:
        self.timeline = given
        self.rival: Rival | None = None
        self.other_bars: Sequence[float] = ()
        self._method = kind(song, given)
        self._usual_period = 60 / song.likely_tempo
        self._places = COMPOUND_PLACES if song.meter.compound else SIMPLE_PLACES
        self._began = given.time_of(given.position - EARLY) if given else -math.inf
        self._last_position: float | None = None
        self._beat = round(given.position) - 1 if given else -1
        self._borne_out = deque([bool(given)] * LOCK_BEATS, LOCK_BEATS)  # the recent beats, up to that one

    def track(self, onset: Onset) -> Reading:
        time = onset.time
        expected = self.timeline = self.timeline or Timeline(time, 0.0, self._usual_period)
        if time >= self._began and (found := self._method.follow(onset)):
            # With no other belief to share it, the confidence is whole, and the band follows in full.
            self.timeline = replace(found, lock=self._lock(expected, time), confidence=1.0)
        beat, within = divmod(expected.position_at(time), 1)
        position = beat + min(self._places, key=lambda place: abs(place - within))
        interval = 0.0 if self._last_position is None else max(0.0, position - self._last_position)
        self._last_position = position
        return Reading(position, interval, time - expected.time_of(position))

    def _lock(self, expected: Timeline, time: float) -> Lock:
        if expected.lock is Lock.LISTENING:
            return Lock.UNSURE
        position = expected.position_at(time)
        beat = math.floor(position + ON_THE_BEAT)
        self._borne_out.extend([False] * min(beat - self._beat, LOCK_BEATS))
        self._borne_out[-1] |= position - beat < ON_THE_BEAT
        self._beat = max(self._beat, beat)
        need = UNLOCK_AT if expected.lock is Lock.LOCKED else LOCK_AT
        return Lock.LOCKED if fmean(self._borne_out) >= need else Lock.UNSURE
