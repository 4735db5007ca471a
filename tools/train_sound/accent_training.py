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
LEARNING_RATE = 3e-3
LONE_PLAYERS_A_SONG = 2
BANDS_IN_BATCH = 6
LONE_PLAYERS_IN_BATCH = 3
EXCERPT_FRAMES = 500
BEAT_WEIGHT = 3.0  # against a frame that has no beat
BAND_LOSS_WEIGHT = 0.1  # of telling a band from one player, against finding the beats
MEASURES = 3  # features for each band of frequencies
FIGURES = ("accents", "band")


def accent_clips(sources: Sources, songs: int) -> Iterator[BandClip]:
    """Yield the mixes of so many `songs`, and clips of lone players."""
    for seed in range(songs):
        random = np.random.default_rng(seed)
        yield from band_clips(sources.performances, sources.fonts, random)
        for _ in range(LONE_PLAYERS_A_SONG):
            player = made_up_player(sources, any_pulse(random), random)
            yield lone_player(PitchSpectrograph().feed(player.heard).levels)


def train_accent_network(clips: Sequence[BandClip], updates: int) -> AccentNetwork:
    random = np.random.default_rng(0)
    bands = [clip for clip in clips if clip.beats is not None]
    lone_players = [clip for clip in clips if clip.beats is None]

    def excerpt(clip: BandClip) -> tuple[Any, Any]:
        start = random.integers(clip.features.shape[1] - EXCERPT_FRAMES)
        frames = slice(start, start + EXCERPT_FRAMES)
        features = _varied(clip.features[:, frames].astype(np.float32), random)
        beats = np.zeros(EXCERPT_FRAMES) if clip.beats is None else clip.beats[frames]
        return features, beats

    def next_batch(_: None) -> tuple[None, list[Any]]:
        excerpts = [excerpt(one_of(bands, random)) for _ in range(BANDS_IN_BATCH)]
        excerpts += [excerpt(one_of(lone_players, random)) for _ in range(LONE_PLAYERS_IN_BATCH)]
        return None, [np.stack(parts, dtype=np.float32) for parts in zip(*excerpts, strict=True)]

    network: AccentNetwork = fit(
        "accent", _untrained(random), _loss, next_batch, updates, LEARNING_RATE, FIGURES
    )
    return network


def _varied(features: Any, random: np.random.Generator) -> Any:
    """Make features of [feature, frame] louder here and softer there, and leave out a stretch of bands.

    The network then relies on no one band.
    """
    bands = FEATURES // MEASURES
    by_band = np.interp(np.arange(bands), np.linspace(0, bands, 6), random.lognormal(0, 0.15, 6))
    first_missing = random.integers(-10, bands)
    end_of_missing = first_missing + random.integers(8)
    by_band[max(0, first_missing) : max(0, end_of_missing)] = 0
    by_measure = random.lognormal(0, 0.12, MEASURES)
    by_feature = np.outer(by_measure, by_band).reshape(-1, 1)
    return features * by_feature.astype(np.float32)


def _untrained(random: np.random.Generator) -> AccentNetwork:
    scales = {"features_to_units": 0.25, "units_to_gates": 0.06, "units_to_outputs": 0.05}
    arrays = {name: random.normal(0, scales.get(name, 0), shape) for name, shape in SHAPES.items()}
    return AccentNetwork(**{name: array.astype(np.float32) for name, array in arrays.items()})


def _loss(network: AccentNetwork, _: None, batch: Sequence[Any]) -> tuple[Any, tuple[None, Any]]:
    features, beats = batch
    log_odds = jax.vmap(lambda clip: judge(network, clip, silence())[0])(features)
    true_beats = beats[:BANDS_IN_BATCH]
    beat_errors = optax.sigmoid_binary_cross_entropy(log_odds[:BANDS_IN_BATCH, 0], true_beats)
    accent_loss = (beat_errors * (1 + (BEAT_WEIGHT - 1) * true_beats)).mean()
    is_band = np.arange(BANDS_IN_BATCH + LONE_PLAYERS_IN_BATCH) < BANDS_IN_BATCH
    band_loss = optax.sigmoid_binary_cross_entropy(log_odds[:, 1], is_band[:, None]).mean()
    return accent_loss + BAND_LOSS_WEIGHT * band_loss, (None, jnp.array([accent_loss, band_loss]))
