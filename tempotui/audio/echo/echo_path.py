"""Learns what the speakers, the room and the microphone make of the band's sound.

It is a Kalman filter for each frequency and each step of delay, after Enzner and Vary. It learns while the
player plays, since it takes whatever it cannot predict for noise, and learns less where that is loud.
"""

from typing import NamedTuple

import numpy as np

from tempotui.audio import STEP, Samples, Spectra
from tempotui.audio.framing import power_of, sound_of, spectra_of

DELAY_STEPS = 12  # of the room's reverberation that it learns
WINDOW_SAMPLES = 2 * STEP + 1  # of the reference that a step needs
BINS = STEP + 1
EMPHASIS = 0.8  # the share of each sample that is taken from the next, lest the bass smear over the treble

NOISE_MEMORY = 0.85  # the share of the noise's power that is left after a step
NOISE_CAUTION = 1.5  # times louder that the noise is taken to be: a player is neither steady nor Gaussian
FILLED_SHARE = 0.6  # of a window, that the error fills, roughly
MOST_LEARNT_SHARE = 0.3  # of the path's variance, that one step removes
PATH_WANDER = 2e-5  # the variance that the path gains in a step, as a share of its power

VOLUME_WANDER = 1e-3  # the variance of the path's overall gain in a step
VOLUME_MEMORY = 0.9  # the share of a change of volume that is left after a step
VOLUME_UPSET = 0.05  # the variance that the path gains in a step from such a change, which may be a moved lid
LEAST_EVIDENCE = 50.0  # the prediction's power over the noise's, summed, from which it can be missed

# The path's variance at first. Most of the echo comes straight from the speakers, and from their middle.
FIRST_DIRECT_VARIANCE = 0.6
FIRST_ROOM_VARIANCE = 0.06
FIRST_ROOM_DECAY = 0.6  # the share of that which is left after each step of delay
FIRST_SIDE_SHARE = 0.3

_RADIANS_A_SAMPLE = np.linspace(0, np.pi, BINS, dtype=np.float32)  # by frequency


class Prediction(NamedTuple):
    """The echo that is expected in a step, and how the sound that was heard differed from it."""

    echo: Samples
    doubt: Samples  # by frequency: the power by which that is expected to be wrong
    played: Samples  # by frequency: the power that the speakers played
    weighted_earliness: float  # samples by which the echo came before the prediction, times the precision
    precision: float  # of that measurement: one over its variance
    missing_share: float  # of the predicted amplitude, that surely did not come


class EchoPath:
    """The response from the speakers to the microphone.

    Its arrays are by step of delay, row of the reference, and frequency.
    """

    def __init__(self, gain: float) -> None:
        """`gain` is a rough figure for the power that comes back, over the power that is played."""
        self._variance = _first_variance() * np.float32(gain)
        self._response: Spectra = np.zeros(self._variance.shape, np.complex64)
        self._played = np.zeros_like(self._response)
        self._played_emphasised = np.zeros_like(self._response)  # conjugated, as learning needs it
        self._played_power = np.zeros_like(self._variance)  # of the emphasised sound
        self._noise = np.zeros(BINS, np.float32)  # the recent power of the error, by frequency
        self._last_samples = np.zeros((2, 1), np.float32)  # of the error and of the echo
        self._volume_change = 0.0
        self._step_count = 0

    def predict(self, played: Samples, heard: Samples) -> Prediction:
        """Predict the echo in a step that was `heard`, and learn from the error.

        `played` has both rows of the reference, for the WINDOW_SAMPLES that end with that step.
        """
        self._remember(played)
        echo_spectrum = (self._played * self._response).sum(axis=(0, 1))
        echo = sound_of(echo_spectrum)[STEP:]
        error, predicted = self._emphasised_spectra(np.array([heard - echo, echo]))
        doubt, weights = self._learn(error)

        # A change of volume or of delay shows at every frequency at once, so it can be followed much faster.
        # The first makes an error that is in phase with the prediction, and the second one at right angles.
        agreement = error * predicted.conj() * weights
        evidence = power_of(predicted) * weights
        excess = float(agreement.real.sum())
        total_evidence = float(evidence.sum())
        louder_share = excess / (total_evidence + 1 / VOLUME_WANDER)
        self._follow_volume(louder_share)
        return Prediction(
            echo=echo * (1 + louder_share),
            doubt=doubt,
            played=self._played_power[0, 0].copy(),
            weighted_earliness=float(agreement.imag @ _RADIANS_A_SAMPLE),
            precision=float(evidence @ _RADIANS_A_SAMPLE**2),
            missing_share=-excess / (total_evidence + LEAST_EVIDENCE),
        )

    def _remember(self, played: Samples) -> None:
        """Make what was played before one step older, and put this window first."""
        for history in (self._played, self._played_emphasised, self._played_power):
            history[1:] = history[:-1]
        plain, emphasised = spectra_of(np.array([played[:, 1:], _emphasised(played)]))
        self._played[0] = plain
        self._played_emphasised[0] = emphasised.conj()
        self._played_power[0] = power_of(emphasised)

    def _emphasised_spectra(self, steps: Samples) -> Spectra:
        """Return the spectrum of each row, once it is emphasised and made the second half of a window."""
        padded = np.zeros((len(steps), 2 * STEP), np.float32)
        padded[:, STEP:] = _emphasised(np.concatenate((self._last_samples, steps), axis=1))
        self._last_samples = steps[:, -1:]
        return spectra_of(padded)

    def _learn(self, error: Spectra) -> tuple[Samples, Samples]:
        """Make the Kalman update, and return the prediction's doubt and the error's weight, by frequency."""
        self._noise += (1 - NOISE_MEMORY) * (power_of(error) - self._noise)
        doubts = self._variance * self._played_power
        doubt = doubts.sum(axis=(0, 1))
        weights = 1 / (FILLED_SHARE * doubt + NOISE_CAUTION * self._noise + 1e-16)
        self._response += self._variance * self._played_emphasised * (error * weights)
        self._variance *= 1 - doubts * (MOST_LEARNT_SHARE * weights)
        self._shorten_responses()
        return doubt, weights

    def _shorten_responses(self) -> None:
        """Cut each delay's response back to one step. That is costly, so all but the first take turns."""
        self._step_count += 1
        later_delays = DELAY_STEPS - 1
        one_in_turn = 1 + self._step_count % later_delays
        another_in_turn = 1 + (self._step_count + DELAY_STEPS // 2) % later_delays
        delays = [0, one_in_turn, another_in_turn]
        impulse_responses = sound_of(self._response[delays])
        self._response[delays] = spectra_of(impulse_responses[..., :STEP], 2 * STEP)

    def _follow_volume(self, louder_share: float) -> None:
        self._response *= 1 + louder_share
        self._volume_change = VOLUME_MEMORY * self._volume_change + louder_share
        wander = PATH_WANDER + VOLUME_UPSET * self._volume_change**2
        self._variance += wander * power_of(self._response)


def _first_variance() -> Samples:
    by_delay = FIRST_ROOM_VARIANCE * FIRST_ROOM_DECAY ** np.arange(DELAY_STEPS)
    by_delay[0] = FIRST_DIRECT_VARIANCE
    by_row = np.array([1, FIRST_SIDE_SHARE])
    return np.asarray(np.outer(by_delay, by_row)[..., None] * np.ones(BINS), np.float32)


def _emphasised(rows: Samples) -> Samples:
    """Lift the treble of each row, which comes out one sample shorter."""
    return rows[:, 1:] - EMPHASIS * rows[:, :-1]
