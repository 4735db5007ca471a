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
from tools.train.examples import GENRES, Example, ExampleGroup, draw_example, draw_group
from tools.train.varied_playing import blurred

PARTICLES = 24
SEGMENT_ONSETS = 24  # that a gradient flows back through
PROPOSAL_WEIGHT = 0.1  # far more than in play, so that a short episode shows which way the evidence runs
COUNTED_WRONGLY_SHARE = 0.06  # of count-ins, which the player does not keep to
COLD_SHARE = 0.42  # of episodes, which have no count-in
HESITANT_COLD_SHARE = 0.1  # Without a count-in, a hesitation can seldom be told from a misread beat.
COLD_SEGMENTS = (1, 1, 2, 2, 3, 4, 6)  # One is drawn as the length of such an episode.
MISCOUNTS = [0.02] * 9 + [0.06]  # One is drawn as the largest share by which a count-in's tempo is off.
PADDING_GAP_SECONDS = 0.3  # between the onsets that fill an episode up
# The periods of a cold start's hypotheses, against the true one.
_CONFUSED_PERIODS = np.array(
    [1, 1, 1, 1, 1, 1, 1, 0.5, 0.5, 0.5, 2, 2, 2, 2, 2 / 3, 2 / 3, 1.5, 1.5, 0.75, 4 / 3]
)


class OnsetRows(NamedTuple):
    """The onsets of one episode. The truth is given for each onset, and for a time `ahead` of it."""

    gap: Floats
    features: Floats
    prior: Ints  # a row of `EpisodeSampler.priors`
    tempo: Floats
    position: Floats
    step: Ints
    ahead: Floats  # seconds
    position_ahead: Floats
    period: Floats
    weight: Floats  # 0 where an episode is padded
    rhythm_trust: Floats
    has_beat: Floats  # 1 or 0
    is_fluent: Floats  # 1 or 0: whether the player never hesitates


class OnsetSegment(NamedTuple):
    """As much of an episode as one update sees."""

    begins_episode: bool
    first_hypotheses: Hypotheses  # of the episode
    onsets: OnsetRows


