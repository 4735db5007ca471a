"""MusicXML 4.0: chord symbols."""

import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from tempotui.files.charts.imported.score_harmony import KINDS, DegreeChange, notes_of_kind
from tempotui.files.exports.musicxml_notes import DIVISIONS
from tempotui.files.exports.xml_builder import add, add_group
from tempotui.music.harmony.qualities import degree_number, parse_quality, sharps_of
from tempotui.music.meter import Meter
from tempotui.music.written.sheet import Bar

_NAME = re.compile(r"([A-G][#b]?)(.*?)(?:/([A-G][#b]?))?")


def add_chord_symbols(measure: Element, bar: Bar, before: Bar | None, first_beat: int, meter: Meter) -> None:
    """Add a symbol at each change of chord, and at the top of a chorus. Call it before adding the notes.

    `first_beat` is the beat, from 0, on which the measure begins. Only a pickup's is not 0.
    """
    last = None
    if before and before.chords and before.chorus == bar.chorus:
        last = before.chords[-1]
    for beat, name in enumerate(bar.chords[first_beat:]):
        if name and name != last:
            add_harmony(measure, name, round(beat * meter.quarters_per_beat * DIVISIONS))
        last = name or last


def add_harmony(measure: Element, name: str, offset_divisions: int = 0) -> None:
    """Add the chord of this name, as a kind and the degrees by which it differs from that."""
    parts = _NAME.fullmatch(name)
    quality = parse_quality(parts[2]) if parts else None
    if not (parts and quality):
        return
    root, text, bass = parts.groups()
    kind = _nearest_kind(quality.notes)
    harmony = add(measure, "harmony")
    _add_note_name(harmony, "root", root)
    add(harmony, "kind", kind, text=text)
    if bass:
        _add_note_name(harmony, "bass", bass)
    for action, number, sharps in _degrees(notes_of_kind(kind), quality.notes):
        degree = add_group(harmony, "degree", degree_value=number, degree_alter=sharps, degree_type=action)
        degree.set("print-object", "no")  # The kind's text has already said it.
    if offset_divisions:
        add(harmony, "offset", offset_divisions)


@lru_cache(maxsize=256)
def _nearest_kind(notes: frozenset[str]) -> str:
    """The kind with the same seventh, and if it can be the same third, that needs the fewest degrees.

    Programs disagree on what a seventh is when it is added as a degree, so it never is.
    """

    def distance(kind: str) -> tuple[bool, bool, int, int]:
        of_kind = notes_of_kind(kind)
        differing = {degree_number(note) for note in of_kind ^ notes}
        surplus = of_kind - notes - {"5"}
        return 7 in differing, 3 in differing, len(surplus), len(_degrees(of_kind, notes))

    return min(KINDS, key=distance)


def _degrees(of_kind: frozenset[str], notes: frozenset[str]) -> list[DegreeChange]:
    """The changes that turn the notes of a kind into these."""
    surplus = {degree_number(note): note for note in of_kind - notes}
    changes = []
    for note in sorted(notes - of_kind, key=lambda note: (degree_number(note), sharps_of(note))):
        number = degree_number(note)
        if replaced := surplus.pop(number, None):
            changes.append(DegreeChange("alter", number, sharps_of(note) - sharps_of(replaced)))
        else:
            changes.append(DegreeChange("add", number, sharps_of(note)))
    return changes + [DegreeChange("subtract", number, 0) for number in sorted(surplus)]


def _add_note_name(harmony: Element, role: str, name: str) -> None:
    """Add a name such as "F#" as the chord's root or its bass."""
    element = add(harmony, role)
    add(element, f"{role}-step", name[0])
    if accidental := name[1:]:
        add(element, f"{role}-alter", 1 if accidental == "#" else -1)
