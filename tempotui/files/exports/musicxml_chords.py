"""MusicXML 4.0: chord symbols."""

import re
from xml.etree.ElementTree import Element

from tempotui.files.exports.musicxml_notes import DIVISIONS
from tempotui.files.exports.xml_builder import add
from tempotui.music.meter import Meter
from tempotui.music.written.sheet import Bar

_NAME = re.compile(r"([A-G][#b]?)(.*?)(?:/([A-G][#b]?))?")
# The format's name for each kind of chord, by how ours begins. The symbol's own text says the rest.
_KINDS = {
    "m7b5": "half-diminished", "mM": "major-minor", "m13": "minor-13th",
    "maj9": "major-ninth", "maj": "major-seventh", "m6": "minor-sixth",
    "m7": "minor-seventh", "m9": "minor-ninth", "m11": "minor-11th", "m": "minor",
    "dim7": "diminished-seventh", "dim": "diminished", "aug": "augmented",
    "sus2": "suspended-second", "sus": "suspended-fourth",
    "7sus": "suspended-fourth", "7": "dominant", "9": "dominant-ninth", "11": "dominant-11th",
    "13": "dominant-13th", "6": "major-sixth", "5": "power", "": "major",
}  # fmt: skip


def add_chord_symbols(measure: Element, bar: Bar, before: Bar | None, first_beat: int, meter: Meter) -> None:
    """Add a symbol at each change of chord, and at the top of a chorus. Call it before adding the notes.

    `first_beat` is the beat, from 0, on which the measure begins. Only a pickup's is not 0.
    """
    last = None
    if before and before.chords and before.chorus == bar.chorus:
        last = before.chords[-1]
    for beat, name in enumerate(bar.chords[first_beat:]):
        parts = _NAME.fullmatch(name or "")
        if parts and name != last:
            harmony = _add_harmony(measure, *parts.groups())
            if beat:
                add(harmony, "offset", round(beat * meter.quarters_per_beat * DIVISIONS))
        last = name


def _add_harmony(measure: Element, root: str, quality: str, bass: str | None) -> Element:
    harmony = add(measure, "harmony")
    _add_note_name(harmony, "root", root)
    kind = next(kind for start, kind in _KINDS.items() if quality.startswith(start))
    add(harmony, "kind", kind, text=quality)
    if bass:
        _add_note_name(harmony, "bass", bass)
    return harmony


def _add_note_name(harmony: Element, role: str, name: str) -> None:
    """Add a name such as "F#" as the chord's root or its bass."""
    element = add(harmony, role)
    add(element, f"{role}-step", name[0])
    if accidental := name[1:]:
        add(element, f"{role}-alter", 1 if accidental == "#" else -1)
