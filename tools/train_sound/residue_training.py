"""Fits the residue network."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.typing import NDArray

from tempotui.audio import STEP, Samples
from tempotui.audio.detection.novelty import MEASURES
from tempotui.audio.detection.onset_detector import OnsetDetector
from tempotui.audio.detection.spectrum import FRAMES_A_STEP, ONSET_FRAME_SECONDS, Spectrograph
from tempotui.audio.echo.residue_network import (
    SHAPES,
    FeatureMeter,
    ResidueNetwork,
    ResidueOdds,
    judge,
    narrow_bands,
    silence,
    wide_bands,
)
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tools.train.optimiser import fit, is_matrix, stacked
from tools.train_sound.playing.additive import one_of
from tools.train_sound.scenes import Scene

UPDATES = 3000
LEARNING_RATE = 6e-3
EXCERPTS_IN_BATCH = 20
EXCERPT_STEPS = 250
FROM_START_SHARE = 0.2  # of the excerpts, which begin when the echo is found
LEAST_SOUNDING_POWER = 0.01  # as a share of the player's mean power
SAME_ATTACK_SECONDS = 0.025
PLAYER_LOSS_WEIGHT = 0.3  # of the two verdicts on the player, against that on the shares
FIGURES = ("shares", "sounding", "attacks")


class ResidueClip(NamedTuple):
    """Each array is by step, from that in which the canceller found the echo, and is padded at its end."""

    features: NDArray[np.float16]
    shares: NDArray[np.float16]  # by band: of the power that is the band's
    player: NDArray[np.float16]  # whether they are sounding, and whether an attack is theirs
    judged: NDArray[np.float16]  # whether each of those two counts


def residue_clips(scene: Scene) -> list[ResidueClip]:
    """Return a clip for each of the scene's players."""
    residue = scene.residue.astype(np.float32)
    residue_power = wide_bands(narrow_bands(Spectrograph().feed(residue)))
    echo = narrow_bands(Spectrograph().feed(scene.echo.astype(np.float32)))
    clips = []
    for player in scene.players:
        alone = Spectrograph().feed(player.heard)
        mixed = Spectrograph().feed(player.heard + residue)
        meter = FeatureMeter()
        steps = zip(narrow_bands(mixed), echo, scene.doubt, scene.played, strict=True)
        features = np.array([meter.measure(*step) for step in steps])
        shares = residue_power / (residue_power + wide_bands(narrow_bands(alone)) + 1e-20)
        is_sounding = player.sound.astype(np.float32).reshape(-1, STEP).var(axis=1) > LEAST_SOUNDING_POWER
        has_attack, is_own = _attacks_by_step(mixed, alone)
        truth = np.column_stack((is_sounding, is_own))
        judged = np.column_stack((np.ones_like(has_attack), has_attack))
        parts = (features, shares, truth, judged)
        clips.append(ResidueClip._make(_from_step(scene.first_step, part) for part in parts))
    return clips


def train_residue_network(
    clips: Sequence[ResidueClip], updates: int, first: ResidueNetwork | None
) -> ResidueNetwork:
    """Train on from the `first` network, or from nothing."""
    random = np.random.default_rng(0)

    def excerpt() -> ResidueClip:
        clip = one_of(clips, random)
        start = (
            0 if random.random() < FROM_START_SHARE else random.integers(len(clip.features) - EXCERPT_STEPS)
        )
        return ResidueClip(*(part[start : start + EXCERPT_STEPS] for part in clip))

    def next_batch(_: None) -> tuple[None, ResidueClip]:
        return None, stacked([excerpt() for _ in range(EXCERPTS_IN_BATCH)])

    weights = first or _untrained(random)
    network: ResidueNetwork = fit("residue", weights, _loss, next_batch, updates, LEARNING_RATE, FIGURES)
    return network


def verdicts(network: ResidueNetwork, features: Samples) -> ResidueOdds:
    """Run the network over features of [step, feature], and return its verdict on each step."""

    def step(memory: Samples, seen: Samples) -> tuple[Samples, ResidueOdds]:
        verdict, memory = judge(network, seen, memory)
        return memory, verdict

    found: ResidueOdds = jax.lax.scan(step, silence(), features)[1]
    return found


def _attacks_by_step(mixed: Samples, alone: Samples) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Say for each step whether the mixed frames show an attack, and whether the player's alone do too."""
    own = np.array([attack.time for attack in OnsetDetector().detect(alone)])
    has_attack = np.zeros(len(mixed) // FRAMES_A_STEP, bool)
    is_own = has_attack.copy()
    for attack in OnsetDetector().detect(mixed):
        frame = round((attack.time + MEASURES[DEFAULT_DETECTOR].lag) / ONSET_FRAME_SECONDS)
        step = min(frame, len(mixed) - 1) // FRAMES_A_STEP
        has_attack[step] = True
        is_own[step] = np.any(abs(own - attack.time) < SAME_ATTACK_SECONDS)
    return has_attack, is_own


def _from_step(first: int, steps: NDArray[Any]) -> NDArray[np.float16]:
    """Drop the steps before the `first`, and add as many of padding at the end."""
    return np.concatenate((steps[first:], np.zeros_like(steps[:first]))).astype(np.float16)


def _untrained(random: np.random.Generator) -> ResidueNetwork:
    scales = {name: shape[0] ** -0.5 if is_matrix(name) else 0 for name, shape in SHAPES.items()}
    scales["others_to_gates"] /= 3
    arrays = {name: random.normal(0, scales[name], shape) for name, shape in SHAPES.items()}
    # Some units start with a long memory, which is hard to learn from none.
    gates = arrays["gate_biases"].reshape(2, -1)
    gates[1] = np.linspace(-2.5, 1, gates.shape[1])
    return ResidueNetwork(**{name: array.astype(np.float32) for name, array in arrays.items()})


def _loss(network: ResidueNetwork, _: None, batch: ResidueClip) -> tuple[Any, tuple[None, Any]]:
    found = jax.vmap(verdicts, (None, 0))(network, batch.features)
    share_errors = optax.sigmoid_binary_cross_entropy(found.shares, batch.shares).mean(axis=2)
    shares = jnp.average(share_errors, weights=batch.judged[..., 0])
    errors = optax.sigmoid_binary_cross_entropy(found.player, batch.player)
    sounding, attacks = jnp.average(errors, axis=(0, 1), weights=batch.judged)
    loss = shares + PLAYER_LOSS_WEIGHT * (sounding + attacks)
    return loss, (None, jnp.array([shares, sounding, attacks]))
