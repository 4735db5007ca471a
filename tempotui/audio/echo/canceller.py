"""Works out the band's waveform in the microphone's, so that it can be subtracted.

The `DelayFinder` says where the echo lies in what was played, and the `EchoPath` what the room made of it.
"""

import math
from typing import NamedTuple

from tempotui.audio import ANALYSIS_RATE, STEP, Samples
from tempotui.audio.echo.delay_finder import DelayFinder
from tempotui.audio.echo.echo_path import WINDOW_SAMPLES, EchoPath
from tempotui.audio.echo.reference import Reference

LEAD_SAMPLES = 72  # of the path, that come before its peak
SAME_PEAK_SAMPLES = 48  # within which the peak has not jumped
JUMP_STRENGTH_RATIO = 2.5  # times stronger than the old peak that one elsewhere must be
MOST_FAILED_SEARCHES = 25  # after which there is taken to be no echo
DIED_AWAY_SECONDS = 2.0  # after the band's last sound, by which its echo has gone too

DROPOUT_MISSING_SHARE = 0.5  # of an echo, whose absence shows a dropout; a speaker's limiter takes less
LEARNING_SECONDS = 5.0  # from the band's beginning, in which the prediction is too rough to show one
RECOVERY_SECONDS = 1.0  # from a dropout until the echo has been found and learnt again

# The variances of the offset in samples, and of its drift in samples a step, and what they gain in a step.
FIRST_OFFSET_VARIANCE = 0.01
FIRST_DRIFT_VARIANCE = 0.001
OFFSET_WANDER = 1e-3
DRIFT_WANDER = 1e-6


class Echo(NamedTuple):
    """What was taken out of a step."""

    sound: Samples
    doubt: Samples  # by frequency: the power by which that is expected to be wrong
    played: Samples  # by frequency: the power that the speakers played, roughly as it comes back
    after_dropout: bool  # whether one was so recent that the band is hardly being taken out


class Canceller:
    """Predicts the band's echo in each step of the microphone's sound.

    It does nothing until it finds the band there, so it does no harm on headphones.
    """

    def __init__(self) -> None:
        self.round_trip: float | None = None  # seconds, for as long as there is an echo
        self.band_began = -math.inf  # the time at which the speakers last broke a silence
        self._reference = Reference()
        self._finder = DelayFinder(self._reference)
        self._offset = _Offset()
        self._path: EchoPath | None = None
        self._sample_count = 0  # of the microphone's
        self._failed_searches = 0  # since the echo was last found, or the band began
        self._is_sounding = False
        self._last_dropout = -math.inf

    @property
    def is_searching(self) -> bool:
        """Whether the band has only just begun to sound, so that it may be in the microphone unrecognised."""
        return self._is_sounding and not self._path and self._failed_searches < MOST_FAILED_SEARCHES

    @property
    def last_sounded(self) -> float:
        """The time at which the speakers last played anything."""
        return self._reference.last_sounded

    def add_played(self, time: float, block: Samples) -> None:
        """Add the speakers' next stereo block at RATE, silent or not, which began to play at `time`."""
        sounded_before = self.last_sounded
        self._reference.add(time, block)
        if self.last_sounded > sounded_before + DIED_AWAY_SECONDS:
            self.band_began = time

    def echo_in(self, time: float, step: Samples) -> Echo | None:
        """Add the microphone's next step, which begins at `time`, and return the band's part, if any."""
        self._sample_count += STEP
        self._offset.advance()
        self._is_sounding = time < self.last_sounded + DIED_AWAY_SECONDS
        if not self._is_sounding:
            self._failed_searches = 0
            return None

        # This is the offset that an echo would have if it came back at once.
        without_delay = self._reference.number_at(time) - (self._sample_count - STEP)
        has_evidence = self._finder.feed(step, self._sample_count, without_delay)
        # The band's last traces match best where it was louder, which is no reason to leave a known echo.
        if has_evidence and (not self._path or time < self.last_sounded):
            self._follow_search(self._finder.echo_offset())
        if not self._path:
            self.round_trip = None
            return None

        echo = self._predict(self._path, time, step)
        self.round_trip = max(0.0, (without_delay - self._offset.samples) / ANALYSIS_RATE)
        return echo

    def _predict(self, path: EchoPath, time: float, step: Samples) -> Echo:
        window_end = self._sample_count + self._offset.samples + LEAD_SAMPLES
        played = self._reference.read_between(window_end - WINDOW_SAMPLES, WINDOW_SAMPLES)
        prediction = path.predict(played, step)
        self._offset.correct(prediction.weighted_earliness, prediction.precision)
        if prediction.missing_share > DROPOUT_MISSING_SHARE and time > self.band_began + LEARNING_SECONDS:
            self._last_dropout = time
        return Echo(
            sound=prediction.echo,
            doubt=prediction.doubt,
            played=prediction.played * self._finder.gain,
            after_dropout=time < self._last_dropout + RECOVERY_SECONDS,
        )

    def _follow_search(self, found_offset: int | None) -> None:
        """Begin a new path if the echo is new or has jumped, and drop the path if it has long been gone."""
        if found_offset is None:
            self._failed_searches += 1
            if self._failed_searches >= MOST_FAILED_SEARCHES:
                self._path = None
            return
        self._failed_searches = 0
        if not self._path or self._has_jumped_to(found_offset):
            self._path = EchoPath(self._finder.gain)
            self._offset.samples = found_offset

    def _has_jumped_to(self, offset: int) -> bool:
        old_strength = self._finder.strength_near(self._offset.samples, SAME_PEAK_SAMPLES)
        return self._finder.strength_near(offset, 0) > JUMP_STRENGTH_RATIO * old_strength


class _Offset:
    """A Kalman filter for where the echo lies in the reference, which moves when two clocks drift apart.

    Without it, a USB microphone that drifts by 80 parts in a million has only 8 dB of its echo removed.
    """

    def __init__(self) -> None:
        self.samples = 0.0
        self._drift = 0.0  # samples a step
        self._variance = FIRST_OFFSET_VARIANCE
        self._drift_variance = FIRST_DRIFT_VARIANCE
        self._covariance = 0.0

    def advance(self) -> None:
        """Move on by one step."""
        self.samples += self._drift
        self._variance += 2 * self._covariance + self._drift_variance + OFFSET_WANDER
        self._covariance += self._drift_variance
        self._drift_variance += DRIFT_WANDER

    def correct(self, weighted_earliness: float, precision: float) -> None:
        """Add a measurement: the samples by which the echo came early, times its precision."""
        share = 1 / (1 + self._variance * precision)
        self.samples += self._variance * share * weighted_earliness
        self._drift += self._covariance * share * weighted_earliness
        self._drift_variance -= self._covariance**2 * share * precision
        self._variance *= share
        self._covariance *= share
