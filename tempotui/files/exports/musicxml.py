"""MusicXML 4.0: the score, its parts and their bars."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from tempotui.files.exports.musicxml_chords import add_chord_symbols
from tempotui.files.exports.musicxml_notes import DIVISIONS, NoteDetails, StaffWriter, instrument_of
from tempotui.files.exports.xml_builder import add, add_group, document
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.harmony.chords import parse_key
from tempotui.music.instruments.instrument import Fret, Fretboard
from tempotui.music.meter import Meter
from tempotui.music.notes import Note
from tempotui.music.words import note_name
from tempotui.music.written.sheet import Bar, Sheet
from tempotui.review.notation.note_values import notate
from tempotui.review.notation.spelling import Signature, signatures_of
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
    Clef.BASS_GUITAR: {"sign": "F", "line": 4, "clef_octave_change": -1},
    Clef.TAB: {"sign": "TAB", "line": 5},
    Clef.DRUMS: {"sign": "percussion"},
    Clef.TAPS: {"sign": "percussion"},
}
_UNPITCHED_PART_NAMES = {Clef.DRUMS: "Drums", Clef.TAPS: "Rhythm"}


class WrittenScore(NamedTuple):
    element: Element
    bars: list[range]  # the positions of the beats in each of its measures


def musicxml(review: Review, title: str, with_tab: bool = False) -> bytes:
    return document(score_of(review, title, with_tab).element, DOCTYPE)


def score_of(review: Review, title: str, with_tab: bool) -> WrittenScore:
    """The review's notation as a score. `with_tab` writes its first part over tablature."""
    parts = arrange(review.sheet, review.instrument.family)
    frets: Mapping[Note, Fret] = {}
    if with_tab:
        fretboard = review.instrument.fretboard
        tab = tablature(review.sheet, fretboard)
        clef = Clef.BASS_GUITAR if fretboard.tuning.is_bass else Clef.TENOR
        frets = tab.frets
        parts[0] = (Staff(clef, (guitar_voice(review.sheet),)), Staff(Clef.TAB, (tab.voice,)))
    score = Element("score-partwise", version="4.0")
    add_group(score, "work", work_title=title)
    add_group(add(score, "identification"), "encoding", software="tempotui")
    part_list = add(score, "part-list")
    bars = _bars_of(parts, review.sheet)
    for number, part in enumerate(parts, 1):
        entry = add(part_list, "score-part", id=f"P{number}")
        _list_part(entry, part)
        element = add(score, "part", id=f"P{number}")
        _write_part(element, part, review, bars, frets, is_top=number == 1)
    return WrittenScore(score, bars)


