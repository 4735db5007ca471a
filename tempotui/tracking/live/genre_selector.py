"""Genres in competition. Each is scored on the leading reading, and the best supplies the prior."""

import math

import numpy as np

from tempotui.music.choices.genre import Genre, Texture
from tempotui.music.meter import Meter
from tempotui.tracking import tempo_model
from tempotui.tracking.arrays import Floats
from tempotui.tracking.grid import REACH
from tempotui.tracking.live.branching import student_t
from tempotui.tracking.live.prior import Prior, interval_index, lay_out, log_transition, setting, tempo_prior
from tempotui.tracking.live.selection import Generation

FADE = 0.99  # of the scores, at each onset, so that they are those of the last hundred or so
LEAD = 2.0  # the log odds by which a genre must be ahead to take over, so that the name does not flicker
# How much these count beside the rhythm. The tempo counts for little, as it is the same at every onset.
TEMPO_WEIGHT, TIMING_WEIGHT = 0.1, 1.0


class GenreSelector:
    """Keeps a fading score for each of the candidates of `auto`. Any other genre simply wins."""

    def __init__(self, genre: Genre, meter: Meter, bpm: float | None, counted: bool) -> None:
        self._genres, self._bpm, self._counted = genre.candidates or (genre,), bpm, counted
        self._priors = {t: [lay_out(g.textures[t], meter, g.swing) for g in self._genres] for t in Texture}
        self._noises = {t: np.array([prior.noise for prior in priors]) for t, priors in self._priors.items()}
        self._tempi = np.array([tempo_prior(g, None) for g in self._genres]).T
        self._scores = np.zeros(len(self._genres))
        self._lead_with(0)

    @property
    def winner(self) -> str:
        """The name of the genre that leads, or nothing if none compete."""
        return self._genres[self._leader].name if len(self._genres) > 1 else ""

    def prior(self, texture: Texture) -> tuple[Prior, Floats]:
        """The winner's, with its `setting`."""
        return self._leading[texture]

    def score(self, generation: Generation, texture: Texture) -> None:
        if len(self._genres) == 1:
            return
        row, branches, parents = generation.rows[0], generation.branches, generation.parents
        parent = generation.parent[0]
        before, step, period = parents.step[parent], generation.survivors.step[0], 1 / parents.rate[parent]
        if step == before:
            return
        rhythm = [_log_rhythm(prior, texture, before, step) for prior in self._priors[texture]]
        noises = self._noises[texture]
        # What the filter has not yet learned of the pulse about doubles the variance of the noise itself.
        added = tempo_model.added_variance(
            branches.beats.flat[row], tempo_model.drift(noises.T[1:], np.array([period]))
        )
        variance = 2 * (noises[:, 0] ** 2 + added)
        timing, _ = student_t(generation.survivors.error[:1], variance)
        tempo = -0.5 * ((np.log(period) - self._tempi[0]) / self._tempi[1]) ** 2 - np.log(self._tempi[1])
        self._scores = FADE * self._scores + np.array(rhythm) + TIMING_WEIGHT * timing + TEMPO_WEIGHT * tempo
        if self._scores.max() > self._scores[self._leader] + LEAD:
            self._lead_with(int(self._scores.argmax()))

    def _lead_with(self, leader: int) -> None:
        self._leader, self.tempo = leader, tempo_prior(self._genres[leader], self._bpm)
        priors = {texture: priors[leader] for texture, priors in self._priors.items()}
        self._leading = {t: (prior, setting(prior, self.tempo, self._counted)) for t, prior in priors.items()}


def _log_rhythm(prior: Prior, texture: Texture, before: int, step: int) -> float:
    """The log chance that a genre gives to a note at `step`, if it is no stray."""
    # A drum groove is known by where its strokes fall. The gaps between them depend on how much of the
    # kit is played, and one that a genre's few drummers never left would outweigh the whole groove.
    if texture is Texture.DRUMS:
        return math.log(prior.position[step % prior.bar])
    from_step, to_step = np.array([[before], [step]]) % prior.bar
    interval = interval_index(from_step, np.array([min(step - before, REACH)]))
    log_chance = log_transition(prior, prior.position[None], from_step, to_step, interval)
    return log_chance.item() - math.log(1 - prior.stray)
