"""A single oscillator that locks to the onsets (Pardo 2004)."""

import math
from collections import deque

from tempotui.music.choices.song import Song
from tempotui.music.choices.tracker_parameters import tuning_of
from tempotui.music.notes import Onset
from tempotui.music.timeline import Timeline, playable_period

SHORTEST_FIRST_INTERVAL_SECONDS = 0.1  # A shorter one is a sloppy chord.
REMEMBERED_CYCLES = 20
# The numbers of cycles that may make a beat.
SIMPLE_CYCLES = (1 / 4, 1 / 2, 1, 2, 4, 8)
COMPOUND_CYCLES = (1 / 4, 1 / 2, 1, 3, 6)


class Oscillator:
    """An onset near the end of a cycle sets that cycle's length, from the recent ones and its own lateness.

    Counted in, a cycle is an eighth note, as it was in the paper. Cold, it is the first interval, and as many
    of them make a beat as give a usual tempo.
    """

    def __init__(self, song: Song, given: Timeline | None) -> None:
        tuning = tuning_of(song.genre.tunings, "oscillator")
        self._window = tuning["window"]
        self._correction = tuning["correction"]
        self._weights = [tuning["memory"] ** age for age in range(REMEMBERED_CYCLES)]
        self._usual_period = 60 / song.likely_tempo
        self._groupings = COMPOUND_CYCLES if song.meter.compound else SIMPLE_CYCLES
        self._cycles_in_beat = 3.0 if song.meter.compound else 2.0
        self._lengths: deque[float] = deque(maxlen=REMEMBERED_CYCLES)  # seconds; the cycle in progress first
        self._cycle = 0.0  # the number of the cycle in progress
        self._began: float | None = None  # the time of its start
        if given:
            self._lengths.append(given.period / self._cycles_in_beat)
            self._cycle = given.position * self._cycles_in_beat
            self._began = given.time - self._lengths[0]

    def follow(self, onset: Onset) -> Timeline | None:
        time = onset.time
        lengths = self._lengths
        if self._began is None:
            self._began = time
        if not lengths:
            first_interval = time - self._began
            if first_interval < SHORTEST_FIRST_INTERVAL_SECONDS:
                return None
            self._start(first_interval)
            self._began = time

        # The lateness is against the end of the cycle in progress, as a share of its length.
        lateness = (time - self._began) / lengths[0] - 1
        while lateness >= self._window:
            self._cycle += 1
            self._began += lengths[0]
            lengths.appendleft(lengths[0])
            lateness = (time - self._began) / lengths[0] - 1
        if lateness > -self._window:
            lengths[0] = self._playable(self._mean_length() * (1 + self._correction * lateness))

        end = self._began + lengths[0]
        return Timeline(end, self._cycle / self._cycles_in_beat, lengths[0] * self._cycles_in_beat)

    def _start(self, first_interval: float) -> None:
        """Take the first interval for cycle 1, so that cycle 2 is now in progress."""

        def distance_from_usual(cycles: float) -> float:
            return abs(math.log(cycles * first_interval / self._usual_period))

        self._cycles_in_beat = min(self._groupings, key=distance_from_usual)
        self._lengths.append(self._playable(first_interval))
        self._cycle = 2

    def _mean_length(self) -> float:
        """The mean length of the recent cycles, in which the later ones count for more."""
        weights = self._weights[: len(self._lengths)]
        total = sum(weight * length for weight, length in zip(weights, self._lengths, strict=True))
        return total / sum(weights)

    def _playable(self, length: float) -> float:
        """The nearest length of a cycle that gives a tempo which the band can play."""
        return playable_period(length * self._cycles_in_beat) / self._cycles_in_beat
