"""Make a genre from your own takes, or fit one to recordings with labelled beats."""

import argparse
import json
import shlex
from pathlib import Path

from tempotui.cli import learn_folder
from tempotui.cli.corpus_options import add_corpus_options, count
from tempotui.cli.printing import add_json_option, warn
from tempotui.cli.shared_options import add_one_of, flag_for
from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.saving import save_new
from tempotui.files.genres.genre_reader import genre_files
from tempotui.files.genres.genre_writer import genre_text
from tempotui.files.genres.learned_genres import PersonalGenre, check_writable, own_genre_file
from tempotui.music.choices.genre import Genre, Texture
from tempotui.music.choices.methods import DEFAULT_TRACKER, TRACKERS
from tempotui.music.words import counted, ms
from tempotui.study.modes import Mode

OPTIONS_FOR_A_FOLDER = ("tracker", "hold_out", "mode", "set", "every", "jobs", "tries", "seed")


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
    _refuse_options_for_a_folder(options)
    _learn_from_takes(options)


def _refuse_options_for_a_folder(options: argparse.Namespace) -> None:
    parser = argparse.ArgumentParser()
    configure(parser)
    for name in OPTIONS_FOR_A_FOLDER:
        if getattr(options, name) != parser.get_default(name):
            raise UserError(f"{flag_for(name)} is for labelled recordings, so it needs their folder.")


def _learn_from_takes(options: argparse.Namespace) -> None:
    from tempotui.study.fitting.own_takes import learn_feel  # loads numpy, which other commands do without

    personal = learn_feel(options.genre, warn)
    out = options.out or own_genre_file(personal.genre.name)
    check_writable(out, options.overwrite)
    save_new(out, genre_text(personal.genre).encode(), options.overwrite)
    if options.json:
        takes = list(map(str, personal.takes))
        print(json.dumps({"file": str(out), "genre": personal.base.name, "takes": takes}, indent=2))
    else:
        _print_changes(personal)
        print("\nThe band adapts to you within every take, so expect it to follow no better with this genre.")
        name = shlex.quote(folders.stable_name(out, genre_files()))
        print(f"\nSaved as {out}. To play with it:\n  tempotui --genre {name}")


def _print_changes(personal: PersonalGenre) -> None:
    played = [
        texture for texture in Texture if personal.genre.textures[texture] != personal.base.textures[texture]
    ]
    before = _traits(personal.base, played)
    after = _traits(personal.genre, played)
    print(f"Learned from {counted(len(personal.takes), 'take')} in {personal.base.name}.\n")
    print(f"{'The band expects':18}{'of anyone':>14}{'of you':>14}")
    for trait in before:
        print(f"{trait:18}{before[trait]:>14}{after[trait]:>14}")


def _traits(genre: Genre, played: list[Texture]) -> dict[str, str]:
    """What a genre expects, in words, with its timing for each texture that was played."""
    slowest, fastest = genre.tempo
    traits = {
        "tempo": f"{slowest:g}–{fastest:g} BPM",
        "swing": f"{genre.swing / (1 - genre.swing):.1f}:1",
    }
    for texture in played:
        traits[f"timing, {texture}"] = f"±{ms(genre.textures[texture].noise.timing)} ms"
    return traits
