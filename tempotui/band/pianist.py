"""The keys: close voicings that leave the root to the bass, each as near as can be to the last, and licks."""

from collections.abc import Sequence

from tempotui.band.harmony import LEADING, Harmony
from tempotui.band.patterns import BarPlan, Cell, cells_of, with_touch
from tempotui.music.choices.parts import Part
from tempotui.music.choices.style import Variation
from tempotui.music.drum_loop import Stroke
from tempotui.music.harmony.chords import Chord

LOWEST, MIDDLES = 52, (62, 65, 60)  # the lowest note of a voicing, and where it tends to sit in each chorus
LICK_LOWEST = 64
VELOCITIES = {"X": 78, ">": 72, "o": 52}
USUAL = 66
LICK = 80
THINNED = 52
PUSH = ">"
SLIDE = "d"
BROKEN = "1234"
ACCENTED = "X>"
RING_BEATS = 2.0  # for which a note of a broken chord may ring
MOST_THINNED = 2  # chords in a bar


class Pianist:
    """Positions count from the bar line."""

    def __init__(self) -> None:
        self._voicing: tuple[int, ...] = MIDDLES[:1]
        self._middle = MIDDLES[0]
        self._tied = False  # a push rings on from the bar before

    def bar(self, plan: BarPlan, harmony: Harmony, thin: bool) -> list[Stroke]:
        """The chords for one bar. If `thin`, they are few and soft, and have only their two telling notes."""
        self._middle = MIDDLES[plan.chorus % len(MIDDLES)]
        cells = [cell for cell in plan.cells(Part.KEYS)[Part.KEYS] if cell.position >= self._tied]
        if not plan.is_break(Part.KEYS):
            cells = _with_every_chord(cells[: MOST_THINNED if thin else None], harmony, self._tied)
        chance = plan.chance("chords")
        strokes = []
        self._tied = False
        for cell in cells:
            chord, pitches = self._pitches(cell, harmony)
            if cell.symbol == PUSH and cell.end > harmony.beats - 0.01:
                cell = cell._replace(beats=cell.beats + 1)
                self._tied = True
            elif cell.symbol != PUSH:
                held = max(cell.beats, RING_BEATS * (cell.symbol in BROKEN and not thin))
                cell = cell._replace(beats=min(held, harmony.end_of(cell.position) - cell.position))
            if plan.level is Variation.LOUD and cell.symbol in ACCENTED:
                pitches = (*pitches, pitches[0] + 12)
            if thin:
                pitches = self._shell(chord, harmony) if cell.symbol != SLIDE else pitches
            strokes += with_touch(
                cell, pitches, THINNED if thin else VELOCITIES.get(cell.symbol, USUAL), chance
            )
        return _without_overlaps(strokes)

    def lick(self, plan: BarPlan, harmony: Harmony) -> list[Stroke]:
        """A bar of melody, or nothing if the style has none."""
        if not plan.style.answers:
            return []
        chance = plan.chance("lick")
        cells = cells_of(plan.fitted(chance.choice(plan.style.answers), plan.bar))
        return [
            stroke
            for cell, pitch in zip(cells, harmony.line(cells, LICK_LOWEST), strict=True)
            for stroke in with_touch(cell, [pitch], LICK - 10 * (cell.symbol in LEADING), chance)
        ]

    def close(self, chord: Chord, harmony: Harmony) -> list[Stroke]:
        return [Stroke(0, pitch, VELOCITIES["X"], harmony.beats - 1) for pitch in self._voice(chord, harmony)]

    def _pitches(self, cell: Cell, harmony: Harmony) -> tuple[Chord, Sequence[int]]:
        """The chord that a cell belongs to, and its notes."""
        chord = harmony.chord_at(cell.position)
        symbol = cell.symbol
        if symbol == SLIDE and harmony.is_chromatic(chord):
            chord = harmony.coming(harmony.end_of(cell.position) - 1)
            return chord, [pitch + 1 for pitch in self._voice(chord, harmony)]
        chord = harmony.coming(cell.position) if symbol == PUSH else chord
        low, middle, top = voicing = self._voice(chord, harmony)
        return chord, {
            "1": (low,), "2": (middle,), "3": (top,), "4": (low + 12,),
            "8": (low, low + 12), "t": (middle, top),
        }.get(symbol, voicing)  # fmt: skip

    def _shell(self, chord: Chord, harmony: Harmony) -> list[int]:
        """The third of the voicing, with the seventh if there is one, and otherwise the fifth."""
        root = harmony.key.pitch_of(chord.root)
        (third, *others) = chord.tones[:3]
        return [pitch for pitch in self._voicing if (pitch - root) % 12 in (third, others[-1])]

    def _voice(self, chord: Chord, harmony: Harmony) -> tuple[int, ...]:
        third, fifth, *rest = chord.tones
        tones = (third, *rest) if len(rest) > 1 else (third, fifth, *(rest or [0]))
        classes = {(harmony.key.pitch_of(chord.root) + up) % 12 for up in tones}
        notes = [pitch for pitch in range(LOWEST, LOWEST + 24) if pitch % 12 in classes]
        last = self._voicing

        def effort(voicing: tuple[int, ...]) -> float:
            moves = sum(min(abs(pitch - old) for old in last) for pitch in voicing)
            return moves + 0.4 * abs(sum(voicing) / 3 - self._middle)

        if {pitch % 12 for pitch in last} != classes:
            self._voicing = min((tuple(notes[n : n + 3]) for n in range(len(notes) - 2)), key=effort)
        return self._voicing


def _with_every_chord(cells: list[Cell], harmony: Harmony, tied: bool) -> list[Cell]:
    """The cells, and one more for each chord that they would leave unplayed, or hold another over."""

    def is_played(span: range) -> bool:
        if any(cell.symbol != PUSH and cell.position < span.start < cell.end - 0.01 for cell in cells):
            return False
        struck = (cell.position + (cell.symbol == PUSH) for cell in cells)
        return (tied and span.start == 0) or any(span.start <= position < span.stop for position in struck)

    return sorted([*cells, *(Cell(span.start, "x", 1.0) for span in harmony.spans() if not is_played(span))])


def _without_overlaps(strokes: list[Stroke]) -> list[Stroke]:
    """A key must come up before it is struck again."""

    def room(stroke: Stroke) -> float:
        again = (s.position for s in strokes if s.pitch == stroke.pitch and s.position > stroke.position)
        return min([stroke.beats, *(0.95 * (position - stroke.position) for position in again)])

    return [Stroke(stroke.position, stroke.pitch, stroke.velocity, room(stroke)) for stroke in strokes]
