"""`learn` with no folder: a genre, adapted to the musician's own takes."""

import argparse
import json
import shlex

from tempotui.cli.printing import warn
from tempotui.files.common import folders
from tempotui.files.common.saving import save_new
from tempotui.files.genres.genre_reader import genre_files
from tempotui.files.genres.genre_writer import genre_text
from tempotui.files.genres.learned_genres import PersonalGenre, check_writable, own_genre_file
from tempotui.music.choices.genre import Genre, Texture
from tempotui.review.words import counted, ms


def run(options: argparse.Namespace) -> None:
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
    before, after = (_traits(genre, played) for genre in (personal.base, personal.genre))
    print(f"Learned from {counted(len(personal.takes), 'take')} in {personal.base.name}.\n")
    print(f"{'The band expects':18}{'of anyone':>14}{'of you':>14}")
    for trait in before:
        print(f"{trait:18}{before[trait]:>14}{after[trait]:>14}")


def _traits(genre: Genre, played: list[Texture]) -> dict[str, str]:
    return {
        "tempo": "{:g}–{:g} BPM".format(*genre.tempo),
        "swing": f"{genre.swing / (1 - genre.swing):.1f}:1",
        **{f"timing, {texture}": f"±{ms(genre.textures[texture].noise.timing)} ms" for texture in played},
    }
