"""A harmonica's holes, with what is blown above them and what is drawn below."""

from collections.abc import Mapping
from dataclasses import dataclass

from tempotui.music.harmony.chords import Key
from tempotui.music.instruments.harmonica import HOLES, Harmonica, Hole
from tempotui.music.what_to_play.chord_advice import ChordAdvice
from tempotui.music.what_to_play.harmonica_playing import chord_holes, easiest_hole, lick_holes
from tempotui.music.words import ordinal
from tempotui.music.written.named_chords import NamedChord
from tempotui.ui.formatting import FAINT, MUTED, Line, Styled
from tempotui.ui.jam.what_to_play.instrument_picture import (
    InstrumentPicture,
    next_heading,
    now_heading,
    padded,
    side_by_side,
)
from tempotui.ui.jam.what_to_play.note_marks import OTHER_NOTE, TARGET, MarkedNotes, mark_in
from tempotui.ui.jam.what_to_play.shown_lick import ShownLick, WrittenNote

NAME_COLUMNS = 9
HOLE_COLUMNS = 5
BLOW_BENDS = 2  # semitones, at most
DRAW_BENDS = 3


@dataclass(frozen=True)
class HarmonicaPicture(InstrumentPicture):
    harmonica: Harmonica
    key: Key  # the song's

    @property
    def name(self) -> str:
        return f"harmonica in {self.harmonica.key}, {ordinal(self.harmonica.position_in(self.key))} position"

    def target(self, advice: ChordAdvice) -> int | None:
        """It is one that needs no bend, if there is one."""
        if not advice.following:
            return None
        return self.harmonica.pitches[easiest_hole(advice.targets, self.harmonica)] % 12

    def scale(self, marked: MarkedNotes, width: int) -> list[Line]:
        pitches = self.harmonica.pitches
        labels = {hole: marked.label(pitch, pitch in marked.sounding) for hole, pitch in pitches.items()}
        return [
            *(self._row(False, bend, labels) for bend in range(BLOW_BENDS, -1, -1)),
            _comb(),
            *(self._row(True, bend, labels) for bend in range(DRAW_BENDS + 1)),
        ]

    def comping(self, marked: MarkedNotes, width: int) -> list[Line]:
        advice = marked.advice
        chord = advice.chord
        pitches = self.harmonica.pitches
        marks = {hole: (OTHER_NOTE, chord) for hole, pitch in pitches.items() if pitch in marked.sounding}
        following: list[Line] = []
        if advice.following:
            marks |= dict.fromkeys(chord_holes(advice.following, self.harmonica), (TARGET, advice.following))
            following = [next_heading(advice), self._in_words(advice.following)]
        for hole in chord_holes(chord, self.harmonica):
            marks[hole] = (mark_in(chord, pitches[hole]), chord)
        labels = {
            hole: mark.on(spelt_by.spell(pitches[hole]), pitches[hole] in marked.sounding)
            for hole, (mark, spelt_by) in marks.items()
        }
        headings = side_by_side([now_heading(chord), self._in_words(chord)], following, width)
        return [*headings, [], self._row(False, 0, labels), _comb(), self._row(True, 0, labels)]

    def lick(self, shown: ShownLick, width: int) -> list[Line]:
        holes = lick_holes([note.target for note in shown.notes], self.harmonica)
        written = [WrittenNote(1 if hole.is_drawn else 0, str(hole)) for hole in holes]
        legend: Line = [("Each ' bends the note by a semitone.", MUTED)]
        return [*shown.lines(["blow", "draw"], written, width), [], legend]

    def _in_words(self, chord: NamedChord) -> Line:
        holes = chord_holes(chord, self.harmonica)
        first = holes[0]
        numbers = " ".join(str(hole.number) + "'" * hole.bend for hole in holes)
        is_split = holes[-1].number - first.number >= len(holes)
        how = ", with the tongue between" if is_split else ""
        return [(f"{'draw' if first.is_drawn else 'blow'} {numbers}", "bold"), (how, MUTED)]

    def _row(self, is_drawn: bool, bend: int, labels: Mapping[Hole, Styled | None]) -> Line:
        """A dot stands for a note that is there, but is not suggested."""
        breath = "draw" if is_drawn else "blow"
        name = ("bend " + "'" * bend, MUTED) if bend else (breath, "bold")
        line: Line = [(name[0].ljust(NAME_COLUMNS), name[1])]
        for hole in (Hole(number, is_drawn, bend) for number in HOLES):
            unused = ("·", FAINT) if hole in self.harmonica.pitches else None
            line += [" ", *padded(labels.get(hole) or unused, HOLE_COLUMNS)]
        return line


def _comb() -> Line:
    line: Line = [" " * NAME_COLUMNS]
    for number in HOLES:
        line += [("█", MUTED), *padded((str(number), "bold"), HOLE_COLUMNS)]
    return [*line, ("█", MUTED)]
