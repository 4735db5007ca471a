"""Cuts examples into episodes for the onset network. Each begins with a count-in, or cold."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from tempotui.files.genres.genre_reader import load_genre
from tempotui.music.choices.genre import Texture
from tempotui.music.meter import METERS
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import PER_BEAT, TICKS, position_of, step_before
from tempotui.tracking.live.hypotheses import Hypotheses, guessed
from tempotui.tracking.live.onset_network import ROLES
from tempotui.tracking.live.prior import Prior, lay_out, setting, tempo_prior
from tools.train.examples import GENRES, Example, blurred

PARTICLES = 24
SEGMENT = 24  # onsets that a gradient flows back through
PROPOSAL_WEIGHT = 0.1  # far more than in play, so that a short episode shows which way the evidence runs
COUNTED_WRONGLY = 0.06  # the share of count-ins that the player does not keep to
COLD = 0.42  # the share of episodes with no count-in
MISCOUNTS = [0.02] * 9 + [0.06]  # the most by which a count-in's tempo is off
_MISTAKES = np.array([1, 1, 1, 1, 1, 1, 1, 0.5, 0.5, 0.5, 2, 2, 2, 2, 2 / 3, 2 / 3, 1.5, 1.5, 0.75, 4 / 3])


class OnsetRows(NamedTuple):
    """The onsets of one episode. The truth is given for each onset, and for a time `ahead` of it."""

    gap: Floats
    features: Floats
    prior: Ints  # a row of `Syllabus.priors`
    tempo: Floats
    position: Floats
    step: Ints
    ahead: Floats  # seconds
    position_ahead: Floats
    period: Floats
    weight: Floats  # 0 where an episode is padded
    rhythm: Floats
    has_beat: Floats


class EpisodeSampler:
    def __init__(self, sources: Sequence[tuple[float, list[Example]]], random: Generator) -> None:
        self._sources = sources
        self._random = random
        self._genres = {name: load_genre(name) for name in GENRES}
        meters = [meter for meter in METERS.values() if meter.beats * PER_BEAT <= ROLES]
        keys = [(genre, meter, texture) for genre in GENRES for meter in meters for texture in Texture]
        priors = [
            lay_out(self._genres[genre].textures[texture], meter, self._genres[genre].swing)
            for genre, meter, texture in keys
        ]
        self._rows = {key: row for row, key in enumerate(keys)}
        self._priors = priors
        self.priors: Any = Prior._make(np.array(column) for column in zip(*map(_padded, priors), strict=True))

    def segments(self) -> Iterator[tuple[bool, Hypotheses, OnsetRows]]:
        """For ever: whether a segment begins an episode, that episode's first hypotheses, and the onsets."""
        shares = np.array([share for share, _ in self._sources])
        while True:
            examples = self._sources[self._random.choice(len(shares), p=shares / shares.sum())][1]
            example = examples[self._random.integers(len(examples))]
            if len(example.time) > SEGMENT // 2:
                start, onsets = self._episode(example)
                for first in range(0, len(onsets.gap), SEGMENT):
                    yield (
                        not first,
                        start,
                        OnsetRows._make(column[first : first + SEGMENT] for column in onsets),
                    )

    def _episode(self, example: Example) -> tuple[Hypotheses, OnsetRows]:
        random = self._random
        genre = self._genres[example.genre]
        cold = self._random.random() < COLD
        segments = int(random.integers(1, 4) if cold else random.integers(2, 8))
        length = SEGMENT * min(segments, len(example.time) // SEGMENT + 1)
        first = int(
            np.clip(
                random.integers(-20, len(example.time) - length + 40), 0, max(0, len(example.time) - length)
            )
        )
        at = np.arange(first + cold, first + cold + length)
        real = at < len(example.time)
        at = at.clip(max=len(example.time) - 1)
        beats = (example.beat_time, example.beat)
        time = example.time[at]
        position = np.interp(time, *beats)
        position_first = float(np.interp(example.time[first], *beats))
        span = (position - 1).clip(min=example.beat[0]), (position + 2).clip(max=example.beat[-1])
        period = (np.interp(span[1], *beats[::-1]) - np.interp(span[0], *beats[::-1])) / (span[1] - span[0])
        prior = self._rows[example.genre, example.meter, Texture.DRUMS] + example.texture[at]

        if cold:
            began = example.time[first]
            tempo = tempo_prior(genre, None)
            start = self._confusable(int(example.step[first]), period[0], tempo, prior[0])
        else:
            click = np.floor(position_first + 0.85) - 1
            counted = period[0] * (1 + random.uniform(-1, 1) * random.choice(MISCOUNTS))
            began = float(np.interp(click + 1, *beats[::-1])) - counted
            tempo = tempo_prior(genre, 60 / counted)
            start = self._counted_in(int(click), counted, self.priors.bar[prior[0]])

        settings = {row: setting(self._priors[row], tempo, not cold) for row in set(prior)}
        to_next = example.time[(at + 1).clip(max=len(example.time) - 1)] - time
        ahead = np.minimum(to_next.clip(0.15, 2.5), example.beat_time[-1] - time)
        return start, OnsetRows(
            gap=np.where(real, np.diff(time, prepend=began).clip(min=0), 0.3),
            features=blurred(np.hstack([example.features[at], [settings[row] for row in prior]]), random),
            prior=prior,
            tempo=np.tile(tempo, (length, 1)),
            position=position,
            step=example.step[at],
            ahead=ahead,
            position_ahead=np.interp(time + ahead, *beats),
            period=period,
            weight=real * (to_next / period).clip(0.25, 1.5),
            rhythm=np.full(length, example.rhythm),
            has_beat=np.full(length, float(example.has_beat)),
        )

    def _counted_in(self, click: int, period: float, bar: int) -> Hypotheses:
        """The hypotheses after a count-in.

        Now and then the count is wrong, so that the network learns how much to doubt one.

        Half of the time it has proposals on the other beats and off-beats, as it has in play.
        """
        random = self._random
        wrong = random.choice([3, 4, 6, 6, 8, 9]) * (random.random() < COUNTED_WRONGLY)
        shifts = [0, *range(PER_BEAT, bar, PER_BEAT), -random.choice([6, 6, 8]), random.choice([6, 6, 4])]
        step = np.full(PARTICLES, click * PER_BEAT - wrong)
        weight = np.eye(PARTICLES)[0] + 1e-30
        step[: len(shifts)] += shifts
        weight[1 : len(shifts)] += PROPOSAL_WEIGHT * (random.random() < 0.5)
        return guessed(weight, step, np.full(PARTICLES, period), 0.02, ROLES)

    def _confusable(self, step: int, period: float, tempo: tuple[float, float], prior: int) -> Hypotheses:
        """The true reading of a first note, among those that it is most easily confused with."""
        random = self._random
        bar = self.priors.bar[prior]
        factor = np.append(_MISTAKES, np.exp(random.uniform(-0.5, 0.5, PARTICLES - len(_MISTAKES))))
        shift = random.integers(8, size=PARTICLES) / 2
        shift[:7] = (
            0,
            1,
            2,
            3,
            0.5,
            random.choice([1.5, 2.5, 3.5]),
            random.choice([1 / 4, 1 / 3, 2 / 3, 3 / 4]),
        )
        position = float(position_of(np.array([step]))[0])
        bar_line = position // (bar / PER_BEAT) * (bar / PER_BEAT)
        steps = step_before(bar_line + (position - bar_line) / factor + shift + 0.03)
        periods = (period * factor * np.exp(random.normal(0, 0.02, PARTICLES))).clip(0.19, 2)
        weight = np.exp(-0.5 * ((np.log(periods) - tempo[0]) / tempo[1]) ** 2)
        weight *= np.sqrt(self.priors.position[prior][steps % bar])
        return guessed(weight / weight.sum(), steps, periods, 0.04, ROLES)


def _padded(prior: Prior) -> Prior:
    """A prior with the shapes of 4/4, so that every meter can share a batch."""
    steps = ROLES - prior.bar
    by_step = ("position", "usual", "reach", "habit", "played")
    padded: dict[str, Any] = {name: np.pad(getattr(prior, name), (0, steps)) for name in by_step}
    padded["role"] = np.pad(prior.role, (0, steps), "edge")
    for name in ("tries", "tried_at"):
        table = getattr(prior, name)
        padded[name] = np.pad(table, [(0, 0)] * (table.ndim - 1) + [(0, steps // PER_BEAT * TICKS)], "edge")
    return prior._replace(**padded)
