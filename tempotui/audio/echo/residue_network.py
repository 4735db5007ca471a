"""The residue network, which says how much of what the canceller leaves is still the band.

Small speakers distort, so no linear filter takes all of it away. Every band of frequencies is judged by the
same weights, and remembers how much has lately got through there. tools/train_sound fits it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tempotui.audio import ANALYSIS_RATE, STEP, Samples
from tempotui.audio.detection.spectrum import FRAMES_A_STEP, HERTZ

UNITS = 20  # for each band
FEATURES = 5  # for each band: four levels, and how alike the remainder and the echo are
# The network judges wide bands, which begin at these frequencies. A spectrograph's bands are narrow.
LOWEST_HERTZ = np.array([
    0, 110, 185, 260, 335, 410, 510, 610, 735, 885, 1060, 1260,
    1510, 1810, 2160, 2610, 3110, 3710, 4410, 5310, 6310, 7510, 9010,
])  # fmt: skip
BANDS = len(LOWEST_HERTZ)
MIDDLE_HERTZ = LOWEST_HERTZ + np.diff(LOWEST_HERTZ, append=10_500) / 2
FIRST_BINS = np.ceil(LOWEST_HERTZ * 2 * STEP / ANALYSIS_RATE).astype(int)  # in the canceller's spectra
_FIRST_NARROW_BANDS = np.searchsorted(HERTZ, LOWEST_HERTZ)
_LOUDEST_KEPT_A_STEP = 10 ** (-1.0 * STEP / ANALYSIS_RATE / 10)  # It is forgotten at a decibel a second.
_SILENT_POWER = 1e-12
_FAINTEST_SHARE = 1e-8  # of the loudest sound's power, below which nothing shows


class ResidueNetwork(NamedTuple):
    """The network's weights."""

    features_to_inputs: Samples
    register: Samples  # what each band starts from
    inputs_to_gates: Samples
    others_to_gates: Samples  # from the mean and the most of all the bands
    gate_biases: Samples
    units_to_hidden: Samples
    hidden_biases: Samples
    hidden_to_shares: Samples
    hidden_to_player: Samples
    player_biases: Samples


SHAPES = {
    "features_to_inputs": (3 * FEATURES, UNITS),
    "register": (BANDS, UNITS),
    "inputs_to_gates": (2 * UNITS, 2 * UNITS),
    "others_to_gates": (4 * UNITS, 2 * UNITS),
    "gate_biases": (2 * UNITS,),
    "units_to_hidden": (2 * UNITS, UNITS),
    "hidden_biases": (UNITS,),
    "hidden_to_shares": (UNITS,),
    "hidden_to_player": (2 * UNITS, 2),
    "player_biases": (2,),
}
# For each band: the one below, itself, and the one above.
_NEIGHBOURS = np.add.outer(np.arange(BANDS), (-1, 0, 1)).clip(0, BANDS - 1)


class ResidueOdds(NamedTuple):
    """Log odds for one step."""

    shares: Samples  # by band: of the power that is the band's
    player: Samples  # that the player is sounding, and that an attack in the step is theirs


def narrow_bands(frames: Samples) -> Samples:
    """Sum a spectrograph's frames within each step, and return the power by step and narrow band."""
    power: Samples = frames.reshape(-1, FRAMES_A_STEP, len(HERTZ)).sum(axis=1)
    return power


def wide_bands(narrow: Samples) -> Samples:
    """Sum the narrow bands, which lie along the last axis, into wide ones."""
    return np.add.reduceat(narrow, _FIRST_NARROW_BANDS, axis=-1)


def from_wide_bands(hertz: ArrayLike) -> Samples:
    """Return the matrix, by wide band and frequency, that interpolates the bands at these frequencies."""
    shares = [np.interp(np.asarray(hertz), MIDDLE_HERTZ, one_band) for one_band in np.eye(BANDS)]
    return np.array(shares, np.float32)


class FeatureMeter:
    """Measures what the network judges by, whatever the volume."""

    def __init__(self) -> None:
        self._loudest = _SILENT_POWER

    def follow_level(self, power: float) -> None:
        """Add a step's whole power. Those with no echo count too, or hiss would seem loud."""
        self._loudest = max(self._loudest * _LOUDEST_KEPT_A_STEP, power, _SILENT_POWER)

    def measure(self, remainder: Samples, echo: Samples, doubt: Samples, played: Samples) -> Samples:
        """Return one step's features, by wide band and feature.

        The arguments are powers. The `echo`, and the `remainder` once that is subtracted, are in narrow
        bands. The canceller's `doubt` and what was `played` are in wide ones.
        """
        overlap = np.sqrt(remainder) * np.sqrt(echo)
        remainder_power, echo_power, shared_power = wide_bands(np.array([remainder, echo, overlap]))
        self.follow_level(float(remainder_power.sum() + echo_power.sum()))
        powers = np.array([remainder_power, echo_power, doubt, played])
        likeness = shared_power / (np.sqrt(remainder_power) * np.sqrt(echo_power) + 1e-20)

        # Levels are brought to lie from -2 to 2, and the likeness from -3 to 1.
        levels = np.log10(powers / self._loudest + _FAINTEST_SHARE) / 2 + 2
        features: Samples = np.vstack((levels, 4 * likeness - 3)).T
        return features


def silence() -> Samples:
    """Return the network's memory before any sound."""
    return np.zeros((BANDS, UNITS), np.float32)


def judge(network: ResidueNetwork, features: Samples, memory: Samples) -> tuple[ResidueOdds, Samples]:
    """Run the network on one step, and return its log odds and the memory to go on with.

    `features` are by band and feature, and the `memory` by band and unit. It runs on numpy's arrays when it
    plays, and on JAX's when it is trained.
    """
    xp = features.__array_namespace__()
    with_neighbours = features[_NEIGHBOURS].reshape(BANDS, -1)
    inputs = xp.maximum(with_neighbours @ network.features_to_inputs + network.register, 0)

    # The first half of the gates are new memories, and the second half say how far to move towards them.
    own = xp.concat([inputs, memory], axis=1)
    from_others = _pooled(own) @ network.others_to_gates + network.gate_biases
    gates = xp.tanh(own @ network.inputs_to_gates + from_others)
    memory = memory + (gates[:, :UNITS] - memory) * (1 + gates[:, UNITS:]) / 2

    units = xp.concat([inputs, memory], axis=1)
    hidden = xp.maximum(units @ network.units_to_hidden + network.hidden_biases, 0)
    player = _pooled(hidden) @ network.hidden_to_player + network.player_biases
    shares = hidden @ network.hidden_to_shares
    return ResidueOdds(shares, player), memory


def _pooled(units: Samples) -> Samples:
    """Return each unit's mean over the bands, and then each unit's maximum."""
    xp = units.__array_namespace__()
    pooled: Samples = xp.concat([units.sum(axis=0) / BANDS, units.max(axis=0)])
    return pooled
