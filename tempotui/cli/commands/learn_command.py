"""Make a genre from your own takes, or fit one to recordings with labelled beats."""

import argparse
from pathlib import Path

from tempotui.cli import learn_feel, learn_folder
from tempotui.cli.corpus_options import add_corpus_options, count
from tempotui.cli.printing import add_json_option
from tempotui.cli.shared_options import add_one_of, flag_for
from tempotui.errors import UserError
from tempotui.music.choices.methods import DEFAULT_TRACKER, TRACKERS
from tempotui.study.modes import Mode

FOR_A_FOLDER = ("tracker", "hold_out", "mode", "set", "every", "jobs", "tries", "seed")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, nargs="?", metavar="DIR", help="labelled recordings (default: your own takes)")
    add("--genre", metavar="NAME|FILE", help="to start from (default: the one that was played)")
    add("--out", type=Path, metavar="FILE", help="where to write the profile (default: among your genres)")
    add("--overwrite", action="store_true", help="replace the profile if it exists")
    add_json_option(parser)

    add = parser.add_argument_group("with a folder").add_argument
    add_one_of(add, "--tracker", TRACKERS, DEFAULT_TRACKER, "the one to fit")
    add("--hold-out", action="store_true", help="keep about a quarter of the performers to test the fit on")
    add_corpus_options(add, Mode.COUNTED, Mode.COLD)
    add("--tries", type=count, default=100, metavar="N", help="the most settings to try (default: 100)")
    add("--seed", type=int, default=0, metavar="N", help="another seed gives another search")


def run(options: argparse.Namespace) -> None:
    if options.folder:
        learn_folder.run(options)
        return
    configure(plain := argparse.ArgumentParser())
    if asked := [name for name in FOR_A_FOLDER if getattr(options, name) != plain.get_default(name)]:
        raise UserError(f"{flag_for(asked[0])} is for labelled recordings, so it needs their folder.")
    learn_feel.run(options)
