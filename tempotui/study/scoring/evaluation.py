"""Scoring many performances."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from tempotui.errors import UserError, Warn
from tempotui.files.corpus.corpus_index import Performance
from tempotui.music.choices.methods import DEFAULT_INFERENCE
from tempotui.music.choices.options import Choices
from tempotui.study.modes import DEFAULT_LISTENER, Mode, WayToLead
from tempotui.study.scoring.closed_loop import score_with_listener
from tempotui.study.scoring.measures import mean
from tempotui.study.scoring.trials import Figures, prepare, score, setup_for
from tempotui.study.workers import workers

Results = Mapping[Performance, Figures]


def evaluate(
    performances: Sequence[Performance],
    mode: Mode = Mode.COUNTED,
    asked: Choices = Choices(),  # noqa: B008 (it is frozen)
    jobs: int | None = None,
    warn: Warn = print,
    inference: str = DEFAULT_INFERENCE,
    listener: str = DEFAULT_LISTENER,
    lead: WayToLead = WayToLead.GRADUAL,
) -> Iterator[tuple[Performance, Figures]]:
    """Yield each performance with its figures, in order. One that cannot be read brings a warning instead."""
    # A fault in the options or the index should show at once, not after minutes of work.
    one_of_each_kind = {(each.genre, each.bpm is None, each.start is None): each for each in performances}
    for performance in one_of_each_kind.values():
        setup_for(performance, mode, asked)
    attempt = partial(_attempt, mode=mode, asked=asked, inference=inference, listener=listener, lead=lead)
    with workers(jobs) as parallel_map:
        outcomes = parallel_map(attempt, performances)
        for performance, (figures, warnings) in zip(performances, outcomes, strict=True):
            for text in warnings:
                warn(text)
            if figures:
                yield performance, figures


def by_set(results: Results) -> dict[str, Figures]:
    """The mean figures of each set, with its size as `n`."""
    sets: dict[str, list[Figures]] = {}
    for performance, figures in results.items():
        sets.setdefault(performance.collection, []).append(figures)
    return {name: {"n": len(some), **means(some)} for name, some in sets.items()}


def means(figures: Iterable[Figures]) -> Figures:
    """Each measure's mean, wherever it applies."""
    rows = list(figures)
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return {name: mean(column[~np.isnan(column)]) for name, column in columns.items()}


def _attempt(
    performance: Performance, mode: Mode, asked: Choices, inference: str, listener: str, lead: WayToLead
) -> tuple[Figures | None, list[str]]:
    """Score one performance. Its warnings are returned too, since a worker process cannot show them."""
    warnings: list[str] = []
    try:
        trial = prepare(performance, mode, asked, inference, warnings.append)
        if mode is Mode.CLOSED_LOOP:
            return score_with_listener(trial, listener, performance.path.name, lead), warnings
        return score(trial), warnings
    except UserError as error:
        what_is_wrong = str(error).partition("\n")[0]  # The advice that follows would be given for each file.
        return None, [*warnings, what_is_wrong]
