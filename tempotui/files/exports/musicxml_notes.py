"""MusicXML 4.0: the notes of one staff in one bar."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from xml.etree.ElementTree import Element

from tempotui.files.exports.xml_builder import add, add_group
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.notes import Note
from tempotui.review.notation.bends import is_slide
from tempotui.review.notation.fingering import Fret
from tempotui.review.notation.note_values import NoteValue
from tempotui.review.notation.spelling import Signature
from tempotui.review.notation.voices import Clef

DIVISIONS = 96  # of a quarter note
_TYPES = ("whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th")
_ACCIDENTALS = {-1: "flat", 0: "natural", 1: "sharp"}
# Each drum's line or space, as if in the treble clef, and its note head.
_KIT = {
    Drum.KICK: ("F4", ""),
    Drum.SNARE: ("C5", ""),
    Drum.SIDE_STICK: ("C5", "x"),
    Drum.FLOOR_TOM: ("A4", ""),
    Drum.MID_TOM: ("D5", ""),
    Drum.HIGH_TOM: ("E5", ""),
    Drum.CLOSED_HAT: ("G5", "x"),
    Drum.OPEN_HAT: ("G5", "circle-x"),
    Drum.PEDAL_HAT: ("D4", "x"),
    Drum.RIDE: ("F5", "x"),
    Drum.RIDE_BELL: ("F5", "diamond"),
    Drum.CRASH: ("A5", "x"),
}


def instrument_id(note: Note) -> tuple[str, int]:
    """The name of an unpitched note's instrument, and the General MIDI drum that plays it."""
    return ("tap", Drum.HIGH_BLOCK.value) if note.pitch is None else (f"drum{note.pitch}", note.pitch)


