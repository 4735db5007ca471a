"""MusicXML 4.0: the score, its parts and their bars."""

import math
from collections.abc import Mapping
from fractions import Fraction
from xml.etree.ElementTree import Element

from tempotui.files.exports.musicxml_chords import add_chord_symbols
from tempotui.files.exports.musicxml_notes import DIVISIONS, StaffWriter, instrument_id
from tempotui.files.exports.xml_builder import add, add_group, document
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.notes import Note
from tempotui.music.words import note_name
from tempotui.review.notation.fingering import STRINGS, Fret
from tempotui.review.notation.note_values import notate
from tempotui.review.notation.spelling import Signature, signature_for
from tempotui.review.notation.tablature import tablature
from tempotui.review.notation.voices import Clef, Staff, Staves, arrange, guitar_voice
from tempotui.review.take_review import Review

DOCTYPE = (
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_CLEFS: dict[Clef, dict[str, object]] = {
    Clef.TREBLE: {"sign": "G", "line": 2},
    Clef.TENOR: {"sign": "G", "line": 2, "clef_octave_change": -1},
    Clef.BASS: {"sign": "F", "line": 4},
    Clef.TAB: {"sign": "TAB", "line": 5},
    Clef.DRUMS: {"sign": "percussion"},
    Clef.TAPS: {"sign": "percussion"},
}
_NAMES = {Clef.DRUMS: "Drums", Clef.TAPS: "Rhythm"}


def musicxml(review: Review, title: str, with_tab: bool = False) -> bytes:
    score = Element("score-partwise", version="4.0")
    meter = review.sheet.meter
    parts = arrange(review.sheet)
    frets: Mapping[Note, Fret] = {}
    if with_tab:
        tab = tablature(review.sheet)
        frets = tab.frets
        parts[0] = (Staff(Clef.TENOR, (guitar_voice(review.sheet),)), Staff(Clef.TAB, (tab.voice,)))
    add_group(score, "work", work_title=title)
    add_group(add(score, "identification"), "encoding", software="tempotui")
    listed = add(score, "part-list")
    chords = [chord for part in parts for staff in part for voice in staff.voices for chord in voice]
    first = min(0, math.floor(min(chord.start for chord in chords)))  # a pickup begins on its own first beat
    bars = math.ceil(max(chord.end for chord in chords) / meter.beats) - first // meter.beats
    for number, part in enumerate(parts, 1):
        _list_part(add(listed, "score-part", id=f"P{number}"), part)
        _write_part(add(score, "part", id=f"P{number}"), part, review, first, bars, frets)
    return document(score, DOCTYPE)


def _list_part(entry: Element, part: Staves) -> None:
    add(entry, "part-name", _NAMES.get(part[0].clef, ""))
    if part[0].clef in _NAMES:
        notes = (
            note for voice in part[0].voices for chord in voice for note in (*chord.notes, *chord.graces)
        )
        drums = {instrument_id(note): note for note in notes}
        for (name, _), note in drums.items():
            add_group(entry, "score-instrument", instrument_name=note_name(note) or "tap").set("id", name)
        for name, pitch in drums:  # MusicXML counts both from 1
            midi = {"midi_channel": DRUM_CHANNEL + 1, "midi_unpitched": pitch + 1}
            add_group(entry, "midi-instrument", **midi).set("id", name)


def _write_part(
    element: Element, part: Staves, review: Review, first: int, bars: int, frets: Mapping[Note, Fret]
) -> None:
    meter = review.sheet.meter
    pitched = part[0].clef not in _NAMES
    pitches = (note.pitch for note in review.take.notes if note.pitch is not None and not note.is_drum)
    signature = signature_for(review.setup.song.key, pitches) if pitched else Signature(0)
    staves = [[notate(voice, meter, first, bars) for voice in staff.voices] for staff in part]
    played = {bar.number: bar for bar in review.sheet.bars}
    for index in range(bars):
        bar, before, after = (played.get(first // meter.beats + index + 1 + n) for n in (0, -1, 1))
        pickup = index == 0 and first % meter.beats
        measure = add(element, "measure", number=first // meter.beats + index + 1)
        if pickup:
            measure.set("implicit", "yes")
        if index == 0:
            _attributes(add(measure, "attributes"), part, signature, review)
            if element.get("id") == "P1":
                _markings(measure, review)
        length = Fraction(meter.quarters_per_beat) * (-first % meter.beats if pickup else meter.beats)
        if bar and element.get("id") == "P1":
            add_chord_symbols(measure, bar, before, first % meter.beats * bool(pickup), meter)
        for number, (staff, voices) in enumerate(zip(part, staves, strict=True), 1):
            in_bar = [voice[index] for voice in voices]
            StaffWriter(measure, staff.clef, number, signature, in_bar, frets, review.sheet.bends).write(
                length
            )
        if bar and after and bar.chorus and after.chorus != bar.chorus and index < bars - 1:
            add_group(measure, "barline", bar_style="light-light").set("location", "right")
    add_group(measure, "barline", bar_style="light-heavy").set("location", "right")


def _attributes(attributes: Element, part: Staves, signature: Signature, review: Review) -> None:
    meter = review.sheet.meter
    add(attributes, "divisions", DIVISIONS)
    add_group(attributes, "key", fifths=signature.sharps)
    add_group(attributes, "time", beats=meter.numerator, beat_type=meter.denominator)
    add(attributes, "staves", len(part))
    for number, staff in enumerate(part, 1):
        add_group(attributes, "clef", **_CLEFS[staff.clef]).set("number", str(number))
    if part[0].clef is Clef.TAPS:
        add_group(attributes, "staff-details", staff_lines=1)
    if part[-1].clef is Clef.TAB:
        details = add_group(attributes, "staff-details", staff_lines=len(STRINGS))
        details.set("number", str(len(part)))
        for line, (letter, _, octave) in enumerate(map(Signature(0).spell, reversed(STRINGS)), 1):
            add_group(details, "staff-tuning", tuning_step=letter, tuning_octave=octave).set(
                "line", str(line)
            )


def _markings(measure: Element, review: Review) -> None:
    meter = review.sheet.meter
    bpm = round(review.bpm)
    direction = add(measure, "direction", placement="above")
    dot = {"beat_unit_dot": None} if meter.compound else {}
    add_group(add(direction, "direction-type"), "metronome", beat_unit="quarter", **dot, per_minute=bpm)
    add(direction, "sound", tempo=bpm * meter.quarters_per_beat)
    if review.sheet.swung:
        direction = add(measure, "direction", placement="above")
        add(add(direction, "direction-type"), "words", "Swing", font_weight="bold")
        ratio = Fraction(review.timing.swing or 2).limit_denominator(3)
        swing = {"first": ratio.numerator, "second": ratio.denominator, "swing_type": "eighth"}
        add_group(add(direction, "sound"), "swing", **swing)
