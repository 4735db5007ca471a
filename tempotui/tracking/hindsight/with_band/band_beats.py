"""The beats of the band in a take, as evidence of the player's. `band_record` makes them from the take."""

from typing import NamedTuple

import numpy as np

from tempotui.music.readings import Hindsight
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Flags, Floats, Ints
from tempotui.tracking.hindsight.beats.found_beats import beat_columns

# The chance that a beat of the band is the player's, as the particles are told.
LOCKED_ADVICE_CHANCE = 0.9
UNSURE_ADVICE_CHANCE = 0.25
# A reading agrees with the band if this share of the beats are so near.
TOGETHER_SECONDS = 0.05
LEAST_TOGETHER_SHARE = 0.98
# Chords and drums are seldom misread, so they need only keep the count of a band that lags behind them.
IN_COUNT_BEATS = 0.2
LEAST_IN_COUNT_SHARE = 0.85
# A band is steady if this percentage of its periods are within this share of the median.
STEADY_PERCENT = 90
STEADY_PERIOD_SHARE = 0.01
WAITING_PERIOD_SHARE = 0.15  # A beat that differs by this much was a wait or a leap.


class BandBeats(NamedTuple):
    """An unbroken run of beats, over the whole take. Where the band was silent they are filled in."""

    time: Floats
    position: Ints  # as the band counted, if it `played`
    played: Flags
    locked: Flags
    bar_beats: int
    knew_bar_line: bool  # from a count-in or a cue, rather than by a guess

    @property
    def confidence(self) -> Floats:
        """A beat that was played is certain, and one that was filled in is no evidence."""
        return self.played.astype(float)

    @property
    def lost_its_lock(self) -> bool:
        """Whether it played a bar's worth of beats without being sure of the player."""
        return bool((self.played & ~self.locked).sum() >= self.bar_beats)

    @property
    def is_steady(self) -> bool:
        return bool(np.percentile(self._departures, STEADY_PERCENT) < STEADY_PERIOD_SHARE)

    @property
    def has_waited(self) -> bool:
        """Whether it ever broke its stride for the player, however steady it was otherwise."""
        has_gap = (np.diff(np.flatnonzero(self.played)) > 1).any()
        return bool(has_gap or self._departures.max() > WAITING_PERIOD_SHARE)

    @property
    def _departures(self) -> Floats:
        """The share by which each beat that it played differs in length from the usual."""
        periods = np.diff(self.time)[self.played[1:] & self.played[:-1]]
        departures: Floats = abs(periods / np.median(periods) - 1)
        return departures

    @property
    def advice(self) -> list[Timeline]:
        """The beats that were played, as the particles are told of them."""
        time = self.time.tolist()
        return [
            advice_of(time[beat], int(self.position[beat]), time[beat + 1] - time[beat], self.locked[beat])
            for beat in np.flatnonzero(self.played[:-1])
        ]

    def nearest(self, beats: Floats) -> Ints:
        """The index of its nearest beat, for places that are so many beats after its first."""
        return np.rint(beats).astype(int).clip(0, len(self.time) - 1)

    def agrees_with(self, reading: Hindsight, is_line: bool) -> bool:
        """Whether a reading has the band's beats, and its bar lines if the band knew them."""
        read = beat_columns(reading)
        compared = self.played & (self.time > read.time[0]) & (self.time < read.time[-2])
        if not compared.any():
            return True
        time = self.time[compared]
        nearest = np.rint(np.interp(time, read.time, np.arange(len(read.time)))).astype(int)
        is_new = np.diff(nearest, prepend=-1) > 0  # No beat of the reading may stand for two of the band's.
        near_seconds = TOGETHER_SECONDS if is_line else IN_COUNT_BEATS * np.gradient(self.time)[compared]
        together = (abs(read.time[nearest] - time) < near_seconds) & is_new
        if self.knew_bar_line:
            together &= (read.position[nearest] - self.position[compared]) % self.bar_beats == 0
        most_beats = max(len(nearest), np.ptp(nearest))
        return bool(
            together.sum() >= (LEAST_TOGETHER_SHARE if is_line else LEAST_IN_COUNT_SHARE) * most_beats
        )


def advice_of(time: float, position: int, period: float, locked: bool) -> Timeline:
    """A beat of a band, as the particles are told of it."""
    chance = LOCKED_ADVICE_CHANCE if locked else UNSURE_ADVICE_CHANCE
    return Timeline(time, position, period, confidence=chance)