class StaffWriter:
    def __init__(
        self,
        measure: Element,
        clef: Clef,
        number: int,
        signature: Signature,
        voices: Sequence[Sequence[NoteValue]],
        frets: Mapping[Note, Fret],
        bends: Mapping[Note, int],
    ) -> None:
        self._measure = measure
        self._clef = clef
        self._number = number
        self._signature = signature
        self._voices = voices
        self._frets = frets if clef is Clef.TAB else {}
        self._bends = bends
        self._marked = set() if clef is Clef.TAB else set(self._needing_accidentals(voices))

    def write(self, bar_length: Fraction) -> None:
        """A voice that only rests is left out, unless they all do."""
        sounding = [
            (n, values) for n, values in enumerate(self._voices) if any(value.chord for value in values)
        ]
        upper = max(sounding, key=lambda voice: _height(voice[1]))[0] if len(sounding) > 1 else None
        duration = int(bar_length * DIVISIONS)
        for order, (n, values) in enumerate(sounding or [(0, self._voices[0])]):
            voice = 2 * self._number - 1 + n
            if order or self._number > 1:
                add_group(self._measure, "backup", duration=duration)
            if not values:
                rest = add_group(
                    self._measure, "note", rest=None, duration=duration, voice=voice, staff=self._number
                )
                rest[0].set("measure", "yes")
            stem = "up" if n == upper or self._clef is Clef.DRUMS else None if upper is None else "down"
            self._voice(values, voice, stem, hide_rests=order > 0)

    def _voice(self, values: Sequence[NoteValue], voice: int, stem: str | None, hide_rests: bool) -> None:
        for value in values:
            for grace in _graces(value):
                element = add(self._measure, "note")
                add(element, "grace", slash="yes")
                self._head(element, grace)
                self._finish(element, grace, voice, "16th", None, stem)
                self._notations(element, grace, [])
            for index, note in enumerate(value.chord.notes if value.chord else [None]):
                self._note(value, note, index == 0, voice, stem)
                if hide_rests and not note:
                    self._measure[-1].set("print-object", "no")

    def _note(self, value: NoteValue, note: Note | None, leads: bool, voice: int, stem: str | None) -> None:
        element = add(self._measure, "note")
        cell = value.cell
        if not leads:
            add(element, "chord")
        self._head(element, note)
        add(element, "duration", int(value.length * DIVISIONS))
        ties = ["stop"] * value.tied_from + ["start"] * value.tied_on
        for tie in ties:
            add(element, "tie", type=tie)
        self._finish(element, note, voice, _TYPES[value.halvings], value, stem)
        for level, beam in enumerate(value.beams if leads else (), 1):
            add(element, "beam", beam, number=level)
        brackets = ["start"] * (value.start == cell.start) + ["stop"] * (
            value.start + value.length == cell.end
        )
        marks = [("tied", tie) for tie in ties] + [("tuplet", b) for b in brackets if cell.tuplet and leads]
        self._notations(element, note, marks, None if value.tied_from or not note else self._bends.get(note))

    def _notations(
        self, element: Element, note: Note | None, marks: Sequence[tuple[str, str]], bend: int | None = None
    ) -> None:
        place = self._frets.get(note) if note else None
        if marks or place or bend:
            notations = add(element, "notations")
            for tag, kind in marks:
                add(notations, tag, type=kind)
            if place or (bend and not is_slide(bend)):
                technical = add_group(notations, "technical", **place._asdict() if place else {})
                if bend and not is_slide(bend):
                    add_group(technical, "bend", bend_alter=bend)
            if bend and is_slide(bend):
                add(add(notations, "articulations"), "doit" if bend > 0 else "falloff")

    def _head(self, element: Element, note: Note | None) -> None:
        if note is None:
            add(element, "rest")
        elif note.pitch is None or note.is_drum:
            step, octave = _drum(note)[0]
            add_group(element, "unpitched", display_step=step, display_octave=octave)
        else:
            letter, sharps, register = self._signature.spell(note.pitch)
            add_group(element, "pitch", step=letter, alter=sharps, octave=register)

    def _finish(
        self,
        element: Element,
        note: Note | None,
        voice: int,
        kind: str,
        value: NoteValue | None,
        stem: str | None,
    ) -> None:
        """Add what follows a note's duration, in the order that the format demands.

        A grace note has no `value`.
        """
        unpitched = note is not None and self._clef in (Clef.DRUMS, Clef.TAPS)
        if note and unpitched:
            add(element, "instrument", id=instrument_id(note)[0])
        add(element, "voice", voice)
        add(element, "type", kind)
        if value and value.dotted:
            add(element, "dot")
        if note in self._marked and note and note.pitch is not None and not (value and value.tied_from):
            add(element, "accidental", _ACCIDENTALS[self._signature.spell(note.pitch).sharps])
        if value and (tuplet := value.cell.tuplet):
            add_group(element, "time-modification", actual_notes=tuplet, normal_notes=tuplet * 2 // 3)
        if note and stem:
            add(element, "stem", stem)
        if note and unpitched and (head := _drum(note)[1]):
            add(element, "notehead", head)
        add(element, "staff", self._number)

    def _needing_accidentals(self, voices: Sequence[Sequence[NoteValue]]) -> Iterator[Note]:
        """An accidental lasts to the bar line, on its own line or space, through all the voices."""
        standing: dict[tuple[str, int], int] = {}
        for value in sorted((value for values in voices for value in values), key=lambda value: value.start):
            for note in (
                *_graces(value),
                *(value.chord.notes if value.chord and not value.tied_from else ()),
            ):
                if note.pitch is not None and not note.is_drum:
                    letter, sharps, octave = self._signature.spell(note.pitch)
                    if standing.get((letter, octave), self._signature.sharps_on(letter)) != sharps:
                        standing[letter, octave] = sharps
                        yield note


def _height(values: Sequence[NoteValue]) -> float:
    return statistics.fmean(note.pitch or 0 for value in values if value.chord for note in value.chord.notes)


def _graces(value: NoteValue) -> tuple[Note, ...]:
    return value.chord.graces if value.chord and not value.tied_from else ()


def _drum(note: Note) -> tuple[Sequence[str], str]:
    return ("E4", "") if note.pitch is None else _KIT.get(nearest_drum(note.pitch), ("B4", "triangle"))
