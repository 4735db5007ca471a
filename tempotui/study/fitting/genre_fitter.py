"""Fitting the models of a genre's textures to scores."""

import statistics
from collections.abc import Sequence
from dataclasses import astuple, replace

import numpy as np

from tempotui.files.corpus.corpus_index import Performance
from tempotui.files.corpus.labels import read_labels
from tempotui.files.recordings import read_recording
from tempotui.music.choices.genre import Genre, Noise, Texture, TextureModel
from tempotui.study.fitting.noise_fit import fit_noise
from tempotui.study.fitting.position_counts import count_tables
from tempotui.study.fitting.written_rhythm import Score, score_of
from tempotui.tracking.onsets import gather

FIRST_STRAY_SHARE = 0.04  # of onsets with no place in the score, until a search finds better
POOLED_PERFORMANCES = 4  # The typical genre counts as this many of a genre's own.


def read_score(performance: Performance) -> Score | None:
    """Read a labelled performance, and find its written rhythm. None if it has too few notes."""
    take = read_recording(performance.path, warn=lambda _: None)  # `trials.flaws` gives the warnings, once.
    labels = read_labels(performance.path)
    meter = performance.meter
    return score_of(gather(take.played), labels.time, labels.positions(meter), performance.genre, meter)


class Fitter:
    """Fits any genre to its own scores, pulled towards all of them so that few are enough."""

    def __init__(self, scores: Sequence[Score]) -> None:
        self._scores = scores
        # Each score is under its commonest texture, and then under its genre.
        self._groups: dict[Texture, dict[str, list[Score]]] = {texture: {} for texture in Texture}
        for score in scores:
            self._groups[statistics.mode(score.texture)].setdefault(score.genre, []).append(score)
        self._log_noises = {
            texture: {genre: np.log(astuple(fit_noise(group))) for genre, group in groups.items()}
            for texture, groups in self._groups.items()
        }

    def fit(self, genre: Genre) -> Genre:
        """Fit each texture of a genre. One that the scores lack stays as it was."""
        textures = {
            texture: self._texture_model(model, genre.name, texture)
            for texture, model in genre.textures.items()
        }
        return replace(genre, textures=textures)

    def _texture_model(self, model: TextureModel, genre: str, texture: Texture) -> TextureModel:
        if tables := count_tables(self._scores, genre, texture):
            model = replace(model, position=tables.position, interval=tables.interval)
        by_genre = self._log_noises[texture]
        if not by_genre:
            return model
        typical = np.median(list(by_genre.values()), axis=0)
        difference = by_genre.get(genre, typical) - typical
        performances = len(self._groups[texture].get(genre, ()))
        noise = np.exp(typical + difference * performances / (performances + POOLED_PERFORMANCES))
        return replace(model, noise=Noise(*noise.round(4).tolist()), stray=FIRST_STRAY_SHARE)
