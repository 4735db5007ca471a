"""Fits the accent network."""

from collections.abc import Iterator, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from tempotui.audio.detection.accent_network import FEATURES, SHAPES, AccentNetwork, judge, silence
from tempotui.audio.pitch.pitch_spectrum import PitchSpectrograph
from tools.train.optimiser import fit
from tools.train_sound.band_clips import BandClip, band_clips, lone_player
from tools.train_sound.playing.additive import one_of
from tools.train_sound.playing.performers import Sources, any_pulse, made_up_player

SONGS = 600
UPDATES = 12_000
RATE = 3e-3
BANDS, PLAYERS, FRAMES = 6, 3, 500  # clips of each kind in a batch, and the frames of each
BEAT_WEIGHT = 3.0


def accent_clips(sources: Sources, songs: int) -> Iterator[BandClip]:
    """Whole bands, and twice as many lone players."""
    for seed in range(songs):
        random = np.random.default_rng(seed)
        yield from band_clips(sources.performances, sources.fonts, random)
        for _ in range(2):
            player = made_up_player(sources, any_pulse(random), random)
            yield lone_player(PitchSpectrograph().feed(player.heard).levels)


def train_accent_network(clips: Sequence[BandClip], updates: int) -> AccentNetwork:
    random = np.random.default_rng(0)
    bands, players = ([clip for clip in clips if (clip.beats is None) == lone] for lone in (False, True))

    def excerpt(some: Sequence[BandClip]) -> tuple[Any, Any]:
        features, beats = one_of(some, random)
        frames = slice(at := random.integers(features.shape[1] - FRAMES), at + FRAMES)
        return _varied(features[:, frames].astype(np.float32), random), np.zeros(
            FRAMES
        ) if beats is None else beats[frames]

    def next_batch(_: None) -> tuple[None, list[Any]]:
        excerpts = [excerpt(some) for some in [bands] * BANDS + [players] * PLAYERS]
        return None, [np.stack(parts, dtype=np.float32) for parts in zip(*excerpts, strict=True)]

    network: AccentNetwork = fit(_untrained(random), _loss, next_batch, updates, RATE, ("accents", "band"))
    return network


def _varied(features: Any, random: np.random.Generator) -> Any:
    """Louder here and softer there, and with a stretch of bands missing, so that it relies on none."""
    bands = FEATURES // 3
    gains = np.interp(np.arange(bands), np.linspace(0, bands, 6), random.lognormal(0, 0.15, 6))
    first = random.integers(-10, bands)
    gains[max(0, first) : max(0, first + random.integers(8))] = 0
    return features * (np.tile(gains, 3) * np.repeat(random.lognormal(0, 0.12, 3), bands))[:, None].astype(
        np.float32
    )


def _untrained(random: np.random.Generator) -> AccentNetwork:
    scales = {"features_to_units": 0.25, "units_to_gates": 0.06, "units_to_outputs": 0.05}
    arrays = {name: random.normal(0, scales.get(name, 0), shape) for name, shape in SHAPES.items()}
    return AccentNetwork(**{name: array.astype(np.float32) for name, array in arrays.items()})


def _loss(network: AccentNetwork, _: None, batch: Sequence[Any]) -> tuple[Any, tuple[None, Any]]:
    features, beats = batch
    log_odds = jax.vmap(lambda clip: judge(network, clip, silence())[0])(features)
    errors = optax.sigmoid_binary_cross_entropy(log_odds[:BANDS, 0], beats[:BANDS])
    accents = (errors * (1 + (BEAT_WEIGHT - 1) * beats[:BANDS])).mean()
    band = optax.sigmoid_binary_cross_entropy(
        log_odds[:, 1], (np.arange(BANDS + PLAYERS) < BANDS)[:, None]
    ).mean()
    return accents + 0.1 * band, (None, jnp.array([accents, band]))
