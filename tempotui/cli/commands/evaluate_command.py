"""Score a tracker on a folder of recordings with labelled beats."""

import argparse
import json
import shlex
from pathlib import Path

from tempotui.cli.corpus_options import add_corpus_options, count, print_figures, rounded, with_progress
from tempotui.cli.printing import add_json_option, one_line, warn
from tempotui.cli.shared_options import add_inference, add_option
from tempotui.errors import UserError
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.music.choices.methods import DEFAULT_INFERENCE
from tempotui.music.choices.options import Choices, Follow
from tempotui.study.modes import DEFAULT_LISTENER, LISTENERS, Mode, WayToLead


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="holds index.csv, the recordings and their .beats files")
    add_corpus_options(add, *Mode)
    add("--held-out", action="store_true", help="only the performers who are left out of fits")
    add("--genre", metavar="NAME|FILE", help="for every performance (default: the one in the index)")
    add_option(add, "tracker")
    add_inference(add)
    add_option(add, "particles")
    add("--follow", choices=list(map(str, Follow)), help="how closely the band follows (default: supportive)")
    add(
        "--listener",
        choices=list(LISTENERS),
        help="with --mode closed-loop: the kind of player (default: usual)",
    )
    add(
        "--lead",
        choices=list(map(str, WayToLead)),
        help="with --mode closed-loop: how they change the tempo (default: gradual)",
    )
    add("--worst", type=count, default=5, metavar="N", help="how many of the worst to list (default: 5)")
    add_json_option(parser)


def run(options: argparse.Namespace) -> None:
    from tempotui.study.scoring.evaluation import (  # loads numpy, which other commands do without
        by_set,
        evaluate,
    )

    chosen = select(read_corpus(options.folder), options.set, options.every, options.held_out or None)
    if not chosen:
        raise UserError("None of these performers is held out. Leave out --held-out to score them all.")
    mode = Mode(options.mode)
    _check_options_suit(mode, options)
    asked = Choices(
        genre=options.genre, tracker=options.tracker, particles=options.particles, follow=options.follow
    )
    listener = options.listener or DEFAULT_LISTENER
    lead = WayToLead(options.lead or WayToLead.GRADUAL)
    scored = evaluate(chosen, mode, asked, options.jobs, warn, options.inference, listener, lead)
    results = dict(with_progress(scored, len(chosen), "Scoring"))

    merit = "together" if mode is Mode.CLOSED_LOOP else "beat_f"
    worst_first = sorted(results, key=lambda performance: results[performance][merit])
    if options.json:
        sets = {name: rounded(figures) for name, figures in by_set(results).items()}
        entries = [
            {"file": str(performance.path), "set": performance.collection, **rounded(results[performance])}
            for performance in worst_first
        ]
        print(json.dumps({"mode": mode, "sets": sets, "performances": entries}, indent=2))
    elif results and mode is Mode.CLOSED_LOOP:
        print_figures("set", by_set(results))
        print("\nIn percent, but for the wobble. Those that were least together with the band:")
        for performance in worst_first[: options.worst]:
            print(f"{results[performance][merit]:5.1f}  {one_line(str(performance.path))}")
    elif results:
        print_figures("set", by_set(results))
        print("\nAll in percent. The worst by beat F, and how to look into each:")
        for performance in worst_first[: options.worst]:
            command = _command_to_repeat(performance, mode, asked, options.inference)
            print(f"{results[performance][merit]:5.1f}  {command}")

    unread = len(set(chosen)) - len(results)
    if unread:
        raise UserError(f"{unread} of {len(chosen)} performances could not be read, and are not scored.")


def _check_options_suit(mode: Mode, options: argparse.Namespace) -> None:
    if mode is not Mode.CLOSED_LOOP and options.listener:
        raise UserError("--listener chooses a player who hears the band, so it needs --mode closed-loop.")
    if mode is not Mode.CLOSED_LOOP and options.lead:
        raise UserError("--lead is for a player who hears the band, so it needs --mode closed-loop.")
    if mode is Mode.REVIEW and options.follow:
        raise UserError("--follow is for the live band, so it does not go with --mode review.")
    if mode is Mode.REVIEW and options.tracker:
        raise UserError("--tracker chooses a live tracker, so it does not go with --mode review.")
    if mode is not Mode.REVIEW and options.inference != DEFAULT_INFERENCE:
        raise UserError("--inference chooses how to read with hindsight, so it needs --mode review.")


def _command_to_repeat(performance: Performance, mode: Mode, asked: Choices, inference: str) -> str:
    """The command line that tracks or reviews this one performance as it was scored."""
    flags: dict[str, object] = {"genre": asked.genre or performance.genre, "meter": performance.meter}
    if mode is not Mode.COLD and performance.bpm:
        flags |= {"tempo": f"{performance.bpm:g}", "start": performance.start, "key": performance.key}
    flags |= {"tracker": asked.tracker, "particles": asked.particles, "follow": asked.follow}
    if inference != DEFAULT_INFERENCE:
        flags["inference"] = inference
    words = ["tempotui", "review" if mode is Mode.REVIEW else "track", str(performance.path)]
    for name, value in flags.items():
        if value is not None:
            words += [f"--{name}", str(value)]
    return shlex.join(words)
