"""A voice as written values: notes and rests that fill each bar, with their ties, tuplets and beams.

Positions come in as beats, and are worked in quarter notes.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from tempotui.music.meter import Meter
from tempotui.review.notation.voices import WrittenChord

_PLAIN = [Fraction(8, 2**n) for n in range(1, 10)]  # from the whole note down
VALUES = sorted([*_PLAIN, *(value * Fraction(3, 2) for value in _PLAIN)], reverse=True)
TUPLET = Fraction(3, 2)  # the written value, over the time that it takes


class BeatCell(NamedTuple):
    """A beat, or as large a part of one as divides only by two, or only as one tuplet."""

    start: Fraction
    end: Fraction
    tuplet: int = 0  # 3 or 6


@dataclass(frozen=True)
class NoteValue:
    """A chord, a piece of a tied one, or a rest."""

    start: Fraction
    length: Fraction
    cell: BeatCell  # in which it starts
    chord: WrittenChord | None
    tied_from: bool = False
    tied_on: bool = False
    beams: tuple[str, ...] = ()  # for each flag: begin, continue, end, forward hook or backward hook

    @property
    def value(self) -> Fraction:
        return self.length * (TUPLET if self.cell.tuplet else 1)

    @property
    def dotted(self) -> bool:
        return self.value.numerator % 3 == 0

    @property
    def halvings(self) -> int:
        """How many times a whole note is halved to give this value: 2 for a quarter, dotted or not."""
        return 2 - math.floor(math.log2(self.value))


def notate(voice: Sequence[WrittenChord], meter: Meter, first: int, bars: int) -> list[list[NoteValue]]:
    """Each bar's note values, from the position `first`, which may be within a bar. A silent bar has none."""
    within: dict[int, list[WrittenChord]] = defaultdict(list)
    for chord in voice:
        for index in range(chord.start // meter.beats, math.ceil(chord.end / meter.beats)):
            within[index].append(chord)
    return [
        _bar(within[index], range(max(first, index * meter.beats), (index + 1) * meter.beats), meter)
        for index in range(first // meter.beats, first // meter.beats + bars)
    ]


def _bar(chords: Sequence[WrittenChord], beats: range, meter: Meter) -> list[NoteValue]:
    if not chords and len(beats) == meter.beats:
        return []
    beat = Fraction(meter.quarters_per_beat)
    opens = beats.start * beat
    closes = beats.stop * beat
    spans = {max(opens, c.start * beat): (min(closes, c.end * beat), c) for c in chords}
    marks = sorted({opens, closes, *spans, *(end for end, _ in spans.values())})
    cells = [cell for n in beats for cell in _cells(n * beat, (n + 1) * beat, marks)]
    written = []
    for start, end in itertools.pairwise(marks):
        chord = spans[start][1] if start in spans else None
        while start < end:
            cell = next(cell for cell in cells if start < cell.end)
            length = next(n for n in _lengths(start, cell, cells, meter, chord is None) if start + n <= end)
            ties = (
                (start > chord.start * beat, start + length < chord.end * beat) if chord else (False, False)
            )
            written.append(NoteValue(start, length, cell, chord, *ties))
            start += length
    groups = itertools.groupby(written, lambda s: (s.start // beat, s.chord is not None and s.halvings > 2))
    return [
        note_value
        for (_, flagged), group in groups
        for note_value in (_beamed(list(group)) if flagged else group)
    ]


def _cells(start: Fraction, end: Fraction, marks: Sequence[Fraction]) -> Iterator[BeatCell]:
    inside = [mark for mark in marks if start < mark < end]
    division = math.lcm(*(((mark - start) / (end - start)).denominator for mark in inside))
    if all(mark.denominator % 3 for mark in inside):
        yield BeatCell(start, end)
    elif division in (3, 6) and not (division == 6 and (start + end) / 2 in inside and len(inside) < 5):
        yield BeatCell(start, end, division)
    else:
        yield from _cells(start, (start + end) / 2, inside)
        yield from _cells((start + end) / 2, end, inside)


def _lengths(
    start: Fraction, cell: BeatCell, cells: Sequence[BeatCell], meter: Meter, rest: bool
) -> Iterator[Fraction]:
    """The single values that may begin here, longest first. None hides a beat that the reader needs."""
    beat = Fraction(meter.quarters_per_beat)
    at = start / beat % meter.beats
    for value in VALUES:
        length = value / TUPLET if cell.tuplet else value
        end = start + length
        beats = length / beat
        if end <= cell.end:
            if not (rest and value.numerator % 3 == 0 and beats < 1 and start != cell.start):
                yield length
        elif at.denominator == 1 and not any(c.tuplet for c in cells if c.start < end and c.end > start):
            if rest:
                if beats == 2 and meter.beats == 4 and at % 2 == 0:
                    yield length
            elif beats.denominator == 1 or (beats == TUPLET and beat == 1 and (meter.beats != 4 or at != 1)):
                yield length


def _beamed(group: Sequence[NoteValue]) -> Iterator[NoteValue]:
    flags = [0, *(note_value.halvings - 2 for note_value in group), 0]
    for n, note_value in enumerate(group):
        hook = "backward hook" if n else "forward hook"
        names = {(False, True): "begin", (True, True): "continue", (True, False): "end", (False, False): hook}
        beams = tuple(names[flags[n] > level, flags[n + 2] > level] for level in range(flags[n + 1]))
        yield replace(note_value, beams=beams) if len(group) > 1 else note_value
