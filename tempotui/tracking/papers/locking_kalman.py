"""A Kalman filter from beat to beat, with observation smoothing and lock detection (Shiu and Kuo)."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.song import Song
from tempotui.music.choices.tracker_parameters import tuning_of
from tempotui.music.notes import Onset
from tempotui.music.timeline import Timeline, playable_period
from tempotui.tracking.arrays import Floats

PLAIN_REACH_SECONDS = 0.15  # either side of the beat, that are searched without smoothing
LEAST_REACH_SECONDS = 0.05  # with smoothing
AVERAGED_BEATS = 3  # over which periods and errors are averaged
TRANSITION = np.array([[1.0, 1.0], [0.0, 1.0]])  # of the time and the period, from one beat to the next

# With no count-in, a bank of comb filters finds the first beat.
LEAST_LISTEN_SECONDS = 3.0
LEAST_LISTEN_PERIODS = 2.1  # of the longest that it tries
REMEMBERED_LISTENS = 3  # Onsets are forgotten after so many times as long.
ASKED_TEMPO_FACTOR = 1.1  # within which it looks around a tempo that was asked for
FRAME_SECONDS = 0.01
BLUR_SECONDS = 0.02  # the standard deviation of the bump that an onset becomes
HALF_LIFE_SECONDS = 1.5  # in which a comb's echo falls to half
COST_PER_OCTAVE = 0.1  # from the middle of the range, since a beat rings in its multiples just as well


class _Resonance(NamedTuple):
    """How well one comb filter rings, and the beat that it has."""

    score: float
    time: float
    period: float


class LockingKalman:
    """Observes the strongest onset in a window around each predicted beat. An empty window observes nothing.

    The state is the beat's time and its period. The band cannot wait for a window to close, so it is given
    the correction that the strongest onset so far would make.
    """

    def __init__(self, song: Song, given: Timeline | None) -> None:
        self.locked = False
        self._tuning = tuning_of(song.genre.tunings, "locking-kalman")
        slowest, fastest = song.genre.tempo
        if song.tempo:
            slowest = song.tempo / ASKED_TEMPO_FACTOR
            fastest = song.tempo * ASKED_TEMPO_FACTOR
        self._shortest_period = 60 / fastest
        self._longest_period = 60 / slowest
        self._opening: list[tuple[float, float]] = []  # the time and strength of each onset before the start
        self._periods: deque[float] = deque(maxlen=AVERAGED_BEATS)  # It is empty until the start.
        self._errors: deque[float] = deque(maxlen=AVERAGED_BEATS)
        self._strongest = 0.0  # the strength of what the open window has observed
        if given:
            self._start(given.time, round(given.position), given.period)

    def follow(self, onset: Onset) -> Timeline | None:
        time = onset.time
        strength = float(sum(note.velocity for note in onset.notes))
        if not self._periods:
            self._listen(time, strength)
        if not self._periods:
            return None

        while time > self._centre + self._reach:
            self._next_beat()
        place_in_window = (time - self._centre) / self._reach  # from -1 to 1
        if abs(place_in_window) <= 1:
            if self._tuning["smoothing"]:
                strength *= _hamming(place_in_window)
            if strength > self._strongest:
                self._strongest = strength
                self._observe(time)
        beat_time, period = self._state.tolist()
        return Timeline(beat_time, self._beat, period)

    def _listen(self, time: float, strength: float) -> None:
        """Keep an onset for the comb filters, and start from their beat once they have enough."""
        needed = max(LEAST_LISTEN_SECONDS, LEAST_LISTEN_PERIODS * self._longest_period)
        remembered = REMEMBERED_LISTENS * needed
        self._opening = [(then, force) for then, force in self._opening if time - then < remembered]
        self._opening.append((time, strength))
        first_time, _ = self._opening[0]
        if time - first_time >= needed:
            beat_time, period = comb_start(self._opening, self._shortest_period, self._longest_period)
            beat = round((beat_time - first_time) / period)
            self._start(beat_time, beat, playable_period(period))

    def _start(self, time: float, beat: int, period: float) -> None:
        self._beat = beat
        self._state = np.array([time, period])
        self._covariance = np.eye(2) / 12
        self._periods.append(period)
        self._open_window(time)

    def _next_beat(self) -> None:
        """Close the window, decide whether the filter is locked, and predict the next beat."""
        time, period = self._state.tolist()
        self._periods.append(period)
        if self._error is not None and self._tuning["lock_detection"]:
            self._errors.append(abs(self._error))
            self.locked = fmean(self._errors) < self._tuning["threshold"] * math.sqrt(self._noise)

        wander = 0.0 if self.locked else self._spread
        self._beat += 1
        self._state = TRANSITION @ self._state
        self._covariance = TRANSITION @ self._covariance @ TRANSITION.T + wander * np.eye(2)
        if self._tuning["smoothing"]:
            period = fmean(self._periods)
        self._open_window(time + period)

    def _open_window(self, centre: float) -> None:
        self._centre = centre
        self._reach = PLAIN_REACH_SECONDS
        if self._tuning["smoothing"]:
            self._reach = max(self._tuning["window"] * self._periods[-1], LEAST_REACH_SECONDS)
        self._prediction = (self._state, self._covariance)
        self._strongest = 0.0
        self._error: float | None = None

    def _observe(self, time: float) -> None:
        """Correct the prediction by an onset, in place of any weaker one in the same window."""
        state, covariance = self._prediction
        self._error = time - float(state[0])
        gain = covariance[0] / (covariance[0, 0] + self._noise)
        self._state = state + gain * self._error
        self._covariance = covariance - np.outer(gain, covariance[0])
        self._state[1] = playable_period(self._state[1])

    @property
    def _spread(self) -> float:
        """The variance of a time that could be anywhere in the beat; without lock detection, in a second."""
        width = self._periods[-1] if self._tuning["lock_detection"] else 1.0
        return width**2 / 12

    @property
    def _noise(self) -> float:
        """The variance of an observed time."""
        return self._tuning["noise"] * self._spread


def comb_start(onsets: Sequence[tuple[float, float]], shortest: float, longest: float) -> tuple[float, float]:
    """The time and period of a first beat, from a bank of comb filters (Scheirer 1998, after Shiu and Kuo).

    `onsets` are times and strengths. They must span at least two of the longest periods.
    """
    times, strengths = np.array(onsets).T
    end = times[-1] + 2 * BLUR_SECONDS
    frames = round((end - times[0]) / FRAME_SECONDS) + 4
    frame_times = end - FRAME_SECONDS * np.arange(frames)  # the latest first
    envelope = np.exp(-0.5 * ((frame_times[:, None] - times) / BLUR_SECONDS) ** 2) @ strengths

    middle_period = math.sqrt(shortest * longest)
    lags = range(round(shortest / FRAME_SECONDS), round(longest / FRAME_SECONDS) + 1)
    best = max(_resonance(envelope, frame_times, lag, middle_period) for lag in lags)
    return best.time, best.period


def _resonance(envelope: Floats, frame_times: Floats, lag: int, middle_period: float) -> _Resonance:
    """Score the comb whose delay is `lag` frames, by the share of the envelope's energy that it keeps."""
    period = lag * FRAME_SECONDS
    passes = envelope[: len(envelope) // lag * lag].reshape(-1, lag)  # [periods ago, frame]
    echo = 0.5 ** (np.arange(len(passes)) * lag * FRAME_SECONDS / HALF_LIFE_SECONDS)
    echo /= echo.sum()
    delay_line = echo @ passes
    kept = (delay_line**2).sum() / (echo @ passes**2).sum()
    kept_by_chance = (echo**2).sum()  # of onsets that never meet
    octaves_from_middle = abs(math.log2(period / middle_period))
    score = (kept - kept_by_chance) / (1 - kept_by_chance) - COST_PER_OCTAVE * octaves_from_middle
    return _Resonance(score, float(frame_times[delay_line.argmax()]), period)


def _hamming(place: float) -> float:
    """The height of a Hamming window that reaches from -1 to 1."""
    return 0.54 + 0.46 * math.cos(math.pi * place)
