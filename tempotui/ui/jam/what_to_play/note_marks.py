"""How a note is marked on any instrument. The marks differ in shape, so that they need no colour."""

from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple

from tempotui.music.what_to_play.chord_advice import ChordAdvice
from tempotui.music.written.named_chords import NamedChord
from tempotui.ui.formatting import Styled

LIT = "bold reverse"


class NoteMark(NamedTuple):
    sign: str
    style: str

    def on(self, text: str, is_lit: bool = False) -> Styled:
        return self.sign + text, self.style_when(is_lit)

    def style_when(self, is_lit: bool) -> str:
        return f"{LIT} {self.style}" if is_lit else self.style


ROOT = NoteMark("■", "bold $primary")
CHORD_NOTE = NoteMark("●", "bold $primary")
SCALE_NOTE = NoteMark("", "$foreground 75%")
TARGET = NoteMark("▶", "bold $success")
OTHER_NOTE = NoteMark("", "$accent")


def mark_in(chord: NamedChord, pitch: int) -> NoteMark:
    """The mark for one of a chord's own notes."""
    return ROOT if pitch % 12 == chord.root.pitch_class else CHORD_NOTE


@dataclass(frozen=True)
class MarkedNotes:
    """All that is to be marked at one moment. Pitches are as the player reads them."""

    advice: ChordAdvice
    target: int | None  # a pitch class
    sounding: Set[int]

    def mark_of(self, pitch: int) -> NoteMark | None:
        """None for a note that is not suggested."""
        chord = self.advice.chord
        scale = self.advice.scale
        if pitch % 12 == self.target:
            return TARGET
        if pitch in chord:
            return mark_in(chord, pitch)
        return SCALE_NOTE if scale and pitch % 12 in scale.names else None

    def name_of(self, pitch: int) -> str:
        following = self.advice.following
        return (
            following.spell(pitch) if following and pitch % 12 == self.target else self.advice.name_of(pitch)
        )

    def label(self, pitch: int, is_lit: bool) -> Styled | None:
        """A note's sign and name, in three columns at most, if it is suggested or is being played."""
        mark = self.mark_of(pitch) or (OTHER_NOTE if is_lit else None)
        return mark.on(self.name_of(pitch), is_lit) if mark else None

    def sounds_in_any_octave(self, pitch: int) -> bool:
        return any((pitch - other) % 12 == 0 for other in self.sounding)
