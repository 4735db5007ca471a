"""The one reference of every figure, mark, sentence and export: the player's own pulse.

A reading's smoothed pulse bends a little towards a beat that is always late, which would hide that habit. It
also sits wherever the notes between the beats have drawn it. Both are undone here.
"""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from tempotui.music.choices.song import Song
from tempotui.music.meter import Meter
from tempotui.music.readings import Hindsight, PlacedOnset, Reading
from tempotui.music.written.tempo_map import TempoMap, pulse_of
from tempotui.review.sheet_writer import doubtful_bars
from tempotui.stats import Stats, stats_of

PLAIN_HABIT_SECONDS = 0.015  # A beat of the bar that is this far out has no say in where the pulse sits.
LEAST_BEND_SECONDS = 0.001  # between the earliest beat of the bar and the latest
FEWEST_BARS_FOR_A_BEND = 4


def on_own_pulse(hindsight: Hindsight, song: Song) -> Hindsight:
    """Give a reading a pulse that hides no habit, and on which the notes on the beat fall on average."""
    # In free time the bending is the rubato. A reading with a lag has the music's beat, which no habit bent.
    keeps_bends = song.genre.is_free or hindsight.lag is not None
    bends = {} if keeps_bends else _bends(pulse_of(hindsight), song.meter.beats)
    delays = [-bends.get(beat.position % song.meter.beats, 0.0) for beat in hindsight.beats]
    return _centred(_moved(hindsight, delays), song.meter)


def _centred(hindsight: Hindsight, meter: Meter) -> Hindsight:
    """Move the whole pulse to where the trusted notes on the beat fall, or else the best notes there are."""
    doubtful = doubtful_bars(hindsight, meter)
    readings = [placed.reading for placed in hindsight.placed if not placed.reading.stray]
    on_beat = [reading for reading in readings if reading.position % 1 == 0]
    trusted = [reading for reading in on_beat if reading.position // meter.beats not in doubtful]
    lag = _usual_lateness(trusted or on_beat or readings, meter.beats)
    moved = _moved(hindsight, [lag] * len(hindsight.beats))
    return moved if hindsight.lag is None else replace(moved, lag=lag)


def _usual_lateness(readings: Sequence[Reading], bar_beats: int) -> float:
    """The mean lateness, leaving out any beat of the bar that is plainly out against the most typical one."""
    by_beat: dict[float, list[float]] = defaultdict(list)
    for reading in readings:
        by_beat[reading.position % bar_beats].append(reading.lateness)
    figures: dict[float, Stats] = {}
    for beat in sorted(by_beat):
        if stats := stats_of(by_beat[beat]):
            figures[beat] = stats
    if len(figures) > 1:
        typical = _most_typical(list(figures.values()))
        for beat, stats in figures.items():
            against_typical = replace(stats, mean=stats.mean - typical.mean)
            if against_typical.shows(PLAIN_HABIT_SECONDS, typical.error):
                del by_beat[beat]
    kept = [lateness for latenesses in by_beat.values() for lateness in latenesses]
    return statistics.fmean(kept) if kept else 0.0


def _most_typical(beats: Sequence[Stats]) -> Stats:
    """The beat with the median lateness. Of two in the middle, it is the one that is more like the first."""
    ranked = sorted(beats, key=lambda stats: stats.mean)
    middle = ranked[(len(ranked) - 1) // 2 : len(ranked) // 2 + 1]
    return min(middle, key=lambda stats: abs(stats.mean - beats[0].mean))


def _bends(pulse: TempoMap, bar_beats: int) -> dict[int, float]:
    """The seconds by which each beat of the bar is usually later than the mean of the bar around it."""
    reach = bar_beats // 2
    # With an even number of beats, the two ends of the window are the same beat of the bar, and count half.
    weights = {
        step: (1.0 if 2 * abs(step) < bar_beats else 0.5) / bar_beats for step in range(-reach, reach + 1)
    }
    by_beat = defaultdict(list)
    times = pulse.running_times
    for index in range(reach, len(times) - reach):
        even_time = sum(weight * times[index + step] for step, weight in weights.items())
        by_beat[int(pulse.positions[index]) % bar_beats].append(times[index] - even_time)
    bends = {
        beat: statistics.median(found)
        for beat, found in by_beat.items()
        if len(found) >= FEWEST_BARS_FOR_A_BEND
    }
    # A change of tempo bends every beat alike, and is no habit.
    if not bends or max(bends.values()) - min(bends.values()) < LEAST_BEND_SECONDS:
        return {}
    return bends


def _moved(hindsight: Hindsight, delays: Sequence[float]) -> Hindsight:
    """Delay each beat by so many seconds, and measure every onset's lateness against the new beats."""
    old = pulse_of(hindsight)
    new = replace(old, times=tuple(time + delay for time, delay in zip(old.times, delays, strict=True)))

    def remeasured(placed: PlacedOnset) -> PlacedOnset:
        position = placed.reading.position
        lateness = placed.reading.lateness + old.time_of(position) - new.time_of(position)
        return PlacedOnset(placed.onset, replace(placed.reading, lateness=lateness))

    beats = (replace(beat, time=time) for beat, time in zip(hindsight.beats, new.times, strict=True))
    return replace(hindsight, placed=tuple(map(remeasured, hindsight.placed)), beats=tuple(beats))
