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
from tempotui.study.scoring.trials import Figures, prepare, score
from tempotui.study.workers import ParallelMap


@dataclass(frozen=True)
class Tuner:
    tracker: str
    mode: Mode = Mode.COUNTED
    genre: str | None = None  # for every performance; None leaves each its own
    parallel_map: ParallelMap = map

    def __post_init__(self) -> None:
        _prepared.cache_clear()  # the files may have changed since an earlier fit

    def figures(self, performances: Sequence[Performance], tuning: Point) -> Figures:
        """The mean figures with these parameters."""
        asked = Choices(genre=self.genre, tracker=self.tracker)
        return means(
            self.parallel_map(partial(_score, mode=self.mode, asked=asked, tuning=tuning), performances)
        )

    def search(
        self, performances: Sequence[Performance], start: Point, seed: int = 0, measure: str = "beat_f"
    ) -> Iterator[Best]:
        """The search of the tracker's own paper, for the best mean `measure`. Choices stay as they are."""
        sign = -1 if measure.endswith("error") else 1
        space = {name: found for name, found in PARAMETERS[self.tracker].items() if not found.choices}
        search = random_search if self.tracker == "oscillator" else local_search
        return search(lambda point: sign * self.figures(performances, point)[measure], space, start, seed)


_prepared = cache(prepare)  # each process reads a performance once, not once for every try


def _score(performance: Performance, mode: Mode, asked: Choices, tuning: Point) -> Figures:
    trial = _prepared(performance, mode, asked)
    genre = replace(trial.setup.song.genre, tunings={trial.setup.tracking.tracker: tuning})
    return score(replace(trial, setup=trial.setup.with_song(genre=genre)))
