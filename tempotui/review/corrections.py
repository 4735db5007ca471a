"""What the musician knows better than the reading does."""

import itertools
import math
import statistics
from dataclasses import dataclass, replace

from tempotui.maths import interpolate
from tempotui.music.choices.genre import SLOTS
from tempotui.music.readings import Hindsight, PlacedOnset, SmoothBeat
from tempotui.music.written.sheet import GRID, exact
from tempotui.music.written.tempo_map import TempoMap

FINEST = (1, 2, 3, 4, 6, 8)
SHORTEST_BEAT = 0.05  # seconds


@dataclass(frozen=True)
class Corrections:
    """Facts about the music, not edits of one reading, so they still hold when it is read again."""

    genre: str | None = None
    meter: str | None = None
    finest: int | None = None  # the most parts into which a beat is divided
    tempo: float | None = None  # roughly, in BPM: the reading is halved or doubled if that is nearer
    start: float | None = None  # the time of beat one of bar one


def pulse_of(hindsight: Hindsight) -> TempoMap:
    """The reading's beats as a TempoMap that only goes forward, even where the reading was lost."""
    times = itertools.accumulate(
        (b.time for b in hindsight.beats), lambda last, time: max(time, last + SHORTEST_BEAT)
    )
    positions = tuple(beat.position for beat in hindsight.beats)
    skipped = (beat for before, after in itertools.pairwise(positions) for beat in range(before + 1, after))
    return TempoMap(positions, tuple(times), tuple(skipped))


def usual_bpm(pulse: TempoMap) -> float:
    return statistics.median(pulse.bpm(beat, beat + 1) for beat in pulse.positions[:-1])


def scale_for(read_bpm: float, tempo: float | None) -> float:
    """How many beats each beat of the reading should become: a half, one or two."""
    octaves = round(math.log2(tempo / read_bpm)) if tempo else 0
    return 2.0 ** max(-1, min(1, octaves))


def corrected(hindsight: Hindsight, scale: float, start: float | None) -> Hindsight:
    """The same notes on the same pulse, counted at another rate or from another beat one."""
    pulse = pulse_of(hindsight)
    origin = 0.0 if start is None else _nearest_slot(pulse.position_at(start))
    if scale == 1 and origin == 0:
        return hindsight

    def moved(placed: PlacedOnset) -> PlacedOnset:
        position = round((placed.reading.position - origin) * scale * GRID) / GRID
        reading = replace(placed.reading, position=position, interval=placed.reading.interval * scale)
        return PlacedOnset(placed.onset, reading)

    def beat(position: int) -> SmoothBeat:
        was = position / scale + origin
        inside = max(pulse.positions[0], min(pulse.positions[-1], was))
        return SmoothBeat(pulse.time_of(was), position, interpolate(inside, pulse.positions, confidences))

    confidences = [b.confidence for b in hindsight.beats]
    placed = tuple(map(moved, hindsight.placed))
    whole = range(math.floor(placed[0].reading.position), math.floor(placed[-1].reading.position) + 2)
    beats = [*map(beat, whole)]
    # The beats that a short bar lacks take no time.
    played = (this for this, after in itertools.pairwise(beats) if after.time > this.time)
    return replace(hindsight, placed=placed, beats=(*played, beats[-1]))


def _nearest_slot(position: float) -> float:
    """A plain place in the beat draws from further off, as another reading's beats differ a little."""
    beat, part = divmod(position, 1)
    return beat + min((*SLOTS, 1), key=lambda slot: abs(part - slot) * exact(slot).denominator)
