"""What the drums play: a style's patterns or a loop, the fills and the count-in."""

from tempotui.band.groove import OffBeat, off_beat_of_loop, off_beat_of_style
from tempotui.band.patterns import BarPlan, cells_of, with_touch
from tempotui.music.band_events import Hit
from tempotui.music.choices.parts import Part
from tempotui.music.choices.setup import Setup
from tempotui.music.choices.style import CYMBAL, FILL_DRUMS, LEVELS, Style, Variation, part_of
from tempotui.music.drum_loop import Stroke, click
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.meter import Meter
from tempotui.music.timeline import Timeline

OPEN = "o"
OPEN_STRENGTH = 6
FILL_GAINS = {Variation.SOFT: 0.75, Variation.MEDIUM: 1.0, Variation.LOUD: 1.08}
_CYMBALS = (Drum.CLOSED_HAT, Drum.OPEN_HAT, Drum.RIDE, Drum.RIDE_BELL, Drum.CRASH)


class Drummer:
    """Plays the style's own patterns when there is a whole band and its usual loop. A click never varies."""

    def __init__(self, setup: Setup) -> None:
        loop, style = self._loop, self._style = setup.band.loop, setup.band.style
        self.clicks = loop.is_click
        has_patterns = Part.DRUMS in map(part_of, style.variations[Variation.MEDIUM])
        self._in_style = (
            bool(setup.song.chart or setup.song.is_learnt_by_ear)
            and has_patterns
            and loop.is_shipped
            and loop.name == style.loops[0]
        )
        self._accent = max(stroke.velocity for stroke in loop.strokes)  # a quiet loop has quiet fills
        self._loop_off_beat = off_beat_of_loop(loop)
        # That of the whole band.
        self.off_beat = (
            off_beat_of_style(style, setup.song.meter)
            if self._in_style or self.clicks
            else self._loop_off_beat
        )

    def bar(self, plan: BarPlan, loop_bar: int) -> tuple[list[Stroke], OffBeat]:
        """A bar's strokes, with positions from its bar line, and the off-beat that they are written with."""
        is_special = plan.variation(Part.DRUMS) not in LEVELS
        if self.clicks or not (self._in_style or is_special):
            first = loop_bar % self._loop.bars * plan.beats
            strokes = (s for s in self._loop.strokes if first <= s.position < first + plan.beats)
            return [stroke.at(stroke.position - first) for stroke in strokes], self._loop_off_beat
        chance = plan.chance("drums")
        played = []
        for line, cells in plan.cells(Part.DRUMS).items():
            drum = _drum(line, plan.style, plan.chorus)
            for cell in cells:
                strength = OPEN_STRENGTH if cell.symbol == OPEN else int(cell.symbol)
                struck = Drum.OPEN_HAT if cell.symbol == OPEN and drum is Drum.CLOSED_HAT else drum
                played += with_touch(cell._replace(beats=0.0), [struck.value], 12 + 12 * strength, chance)
        return played, off_beat_of_style(plan.style)

    def fill(self, plan: BarPlan, beat: int, turn: int) -> list[Stroke]:
        """A beat of a fill that swells to the bar line, with positions from that beat.

        Each `turn` has another. Where it is too short, the next in the list comes before it.
        """
        fills = self._style.fills
        left = plan.beats - beat
        beats = [cells for n in reversed(range(left)) for cells in fills[(turn + n) % len(fills)]]
        accent = self._accent * FILL_GAINS[plan.level]
        chance = plan.chance(f"fill {beat}")
        strokes = [Stroke(0, Drum.KICK.value, round(0.75 * accent))]
        for cell in cells_of((beats[-left],)):
            if cell.position or FILL_DRUMS[cell.symbol] is not Drum.KICK:
                swell = 0.65 + 0.15 * ((left == 1) + cell.position)
                strokes += with_touch(
                    cell._replace(beats=0.0), [FILL_DRUMS[cell.symbol].value], accent * swell, chance
                )
        return strokes

    def with_crash(self, strokes: list[Stroke], level: Variation) -> list[Stroke]:
        """A beat's strokes, with a crash in place of any other cymbal on the beat."""
        kept = (s for s in strokes if s.position > 0.1 or nearest_drum(s.pitch) not in _CYMBALS)
        return [Stroke(0, self._style.crash.value, round(0.85 * self._accent * FILL_GAINS[level])), *kept]

    def close(self) -> list[Stroke]:
        """The last stroke of all."""
        if self.clicks:
            return [self._loop.strokes[0]]
        return [Stroke(0, drum.value, self._accent) for drum in (Drum.KICK, self._style.crash)]


def _drum(line: str, style: Style, chorus: int) -> Drum:
    return style.cymbals[chorus % len(style.cymbals)] if line == CYMBAL else Drum[line.upper()]


def count_in(meter: Meter, timeline: Timeline, bars: int) -> list[Hit]:
    """Bars of clicks that lead to position 0."""
    return [
        Hit(timeline.time_of(bar * meter.beats + stroke.position), stroke.pitch, stroke.velocity)
        for bar in range(-bars, 0)
        for stroke in click(meter).strokes
    ]
