"""The most that is read. All are far beyond real use; docs/reference/formats.md states them."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from tempotui.errors import UserError
from tempotui.music.notes import Note
from tempotui.music.take import Take

KB = 1000
MB = 1000_000
TAKE_SIZE = 200 * MB
MIDI_SIZE = 10 * MB
TABLE_SIZE = 10 * MB  # onset lists, labels and indexes
SOUNDFONT_TABLE_SIZE, SOUNDFONT_SAMPLES_SIZE = 10 * MB, 500 * MB  # the second, of the band's instruments only
MOST_ZONES = 5_000  # of one of those
SCORE_SIZE = 20 * MB  # playlists and lead sheets, packed or not
HAND_WRITTEN_SIZE = 100 * KB  # charts, profiles, styles and settings, which are written by hand

LONGEST_HOURS = 24
LONGEST = LONGEST_HOURS * 3600  # seconds
MOST_NOTES = 300_000
MOST_EVENTS = 1_000_000  # in a MIDI file: notes, their ends, pedals and all
MOST_NOTES_A_SECOND = 1_000
MOST_REVIEWED_BARS = 20_000
MOST_LOOP_BARS = 1_000
MOST_LOOP_EVENTS = 200_000
MOST_LOOP_NOTES_A_BEAT = 200
MOST_CHART_BARS = 2_000  # as written, and as played
MOST_PATTERN_BARS, MOST_CELLS = 32, 12  # in a style's pattern, and in one of its beats


def past_limit(path: Path | str, fact: str) -> UserError:
    return UserError(f"{path} {fact}, which is past tempotui's limit.")


def too_long(path: Path) -> UserError:
    return past_limit(path, f"lasts over {LONGEST_HOURS} hours")


def check_count(path: Path, notes: int) -> None:
    if notes > MOST_NOTES:
        raise past_limit(path, f"has over {MOST_NOTES:,} notes")


def checked(path: Path, take: Take) -> Take:
    """The take, if it has notes and they are within the limits."""
    if not (notes := take.notes):
        raise UserError(f"{path} has no notes.")
    if notes[-1].time > LONGEST:
        raise too_long(path)
    heard = sorted(each.played.time for each in take.heard if isinstance(each.played, Note))
    for times in ([note.time for note in notes], heard):
        for first, last in zip(times, times[MOST_NOTES_A_SECOND:], strict=False):
            if last - first < 1:
                raise past_limit(path, f"has over {MOST_NOTES_A_SECOND:,} notes a second at {first:.1f} s")
    # A pedal or an end that is stamped days later would keep the band playing until then.
    return replace(
        take,
        played=_in_time(take.played),
        chroma=_in_time(take.chroma),
        heard=tuple(event for event in _in_time(take.heard) if event.played.time <= LONGEST),
        accents=_in_time(take.accents),
        starts=_in_time(take.starts),
        controls=_in_time(take.controls),
        end=None if take.end is None else min(take.end, LONGEST),
    )


def _in_time(events: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(event for event in events if event.time <= LONGEST)
