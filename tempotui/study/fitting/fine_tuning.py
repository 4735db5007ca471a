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

# Factors for the noise of single notes, for that of the pulse, and for the share of strays.
SPACE = dict.fromkeys(("looseness", "unrest", "stray"), Parameter(1, 0.4, 2.5, by_ratio=True))
PENALTY = 1.0  # points of beat F that doubling or halving one must gain; less is likely to be luck
MOST_PERFORMANCES = 20


def some_of(performances: Sequence[Performance], genre: str) -> Sequence[Performance]:
    """Enough performances to judge a genre by: an even spread of its own, or of all if it has none."""
    own = [performance for performance in performances if performance.genre == genre] or performances
    return own[:: math.ceil(len(own) / MOST_PERFORMANCES)]


def figures(
    genre: Genre, performances: Sequence[Performance], mode: Mode, parallel_map: ParallelMap
) -> Figures:
    return {
        "n": len(performances),
        **means(parallel_map(partial(_score, genre=genre, mode=mode), performances)),
    }


def fine_tune(
    genre: Genre, performances: Sequence[Performance], mode: Mode, parallel_map: ParallelMap, seed: int
) -> Iterator[Genre]:
    """The best genre so far, after each try."""

    def merit(point: Point) -> float:
        penalty = PENALTY * sum(abs(math.log2(factor)) for factor in point.values())
        return figures(_scaled(genre, point), performances, mode, parallel_map)["beat_f"] - penalty

    for best in local_search(merit, SPACE, dict.fromkeys(SPACE, 1.0), seed):
        yield _scaled(genre, best.point)


def _scaled(genre: Genre, point: Point) -> Genre:
    def scaled(model: TextureModel) -> TextureModel:
        old = model.noise
        notes = point["looseness"]
        pulse = point["unrest"]
        noise = (old.timing * notes, old.phase * pulse, old.tempo * pulse, old.sway * pulse, old.lag * notes)
        limits = zip(noise, NOISE_RANGES.values(), strict=True)
        within = (min(max(round(value, 4), low), high) for value, (low, high) in limits)
        return replace(model, noise=Noise(*within), stray=round(min(model.stray * point["stray"], 0.9), 4))

    return replace(genre, textures={texture: scaled(model) for texture, model in genre.textures.items()})


def _score(performance: Performance, genre: Genre, mode: Mode) -> Figures:
    trial = prepare(performance, mode, Choices(genre=genre.name))
    return score(replace(trial, setup=trial.setup.with_song(genre=genre)))
