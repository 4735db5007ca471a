"""List your recorded takes, oldest first."""

import argparse
from collections.abc import Iterator, Sequence
from typing import Any

from tempotui.cli.printing import add_json_option, print_list, warn
from tempotui.errors import UserError
from tempotui.files.common.limits import MB
from tempotui.files.takes.take_list import TakeEntry, drill_name, song_name, sound_on_disk, take_entries
from tempotui.files.takes.take_metadata import read_contents, size_of
from tempotui.music import words

# Takes that were never read are all read if they are few. Otherwise the newest are, up to so many bytes.
FEW_TAKES = 8
MOST_READ_BYTES = 1 * MB


def configure(parser: argparse.ArgumentParser) -> None:
    add_json_option(parser)
    parser.add_argument("--measure", action="store_true", help="measure every take, however long that needs")


def run(options: argparse.Namespace) -> None:
    takes = take_entries()
    are_few_unread = sum(not take.metadata.contents for take in takes) <= FEW_TAKES
    newest_first = list(_with_contents(takes, reads_all=options.measure or are_few_unread))
    rows = [_row(take) for take in reversed(newest_first)]
    if rows or options.json:
        print_list(rows, ["title", "key", "song", "drill", "player", "seconds", "bpm", "file"], options.json)
        if not options.json and (kept := sound_on_disk()):
            print(f"\n{kept}.")
    else:
        print("No takes yet. Run `tempotui` and play: every jam is recorded.")
    if unread := sum(not take.metadata.contents for take in newest_first):
        warn(f"Not yet measured: {words.counted(unread, 'take')}. `tempotui takes --measure` does that.")


def _with_contents(takes: Sequence[TakeEntry], reads_all: bool) -> Iterator[TakeEntry]:
    """The takes, newest first. The newest of those whose contents are not on record are read."""
    read_bytes = 0
    for take in reversed(takes):
        contents = take.metadata.contents
        try:
            size = size_of(take.path)
            if contents and contents.size != size:
                contents = None
            # One with no heading may be no take at all, and only reading it tells.
            if not contents and (reads_all or read_bytes < MOST_READ_BYTES or not take.recorded):
                contents = read_contents(take.path, warn)
                read_bytes += size
        except UserError as error:
            warn(str(error))
        else:
            yield take.with_metadata(contents=contents)


def _row(take: TakeEntry) -> dict[str, Any]:
    choices = take.choices
    return {
        "file": str(take.path),
        "name": take.metadata.name or None,
        "title": take.title,
        "recorded": take.recorded,
        "player": take.player,
        "genre": choices.genre,
        "loop": choices.loop,
        "meter": choices.meter,
        "key": choices.key,
        "song": song_name(choices) or None,
        "drill": drill_name(choices) or None,
        **_figures(take),
    }


def _figures(take: TakeEntry) -> dict[str, float | None]:
    """Until a take has been read, its last review stands in."""
    if contents := take.metadata.contents:
        return {"seconds": contents.seconds, "notes": contents.notes, "bpm": contents.band_bpm}
    if summary := take.summary:
        return {"seconds": round(summary.seconds, 3), "notes": None, "bpm": round(summary.bpm, 1)}
    return {"seconds": None, "notes": None, "bpm": None}
