"""A single oscillator that locks to the onsets (Pardo 2004)."""

import math
from collections import deque

from tempotui.music.choices.song import Song
from tempotui.music.choices.tracker_parameters import tuning_of
from tempotui.music.notes import Onset
from tempotui.music.timeline import Timeline, playable_period

SHORTEST = 0.1  # seconds: a shorter first interval is a sloppy chord
REMEMBERED = 20  # periods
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
        self._weights = [tuning["memory"] ** age for age in range(REMEMBERED)]
        self._usual_period = 60 / song.likely_tempo
        self._groupings = COMPOUND_CYCLES if song.meter.compound else SIMPLE_CYCLES
        self._periods: deque[float] = deque(maxlen=REMEMBERED)  # the cycle in progress comes first
        self._cycles = 3.0 if song.meter.compound else 2.0  # in a beat
        self._cycle = 0.0  # the number of the cycle in progress
        self._began: float | None = None  # and its start
        if given:
            self._periods.append(given.period / self._cycles)
            self._cycle, self._began = given.position * self._cycles, given.time - self._periods[0]

    def follow(self, onset: Onset) -> Timeline | None:
        time = onset.time
        periods = self._periods
        if self._began is None:
            self._began = time
        if not periods:
            if (first := time - self._began) < SHORTEST:
                return None
            self._cycles = min(self._groupings, key=lambda n: abs(math.log(n * first / self._usual_period)))
            periods.append(self._playable(first))
            self._cycle = 2
            self._began = time

        while (lateness := (time - self._began) / periods[0] - 1) >= self._window:
            self._cycle, self._began = self._cycle + 1, self._began + periods[0]
            periods.appendleft(periods[0])
        if lateness > -self._window:
            weights = self._weights[: len(periods)]
            average = sum(w * period for w, period in zip(weights, periods, strict=True)) / sum(weights)
            periods[0] = self._playable(average * (1 + self._correction * lateness))
        return Timeline(self._began + periods[0], self._cycle / self._cycles, periods[0] * self._cycles)

    def _playable(self, cycle: float) -> float:
        return playable_period(cycle * self._cycles) / self._cycles
