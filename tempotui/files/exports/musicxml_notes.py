"""MusicXML 4.0: the notes of one staff in one bar."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from tempotui.files.exports.xml_builder import add, add_group
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.instruments.instrument import Fret
from tempotui.music.notes import Note
from tempotui.review.notation.bends import is_slide
from tempotui.review.notation.note_values import NoteValue
from tempotui.review.notation.spelling import Signature, Spelt
from tempotui.review.notation.voices import Clef

DIVISIONS = 96  # of a quarter note
_TYPES = ("whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th")
_ACCIDENTALS = {-1: "flat", 0: "natural", 1: "sharp"}


class _DrumHead(NamedTuple):
    """How an unpitched note is drawn."""

    step: str  # With the octave, this is its line or space as if in the treble clef.
    octave: int
    shape: str = ""  # empty for the usual oval


_KIT = {
    Drum.KICK: _DrumHead("F", 4),
    Drum.SNARE: _DrumHead("C", 5),
    Drum.SIDE_STICK: _DrumHead("C", 5, "x"),
    Drum.FLOOR_TOM: _DrumHead("A", 4),
    Drum.MID_TOM: _DrumHead("D", 5),
    Drum.HIGH_TOM: _DrumHead("E", 5),
    Drum.CLOSED_HAT: _DrumHead("G", 5, "x"),
    Drum.OPEN_HAT: _DrumHead("G", 5, "circle-x"),
    Drum.PEDAL_HAT: _DrumHead("D", 4, "x"),
    Drum.RIDE: _DrumHead("F", 5, "x"),
    Drum.RIDE_BELL: _DrumHead("F", 5, "diamond"),
    Drum.CRASH: _DrumHead("A", 5, "x"),
}
_OTHER_DRUM = _DrumHead("B", 4, "triangle")
_TAP = _DrumHead("E", 4)


class ScoreInstrument(NamedTuple):
    """What plays an unpitched note."""

    id: str
    pitch: int  # of its General MIDI drum


def instrument_of(note: Note) -> ScoreInstrument:
    if note.pitch is None:
        return ScoreInstrument("tap", Drum.HIGH_BLOCK.value)
    return ScoreInstrument(f"drum{note.pitch}", note.pitch)


class NoteDetails(NamedTuple):
    """What is written of the notes besides their rhythm."""

    signature: Signature
    spelling: Mapping[Note, Spelt]
    bends: Mapping[Note, int]  # in semitones
    frets: Mapping[Note, Fret]


class StaffWriter:
    """Adds the voices of one staff to a measure. `number` is the staff's within its part, from 1."""

    def __init__(
        self,
        measure: Element,
        clef: Clef,
        number: int,
        voices: Sequence[Sequence[NoteValue]],
        details: NoteDetails,
    ) -> None:
        self._measure = measure
        self._clef = clef
        self._number = number
        self._signature = details.signature
        self._spelling = details.spelling
        self._voices = voices
        self._frets = details.frets if clef is Clef.TAB else {}
        self._bends = details.bends
        self._with_accidentals = set() if clef is Clef.TAB else set(self._needing_accidentals())

    def write(self, quarters: Fraction) -> None:
        """Add a bar of this length. A voice that only rests is left out, unless they all do."""
        sounding = [
            index for index, values in enumerate(self._voices) if any(value.chord for value in values)
        ]
        duration = int(quarters * DIVISIONS)
        for order, index in enumerate(sounding or [0]):
            values = self._voices[index]
            voice = 2 * self._number - 1 + index  # Each staff has two voice numbers.
            if order > 0 or self._number > 1:
                add_group(self._measure, "backup", duration=duration)
            if values:
                self._add_voice(values, voice, self._stem(index, sounding), hide_rests=order > 0)
            else:
                self._add_bar_rest(duration, voice)

    def _stem(self, index: int, sounding: Sequence[int]) -> str | None:
        """The way that a voice's stems point. A voice that is alone leaves that to the score editor."""
        if self._clef is Clef.DRUMS:
            return "up"
        if len(sounding) < 2:
            return None
        highest = max(sounding, key=lambda each: _mean_pitch(self._voices[each]))
        return "up" if index == highest else "down"

    def _add_bar_rest(self, duration: int, voice: int) -> None:
        element = add(self._measure, "note")
        add(element, "rest", measure="yes")
        add(element, "duration", duration)
        add(element, "voice", voice)
        add(element, "staff", self._number)

    def _add_voice(self, values: Sequence[NoteValue], voice: int, stem: str | None, hide_rests: bool) -> None:
        for value in values:
            for grace in _graces(value):
                self._add_grace(grace, voice, stem)
            if value.chord:
                for index, note in enumerate(value.chord.notes):
                    self._add_note(value, note, voice, stem, is_first=index == 0)
            else:
                rest = self._add_note(value, None, voice, stem, is_first=True)
                if hide_rests:
                    rest.set("print-object", "no")

    def _add_grace(self, note: Note, voice: int, stem: str | None) -> None:
        element = add(self._measure, "note")
        add(element, "grace", slash="yes")
        self._add_pitch(element, note)
        self._add_appearance(element, note, None, voice, stem)
        self._add_notations(element, note)

    def _add_note(
        self, value: NoteValue, note: Note | None, voice: int, stem: str | None, is_first: bool
    ) -> Element:
        """Add one note of a chord, or with None a rest. Only the first note has the beams and brackets."""
        element = add(self._measure, "note")
        if not is_first:
            add(element, "chord")
        self._add_pitch(element, note)
        add(element, "duration", int(value.length * DIVISIONS))
        ties = _ties(value)
        for tie in ties:
            add(element, "tie", type=tie)
        self._add_appearance(element, note, value, voice, stem)
        if is_first:
            for level, beam in enumerate(value.beams, 1):
                add(element, "beam", beam, number=level)
        brackets = _tuplet_brackets(value) if is_first else []
        bend = self._bends.get(note, 0) if note and not value.tied_from else 0
        self._add_notations(element, note, ties, brackets, bend)
        return element

    def _add_notations(
        self,
        element: Element,
        note: Note | None,
        ties: Sequence[str] = (),
        brackets: Sequence[str] = (),
        bend: int = 0,
    ) -> None:
        """Add the marks around a note, if it has any. A `bend`, in semitones, may be written as a slide."""
        place = self._frets.get(note) if note else None
        if not (ties or brackets or place or bend):
            return
        notations = add(element, "notations")
        for tie in ties:
            add(notations, "tied", type=tie)
        for bracket in brackets:
            add(notations, "tuplet", type=bracket)
        slides = bend and is_slide(bend)
        bends = bend and not slides
        if place or bends:
            technical = add(notations, "technical")
            if place:
                add(technical, "string", place.string)
                add(technical, "fret", place.fret)
            if bends:
                add_group(technical, "bend", bend_alter=bend)
        if slides:
            articulations = add(notations, "articulations")
            add(articulations, "doit" if bend > 0 else "falloff")

    def _add_pitch(self, element: Element, note: Note | None) -> None:
        if note is None:
            add(element, "rest")
        elif note.pitch is None or note.is_drum:
            head = _drum_head(note)
            add_group(element, "unpitched", display_step=head.step, display_octave=head.octave)
        else:
            letter, sharps, octave = self._spelling[note]
            add_group(element, "pitch", step=letter, alter=sharps, octave=octave)

    def _add_appearance(
        self, element: Element, note: Note | None, value: NoteValue | None, voice: int, stem: str | None
    ) -> None:
        """Add what follows a note's duration, in the order that the format demands.

        A rest has no `note`, and a grace note has no `value`.
        """
        is_unpitched = self._clef in (Clef.DRUMS, Clef.TAPS)
        is_tied_from = value and value.tied_from
        if note and is_unpitched:
            add(element, "instrument", id=instrument_of(note).id)
        add(element, "voice", voice)
        add(element, "type", _TYPES[value.halvings] if value else "16th")
        if value and value.dotted:
            add(element, "dot")
        if note and note in self._with_accidentals and not is_tied_from:
            add(element, "accidental", _ACCIDENTALS[self._spelling[note].sharps])
        if value and (tuplet := value.cell.tuplet):
            add_group(element, "time-modification", actual_notes=tuplet, normal_notes=tuplet * 2 // 3)
        if note and stem:
            add(element, "stem", stem)
        if note and is_unpitched and (shape := _drum_head(note).shape):
            add(element, "notehead", shape)
        add(element, "staff", self._number)

    def _needing_accidentals(self) -> Iterator[Note]:
        """Yield the notes that need an accidental.

        One lasts to the bar line, on its own line or space, through all the voices.
        """
        standing: dict[tuple[str, int], int] = {}
        values = [value for voice in self._voices for value in voice]
        for value in sorted(values, key=lambda value: value.start):
            for note in _struck(value):
                if note not in self._spelling:
                    continue
                letter, sharps, octave = self._spelling[note]
                if standing.get((letter, octave), self._signature.sharps_on(letter)) != sharps:
                    standing[letter, octave] = sharps
                    yield note


def _ties(value: NoteValue) -> list[str]:
    ties = []
    if value.tied_from:
        ties.append("stop")
    if value.tied_on:
        ties.append("start")
    return ties


def _tuplet_brackets(value: NoteValue) -> list[str]:
    cell = value.cell
    brackets = []
    if cell.tuplet and value.start == cell.start:
        brackets.append("start")
    if cell.tuplet and value.start + value.length == cell.end:
        brackets.append("stop")
    return brackets


def _mean_pitch(values: Sequence[NoteValue]) -> float:
    return statistics.fmean(note.pitch or 0 for value in values if value.chord for note in value.chord.notes)


def _graces(value: NoteValue) -> tuple[Note, ...]:
    return value.chord.graces if value.chord and not value.tied_from else ()


def _struck(value: NoteValue) -> tuple[Note, ...]:
    """The notes that begin at this value, grace notes first. A rest or a tied value has none."""
    if not value.chord or value.tied_from:
        return ()
    return (*value.chord.graces, *value.chord.notes)


def _drum_head(note: Note) -> _DrumHead:
    return _TAP if note.pitch is None else _KIT.get(nearest_drum(note.pitch), _OTHER_DRUM)
