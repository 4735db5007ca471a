"""The pitched notes of a take as one voice on a guitar or a bass."""

from dataclasses import replace
from typing import NamedTuple

from tempotui.errors import UserError
from tempotui.music.instruments.instrument import Fret, Fretboard
from tempotui.music.notes import Note
from tempotui.music.written.sheet import Sheet
from tempotui.review.notation.fingering import fingerings
from tempotui.review.notation.voices import guitar_voice
from tempotui.review.notation.written_chords import WrittenChord


class Tablature(NamedTuple):
    voice: tuple[WrittenChord, ...]  # with only the notes that have frets
    frets: dict[Note, Fret]
    left_out: int  # notes that are out of range, or cannot be held with the rest of their chord


def tablature(sheet: Sheet, fretboard: Fretboard) -> Tablature:
    voice = guitar_voice(sheet)
    struck: list[tuple[Note, ...]] = []  # A grace note is struck alone, before its chord.
    for chord in voice:
        struck += [(grace,) for grace in chord.graces]
        struck.append(chord.notes)
    shapes = fingerings([[note.pitch or 0 for note in notes] for notes in struck], fretboard)
    frets: dict[Note, Fret] = {}
    for notes, shape in zip(struck, shapes, strict=True):
        frets |= {note: shape[note.pitch] for note in notes if note.pitch in shape}
    if not frets:
        raise UserError(f"Tablature needs notes that can be played in {fretboard}, and this take has none.")

    def playable(notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return tuple(note for note in notes if note in frets)

    kept = (replace(chord, notes=playable(chord.notes), graces=playable(chord.graces)) for chord in voice)
    left_out = sum(len(notes) for notes in struck) - len(frets)
    return Tablature(tuple(chord for chord in kept if chord.notes), frets, left_out)
