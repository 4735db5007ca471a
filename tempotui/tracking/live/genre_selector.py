"""Genres in competition. Each is scored on the leading reading, and the best supplies the prior."""

from collections.abc import Sequence

import numpy as np

from tempotui.music.choices.genre import Genre, Texture
from tempotui.music.meter import Meter
from tempotui.tracking import tempo_model
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import REACH
from tempotui.tracking.live.branching import student_t
from tempotui.tracking.live.prior import Prior, interval_index, lay_out, log_transition, setting, tempo_prior
from tempotui.tracking.live.selection import Generation

FADE = 0.99  # of the scores, at each onset, so that they are those of the last hundred or so
LEAD = 2.0  # the log odds by which a genre must be ahead to take over, so that the name does not flicker
# How much these count beside the rhythm. The tempo counts for little, as it is the same at every onset.
TEMPO_WEIGHT = 0.1
TIMING_WEIGHT = 1.0


class _Candidates:
    """The priors of several genres with their tables end to end, so that one call scores them all."""

    def __init__(self, priors: Sequence[Prior]) -> None:
        self.noises = np.array([prior.noise for prior in priors])
        self._positions = np.array([prior.position for prior in priors])
        self._log_not_stray = np.log([1 - prior.stray for prior in priors])
        self._rows = np.arange(len(priors))
        self._intervals = len(priors[0].log_interval)
        self._joined = priors[0]._replace(
            reach=np.vstack([prior.reach for prior in priors]),
            log_interval=np.concatenate([prior.log_interval for prior in priors]),
        )

    def log_rhythm(self, texture: Texture, before: Ints, step: Ints) -> Floats:
        """The log chance that each genre gives to a note at `step`, if it is no stray."""
        bar = self._joined.bar
        # A drum groove is known by where its strokes fall. The gaps between them depend on how much of the
        # kit is played, and one that a genre's few drummers never left would outweigh the whole groove.
        if texture is Texture.DRUMS:
            log_share: Floats = np.log(self._positions[:, step % bar])
            return log_share
        from_step = before % bar + bar * self._rows
        interval = interval_index(before, np.minimum(step - before, REACH)) + self._intervals * self._rows
        log_chance = log_transition(self._joined, self._positions, from_step, step % bar, interval)
        return log_chance - self._log_not_stray


class GenreSelector:
    """Keeps a fading score for each of the candidates of `auto`. Any other genre simply wins."""

    def __init__(self, genre: Genre, meter: Meter, bpm: float | None, counted: bool) -> None:
        self._genres = genre.candidates or (genre,)
        self._bpm = bpm
        self._counted = counted
        self._priors = {t: [lay_out(g.textures[t], meter, g.swing) for g in self._genres] for t in Texture}
        self._candidates = {t: _Candidates(priors) for t, priors in self._priors.items() if genre.candidates}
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
        row = generation.rows[0]
        branches = generation.branches
        parents = generation.parents
        parent = generation.parent[0]
        before = parents.step[parent]
        step = generation.survivors.step[0]
        period = 1 / parents.rate[parent]
        if step == before:
            return
        candidates = self._candidates[texture]
        rhythm = candidates.log_rhythm(texture, before, step)
        noises = candidates.noises
        # What the filter has not yet learned of the pulse about doubles the variance of the noise itself.
        added = tempo_model.added_variance(
            branches.beats.flat[row], tempo_model.drift(noises.T[1:], np.array([period]))
        )
        variance = 2 * (noises[:, 0] ** 2 + added)
        timing, _ = student_t(generation.survivors.error[:1], variance)
        tempo = -0.5 * ((np.log(period) - self._tempi[0]) / self._tempi[1]) ** 2 - np.log(self._tempi[1])
        self._scores = FADE * self._scores + rhythm + TIMING_WEIGHT * timing + TEMPO_WEIGHT * tempo
        if self._scores.max() > self._scores[self._leader] + LEAD:
            self._lead_with(int(self._scores.argmax()))

    def _lead_with(self, leader: int) -> None:
        self._leader, self.tempo = leader, tempo_prior(self._genres[leader], self._bpm)
        priors = {texture: priors[leader] for texture, priors in self._priors.items()}
        self._leading = {t: (prior, setting(prior, self.tempo, self._counted)) for t, prior in priors.items()}
