"""List the licks for call and response, your own among them."""

import argparse

from tempotui.cli.printing import add_json_option, print_list, warn
from tempotui.files.catalogue import all_licks
from tempotui.files.common import folders
from tempotui.files.lick_files import FOLDER, chords_text, lick_files

configure = add_json_option


def run(options: argparse.Namespace) -> None:
    files = lick_files()
    rows = [
        {
            "name": lick.name,
            "title": lick.title,
            "genre": lick.genre,
            "grade": lick.grade,
            "chords": chords_text(lick),
            "file": str(files[lick.name]),
        }
        for lick in all_licks(warn)
    ]
    print_list(rows, ["name", "genre", "grade", "chords"], options.json)
    if not options.json:
        print("\nTo practise one: tempotui --drill lick:NAME")
        print(f"Your own go in {folders.data_folder() / FOLDER}")
