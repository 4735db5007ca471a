"""A melody as text, such as "G4 A4:1/2 r:1/2 C5:2": each note or rest, with its beats if they are not one.

A note begins where the one before it ends, unless it has a position of its own after an @.
"""

import itertools
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from tempotui.errors import UserError, quoted
from tempotui.music.harmony.chords import Key, parse_key
from tempotui.music.harmony.form import MelodyNote

FINEST_DIVISION = 10**24  # of a beat. Sums of unrelated fractions would otherwise grow without end.
_PITCHES = range(128)
_BEATS = r"[0-9]{1,12}(?:/[1-9][0-9]{0,11}|\.[0-9]{1,6})?"
_NOTE = re.compile(rf"(?:r|([A-Ga-g][#b♯♭]?)(-1|[0-9]))(?::({_BEATS}))?(?:@(-?{_BEATS}))?")
_FLAT_KEYS = ("F", "Dm", "Gm", "Cm", "Fm")  # besides those with a flat in their names
_SHARP_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_FLAT_NAMES = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")


def read_melody(text: str) -> list[MelodyNote]:
    return _notes_and_end(text)[0]


def read_pickup(text: str) -> list[MelodyNote]:
    """Read notes that lead into a bar line. They end at it, unless the first has a position."""
    notes, end = _notes_and_end(text)
    if notes and notes[0].position < 0:
        return notes
    return [note._replace(position=note.position - end) for note in notes]


def melody_text(notes: Sequence[MelodyNote], key: Key, start: Fraction = Fraction(0)) -> str:
    words = []
    end = start
    for position, beats, pitch in notes:
        if position > end:
            words.append(f"r{length_text(position - end)}")
        place = f"@{position}" if position < end else ""
        words.append(f"{pitch_text(pitch, key)}{length_text(beats)}{place}")
        end = position + beats
    return " ".join(words)


def pickup_text(notes: Sequence[MelodyNote], key: Key) -> str:
    end = notes[-1].position + notes[-1].beats
    is_in_order = all(
        before.position + before.beats <= note.position for before, note in itertools.pairwise(notes)
    )
    if end > 0 or not is_in_order:
        return melody_text(notes, key)
    rest = f" r{length_text(-end)}" if end else ""
    return melody_text(notes, key, start=notes[0].position) + rest


def transposed(notes: Sequence[MelodyNote], semitones: int) -> list[MelodyNote]:
    """The notes raised. One that would leave MIDI's range is brought back by an octave."""
    moved = []
    for note in notes:
        pitch = note.pitch + semitones
        if pitch not in _PITCHES:
            pitch += 12 if pitch < 0 else -12
        moved.append(note._replace(pitch=pitch))
    return moved


def _notes_and_end(text: str) -> tuple[list[MelodyNote], Fraction]:
    notes = []
    end = Fraction(0)
    for word in text.split():
        pitch, beats, position = _note(word)
        start = end if position is None else position
        if pitch is not None:
            notes.append(MelodyNote(start, beats, pitch))
        end = start + beats
        if end.denominator > FINEST_DIVISION:
            raise UserError("a bar of the melody is divided too finely.")
    return notes, end


@lru_cache(maxsize=1024)
def _note(word: str) -> tuple[int | None, Fraction, Fraction | None]:
    """A word's pitch, or None for a rest; its beats; and its position, if it has one."""
    match = _NOTE.fullmatch(word)
    if not match:
        raise UserError(f"{quoted(word[:30])} is not a note such as G4 or F#4:1/2, or a rest such as r:2.")
    name, octave, beats, position = match.groups()
    pitch = None
    if name:
        note = parse_key(name)
        pitch = 12 * (int(octave) + 1) + Key(note.letter).pitch_class + note.sharps
        if pitch not in _PITCHES:
            raise UserError(f"{quoted(word)} is beyond the notes that can be played.")
    return pitch, Fraction(beats or 1), Fraction(position) if position else None


def length_text(beats: Fraction) -> str:
    return "" if beats == 1 else f":{beats}"


def pitch_text(pitch: int, key: Key) -> str:
    names = _FLAT_NAMES if key.sharps < 0 or str(key) in _FLAT_KEYS else _SHARP_NAMES
    return f"{names[pitch % 12]}{pitch // 12 - 1}"
