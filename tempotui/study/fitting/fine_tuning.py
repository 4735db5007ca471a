"""The last step in fitting a genre: a local search on beat F itself (Woskob 2019)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from tempotui.files.corpus.corpus_index import Performance
from tempotui.files.genres.genre_reader import NOISE_RANGES
from tempotui.music.choices.genre import Genre, Noise, TextureModel
from tempotui.music.choices.options import Choices
from tempotui.music.choices.tracker_parameters import Parameter
from tempotui.study.fitting.parameter_search import Point, local_search
from tempotui.study.modes import Mode
from tempotui.study.scoring.evaluation import means
from tempotui.study.scoring.trials import Figures, prepare, score
from tempotui.study.workers import ParallelMap

_FACTOR = Parameter(1, 0.4, 2.5, by_ratio=True)
SPACE = {
    "looseness": _FACTOR,  # for the noise of single notes
    "unrest": _FACTOR,  # for the noise of the pulse
    "stray": _FACTOR,  # for the share of strays
}
PENALTY_PER_DOUBLING = 1.0  # points of beat F that a factor must gain; less is likely to be luck
MOST_STRAY_SHARE = 0.9
MOST_PERFORMANCES = 20


def some_of(performances: Sequence[Performance], genre: str) -> Sequence[Performance]:
    """Enough performances to judge a genre by: an even spread of its own, or of all if it has none."""
    own = [performance for performance in performances if performance.genre == genre] or performances
    return own[:: math.ceil(len(own) / MOST_PERFORMANCES)]


def figures(
    genre: Genre, performances: Sequence[Performance], mode: Mode, parallel_map: ParallelMap
) -> Figures:
    """The mean figures of these performances with this genre, and their number as `n`."""
    scores = parallel_map(partial(_score, genre=genre, mode=mode), performances)
    return {"n": len(performances), **means(scores)}


def fine_tune(
    genre: Genre, performances: Sequence[Performance], mode: Mode, parallel_map: ParallelMap, seed: int
) -> Iterator[Genre]:
    """Search for better noises and shares of strays, and yield the best genre so far after each try."""

    def merit(point: Point) -> float:
        penalty = PENALTY_PER_DOUBLING * sum(abs(math.log2(factor)) for factor in point.values())
        return figures(_scaled(genre, point), performances, mode, parallel_map)["beat_f"] - penalty

    for best in local_search(merit, SPACE, dict.fromkeys(SPACE, 1.0), seed):
        yield _scaled(genre, best.point)


def _scaled(genre: Genre, factors: Point) -> Genre:
    textures = {texture: _scaled_model(model, factors) for texture, model in genre.textures.items()}
    return replace(genre, textures=textures)


def _scaled_model(model: TextureModel, factors: Point) -> TextureModel:
    def scaled(name: str, factor: float) -> float:
        low, high = NOISE_RANGES[name]
        value: float = round(getattr(model.noise, name) * factor, 4)
        return min(max(value, low), high)

    noise = Noise(
        timing=scaled("timing", factors["looseness"]),
        phase=scaled("phase", factors["unrest"]),
        tempo=scaled("tempo", factors["unrest"]),
        sway=scaled("sway", factors["unrest"]),
        lag=scaled("lag", factors["looseness"]),
    )
    stray = round(min(model.stray * factors["stray"], MOST_STRAY_SHARE), 4)
    return replace(model, noise=noise, stray=stray)


def _score(performance: Performance, genre: Genre, mode: Mode) -> Figures:
    trial = prepare(performance, mode, Choices(genre=genre.name))
    return score(replace(trial, setup=trial.setup.with_song(genre=genre)))
