"""Hesitations: places where the player's pulse waits for a note, and then goes on at the same tempo."""

import bisect
import itertools
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from tempotui.music.readings import PlacedOnset
from tempotui.music.written.tempo_map import TempoMap

# A wait must be as long as both of these. Anything less is unevenness.
LEAST_BEATS = 0.3
LEAST_SECONDS = 0.15
LONGEST_NOTE_BEATS = 4  # After a longer one, a late note has been miscounted rather than searched for.
NEARBY_BEATS = 6  # on each side, which give the tempo
LEAST_BEATS_AFTER = 4  # Any nearer to the end, and it is more likely to be a closing ritardando.


class Hesitation(NamedTuple):
    since: float  # the position of the note before
    position: int  # of the beat that came late
    seconds: float


def find_hesitations(placed: Sequence[PlacedOnset], pulse: TempoMap) -> tuple[Hesitation, ...]:
    """Find the notes on the beat for which the pulse waited. A note that is merely late leaves it alone."""
    periods = [after - before for before, after in itertools.pairwise(pulse.running_times)]
    notes = [each for each in placed if not each.reading.stray]
    found = []
    for before, note in itertools.pairwise(notes):
        since = before.reading.position
        position = note.reading.position
        beats = pulse.beats_to(position) - pulse.beats_to(since)
        is_near_end = notes[-1].reading.position - position < LEAST_BEATS_AFTER
        if position % 1 or beats > LONGEST_NOTE_BEATS or is_near_end:
            continue
        index = bisect.bisect_left(pulse.positions, position)
        period = statistics.median(periods[max(0, index - NEARBY_BEATS) : index + NEARBY_BEATS])
        gap = pulse.clock.running(note.onset.time) - pulse.clock.running(before.onset.time)
        note_waited = gap - beats * period
        pulse_waited = note_waited - note.reading.lateness + before.reading.lateness
        seconds = min(note_waited, pulse_waited)
        if seconds >= max(LEAST_BEATS * period, LEAST_SECONDS):
            found.append(Hesitation(since, round(position), seconds))
    return tuple(found)


def without_hesitations(pulse: TempoMap, hesitations: Sequence[Hesitation]) -> TempoMap:
    """The pulse as it would have gone. Its tempi are the player's, but its times are no longer the take's."""
    times = pulse.running_times
    pauses = [0.0] * len(times)  # in the beat that leads up to each point
    for since, position, seconds in hesitations:
        first = bisect.bisect_right(pulse.positions, since)
        last = bisect.bisect_left(pulse.positions, position)
        spanned = times[last] - times[first - 1]
        for index in range(first, last + 1):
            pauses[index] += seconds * (times[index] - times[index - 1]) / spanned
    flowing = (time - paused for time, paused in zip(times, itertools.accumulate(pauses), strict=True))
    return TempoMap(pulse.positions, tuple(flowing), pulse.skipped)
