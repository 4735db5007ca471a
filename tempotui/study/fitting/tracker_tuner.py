"""Fitting a tracker's parameters to labelled performances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from tempotui.files.corpus.corpus_index import Performance
from tempotui.music.choices.options import Choices
from tempotui.music.choices.tracker_parameters import PARAMETERS
from tempotui.study.fitting.parameter_search import Best, Point, local_search, random_search
from tempotui.study.modes import Mode
from tempotui.study.scoring.evaluation import means
from tempotui.study.scoring.trials import ERROR_MEASURES, Figures, prepare, score
from tempotui.study.workers import ParallelMap


@dataclass(frozen=True)
class Tuner:
    tracker: str
    mode: Mode = Mode.COUNTED
    genre: str | None = None  # for every performance; None leaves each its own
    parallel_map: ParallelMap = map

    def __post_init__(self) -> None:
        _prepared.cache_clear()  # The files may have changed since an earlier fit.

    def figures(self, performances: Sequence[Performance], tuning: Point) -> Figures:
        """The mean figures with these parameters."""
        asked = Choices(genre=self.genre, tracker=self.tracker)
        score_one = partial(_score, mode=self.mode, asked=asked, tuning=tuning)
        return means(self.parallel_map(score_one, performances))

    def search(
        self, performances: Sequence[Performance], start: Point, seed: int = 0, measure: str = "beat_f"
    ) -> Iterator[Best]:
        """Search for the best mean `measure`, as the tracker's own paper does. Choices stay as they are."""

        def merit(tuning: Point) -> float:
            figure = self.figures(performances, tuning)[measure]
            return -figure if measure in ERROR_MEASURES else figure

        space = {
            name: parameter for name, parameter in PARAMETERS[self.tracker].items() if not parameter.choices
        }
        search = random_search if self.tracker == "oscillator" else local_search
        return search(merit, space, start, seed)


_prepared = cache(prepare)  # Each process reads a performance once, not once for every try.


def _score(performance: Performance, mode: Mode, asked: Choices, tuning: Point) -> Figures:
    trial = _prepared(performance, mode, asked)
    genre = replace(trial.setup.song.genre, tunings={trial.setup.tracking.tracker: tuning})
    return score(replace(trial, setup=trial.setup.with_song(genre=genre)))
