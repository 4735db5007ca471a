"""Genres in competition, for `--genre auto`. The one that best explains the playing supplies the prior.

Running a filter for each would cost too much. So there is one filter, and at each onset every genre is scored
on the best hypothesis's reading: on its rhythm and its tempo.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import Genre, Texture
from tempotui.music.meter import Meter
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import REACH
from tempotui.tracking.live.prior import Prior, interval_index, lay_out, log_transition, setting, tempo_prior
from tempotui.tracking.live.selection import Generation

SCORE_FADE = 0.99  # at each onset, so that the scores are those of the last hundred or so
TAKEOVER_LOG_ODDS = 2.0  # by which a genre must be ahead to take over, so that the name does not flicker
TEMPO_WEIGHT = 0.1  # against the rhythm; it is low, as the tempo is the same at every onset


class Expectation(NamedTuple):
    """What the leading genre expects of one texture."""

    prior: Prior
    setting: Floats  # the same, as the networks take it


class GenreSelector:
    """Keeps a fading score for each of the candidates of `auto`. Any other genre simply wins."""

    def __init__(self, genre: Genre, meter: Meter, bpm: float | None, counted: bool) -> None:
        self._genres = genre.candidates or (genre,)
        self._bpm = bpm
        self._counted = counted
        self._priors = {texture: _priors_of(self._genres, texture, meter) for texture in Texture}
        self._scorers: dict[Texture, _GenreScorer] = {}
        if genre.candidates:
            self._scorers = {
                texture: _GenreScorer(self._genres, self._priors[texture]) for texture in Texture
            }
        self._scores = np.zeros(len(self._genres))
        self._lead_with(0)

    @property
    def winner(self) -> str:
        """The name of the genre that leads, or nothing if none compete."""
        return self._genres[self._leader].name if len(self._genres) > 1 else ""

    def prior(self, texture: Texture) -> Expectation:
        return self._expectations[texture]

    def score(self, generation: Generation, texture: Texture) -> None:
        """Score every genre on the best survivor's latest note, and let one that is well ahead take over."""
        if len(self._genres) == 1:
            return
        parent = generation.parent[0]
        before = generation.parents.step[parent]
        step = generation.survivors.step[0]
        is_stray = step == before
        if is_stray:
            return
        period = 1 / generation.parents.rate[parent]

        scorer = self._scorers[texture]
        rhythm = scorer.log_rhythm(texture, before, step)
        tempo = scorer.log_tempo(period)
        self._scores = SCORE_FADE * self._scores + rhythm + TEMPO_WEIGHT * tempo
        if self._scores.max() > self._scores[self._leader] + TAKEOVER_LOG_ODDS:
            self._lead_with(int(self._scores.argmax()))

    def _lead_with(self, leader: int) -> None:
        self._leader = leader
        self.tempo = tempo_prior(self._genres[leader], self._bpm)
        self._expectations = {}
        for texture, priors in self._priors.items():
            prior = priors[leader]
            self._expectations[texture] = Expectation(prior, setting(prior, self.tempo, self._counted))


class _GenreScorer:
    """Scores one note under several genres' priors for a texture. Each result is by genre."""

    def __init__(self, genres: Sequence[Genre], priors: Sequence[Prior]) -> None:
        self._positions = np.array([prior.position for prior in priors])  # [genre, step of the bar]
        self._log_not_stray = np.log([1 - prior.stray for prior in priors])
        self._log_periods, self._tempo_spreads = np.array([tempo_prior(genre, None) for genre in genres]).T
        # The genres' tables lie end to end, so that one call of `log_transition` scores them all.
        self._joined = priors[0]._replace(
            reach=np.vstack([prior.reach for prior in priors]),
            log_interval=np.concatenate([prior.log_interval for prior in priors]),
        )
        self._first_steps = priors[0].bar * np.arange(len(priors))
        self._first_intervals = len(priors[0].log_interval) * np.arange(len(priors))

    def log_rhythm(self, texture: Texture, before: Ints, step: Ints) -> Floats:
        """The log chance of a note at `step` after one at `before`, given that it is no stray."""
        bar = self._joined.bar
        # A drum groove is known by where its strokes fall. The gaps between them depend on how much of the
        # kit is played, and one that a genre's few drummers never left would outweigh the whole groove.
        if texture is Texture.DRUMS:
            log_share: Floats = np.log(self._positions[:, step % bar])
            return log_share
        from_step = before % bar + self._first_steps
        interval = interval_index(before, np.minimum(step - before, REACH)) + self._first_intervals
        log_chance = log_transition(self._joined, self._positions, from_step, step % bar, interval)
        return log_chance - self._log_not_stray

    def log_tempo(self, period: float) -> Floats:
        """The log density of this period, but for a constant."""
        deviations = (np.log(period) - self._log_periods) / self._tempo_spreads
        log_density: Floats = -0.5 * deviations**2 - np.log(self._tempo_spreads)
        return log_density


def _priors_of(genres: Sequence[Genre], texture: Texture, meter: Meter) -> list[Prior]:
    return [lay_out(genre.textures[texture], meter, genre.swing) for genre in genres]
