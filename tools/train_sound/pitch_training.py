"""Fits the pitch network."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.typing import NDArray

from tempotui.audio import Samples
from tempotui.audio.echo.residue import Residue
from tempotui.audio.echo.residue_network import ResidueNetwork
from tempotui.audio.pitch.pitch_network import SHAPES, PitchNetwork, between_pitches, judge, silence
from tempotui.audio.pitch.pitch_spectrum import ROWS, PitchSpectrograph
from tools.train.optimiser import fit
from tools.train_sound.playing.additive import one_of
from tools.train_sound.residue_training import ResidueClip, verdicts
from tools.train_sound.scenes import Scene

UPDATES = 40_000
LEARNING_RATE = 1.2e-3
EXCERPTS_IN_BATCH = 2
EXCERPT_FRAMES = 64
UNJUDGED_FRAMES = 8  # at an excerpt's start, where it lacks a past
ONSET_WEIGHT = 2.0  # Onsets are few, and a missed one loses a whole note.
SOUNDING_LOSS_WEIGHT = 0.3  # against that of the onsets
FULL_SCALE = 255  # of the bytes in which clips are kept
FIGURES = ("onsets", "sounding")


class PitchClip(NamedTuple):
    """Both arrays go from 0 to FULL_SCALE, and have the frames as their last axis."""

    levels: NDArray[np.uint8]  # without the echo's rows, if there is no band
    truth: NDArray[np.uint8]


def pitch_clips(scene: Scene, clips: Sequence[ResidueClip], network: ResidueNetwork) -> Iterator[PitchClip]:
    """Yield each of the scene's players as on headphones, and with what the canceller leaves of the band."""
    for player, clip in zip(scene.players, clips, strict=True):
        yield PitchClip(_as_bytes(PitchSpectrograph().feed(player.heard).levels), player.truth)
        if len(clip.features) - scene.first_step <= EXCERPT_FRAMES:
            continue
        shares = jax.nn.sigmoid(jax.jit(verdicts)(network, clip.features.astype(np.float32)).shares)
        shares_by_step = np.roll(np.asarray(shares), scene.first_step, axis=0)
        residue = Residue(scene.echo.astype(np.float32), shares_by_step, [], [])
        levels = PitchSpectrograph().feed(player.heard + scene.residue, residue=residue).with_echo()
        yield PitchClip(_as_bytes(levels[..., scene.first_step :]), player.truth[..., scene.first_step :])


def train_pitch_network(clips: Sequence[PitchClip], updates: int, first: PitchNetwork | None) -> PitchNetwork:
    """Train on from the `first` network, or from nothing."""
    random = np.random.default_rng(0)

    def excerpt() -> PitchClip:
        clip = one_of(clips, random)
        start = random.integers(clip.levels.shape[-1] - EXCERPT_FRAMES)
        frames = slice(start, start + EXCERPT_FRAMES)
        missing_rows = ROWS - len(clip.levels)
        levels = np.pad(clip.levels[..., frames], ((0, missing_rows), (0, 0), (0, 0)))
        return PitchClip(levels, clip.truth[..., frames])

    def next_batch(_: None) -> tuple[None, list[Any]]:
        excerpts = [excerpt() for _ in range(EXCERPTS_IN_BATCH)]
        return None, [np.concatenate(parts, axis=-1) for parts in zip(*excerpts, strict=True)]

    weights = first or _untrained(random)
    network: PitchNetwork = fit("pitch", weights, _loss, next_batch, updates, LEARNING_RATE, FIGURES)
    return network


def _as_bytes(levels: Samples) -> NDArray[np.uint8]:
    return np.rint(FULL_SCALE * levels).astype(np.uint8)


def _untrained(random: np.random.Generator) -> PitchNetwork:
    scales = {"levels_to_units": 0.1, "units_to_units": 0.04, "intervals": 0.03, "units_to_outputs": 0.05}
    arrays = {name: random.normal(0, scales.get(name, 0), shape) for name, shape in SHAPES.items()}
    arrays["levels_to_units"] -= arrays["levels_to_units"].mean(axis=0)
    arrays["output_biases"] -= 4
    return PitchNetwork(**{name: array.astype(np.float32) for name, array in arrays.items()})


def _loss(network: PitchNetwork, _: None, batch: Sequence[Any]) -> tuple[Any, tuple[None, Any]]:
    levels, truth = (part.astype(jnp.float32) / FULL_SCALE for part in batch)
    log_odds, _memory = judge(network, between_pitches(network), levels, silence())
    is_judged = np.arange(EXCERPTS_IN_BATCH * EXCERPT_FRAMES) % EXCERPT_FRAMES >= UNJUDGED_FRAMES
    errors = jnp.where(is_judged, optax.sigmoid_binary_cross_entropy(log_odds, truth), 0)
    onsets = (errors[0] * (1 + (ONSET_WEIGHT - 1) * truth[0])).sum(0).mean()
    sounding = errors[1].sum(0).mean()
    return onsets + SOUNDING_LOSS_WEIGHT * sounding, (None, jnp.array([onsets, sounding]))
