"""List the band's styles, your own among them."""

import argparse

from tempotui.cli.printing import add_json_option, print_list, warn
from tempotui.files.catalogue import all_styles
from tempotui.files.common import folders
from tempotui.files.style_reader import style_files

configure = add_json_option


def run(options: argparse.Namespace) -> None:
    files = style_files()
    rows = [
        {
            "name": style.name,
            "description": style.description,
            "genres": style.genres,
            "meter": str(style.meter),
            "loop": style.loops[0],
            "file": str(files[style.name]),
        }
        for style in all_styles(warn)
    ]
    print_list(rows, ["name", "genres", "meter", "description"], options.json)
    if not options.json:
        ours = folders.shipped("styles")
        theirs = folders.data_folder() / "styles"
        print(f"\nTo change one, copy it from {ours}\nto {theirs}")
