"""MusicXML 4.0: chord symbols."""

import re
from xml.etree.ElementTree import Element

from tempotui.files.exports.musicxml_notes import DIVISIONS
from tempotui.files.exports.xml_builder import add, add_group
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
    """A symbol for each change of chord, and at the top of each chorus. Call it before the bar's notes."""
    last = before.chords[-1] if before and before.chords and before.chorus == bar.chorus else None
    for beat, name in enumerate(bar.chords[first_beat:]):
        if name != last and (parts := _NAME.fullmatch(name or "")):
            harmony = add(measure, "harmony")
            (root, quality, bass) = parts.groups()
            add_group(harmony, "root", root_step=root[0], **_altered("root", root))
            add(
                harmony,
                "kind",
                next(k for start, k in _KINDS.items() if quality.startswith(start)),
                text=quality,
            )
            if bass:
                add_group(harmony, "bass", bass_step=bass[0], **_altered("bass", bass))
            if beat:
                add(harmony, "offset", round(beat * meter.quarters_per_beat * DIVISIONS))
        last = name


def _altered(role: str, name: str) -> dict[str, int]:
    return {f"{role}_alter": 1 if name[1] == "#" else -1} if name[1:] else {}
