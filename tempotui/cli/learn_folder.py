"""`learn DIR`: a genre or a tracker, fitted to recordings with labelled beats."""

import argparse
import json
import shlex
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from tempotui.cli.corpus_options import print_figures, rounded, with_progress
from tempotui.cli.printing import warn
from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.saving import save_new
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.genres.genre_reader import genre_files, load_genre
from tempotui.files.genres.genre_writer import genre_text
from tempotui.files.genres.learned_genres import (
    check_writable,
    own_genre_file,
    profile_from,
    profile_text,
    with_tuning,
)
from tempotui.music.choices.genre import Genre
from tempotui.music.choices.methods import DEFAULT_TRACKER
from tempotui.music.choices.tracker_parameters import tuning_of, written
from tempotui.study.modes import Mode

SHOWN = ("beat_f", "downbeat_f", "cemgil", "lurch", "phase_error", "period_error")

Sides = Mapping[str, Sequence[Performance]]  # "fitted", and perhaps "held_out"
FitReport = dict[str, dict[str, dict[str, float]]]  # by side, then "before" or "after", then by measure


def run(options: argparse.Namespace) -> None:
    from tempotui.study.scoring.trials import flaws  # loads numpy, which other commands do without

    sides = _sides(options)
    tracker = options.tracker
    genres = {performance.genre for performance in sides["fitted"]}
    genre = options.genre or (genres.pop() if len(genres) == 1 else "generic")
    profile = profile_from(genre)
    suffix = "learned" if tracker == DEFAULT_TRACKER else tracker
    out = options.out or own_genre_file(f"{Path(genre).stem.lower().removesuffix(f'-{suffix}')}-{suffix}")
    check_writable(out, options.overwrite)
    for text in flaws(performance for side in sides.values() for performance in side):
        warn(text)

    source = options.folder.resolve().name
    tuning = dict[str, Any]()
    if tracker == DEFAULT_TRACKER:
        fitted, report = _fit_genre(sides, load_genre(genre), options)
        in_place = out.stem.lower() == fitted.name
        text = genre_text(fitted if in_place else replace(fitted, description=f"Fitted to {source}"))
    else:
        tuning, report = _fit_tracker(sides, genre, options)
        profile = {"description": f"With {tracker} fitted to {source}", **profile}
        text = profile_text(with_tuning(profile, tracker, tuning))
        tuning = written(tracker, tuning)
    if not options.json:  # first, so that the result outlives a failure to save it
        _print_report(report, tuning)
    save_new(out, text.encode(errors="replace"), options.overwrite)
    if options.json:
        figures = {side: {when: rounded(f) for when, f in both.items()} for side, both in report.items()}
        print(json.dumps({"file": str(out), "tracker": tracker, "parameters": tuning, **figures}, indent=2))
    else:
        name = shlex.quote(folders.stable_name(out, genre_files()))
        chosen = "" if tracker == DEFAULT_TRACKER else f" --tracker {tracker}"
        print(f"\nSaved as {out}. To play with it:\n  tempotui{chosen} --genre {name}")


def _sides(options: argparse.Namespace) -> Sides:
    corpus = read_corpus(options.folder)
    split = {"fitted": False, "held_out": True} if options.hold_out else {"fitted": None}
    sides = {name: select(corpus, options.set, options.every, side) for name, side in split.items()}
    if not all(sides.values()):
        raise UserError(
            "These performers all fall on one side of the split.\n"
            "Leave out --hold-out, or name more of them in the index's performer column."
        )
    return sides


def _fit_genre(sides: Sides, genre: Genre, options: argparse.Namespace) -> tuple[Genre, FitReport]:
    from tempotui.study.fitting.fine_tuning import figures, fine_tune, some_of  # these load numpy too
    from tempotui.study.fitting.genre_fitter import Fitter, read_score
    from tempotui.study.workers import workers

    mode = Mode(options.mode)
    judged = {name: some_of(side, genre.name) for name, side in sides.items()}
    with workers(options.jobs) as parallel_map:
        report = {name: {"before": figures(genre, some, mode, parallel_map)} for name, some in judged.items()}
        scores = with_progress(parallel_map(read_score, sides["fitted"]), len(sides["fitted"]), "Reading")
        counted = Fitter([score for score in scores if score]).fit(genre)
        tries = islice(fine_tune(counted, judged["fitted"], mode, parallel_map, options.seed), options.tries)
        *_, best = with_progress(tries, options.tries, "Searching")
        for name, some in judged.items():
            report[name]["after"] = figures(best, some, mode, parallel_map)
    return best, report


def _fit_tracker(sides: Sides, genre: str, options: argparse.Namespace) -> tuple[dict[str, float], FitReport]:
    from tempotui.study.fitting.tracker_tuner import Tuner  # loads numpy, which other commands do without
    from tempotui.study.workers import workers

    start = tuning_of(load_genre(genre).tunings, options.tracker)
    with workers(options.jobs) as parallel_map:
        tuner = Tuner(options.tracker, Mode(options.mode), genre, parallel_map)
        report = {name: {"before": {"n": len(s), **tuner.figures(s, start)}} for name, s in sides.items()}
        tries = islice(tuner.search(sides["fitted"], start, options.seed), options.tries)
        *_, best = with_progress(tries, options.tries, "Searching")
        for name, side in sides.items():
            report[name]["after"] = {"n": len(side), **tuner.figures(side, best.point)}
    return dict(best.point), report


def _print_report(report: FitReport, tuning: Mapping[str, Any]) -> None:
    rows = {
        f"{side.replace('_', ' ')}, {when}": {measure: figures[measure] for measure in ("n", *SHOWN)}
        for side, both in report.items()
        for when, figures in both.items()
    }
    print_figures("performers", rows)
    if "held_out" not in report:
        print("\nThese figures flatter the fit. --hold-out shows how it does on other performers.")
    elif report["held_out"]["after"]["beat_f"] < report["held_out"]["before"]["beat_f"]:
        print("\nThe fit did not carry over to other performers. More performances may help.")
    if tuning:
        print(
            "",
            textwrap.fill(" ".join(f"{name}={json.dumps(value)}" for name, value in tuning.items()), 80),
            sep="\n",
        )
