"""List the practice routines, your own among them."""

import argparse

from tempotui.cli.printing import add_json_option, print_list, warn
from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.routine_files import all_routines, routine_files, step_setups
from tempotui.music.choices.options import Choices
from tempotui.practice.routine import Routine, minutes_of

configure = add_json_option


def run(options: argparse.Namespace) -> None:
    rows = []
    for routine in all_routines(warn):
        try:
            rows.append(_row(routine))
        except UserError as error:
            warn(str(error))
    print_list(rows, ["name", "instrument", "level", "minutes", "description"], options.json)
    if not options.json:
        ours = folders.shipped("routines")
        theirs = folders.data_folder() / "routines"
        print(f"\nRun one with `tempotui practice NAME`. To change one, copy it from\n{ours} to {theirs}")


def _row(routine: Routine) -> dict[str, object]:
    return {
        "name": routine.name,
        "title": routine.title,
        "description": routine.description,
        "instrument": routine.instrument or "any",
        "level": routine.level,
        "minutes": round(sum(map(minutes_of, step_setups(routine, Choices(), warn)))),
        "steps": [step.title for step in routine.steps],
        "file": str(routine_files()[routine.name]),
    }
