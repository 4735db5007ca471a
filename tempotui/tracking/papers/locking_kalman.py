"""A Kalman filter from beat to beat, with observation smoothing and lock detection (Shiu and Kuo)."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from tempotui.music.choices.song import Song
from tempotui.music.choices.tracker_parameters import tuning_of
from tempotui.music.notes import Onset
from tempotui.music.timeline import Timeline, playable_period

LISTEN = 3.0  # seconds that the comb filters hear
NEAR = 1.1  # the factor within which they look around a tempo that was asked for
PLAIN_REACH = 0.15  # seconds either side of the beat that are searched, without smoothing
LEAST_REACH = 0.05  # seconds, with it
RECENT = 3  # beats over which periods and errors are averaged
STEP = np.array([[1.0, 1.0], [0.0, 1.0]])
FRAME = 0.01  # seconds
BLUR = 0.02  # seconds: the standard deviation of the pulse that an onset becomes
HALF_LIFE = 1.5  # seconds in which an echo falls to half
LEANING = 0.1  # per octave from the middle of the range: a pulse rings in its multiples just as well


class LockingKalman:
    """Observes the strongest onset in a window around each predicted beat. An empty window observes nothing.

    The state is the beat's time and its period. The band cannot wait for a window to close, so it is given
    the correction that the strongest onset so far would make.
    """

    def __init__(self, song: Song, given: Timeline | None) -> None:
        self._tuning = tuning_of(song.genre.tunings, "locking-kalman")
        slow, fast = (song.tempo / NEAR, song.tempo * NEAR) if song.tempo else song.genre.tempo
        self._period_range = 60 / fast, 60 / slow
        self._pulses: list[tuple[float, float]] = []  # heard before the start
        self._periods: deque[float] = deque(maxlen=RECENT)
        self._errors: deque[float] = deque(maxlen=RECENT)
        self._strongest = 0.0  # the strength of what the open window has observed
        self.locked = False
        if given:
            self._start(given.time, round(given.position), given.period)

    def follow(self, onset: Onset) -> Timeline | None:
        time = onset.time
        strength = float(sum(note.velocity for note in onset.notes))
        if not (self._periods or self._listen(time, strength)):
            return None
        while time > self._centre + self._reach:
            self._next_beat()
        if abs(offset := (time - self._centre) / self._reach) <= 1:
            if self._tuning["smoothing"]:
                strength *= 0.54 + 0.46 * math.cos(math.pi * offset)  # a Hamming window
            if strength > self._strongest:
                self._strongest = strength
                self._observe(time)
        return Timeline(float(self._state[0]), self._beat, float(self._state[1]))

    def _listen(self, time: float, strength: float) -> bool:
        """Whether the filter has now started."""
        needed = max(LISTEN, 2.1 * self._period_range[1])
        self._pulses = [*(pulse for pulse in self._pulses if time - pulse[0] < 3 * needed), (time, strength)]
        if time - (first := self._pulses[0][0]) < needed:
            return False
        beat_time, period = comb_start(self._pulses, *self._period_range)
        self._start(beat_time, round((beat_time - first) / period), playable_period(period))
        return True

    def _start(self, time: float, beat: int, period: float) -> None:
        self._beat = beat
        self._state = np.array([time, period])
        self._covariance = np.eye(2) / 12
        self._periods.append(period)
        self._open_window(time)

    def _next_beat(self) -> None:
        time, period = self._state.tolist()
        self._periods.append(period)
        if self._error is not None and self._tuning["lock_detection"]:
            self._errors.append(abs(self._error))
            self.locked = fmean(self._errors) < self._tuning["threshold"] * math.sqrt(self._noise)
        wander = 0.0 if self.locked else self._spread
        self._beat, self._state = self._beat + 1, STEP @ self._state
        self._covariance = STEP @ self._covariance @ STEP.T + wander * np.eye(2)
        self._open_window(time + (fmean(self._periods) if self._tuning["smoothing"] else period))

    def _open_window(self, centre: float) -> None:
        smooth_reach = max(self._tuning["window"] * self._periods[-1], LEAST_REACH)
        self._centre, self._reach = centre, smooth_reach if self._tuning["smoothing"] else PLAIN_REACH
        self._prediction = (self._state, self._covariance)
        self._strongest = 0.0
        self._error: float | None = None

    def _observe(self, time: float) -> None:
        state, covariance = self._prediction
        self._error = time - float(state[0])
        gain = covariance[0] / (covariance[0, 0] + self._noise)
        self._state = state + gain * self._error
        self._covariance = covariance - np.outer(gain, covariance[0])
        self._state[1] = playable_period(self._state[1])

    @property
    def _spread(self) -> float:
        """The variance of a time that could be anywhere in the beat; without lock detection, in a second."""
        return (self._periods[-1] if self._tuning["lock_detection"] else 1.0) ** 2 / 12

    @property
    def _noise(self) -> float:
        return self._tuning["noise"] * self._spread


def comb_start(pulses: Sequence[tuple[float, float]], shortest: float, longest: float) -> tuple[float, float]:
    """A first beat and period from a bank of comb filters (Scheirer 1998, as Shiu and Kuo use it).

    `pulses` are times and strengths. They must span at least two of the longest periods.
    """
    times, strengths = np.array(pulses).T
    end = times[-1] + 2 * BLUR
    frames = end - FRAME * np.arange(round((end - times[0]) / FRAME) + 4)  # the latest first
    envelope = np.exp(-0.5 * ((frames[:, None] - times) / BLUR) ** 2) @ strengths

    def resonance(lag: int) -> tuple[float, float, float]:
        passes = envelope[: len(envelope) // lag * lag].reshape(-1, lag)
        echo = 0.5 ** (np.arange(len(passes)) * lag * FRAME / HALF_LIFE)
        echo /= echo.sum()
        delay_line = echo @ passes
        kept = (delay_line**2).sum() / (echo @ passes**2).sum()
        chance = (echo**2).sum()  # what a comb keeps of the energy of pulses that never meet
        leaning = LEANING * abs(math.log2(lag * FRAME / math.sqrt(shortest * longest)))
        return (kept - chance) / (1 - chance) - leaning, float(frames[delay_line.argmax()]), lag * FRAME

    return max(map(resonance, range(round(shortest / FRAME), round(longest / FRAME) + 1)))[1:]
