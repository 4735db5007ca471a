"""What the drums play: the loop, its fills and the count-in."""

from tempotui.band.groove import STRAIGHT, TRIPLET, Groove, moved, written_swing
from tempotui.music.band_events import Hit
from tempotui.music.drum_loop import Loop, Stroke, click
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.meter import Meter
from tempotui.music.timeline import Timeline

_S, _H, _M, _F = Drum.SNARE, Drum.HIGH_TOM, Drum.MID_TOM, Drum.FLOOR_TOM
# The last two beats of a bar, in threes and in fours. None is a rest.
_TRIPLET_FILLS = (
    ((_S, _S, _S), (_H, _M, _F)),
    ((_S, None, _S), (_S, _S, _S)),
    ((_S, _H, _H), (_M, _F, _F)),
)
_STRAIGHT_FILLS = (
    ((_S, _S, _H, _H), (_M, _M, _F, _F)),
    ((_S, None, _S, _S), (_S, _S, _S, _S)),
    ((_S, None, _H, _H), (_M, None, _F, _F)),
)
_CYMBALS = (Drum.CLOSED_HAT, Drum.OPEN_HAT, Drum.RIDE, Drum.RIDE_BELL, Drum.CRASH)


class Drummer:
    """Gives one beat at a time, with each stroke's position counted from that beat. A click never varies."""

    def __init__(self, loop: Loop) -> None:
        self.clicks = loop.is_click
        self._meter, self._written_swing = loop.meter, written_swing(loop)
        self._accent = max(stroke.velocity for stroke in loop.strokes)  # a quiet loop has quiet fills
        self._by_beat: list[list[Stroke]] = [[] for _ in range(loop.bars * loop.meter.beats)]
        for stroke in loop.strokes:
            self._by_beat[int(stroke.position)].append(stroke.at(stroke.position % 1))

    def swing(self, groove: Groove) -> float:
        """Where the off-beat falls: with the player's, if this loop can move it."""
        if self._written_swing:
            return groove.swing(self._written_swing)
        return TRIPLET if self._meter.compound else STRAIGHT

    def time(self, bar: int, beat: int, swing: float, crash: bool) -> list[Stroke]:
        """A beat of the loop. Bars and beats count from 0."""
        strokes = self._by_beat[(bar * self._meter.beats + beat) % len(self._by_beat)]
        if written := self._written_swing:
            strokes = [s.at(moved(s.position, written, swing)) for s in strokes]
        if self.clicks or not crash:
            return strokes
        kept = (s for s in strokes if s.position > 0.1 or nearest_drum(s.pitch) not in _CYMBALS)
        return [Stroke(0, Drum.CRASH.value, round(0.85 * self._accent)), *kept]

    def fill(self, beat: int, turn: int, in_threes: bool) -> list[Stroke]:
        """A beat of a fill that swells to the bar line. Each `turn` has another."""
        if self.clicks:
            return self._by_beat[beat]
        fills, last = _TRIPLET_FILLS if in_threes else _STRAIGHT_FILLS, beat == self._meter.beats - 1
        drums = fills[turn % len(fills)][last]
        swell = [self._accent * (0.65 + 0.15 * (last + n / len(drums))) for n in range(len(drums))]
        strokes = (
            Stroke(n / len(drums), drum.value, round(swell[n])) for n, drum in enumerate(drums) if drum
        )
        return [Stroke(0, Drum.KICK.value, round(0.75 * self._accent)), *strokes]

    def close(self) -> list[Stroke]:
        """The last stroke of all."""
        if self.clicks:
            return self._by_beat[0]
        return [Stroke(0, drum.value, self._accent) for drum in (Drum.KICK, Drum.CRASH)]


def count_in(meter: Meter, timeline: Timeline, bars: int) -> list[Hit]:
    """Bars of clicks that lead to position 0."""
    return [
        Hit(timeline.time_of(bar * meter.beats + stroke.position), stroke.pitch, stroke.velocity)
        for bar in range(-bars, 0)
        for stroke in click(meter).strokes
    ]
