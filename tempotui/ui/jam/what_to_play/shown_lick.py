"""A lick written out along the beats, in whatever signs an instrument reads."""

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tempotui.engine.messages import FRAMES_PER_BEAT
from tempotui.music.harmony.chords import PITCH_NAMES
from tempotui.music.licks.lick import Lick, LickNote
from tempotui.music.written.named_chords import named_chord
from tempotui.ui.formatting import FAINT, MUTED, Line, Styled, length, shortened
from tempotui.ui.jam.what_to_play.note_marks import TARGET

MOST_COLUMNS_PER_BEAT = 12
DUE_SIGN = "▲"


class WrittenNote(NamedTuple):
    row: int  # from the top
    text: str


@dataclass(frozen=True)
class ShownLick:
    lick: Lick  # as the player reads it
    position: float | None  # beats from its first bar line
    sounding: Set[int]

    @property
    def notes(self) -> tuple[LickNote, ...]:
        return self.lick.notes

    def headings(self, width: int) -> list[Line]:
        """Its title and its tip, on one line if they fit."""
        title: Line = [(shortened(self.lick.title, width), "bold $primary")]
        together: Line = [*title, (f"  {self.lick.tip}", MUTED)]
        return (
            [together] if length(together) <= width else [title, [(shortened(self.lick.tip, width), MUTED)]]
        )

    @cached_property
    def names(self) -> list[str]:
        """That of each note's arrival, by its chord."""
        lick = self.lick
        beats = lick.meter.beats
        names = []
        for note in lick.notes:
            bar, within = divmod(note.position, beats)
            chords = lick.bars[bar]
            chord = named_chord(chords[within * len(chords) // beats].name(lick.key))
            names.append(chord.spell(note.target) if chord else PITCH_NAMES[note.target % 12])
        return names

    @cached_property
    def due(self) -> int | None:
        """The index of the latest note that begins before the screen is next drawn."""
        if self.position is None or not 0 <= self.position < self.lick.beats:
            return None
        next_frame = (math.floor(self.position * FRAMES_PER_BEAT) + 1) / FRAMES_PER_BEAT
        begun = sum(self.lick.played_at(note.position) < next_frame for note in self.notes)
        return begun - 1 if begun else None

    def lines(
        self, row_names: Sequence[str], written: Sequence[WrittenNote], width: int, fill: str = " "
    ) -> list[Line]:
        """Write the count, the notes on their rows, and a sign under the one that is due.

        A lick that is too long for the width is shown from the bar of that note.
        """
        margin = max(map(len, row_names)) + 1
        width -= margin
        columns = self._columns(written, width)
        due = self.notes[self.due or 0].position
        fits = columns[Fraction(self.lick.beats)] <= width
        start = 0 if fits else columns[due - due % self.lick.meter.beats]

        def row(name: str, texts: dict[Fraction, Styled], fill: str) -> Line:
            line: Line = [(name.ljust(margin), MUTED)]
            end = start
            for position, (text, style) in sorted(texts.items()):
                if start <= columns[position] <= start + width - len(text):
                    line += [(fill * (columns[position] - end), FAINT), (text, style)]
                    end = columns[position] + len(text)
            return [*line, (fill * (min(start + width, columns[Fraction(self.lick.beats)]) - end), FAINT)]

        rows: list[dict[Fraction, Styled]] = [{} for _ in row_names]
        for index, (note, (number, text)) in enumerate(zip(self.notes, written, strict=True)):
            rows[number][note.position] = (text, self._style_of(index))
        cursor = {} if self.due is None else {due: (DUE_SIGN, TARGET.style)}
        staff = [row(name, texts, fill) for name, texts in zip(row_names, rows, strict=True)]
        return [row("", self._count(), " "), *staff, row("", cursor, " ")]

    def _count(self) -> dict[Fraction, Styled]:
        beats = self.lick.meter.beats
        return {
            Fraction(beat): (str(beat % beats + 1), MUTED if beat % beats else "bold")
            for beat in range(self.lick.beats)
        }

    def _style_of(self, index: int) -> str:
        """The note that is due lights up while it is played, in any octave."""
        if index != self.due:
            return "bold"
        note = self.notes[index]
        is_played = any((pitch - note.pitch) % 12 <= note.bend for pitch in self.sounding)
        return TARGET.style_when(is_played)

    def _columns(self, written: Sequence[WrittenNote], width: int) -> dict[Fraction, int]:
        """The column of each beat, of each note, and of the end. They are as even in time as will fit."""
        widths = dict.fromkeys(map(Fraction, range(self.lick.beats + 1)), 1)
        widths |= {note.position: len(text) for note, (_, text) in zip(self.notes, written, strict=True)}
        positions = sorted(widths)
        columns: dict[Fraction, int] = {}
        for per_beat in range(min(MOST_COLUMNS_PER_BEAT, width // self.lick.beats), -1, -1):
            free = 0
            for position in positions:
                columns[position] = max(free, round(position * per_beat))
                free = columns[position] + widths[position] + 1
            if columns[positions[-1]] <= width:
                break
        return columns
