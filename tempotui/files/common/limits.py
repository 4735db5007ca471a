"""The most that is read. All are far beyond real use; docs/reference/formats.md states them."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from tempotui.errors import UserError
from tempotui.music.notes import Note
from tempotui.music.take import Take

# Sizes are in bytes.
KB = 1000
MB = 1_000_000
TAKE_SIZE = 200 * MB
MIDI_SIZE = 10 * MB
TABLE_SIZE = 10 * MB  # onset lists, labels and indexes
SOUNDFONT_TABLE_SIZE = 10 * MB
SOUNDFONT_SAMPLES_SIZE = 500 * MB  # of the band's instruments only
SCORE_SIZE = 20 * MB  # playlists and lead sheets, packed or not
CHART_SIZE = 2 * MB  # the text of one song, with its words and its melody
HAND_WRITTEN_SIZE = 100 * KB  # profiles, styles, licks, routines and settings, which are written by hand

LONGEST_HOURS = 24
LONGEST_SECONDS = LONGEST_HOURS * 3600
MOST_NOTES = 300_000
MOST_EVENTS = 1_000_000  # in a MIDI file: notes, their ends, pedals and all
MOST_NOTES_A_SECOND = 1_000
MOST_REVIEWED_BARS = 20_000
LONGEST_CHART_LINE = 2_000  # characters
MOST_CHART_LINES = 20_000
MOST_JUDGED_LINES = 6_000  # of those, without blank ones and those that give words or melody bar by bar
MOST_CHART_TOKENS = 100_000  # words and signs on the judged lines
MOST_CHART_WORDS_AND_NOTES = 300_000  # characters that are sung and notes of melody, as they are played
MOST_TEXT_SONGS = 5_000  # in a ChordPro file
MOST_LOOP_BARS = 1_000
MOST_LOOP_EVENTS = 200_000
MOST_LOOP_NOTES_A_BEAT = 200
MOST_CHART_BARS = 2_000  # as written, and as played
MOST_CHORDS_IN_BAR = 100  # of a chart, with each share for which one is held
MOST_LINK_FIELDS = 150_000  # in a text of iReal Pro links, which have 12 for a song
MOST_SCORE_TAGS = 400_000  # in a MusicXML file, and as many attributes
MOST_PART_EVENTS = 20_000  # in one of its parts: notes, chords, syllables and signs
MOST_PACKED_FILES = 1_000  # in a compressed one
MOST_KEY_PARTS = 300  # in a dotted key of a TOML file
MOST_PATTERN_BARS = 32  # in a pattern of a style
MOST_CELLS = 12  # in one beat of such a pattern
MOST_ROUTINE_STEPS = 100
MOST_LICK_BARS = 8
MOST_LICK_NOTES = 128
LONGEST_LICK_TEXT = 200  # characters of its title, or of its tip
MOST_ZONES = 5_000  # in one instrument of a SoundFont


def past_limit(path: Path | str, fact: str) -> UserError:
    """The error for a file of which `fact` is true, such as "has over 10 notes"."""
    return UserError(f"{path} {fact}, which is past tempotui's limit.")


def too_long(path: Path) -> UserError:
    return past_limit(path, f"lasts over {LONGEST_HOURS} hours")


def check_count(path: Path, notes: int) -> None:
    if notes > MOST_NOTES:
        raise past_limit(path, f"has over {MOST_NOTES:,} notes")


def checked(path: Path, take: Take) -> Take:
    """Refuse a take with no notes, or with notes past the limits. Return it without any event that is."""
    notes = take.notes
    if not notes:
        raise UserError(f"{path} has no notes.")
    if notes[-1].time > LONGEST_SECONDS:
        raise too_long(path)
    _check_density(path, [note.time for note in notes])
    _check_density(path, sorted(each.played.time for each in take.heard if isinstance(each.played, Note)))
    # A pedal or an end that is stamped days later would keep the band playing until then.
    return replace(
        take,
        played=_within_limit(take.played),
        chroma=_within_limit(take.chroma),
        heard=tuple(event for event in _within_limit(take.heard) if event.played.time <= LONGEST_SECONDS),
        accents=_within_limit(take.accents),
        starts=_within_limit(take.starts),
        controls=_within_limit(take.controls),
        end=None if take.end is None else min(take.end, LONGEST_SECONDS),
    )


def _check_density(path: Path, times: list[float]) -> None:
    for first, last in zip(times, times[MOST_NOTES_A_SECOND:], strict=False):
        if last - first < 1:
            raise past_limit(path, f"has over {MOST_NOTES_A_SECOND:,} notes a second at {first:.1f} s")


def _within_limit(events: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(event for event in events if event.time <= LONGEST_SECONDS)
