"""The pitched notes of a take as one voice on a guitar."""

from dataclasses import replace
from typing import NamedTuple

from tempotui.errors import UserError
from tempotui.music.notes import Note
from tempotui.music.written.sheet import Sheet
from tempotui.review.notation.fingering import Fret, fingerings
from tempotui.review.notation.voices import WrittenChord, guitar_voice


class Tablature(NamedTuple):
    voice: tuple[WrittenChord, ...]  # with only the notes that have frets
    frets: dict[Note, Fret]
    left_out: int  # notes that are out of range, or cannot be held with the rest of their chord


def tablature(sheet: Sheet) -> Tablature:
    voice = guitar_voice(sheet)
    struck = [notes for chord in voice for notes in (*((grace,) for grace in chord.graces), chord.notes)]
    shapes = fingerings([[note.pitch or 0 for note in notes] for notes in struck])
    frets = {
        n: shape[n.pitch]
        for notes, shape in zip(struck, shapes, strict=True)
        for n in notes
        if n.pitch in shape
    }
    if not frets:
        raise UserError("Tablature needs notes that a guitar can play, and this take has none.")

    def playable(notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return tuple(note for note in notes if note in frets)

    kept = (replace(chord, notes=playable(chord.notes), graces=playable(chord.graces)) for chord in voice)
    return Tablature(tuple(chord for chord in kept if chord.notes), frets, sum(map(len, struck)) - len(frets))
