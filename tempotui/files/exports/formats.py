"""A review, in formats that other programs read."""

import re
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tempotui.errors import UserError, Warn
from tempotui.files.common.saving import save_new
from tempotui.files.exports.musicxml import musicxml
from tempotui.files.exports.note_table import note_table
from tempotui.files.exports.page.web_page import PageSound, web_page
from tempotui.files.exports.review_midi import midi_file
from tempotui.files.exports.svg_chart import chart
from tempotui.files.exports.text_tab import text_tab
from tempotui.files.sound.sound_formats import SOUND_FORMATS, SoundFile, SoundFormat
from tempotui.files.takes.take_reader import SUFFIX, TakeSounds, sound_of
from tempotui.music.take import Take
from tempotui.music.words import plain
from tempotui.review.take_review import Review

LONGEST_NAME_BYTES = 120
LONG_WAIT_SECONDS = 10.0
KEPT_WAIT_SECONDS = 2.0


class Format(NamedTuple):
    description: str
    write: Callable[[Review, str], bytes]  # given a title too


FORMATS = {
    ".musicxml": Format("the notation, for a score editor", musicxml),
    ".mid": Format("as played, with a tempo map for a DAW", midi_file),
    ".csv": Format("every note, for a spreadsheet", lambda review, _: note_table(review)),
    ".svg": Format("a chart of tempo and timing", chart),
    ".tab.musicxml": Format("the notation, with guitar or bass tablature", partial(musicxml, with_tab=True)),
    ".tab": Format("guitar or bass tablature, as plain text", text_tab),
}


PAGE_ENDING = ".html"
SLOWED_ENDINGS = (PAGE_ENDING, *SOUND_FORMATS)  # of the exports that have a speed
DESCRIPTIONS = {
    PAGE_ENDING: "a page to send: sound, notation and notes",
    ".mp3": "the take and its band, as sound",
    ".wav": "the same, uncompressed",
    **{ending: kind.description for ending, kind in FORMATS.items()},
}


class Rendering(NamedTuple):
    """What an export with sound needs besides the review."""

    # It makes that sound from a review and the take's own sounds. It is handed in, since it needs numpy.
    mix_down: Callable[[Review, TakeSounds, SoundFile], Iterable[bytes]]
    sounds: TakeSounds
    speed: float = 1.0
    warn: Warn = warnings.warn


def ending_of(path: Path) -> str:
    """The longest of the formats' endings that the file's name has."""
    name = path.name.lower()
    endings = [ending for ending in DESCRIPTIONS if name.endswith(ending) and name != ending]
    if not endings:
        raise UserError(
            f"Cannot tell what to export as '{path}'.\nEnd its name in: {', '.join(DESCRIPTIONS)}."
        )
    return max(endings, key=len)


def export(
    review: Review, title: str, path: Path, source: Path, rendering: Rendering, overwrite: bool = False
) -> None:
    """Write a review in the format of the path's suffix.

    Not even `overwrite` replaces `source`, the recording, or the sound that a take has kept.
    """
    if _is_part_of_recording(path, source):
        raise UserError(f"{path} is the recording itself. Choose another name.")
    ending = ending_of(path)
    if ending in SOUND_FORMATS:
        kind = SOUND_FORMATS[ending]
        start = 0.0 if kind is SoundFormat.WAV else _start_of_music(review.take)
        wanted = SoundFile(kind, rendering.speed, start)
        save_new(path, rendering.mix_down(review, rendering.sounds, wanted), overwrite)
    elif ending == PAGE_ENDING:
        # The page slows its own sound, so that is at full speed.
        wanted = SoundFile(SoundFormat.SMALL_MP3, start=_start_of_music(review.take))
        sound = PageSound(rendering.mix_down(review, rendering.sounds, wanted), wanted.start, rendering.speed)
        save_new(path, web_page(review, plain(title), sound, rendering.warn), overwrite)
    else:
        save_new(path, FORMATS[ending].write(review, plain(title)), overwrite)


def _start_of_music(take: Take) -> float:
    """Where a sound that is to be sent begins. A take may have listened for minutes before its first note."""
    first = min(event.time for event in (take.notes[0], *take.band[:1]))
    return first - KEPT_WAIT_SECONDS if take.recorded and first > LONG_WAIT_SECONDS else 0.0


def _is_part_of_recording(path: Path, source: Path) -> bool:
    if path.resolve() == source.resolve():
        return True
    return source.suffix == SUFFIX and path.resolve() == sound_of(source).resolve()


def file_name(title: str, suffix: str) -> str:
    """A title as a file name that means nothing else, in a shell and on every system."""
    hyphenated = re.sub(r"[^\w#]+", "-", title)
    shortened = hyphenated.encode()[:LONGEST_NAME_BYTES].decode(errors="ignore")
    stem = shortened.strip("-#")
    if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem, re.IGNORECASE):  # These are devices on Windows.
        stem = f"take-{stem}"
    return (stem or "take") + suffix
