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

# The places in a beat to which a note is rounded.
SIMPLE_PLACES = (0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1)
COMPOUND_PLACES = (0, 1 / 6, 1 / 3, 1 / 2, 2 / 3, 5 / 6, 1)
EARLY_BEATS = 0.25  # before the start, from which a note is followed; earlier ones are part of the count-in

# The lock goes by the share of the recent beats that a note has borne out.
BEARS_OUT_WITHIN_BEATS = 0.08
RECENT_BEATS = 8
LOCK_SHARE = 0.85
UNLOCK_SHARE = 0.6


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
        self._began = given.time_of(given.position - EARLY_BEATS) if given else -math.inf
        self._last_position: float | None = None
        self._latest_beat = round(given.position) - 1 if given else -1
        # This says whether each of the recent beats was borne out, up to the latest. A count-in's all were.
        self._borne_out = deque([given is not None] * RECENT_BEATS, RECENT_BEATS)

    def track(self, onset: Onset) -> Reading:
        """Update `timeline`, and say where the onset lies on the beat that was expected before it."""
        time = onset.time
        if self.timeline is None:
            self.timeline = Timeline(time, 0.0, self._usual_period)
        expected = self.timeline
        found = self._method.follow(onset) if time >= self._began else None
        if found:
            # With no other belief to share it, the confidence is whole, and the band follows in full.
            self.timeline = replace(found, lock=self._update_lock(expected, time), confidence=1.0)

        beat, within = divmod(expected.position_at(time), 1)
        position = beat + min(self._places, key=lambda place: abs(place - within))
        interval = 0.0 if self._last_position is None else max(0.0, position - self._last_position)
        self._last_position = position
        return Reading(position, interval, time - expected.time_of(position))

    def _update_lock(self, expected: Timeline, time: float) -> Lock:
        """Note whether an onset at this time bears out the expected beat, and return the lock after it."""
        if expected.lock is Lock.LISTENING:
            return Lock.UNSURE
        position = expected.position_at(time)
        beat = math.floor(position + BEARS_OUT_WITHIN_BEATS)
        new_beats = min(beat - self._latest_beat, RECENT_BEATS)
        self._borne_out.extend([False] * new_beats)
        if position - beat < BEARS_OUT_WITHIN_BEATS:
            self._borne_out[-1] = True
        self._latest_beat = max(self._latest_beat, beat)
        needed = UNLOCK_SHARE if expected.lock is Lock.LOCKED else LOCK_SHARE
        return Lock.LOCKED if fmean(self._borne_out) >= needed else Lock.UNSURE
