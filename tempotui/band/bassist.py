"""Bass lines. Whatever the style, each chord begins on its root."""

import random

from tempotui.band.harmony import Harmony
from tempotui.band.patterns import BarPlan, Cell, with_touch
from tempotui.music.choices.parts import Part
from tempotui.music.drum_loop import Stroke
from tempotui.music.harmony.chords import Chord

LOWEST, HIGHEST = 28, 52  # the open E string, and two octaves up
ON_BEAT, OFF_BEAT, GHOSTED = 90, 78, 52  # velocities
WALK = "w"
GHOST = "x"
GHOST_BEATS = 0.15
LEADS = 0.5  # the chance that a riff bends its last note towards a new chord
REACH = 5  # semitones from the note before, within which it does so


class Bassist:
    def __init__(self) -> None:
        self._last = 36  # the pitch that a walk goes on from
        self._chord: Chord | None = None  # the last that was played

    def bar(self, plan: BarPlan, harmony: Harmony) -> list[Stroke]:
        """The bass line for one bar. Positions count from the bar line."""
        chance = plan.chance("bass line")
        cells = plan.cells(Part.BASS)[Part.BASS]
        for span in harmony.spans():
            if harmony.chord_at(span.start) != self._chord:
                cells = _from_root(cells, span, plan.is_break(Part.BASS))
            self._chord = harmony.chord_at(span.start)

        notes = [cell for cell in cells if cell.symbol != GHOST]
        roots_for_walks = [cell._replace(symbol=cell.symbol.replace(WALK, "1")) for cell in notes]
        riff = dict(zip(notes, harmony.line(roots_for_walks, LOWEST), strict=True))
        strokes = []
        upwards = chance.random() > (self._last - LOWEST) / (HIGHEST - LOWEST)
        for cell in cells:
            velocity = OFF_BEAT if cell.position % 1 else ON_BEAT
            if cell.symbol == GHOST:
                cell = cell._replace(beats=min(cell.beats, GHOST_BEATS))
                velocity = GHOSTED
            elif cell.symbol == WALK:
                self._last = self._step(cell, harmony, upwards, chance)
            elif (
                cell is cells[-1]
                and not plan.special
                and _may_lead(cell, harmony)
                and chance.random() < LEADS
            ):
                self._last = self._lead(cell, harmony) or riff[cell]
            else:
                self._last = riff[cell]
            strokes += with_touch(cell, [self._last], velocity, chance)
        return strokes

    def close(self, chord: Chord, harmony: Harmony) -> list[Stroke]:
        return [Stroke(0, harmony.bass_of(chord, LOWEST), ON_BEAT + 10, harmony.beats - 1)]

    def _lead(self, cell: Cell, harmony: Harmony) -> int | None:
        """A note next to the coming root, if one is within easy reach."""
        chord = harmony.chord_at(cell.position)
        goal = harmony.bass_of(harmony.coming(cell.position), LOWEST)
        step = harmony.neighbour(chord, goal, 1 if self._last > goal else -1)
        return step if step >= LOWEST and abs(step - self._last) <= REACH else None

    def _step(self, cell: Cell, harmony: Harmony, upwards: bool, chance: random.Random) -> int:
        """The next note of a walk: from the root, through the chord, to a step from the next root."""
        chord = harmony.chord_at(cell.position)
        last = self._last

        def nearest_root(of: Chord) -> int:
            return min(range(harmony.bass_of(of, LOWEST), HIGHEST, 12), key=lambda pitch: abs(pitch - last))

        if any(cell.position == span.start for span in harmony.spans()):
            return nearest_root(chord)
        if cell.position >= harmony.end_of(cell.position) - 1:
            goal = nearest_root(harmony.coming(cell.position))
            side = chance.choice((-1, -1, 1))
            steps = (harmony.neighbour(chord, goal, way) for way in (side, -side))
            return next((pitch for pitch in steps if pitch != last and LOWEST <= pitch <= HIGHEST), goal)
        passes = cell.position % 2 == 1 and chance.random() < 0.4
        tones = harmony.scale(chord) if passes else harmony.tones(chord)
        above, below = (
            [pitch for pitch in pitches if pitch % 12 in tones]
            for pitches in (range(last + 1, HIGHEST + 1), range(last - 1, LOWEST - 1, -1))
        )
        return ((above or below) if upwards else (below or above))[0]


def _from_root(cells: list[Cell], span: range, is_break: bool) -> list[Cell]:
    """The cells, with the root where this span of beats begins. A break gains no note."""
    before = [
        c._replace(beats=min(c.beats, span.start - c.position)) for c in cells if c.position < span.start
    ]
    after = cells[len(before) :]
    if after and after[0].position == span.start:
        # A figure on its way down begins from the top.
        root = {WALK: WALK, **dict.fromkeys("6789", "8")}.get(after[0].symbol, "1")
        return [*before, after[0]._replace(symbol=root), *after[1:]]
    room = min([span.stop, span.start + 2, *(cell.position for cell in after)]) - span.start
    return [*before, *[Cell(span.start, "1", room)] * (not is_break), *after]


def _may_lead(last: Cell, harmony: Harmony) -> bool:
    """Whether a bar's last note is an ordinary one, just before another chord."""
    is_late = last.position >= harmony.beats - 1 and all(
        last.position != span.start for span in harmony.spans()
    )
    return (
        is_late and last.symbol.isdigit() and harmony.coming(last.position) != harmony.chord_at(last.position)
    )
