"""What every picture of an instrument can draw, and the parts that they share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from tempotui.music.what_to_play.chord_advice import ChordAdvice
from tempotui.music.words import counted
from tempotui.music.written.named_chords import NamedChord
from tempotui.ui.formatting import FAINT, MUTED, Line, Styled, length
from tempotui.ui.jam.what_to_play.note_marks import MarkedNotes
from tempotui.ui.jam.what_to_play.shown_lick import ShownLick


class InstrumentPicture(ABC):
    @property
    @abstractmethod
    def name(self) -> str:
        """The instrument, for the panel's title."""

    def target(self, advice: ChordAdvice) -> int | None:
        """The pitch class to aim for in the next chord."""
        return next(iter(advice.targets), None)

    @abstractmethod
    def scale(self, marked: MarkedNotes, width: int) -> list[Line]:
        """Draw the chord's notes, the scale and the target."""

    @abstractmethod
    def comping(self, marked: MarkedNotes, width: int) -> list[Line]:
        """Draw a way to play this chord and the next, with their names."""

    @abstractmethod
    def lick(self, shown: ShownLick, width: int) -> list[Line]:
        """Write out a lick."""


def padded(label: Styled | None, width: int, fill: str = " ") -> Line:
    """Put a label in the middle of so many columns. One that is lit is widened, to be seen from afar."""
    text, style = label or ("", "")
    if "reverse" in style:
        text = text.center(min(width, len(text) + 2))
    before = (width - len(text)) // 2
    return [(fill * before, FAINT), (text, style), (fill * (width - before - len(text)), FAINT)]


def side_by_side(left: Sequence[Line], right: Sequence[Line], width: int) -> list[Line]:
    """Give each half of the width. The right may be empty, or else has as many lines."""
    if not right:
        return list(left)
    return [[*one, " " * (width // 2 - length(one)), *other] for one, other in zip(left, right, strict=True)]


def now_heading(chord: NamedChord) -> Line:
    return [("Now  ", MUTED), (chord.name, "bold $primary")]


def next_heading(advice: ChordAdvice) -> Line:
    if not advice.following:
        return []
    when = counted(advice.bars_to_change, "bar") if advice.bars_to_change else "this bar"
    return [("Next ", MUTED), (advice.following.name, "bold"), (f" in {when}", MUTED)]