class EpisodeSampler:
    """Draws episodes from the examples. `priors` has a row for each genre, meter and texture."""

    def __init__(self, groups: Sequence[ExampleGroup], random: Generator) -> None:
        self._groups = groups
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

    def segments(self) -> Iterator[OnsetSegment]:
        """Yield the segments of one episode after another, for ever."""
        shares = np.array([group.source.onset_share for group in self._groups])
        while True:
            example = draw_example(draw_group(self._groups, shares, self._random), self._random)
            if len(example.time) <= SEGMENT_ONSETS // 2:
                continue
            hypotheses, onsets = self._episode(example)
            for first in range(0, len(onsets.gap), SEGMENT_ONSETS):
                rows = OnsetRows._make(column[first : first + SEGMENT_ONSETS] for column in onsets)
                yield OnsetSegment(first == 0, hypotheses, rows)

    def _episode(self, example: Example) -> tuple[Hypotheses, OnsetRows]:
        """Draw a stretch of the example, and return the hypotheses that it begins with and its onsets."""
        random = self._random
        genre = self._genres[example.genre]
        is_cold = random.random() < (HESITANT_COLD_SHARE if example.hesitates else COLD_SHARE)
        first, length = self._stretch(len(example.time), is_cold)
        # A cold start's first onset makes the hypotheses, so the filter begins with the next.
        first_filtered = first + 1 if is_cold else first
        last = len(example.time) - 1
        onsets = np.arange(first_filtered, first_filtered + length)
        is_real = onsets <= last
        onsets = onsets.clip(max=last)
        time = example.time[onsets]
        position = _position_at(example, time)
        period = _period_at(example, position)
        prior = self._rows[example.genre, example.meter, Texture.DRUMS] + example.texture[onsets]

        if is_cold:
            began = example.time[first]
            tempo = tempo_prior(genre, None)
            hypotheses = self._confusable(int(example.step[first]), period[0], tempo, prior[0])
        else:
            last_click = np.floor(float(_position_at(example, example.time[first])) + 0.85) - 1
            counted_period = period[0] * (1 + random.uniform(-1, 1) * random.choice(MISCOUNTS))
            began = float(_time_at(example, last_click + 1)) - counted_period
            tempo = tempo_prior(genre, 60 / counted_period)
            hypotheses = self._counted_in(int(last_click), counted_period, self.priors.bar[prior[0]])

        settings = {row: setting(self._priors[row], tempo, not is_cold) for row in set(prior)}
        features = np.hstack([example.features[onsets], [settings[row] for row in prior]])
        to_next = example.time[(onsets + 1).clip(max=last)] - time
        ahead = np.minimum(to_next.clip(0.15, 2.5), example.beat_time[-1] - time)
        return hypotheses, OnsetRows(
            gap=np.where(is_real, np.diff(time, prepend=began).clip(min=0), PADDING_GAP_SECONDS),
            features=blurred(features, random),
            prior=prior,
            tempo=np.tile(tempo, (length, 1)),
            position=position,
            step=example.step[onsets],
            ahead=ahead,
            position_ahead=_position_at(example, time + ahead),
            period=period,
            weight=np.where(is_real, (to_next / period).clip(0.25, 1.5), 0),
            rhythm_trust=np.full(length, example.rhythm_trust),
            has_beat=np.full(length, float(example.has_beat)),
            is_fluent=np.full(length, 0.0 if example.hesitates else 1.0),
        )

    def _stretch(self, onset_count: int, is_cold: bool) -> tuple[int, int]:
        """Draw an episode's first onset and its length. The example's start and end are favoured."""
        random = self._random
        segments = int(random.choice(COLD_SEGMENTS) if is_cold else random.integers(2, 8))
        length = SEGMENT_ONSETS * min(segments, onset_count // SEGMENT_ONSETS + 1)
        latest = onset_count - length
        first = np.clip(random.integers(-20, latest + 40), 0, max(0, latest))
        return int(first), length

    def _counted_in(self, click: int, period: float, bar: int) -> Hypotheses:
        """Return the hypotheses after a count-in.

        Now and then the count is wrong, so that the network learns how much to doubt one. Half of the time
        there are proposals on the other beats and off-beats, as there are in play.
        """
        random = self._random
        step = np.full(PARTICLES, click * PER_BEAT)
        miscounted_slots = random.choice([3, 4, 6, 6, 8, 9])
        if random.random() < COUNTED_WRONGLY_SHARE:
            step -= miscounted_slots
        shifts = [0, *range(PER_BEAT, bar, PER_BEAT), -random.choice([6, 6, 8]), random.choice([6, 6, 4])]
        step[: len(shifts)] += shifts
        weight = np.full(PARTICLES, 1e-30)
        weight[0] = 1
        if random.random() < 0.5:
            weight[1 : len(shifts)] = PROPOSAL_WEIGHT
        return guessed(weight, step, np.full(PARTICLES, period), 0.02, ROLES)

    def _confusable(self, step: int, period: float, tempo: tuple[float, float], prior: int) -> Hypotheses:
        """Return the true reading of a first note, among those that it is most easily confused with."""
        random = self._random
        bar = self.priors.bar[prior]
        other_factors = np.exp(random.uniform(-0.5, 0.5, PARTICLES - len(_CONFUSED_PERIODS)))
        factor = np.append(_CONFUSED_PERIODS, other_factors)
        shift = random.integers(8, size=PARTICLES) / 2
        off_beat = random.choice([1.5, 2.5, 3.5])
        subdivision = random.choice([1 / 4, 1 / 3, 2 / 3, 3 / 4])
        shifts_at_true_tempo = (0, 1, 2, 3, 0.5, off_beat, subdivision)
        shift[: len(shifts_at_true_tempo)] = shifts_at_true_tempo

        position = float(position_of(np.array([step]))[0])
        bar_beats = bar / PER_BEAT
        bar_line = position // bar_beats * bar_beats
        steps = step_before(bar_line + (position - bar_line) / factor + shift + 0.03)
        periods = (period * factor * np.exp(random.normal(0, 0.02, PARTICLES))).clip(0.19, 2)
        usual_log_period, deviation = tempo
        weight = np.exp(-0.5 * ((np.log(periods) - usual_log_period) / deviation) ** 2)
        weight *= np.sqrt(self.priors.position[prior][steps % bar])
        return guessed(weight / weight.sum(), steps, periods, 0.04, ROLES)


def _position_at(example: Example, time: Floats) -> Floats:
    return np.interp(time, example.beat_time, example.beat)


def _time_at(example: Example, position: Floats) -> Floats:
    return np.interp(position, example.beat, example.beat_time)


def _period_at(example: Example, position: Floats) -> Floats:
    """Return the median period of the five beats around each position, which leaves out a hesitation."""
    starts = (position + np.arange(-2, 3)[:, None]).clip(example.beat[0], example.beat[-1] - 1)
    period: Floats = np.median(_time_at(example, starts + 1) - _time_at(example, starts), axis=0)
    return period


def _padded(prior: Prior) -> Prior:
    """Give a prior the shapes of 4/4, so that every meter can share a batch."""
    steps = ROLES - prior.bar
    by_step = ("position", "reach", "habit", "played")
    padded: dict[str, Any] = {name: np.pad(getattr(prior, name), (0, steps)) for name in by_step}
    # The try for a stray looks up the last step, and the log of a zero there would make the gradient NaN.
    padded["usual"] = np.pad(prior.usual, (0, steps), "edge")
    padded["role"] = np.pad(prior.role, (0, steps), "edge")
    ticks = steps // PER_BEAT * TICKS
    for name, added in (("tries", ticks), ("tried_at", ticks), ("untimed", steps), ("untimed_beats", steps)):
        table = getattr(prior, name)
        other_axes = [(0, 0)] * (table.ndim - 1)
        padded[name] = np.pad(table, [*other_axes, (0, added)], "edge")
    return prior._replace(**padded)
