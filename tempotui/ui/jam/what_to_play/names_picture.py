"""The names of the notes in large letters, for a horn or a voice."""

from collections.abc import Sequence
from dataclasses import dataclass

from tempotui.music.written.named_chords import NamedChord
from tempotui.ui.formatting import MUTED, Line
from tempotui.ui.jam.panels.big_text import big
from tempotui.ui.jam.what_to_play.instrument_picture import (
    InstrumentPicture,
    next_heading,
    now_heading,
    padded,
    side_by_side,
)
from tempotui.ui.jam.what_to_play.note_marks import CHORD_NOTE, OTHER_NOTE, TARGET, MarkedNotes, NoteMark
from tempotui.ui.jam.what_to_play.shown_lick import ShownLick, WrittenNote

MOST_NOTE_COLUMNS = 10
LICK_ROWS = 6


@dataclass(frozen=True)
class NamesPicture(InstrumentPicture):
    written_for: str  # "Bb" or "Eb"; empty at concert pitch

    @property
    def name(self) -> str:
        return f"written for {self.written_for}" if self.written_for else "concert pitch (y for Bb or Eb)"

    def scale(self, marked: MarkedNotes, width: int) -> list[Line]:
        """The notes rise from the scale's root. A chord's note has its degree under it."""
        advice = marked.advice
        root = (advice.scale or advice.chord).root.pitch_class
        marks = {pitch % 12: mark for pitch in range(root, root + 12) if (mark := marked.mark_of(pitch))}
        captions = dict(advice.chord.roles)
        if marked.target is not None:
            captions[marked.target] = "aim"
        columns = min(MOST_NOTE_COLUMNS, width // len(marks))
        notes = [
            _note(
                marked.name_of(pitch),
                mark,
                captions.get(pitch, ""),
                marked.sounds_in_any_octave(pitch),
                columns,
            )
            for pitch, mark in marks.items()
        ]
        others = " ".join(
            marked.name_of(pitch) for pitch in sorted(marked.sounding) if pitch % 12 not in marks
        )
        playing: Line = [("You are on ", MUTED), OTHER_NOTE.on(f" {others} ", is_lit=True)] if others else []
        return [*_in_a_row(notes), [], playing]

    def comping(self, marked: MarkedNotes, width: int) -> list[Line]:
        """A horn comps by holding a guide tone, and stepping to the nearest of the next chord's."""
        advice = marked.advice
        now = [now_heading(advice.chord), [], *_guide_tones(advice.chord, CHORD_NOTE, marked)]
        following = (
            [next_heading(advice), [], *_guide_tones(advice.following, TARGET, marked)]
            if advice.following
            else []
        )
        tip: Line = [("Hold one of these, and move to the nearest of the next chord's.", MUTED)]
        return [*side_by_side(now, following, width), [], tip]

    def lick(self, shown: ShownLick, width: int) -> list[Line]:
        """A higher note is written higher, so that the line's shape tells the octave."""
        falling = sorted({note.target for note in shown.notes}, reverse=True)
        rows = min(LICK_ROWS, len(falling))
        written = [
            WrittenNote(falling.index(note.target) * rows // len(falling), name)
            for note, name in zip(shown.notes, shown.names, strict=True)
        ]
        return shown.lines([""] * rows, written, width)


def _guide_tones(chord: NamedChord, mark: NoteMark, marked: MarkedNotes) -> list[Line]:
    notes = [
        _note(
            chord.spell(pitch),
            mark,
            chord.role_of(pitch),
            marked.sounds_in_any_octave(pitch),
            MOST_NOTE_COLUMNS,
        )
        for pitch in chord.guide_tones
    ]
    return _in_a_row(notes)


def _note(name: str, mark: NoteMark, caption: str, is_lit: bool, columns: int) -> list[Line]:
    """A large letter with a small sharp or flat, over a sign and a caption that light up."""
    top, *others = big(name[0], 1)
    rows = [top + name[1:].ljust(1), *(row + " " for row in others)]
    letter = [padded((row, mark.style), columns) for row in rows]
    label = f"{mark.sign} {caption}".center(columns - 2)
    return [*letter, padded((label, mark.style_when(is_lit)), columns)]


def _in_a_row(notes: Sequence[list[Line]]) -> list[Line]:
    return [[piece for line in lines for piece in line] for lines in zip(*notes, strict=True)]
