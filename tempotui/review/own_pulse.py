"""The one reference of every figure, mark, sentence and export: the player's own pulse."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from tempotui.music.choices.setup import Setup
from tempotui.music.readings import Hindsight, PlacedOnset, Reading
from tempotui.music.written.tempo_map import TempoMap
from tempotui.review.corrections import pulse_of
from tempotui.review.sheet_writer import doubtful_bars
from tempotui.stats import FEWEST, stats_of

PLAIN_HABIT = 0.015  # seconds
LEAST_BEND = 0.001  # seconds


def on_own_pulse(hindsight: Hindsight, setup: Setup) -> Hindsight:
    """The reading, with a pulse that hides no habit, and on which the notes on the beat fall on average.

    A smoothed pulse bends a little towards a beat that is always late, and sits wherever the notes between
    the beats have drawn it. In free time the bending is the rubato, and is kept.
    """
    pulse = pulse_of(hindsight)
    beats = setup.song.meter.beats
    bends = {} if setup.song.genre.is_free or hindsight.lag is not None else _bends(pulse, beats)
    hindsight = _moved(hindsight, [-bends.get(beat.position % beats, 0.0) for beat in hindsight.beats])
    doubtful = doubtful_bars(hindsight, setup.song.meter)
    readings = [p.reading for p in hindsight.placed if not p.reading.stray]
    on_beat = [reading for reading in readings if reading.position % 1 == 0]
    judged = [reading for reading in on_beat if reading.position // beats not in doubtful]
    lag = _usual_lateness(judged or on_beat or readings, beats)
    return replace(
        _moved(hindsight, [lag] * len(hindsight.beats)), lag=None if hindsight.lag is None else lag
    )


def _usual_lateness(readings: Sequence[Reading], beats: int) -> float:
    """The mean, but for any beats of the bar that are plainly late or early against the most typical one."""
    by_beat: dict[float, list[float]] = defaultdict(list)
    for reading in readings:
        by_beat[reading.position % beats].append(reading.lateness)
    figures = {beat: stats for beat, late in sorted(by_beat.items()) if (stats := stats_of(late))}
    if len(figures) > 1:
        ranked = sorted(figures.values(), key=lambda stats: stats.mean)
        first = next(iter(figures.values()))
        typical = min(
            ranked[(len(ranked) - 1) // 2 : len(ranked) // 2 + 1], key=lambda s: abs(s.mean - first.mean)
        )
        for beat, stats in figures.items():
            if replace(stats, mean=stats.mean - typical.mean).shows(PLAIN_HABIT, typical.error):
                del by_beat[beat]
    return statistics.fmean([late for its in by_beat.values() for late in its] or [0.0])


def _bends(pulse: TempoMap, beats: int) -> dict[int, float]:
    """By how many seconds each beat of the bar is usually later than the mean of the bar around it."""
    reach = beats // 2
    found = defaultdict(list)
    weights = {step: (1.0 if 2 * abs(step) < beats else 0.5) / beats for step in range(-reach, reach + 1)}
    for index in range(reach, len(pulse.times) - reach):
        even = sum(weight * pulse.times[index + step] for step, weight in weights.items())
        found[int(pulse.positions[index]) % beats].append(pulse.times[index] - even)
    bends = {beat: statistics.median(late) for beat, late in found.items() if len(late) >= FEWEST / 2}
    # A change of tempo bends every beat alike.
    return bends if bends and max(bends.values()) - min(bends.values()) >= LEAST_BEND else {}


def _moved(hindsight: Hindsight, later: list[float]) -> Hindsight:
    """The reading with each beat so many seconds later."""
    old = pulse_of(hindsight)
    new = replace(old, times=tuple(time + more for time, more in zip(old.times, later, strict=True)))

    def remeasured(placed: PlacedOnset) -> PlacedOnset:
        at = placed.reading.position
        lateness = placed.reading.lateness + old.time_of(at) - new.time_of(at)
        return PlacedOnset(placed.onset, replace(placed.reading, lateness=lateness))

    beats = (replace(beat, time=time) for beat, time in zip(hindsight.beats, new.times, strict=True))
    return replace(hindsight, placed=tuple(map(remeasured, hindsight.placed)), beats=tuple(beats))
