"""`learn DIR`: a genre or a tracker, fitted to recordings with labelled beats."""

import argparse
import json
import shlex
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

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

SHOWN_MEASURES = ("n", "beat_f", "downbeat_f", "cemgil", "lurch", "phase_error", "period_error")
LINE_COLUMNS = 80

Found = TypeVar("Found")
Sides = Mapping[str, Sequence[Performance]]  # "fitted", and perhaps "held_out"
FitReport = dict[str, dict[str, dict[str, float]]]  # by side, then "before" or "after", then by measure


class FittedProfile(NamedTuple):
    text: str  # of its file
    report: FitReport
    parameters: Mapping[str, Any]  # of a published tracker, as the file has them; none for a whole genre


def run(options: argparse.Namespace) -> None:
    from tempotui.study.scoring.trials import flaws  # loads numpy, which other commands do without

    sides = _sides(options)
    genre = options.genre or _common_genre(sides["fitted"])
    profile = profile_from(genre)
    out = options.out or own_genre_file(_new_genre_name(genre, options.tracker))
    check_writable(out, options.overwrite)
    for flaw in flaws(performance for side in sides.values() for performance in side):
        warn(flaw)

    if options.tracker == DEFAULT_TRACKER:
        fitted = _fit_genre(sides, load_genre(genre), out, options)
    else:
        fitted = _fit_tracker(sides, genre, profile, options)
    if not options.json:
        # The report comes first, so that the result outlives a failure to save it.
        _print_report(fitted.report, fitted.parameters)
    save_new(out, fitted.text.encode(errors="replace"), options.overwrite)
    if options.json:
        _print_json(fitted, out, options.tracker)
    else:
        name = shlex.quote(folders.stable_name(out, genre_files()))
        tracker_flag = "" if options.tracker == DEFAULT_TRACKER else f" --tracker {options.tracker}"
        print(f"\nSaved as {out}. To play with it:\n  tempotui{tracker_flag} --genre {name}")


def _common_genre(performances: Sequence[Performance]) -> str:
    genres = {performance.genre for performance in performances}
    return genres.pop() if len(genres) == 1 else "generic"


def _new_genre_name(genre: str, tracker: str) -> str:
    """A name such as pop-learned or pop-oscillator. A genre that is fitted again keeps its name."""
    suffix = "-learned" if tracker == DEFAULT_TRACKER else f"-{tracker}"
    return Path(genre).stem.lower().removesuffix(suffix) + suffix


def _sides(options: argparse.Namespace) -> Sides:
    """The performances to fit to, and with --hold-out those to test the fit on."""
    corpus = read_corpus(options.folder)
    if options.hold_out:
        sides = {
            "fitted": select(corpus, options.set, options.every, held_out=False),
            "held_out": select(corpus, options.set, options.every, held_out=True),
        }
    else:
        sides = {"fitted": select(corpus, options.set, options.every, held_out=None)}
    if not all(sides.values()):
        raise UserError(
            "These performers all fall on one side of the split.\n"
            "Leave out --hold-out, or name more of them in the index's performer column."
        )
    return sides


def _fit_genre(sides: Sides, genre: Genre, out: Path, options: argparse.Namespace) -> FittedProfile:
    """Count a genre's tables from the performances, and then search for its best settings."""
    from tempotui.study.fitting.fine_tuning import figures, fine_tune, some_of  # these load numpy too
    from tempotui.study.fitting.genre_fitter import Fitter, read_score
    from tempotui.study.workers import workers

    mode = Mode(options.mode)
    judged = {name: some_of(side, genre.name) for name, side in sides.items()}
    report: FitReport = {}
    with workers(options.jobs) as parallel_map:
        for name, some in judged.items():
            report[name] = {"before": figures(genre, some, mode, parallel_map)}
        scores = with_progress(parallel_map(read_score, sides["fitted"]), len(sides["fitted"]), "Reading")
        counted = Fitter([score for score in scores if score]).fit(genre)
        best = _best_of(fine_tune(counted, judged["fitted"], mode, parallel_map, options.seed), options.tries)
        for name, some in judged.items():
            report[name]["after"] = figures(best, some, mode, parallel_map)
    is_refitted_in_place = out.stem.lower() == best.name
    if not is_refitted_in_place:
        best = replace(best, description=f"Fitted to {options.folder.resolve().name}")
    return FittedProfile(genre_text(best), report, parameters={})


def _fit_tracker(
    sides: Sides, genre: str, profile: Mapping[str, Any], options: argparse.Namespace
) -> FittedProfile:
    """Search for a published tracker's best parameters, and add them to the genre's profile."""
    from tempotui.study.fitting.tracker_tuner import Tuner  # loads numpy, which other commands do without
    from tempotui.study.workers import workers

    tracker = options.tracker
    start = tuning_of(load_genre(genre).tunings, tracker)
    report: FitReport = {}
    with workers(options.jobs) as parallel_map:
        tuner = Tuner(tracker, Mode(options.mode), genre, parallel_map)
        for name, side in sides.items():
            report[name] = {"before": {"n": len(side), **tuner.figures(side, start)}}
        best = _best_of(tuner.search(sides["fitted"], start, options.seed), options.tries)
        for name, side in sides.items():
            report[name]["after"] = {"n": len(side), **tuner.figures(side, best.point)}
    tuning = dict(best.point)
    described = {"description": f"With {tracker} fitted to {options.folder.resolve().name}", **profile}
    text = profile_text(with_tuning(described, tracker, tuning))
    return FittedProfile(text, report, written(tracker, tuning))


def _best_of(search: Iterable[Found], tries: int) -> Found:
    """Run a search, which yields the best so far after each try, and return the last that it yields."""
    *_, best = with_progress(islice(search, tries), tries, "Searching")
    return best


def _print_json(fitted: FittedProfile, out: Path, tracker: str) -> None:
    result: dict[str, object] = {"file": str(out), "tracker": tracker, "parameters": fitted.parameters}
    for side, before_and_after in fitted.report.items():
        result[side] = {when: rounded(figures) for when, figures in before_and_after.items()}
    print(json.dumps(result, indent=2))


def _print_report(report: FitReport, parameters: Mapping[str, Any]) -> None:
    rows = {}
    for side, before_and_after in report.items():
        for when, figures in before_and_after.items():
            name = f"{side.replace('_', ' ')}, {when}"
            rows[name] = {measure: figures[measure] for measure in SHOWN_MEASURES}
    print_figures("performers", rows)
    if "held_out" not in report:
        print("\nThese figures flatter the fit. --hold-out shows how it does on other performers.")
    elif report["held_out"]["after"]["beat_f"] < report["held_out"]["before"]["beat_f"]:
        print("\nThe fit did not carry over to other performers. More performances may help.")
    if parameters:
        assignments = " ".join(f"{name}={json.dumps(value)}" for name, value in parameters.items())
        print()
        print(textwrap.fill(assignments, LINE_COLUMNS))