def _bars_of(parts: Sequence[Staves], sheet: Sheet) -> list[range]:
    """The positions of the beats in each bar that the parts cover. A pickup begins on its own first beat."""
    chords = [chord for part in parts for staff in part for voice in staff.voices for chord in voice]
    first_beat = min(0, math.floor(min(chord.start for chord in chords)))
    end = max(chord.end for chord in chords)
    beats = sheet.meter.beats
    return [
        range(max(first_beat, index * beats), index * beats + sheet.beats_in(index + 1))
        for index in range(first_beat // beats, math.ceil(end / beats))
    ]


def _list_part(entry: Element, part: Staves) -> None:
    """Fill in a part's entry in the list of parts, with each of its drums if it is unpitched."""
    staff = part[0]
    add(entry, "part-name", _UNPITCHED_PART_NAMES.get(staff.clef, ""))
    if staff.clef not in _UNPITCHED_PART_NAMES:
        return
    notes = (note for voice in staff.voices for chord in voice for note in (*chord.notes, *chord.graces))
    drums = {instrument_of(note): note for note in notes}
    for drum, note in drums.items():
        instrument = add_group(entry, "score-instrument", instrument_name=note_name(note) or "tap")
        instrument.set("id", drum.id)
    for drum in drums:
        # MusicXML counts channels and pitches from 1.
        midi = add_group(
            entry, "midi-instrument", midi_channel=DRUM_CHANNEL + 1, midi_unpitched=drum.pitch + 1
        )
        midi.set("id", drum.id)


def _write_part(
    element: Element,
    part: Staves,
    review: Review,
    bars: Sequence[range],
    frets: Mapping[Note, Fret],
    is_top: bool,
) -> None:
    """Add a part's measures. The top part also has the tempo marking and the chord symbols."""
    meter = review.sheet.meter
    is_pitched = part[0].clef not in _UNPITCHED_PART_NAMES
    signatures = _signatures_by_bar(review) if is_pitched else {}
    signature = next(iter(signatures.values()), Signature(0))
    staves = [[notate(voice, meter, bars) for voice in staff.voices] for staff in part]
    played = {bar.number: bar for bar in review.sheet.bars}
    for index, beats in enumerate(bars):
        number = beats.start // meter.beats + 1
        own_meter = meter.with_beats(review.sheet.beats_in(number))
        measure = add(element, "measure", number=number)
        missing_beats = beats.start % meter.beats  # before a pickup
        if missing_beats:
            measure.set("implicit", "yes")
        sharps_before = signature.sharps
        signature = signatures.get(number, signature)
        if index == 0:
            attributes = _add_attributes(measure, part, signature, own_meter)
            if part[-1].clef is Clef.TAB:
                _add_tuning(measure, attributes, len(part), review.instrument.fretboard)
            if is_top:
                _add_markings(measure, review)
        else:
            new_signature = signature if signature.sharps != sharps_before else None
            new_meter = own_meter if own_meter.beats != review.sheet.beats_in(number - 1) else None
            _add_changes(measure, new_signature, new_meter)

        bar = played.get(number)
        if bar and is_top:
            add_chord_symbols(measure, bar, played.get(number - 1), missing_beats, meter)
            _add_section(measure, bar, review)
        quarters = Fraction(meter.quarters_per_beat) * len(beats)
        details = NoteDetails(signature, review.spelling, review.sheet.bends, frets)
        for staff_number, (staff, voices) in enumerate(zip(part, staves, strict=True), 1):
            in_bar = [voice[index] for voice in voices]
            writer = StaffWriter(measure, staff.clef, staff_number, in_bar, details)
            writer.write(quarters)

        after = played.get(number + 1)
        if index == len(bars) - 1:
            _add_barline(measure, "light-heavy")
        elif bar and after and bar.chorus and after.chorus != bar.chorus:
            _add_barline(measure, "light-light")


def _signatures_by_bar(review: Review) -> dict[int, Signature]:
    bars = review.sheet.bars
    return dict(zip((bar.number for bar in bars), signatures_of(bars, review.signature), strict=True))


def _add_changes(measure: Element, signature: Signature | None, meter: Meter | None) -> None:
    """Add a new key signature or time signature, if this bar has either."""
    if not (signature or meter):
        return
    attributes = add(measure, "attributes")
    if signature:
        add_group(attributes, "key", fifths=signature.sharps)
    if meter:
        _add_time_signature(attributes, meter)


def _add_barline(measure: Element, style: str) -> None:
    barline = add_group(measure, "barline", bar_style=style)
    barline.set("location", "right")


def _add_attributes(measure: Element, part: Staves, signature: Signature, meter: Meter) -> Element:
    """Add the key and time signatures, and each staff's clef."""
    attributes = add(measure, "attributes")
    add(attributes, "divisions", DIVISIONS)
    add_group(attributes, "key", fifths=signature.sharps)
    _add_time_signature(attributes, meter)
    add(attributes, "staves", len(part))
    for number, staff in enumerate(part, 1):
        clef = add_group(attributes, "clef", **_CLEFS[staff.clef])
        clef.set("number", str(number))
    if part[0].clef is Clef.TAPS:
        add_group(attributes, "staff-details", staff_lines=1)
    return attributes


def _add_tuning(measure: Element, attributes: Element, staff_number: int, fretboard: Fretboard) -> None:
    """Give a staff of tablature its strings and its capo, and say what they are in words too."""
    tuning = fretboard.tuning
    details = add_group(attributes, "staff-details", staff_lines=len(tuning.strings))
    details.set("number", str(staff_number))
    for line, (name, pitch) in enumerate(zip(tuning.string_names, tuning.strings, strict=True), 1):
        note = parse_key(name)
        alter = {"tuning_alter": note.sharps} if note.sharps else {}
        string = add_group(
            details, "staff-tuning", tuning_step=note.letter, **alter, tuning_octave=pitch // 12 - 1
        )
        string.set("line", str(line))
    if fretboard.capo:
        add(details, "capo", fretboard.capo)
    direction = add(measure, "direction", placement="below")
    add(add(direction, "direction-type"), "words", fretboard)
    add(direction, "staff", staff_number)


def _add_time_signature(attributes: Element, meter: Meter) -> None:
    add_group(attributes, "time", beats=meter.numerator, beat_type=meter.denominator)


def _add_section(measure: Element, bar: Bar, review: Review) -> None:
    """Mark a bar in which one of the chart's sections begins."""
    chart = review.setup.song.chart
    if chart and bar.chart_bar and (name := chart.bar(bar.chart_bar - 1).section):
        direction = add(measure, "direction", placement="above")
        add(add(direction, "direction-type"), "rehearsal", name)


def _add_markings(measure: Element, review: Review) -> None:
    """Add the tempo, and the swing if there is any, both as words and for playback."""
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
