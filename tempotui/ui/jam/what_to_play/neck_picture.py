"""A guitar's or a bass's neck. As in tablature, its first string is on top and frets count from the capo."""

import itertools
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

from tempotui.music.instruments.instrument import Fret, Fretboard, family_of
from tempotui.music.what_to_play.chord_advice import ChordAdvice
from tempotui.music.what_to_play.chord_shapes import arpeggio, chord_shape
from tempotui.music.what_to_play.hand_positions import (
    OPEN_POSITION,
    frets_at,
    lick_places,
    place_of,
    places_at,
)
from tempotui.music.written.named_chords import NamedChord
from tempotui.ui.formatting import FAINT, MUTED, Line, Styled, dotted
from tempotui.ui.jam.what_to_play.instrument_picture import (
    InstrumentPicture,
    next_heading,
    now_heading,
    padded,
    side_by_side,
)
from tempotui.ui.jam.what_to_play.note_marks import CHORD_NOTE, MarkedNotes, NoteMark, mark_in
from tempotui.ui.jam.what_to_play.shown_lick import ShownLick, WrittenNote

NAME_COLUMNS = 3  # for a string's note
FRET_COLUMNS = 5  # between two wires
SHAPE_FRET_COLUMNS = 4
SHAPE_FRETS = 5
FINGERS_LEGEND = "1 to 4 are fingers · o open string · x not played"
BARRE: Styled = ("┃", CHORD_NOTE.style)
OPEN_STRING = NoteMark("o", CHORD_NOTE.style)


@dataclass(frozen=True)
class NeckPicture(InstrumentPicture):
    fretboard: Fretboard  # as the player reads it, with no capo
    capo: int
    position: int  # of the hand in a solo
    chosen_position: int | None
    home: int  # the position of the key

    @property
    def name(self) -> str:
        tuning = self.fretboard.tuning
        is_standard = tuning.name.startswith("standard")
        return dotted(
            family_of(tuning) if is_standard else tuning.title, f"capo {self.capo}" if self.capo else ""
        )

    def target(self, advice: ChordAdvice) -> int | None:
        if self.fretboard.tuning.is_bass and advice.following:
            return advice.following.bass.pitch_class
        return super().target(advice)

    def scale(self, marked: MarkedNotes, width: int) -> list[Line]:
        """The neck stands still, and only the notes under the hand are on it, with any that is played."""
        lit = {pitch: place_of(pitch, self.position, self.fretboard) for pitch in marked.sounding}
        labels = {
            place: label
            for pitch, place in {**places_at(self.position, self.fretboard), **lit}.items()
            if place and (label := marked.label(pitch, pitch in lit))
        }
        under_hand = frets_at(self.position)
        count = min((width - NAME_COLUMNS) // (FRET_COLUMNS + 1), self.fretboard.frets + 1)
        first = max(0, under_hand.stop - count)
        return self._neck(range(first, first + count), labels, FRET_COLUMNS, set(under_hand))

    def comping(self, marked: MarkedNotes, width: int) -> list[Line]:
        advice = marked.advice
        now = [now_heading(advice.chord), *self._shape(advice.chord, marked.sounding)]
        following = [next_heading(advice), *self._shape(advice.following, set())] if advice.following else []
        legend: list[Line] = [] if self.fretboard.tuning.is_bass else [[(FINGERS_LEGEND, MUTED)]]
        return [*side_by_side(now, following, width), *legend]

    def lick(self, shown: ShownLick, width: int) -> list[Line]:
        """In tablature, 7b9 is the seventh fret bent to the pitch of the ninth."""
        written = []
        places = lick_places(shown.notes, self.chosen_position or self.home, self.fretboard)
        for note, name, place in zip(shown.notes, shown.names, places, strict=True):
            if not place:
                written.append(WrittenNote(0, f"({name})"))
                continue
            bend = f"b{place.fret + note.bend}" if note.bend else ""
            written.append(WrittenNote(place.string - 1, f"{place.fret}{bend}"))
        return shown.lines(self.fretboard.tuning.string_names[::-1], written, width, fill="─")

    def _shape(self, chord: NamedChord, sounding: Set[int]) -> list[Line]:
        labels = (self._arpeggio_labels if self.fretboard.tuning.is_bass else self._finger_labels)(
            chord, sounding
        )
        stopped = {place.fret for place in labels if place.fret}
        first = min(stopped) if max(stopped, default=0) > SHAPE_FRETS else OPEN_POSITION
        return self._neck([0, *range(first, first + SHAPE_FRETS)], labels, SHAPE_FRET_COLUMNS, stopped)

    def _arpeggio_labels(self, chord: NamedChord, sounding: Set[int]) -> dict[Fret, Styled]:
        labels = {}
        for place in arpeggio(chord, self.fretboard, self.chosen_position):
            pitch = self.fretboard.pitch_at(place)
            labels[place] = mark_in(chord, pitch).on(chord.spell(pitch), pitch in sounding)
        return labels

    def _finger_labels(self, chord: NamedChord, sounding: Set[int]) -> dict[Fret, Styled]:
        shape = chord_shape(chord, self.fretboard, self.chosen_position)
        silent = set(range(1, len(self.fretboard.strings) + 1)) - {place.string for place, _ in shape}
        labels: dict[Fret, Styled] = {Fret(string, 0): ("x", MUTED) for string in silent}
        barred = [place for place, finger in shape if finger == 1]
        for lower, higher in itertools.pairwise(barred):
            labels |= {Fret(string, lower.fret): BARRE for string in range(higher.string, lower.string)}
        for place, finger in shape:
            pitch = self.fretboard.pitch_at(place)
            mark = mark_in(chord, pitch) if finger else OPEN_STRING
            labels[place] = mark.on(str(finger or ""), pitch in sounding)
        return labels

    def _neck(
        self, frets: Sequence[int], labels: Mapping[Fret, Styled], columns: int, in_use: Set[int]
    ) -> list[Line]:
        """Draw the strings over these frets, and under them the frets' numbers. Fret 0 is the open string."""
        lines = []
        for string, name in enumerate(reversed(self.fretboard.tuning.string_names), 1):
            line: Line = [(name.ljust(NAME_COLUMNS), MUTED)]
            for fret in frets:
                line += padded(labels.get(Fret(string, fret)), columns, "─" if fret else " ")
                is_nut = fret == 0 and 1 in frets
                line.append(("║", MUTED) if is_nut else ("┼" if fret else "├", FAINT))
            lines.append(line)
        numbers: Line = [" " * NAME_COLUMNS]
        for fret in frets:
            number = (str(fret or ""), "bold" if fret in in_use else FAINT)
            numbers += [*padded(number, columns), " "]
        return [*lines, numbers]
