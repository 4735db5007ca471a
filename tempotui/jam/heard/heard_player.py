"""What the jam makes of a player who is heard as sound: whether that is music, and where its pitches lie."""

import cmath
import math
from collections import deque

from tempotui.maths import clamp_size
from tempotui.music.notes import KNOWN_WITHIN, Note, Release
from tempotui.music.readings import PlacedOnset, PlacedPitch, Reading
from tempotui.tracking.onsets import CHORD_WINDOW

# What an attack with a held pitch, and one without, add to the log odds of an instrument against noise.
WITH_PITCH = 1.2
WITHOUT = -0.7
PITCHED, SUREST = 4.5, 8.0  # log odds
HELD = 0.12  # seconds, for which few syllables keep a pitch; any longer would shut out fast solos
FEWEST, MOST = 5, 24  # attacks that are judged for a steady beat
WIDEST_GAP, SHORTEST_RUN = 1.6, 3.0  # beats
STEADY = 7.0  # the log odds against chance from which they have one
DIVISIONS = (1, 2, 3, 4)  # of a beat


class HeardPlayer:
    def __init__(self) -> None:
        self.last_note = -math.inf  # when an instrument with notes last played one
        self._attacks: deque[PlacedOnset] = deque(maxlen=MOST)
        self._count = 0
        self._odds = 0.0
        self._pitches: dict[float, set[int | None]] = {}  # of each attack that is yet to be judged

    @property
    def is_pitched(self) -> bool:
        """Whether the attacks are those of an instrument with notes."""
        return self._odds > PITCHED

    def add_attack(self, placed: PlacedOnset) -> None:
        for time in [time for time in self._pitches if time < placed.onset.time - HELD - KNOWN_WITHIN]:
            self._odds = clamp_size(self._odds + (WITH_PITCH if self._pitches.pop(time) else WITHOUT), SUREST)
        self._attacks.append(placed)
        self._pitches[placed.onset.notes[0].time] = set()
        self._count += 1

    def add_end(self, end: Release) -> None:
        for time, pitches in self._pitches.items():
            if 0 < end.time - time < HELD:
                pitches.discard(end.pitch)

    def add_pitch(self, note: Note, period: float) -> PlacedPitch | None:
        """Place a note. One with no attack is measured from the last that had one, at this period."""
        if self.is_pitched:
            self.last_note = note.time
        last = next((p for p in reversed(self._attacks) if p.onset.notes[0].time <= note.time), None)
        if not last:
            return None
        struck = last.onset.notes[0].time
        if note.time < struck + CHORD_WINDOW:
            self._pitches.get(struck, set()).add(note.pitch)
            return PlacedPitch(note, last.reading, struck)
        exact = last.reading.position + (note.time - last.onset.time + last.reading.lateness) / period
        position = min((round(exact * parts) / parts for parts in (4, 3)), key=lambda at: abs(at - exact))
        position = max(position, last.reading.position)
        reading = Reading(position, position - last.reading.position, (exact - position) * period)
        return PlacedPitch(note, reading, note.time)

    def is_playing(self, period: float) -> bool:
        """Whether the attacks are notes, or else keep this beat as knocks, key presses and talk do not.

        The longer that they have gone on, the more chances they have had to seem so.
        """
        times = [placed.onset.time for placed in self._attacks]
        first = max(
            (n for n in range(1, len(times)) if times[n] - times[n - 1] > WIDEST_GAP * period), default=0
        )
        starts = range(first, len(times) - FEWEST + 1)
        runs = (times[n:] for n in starts if times[-1] - times[n] > SHORTEST_RUN * period)
        surprises = (_surprise(run, period / parts) for run in runs for parts in DIVISIONS)
        return self.is_pitched or any(odds > STEADY + math.log(self._count) for odds in surprises)


def _surprise(times: list[float], step: float) -> float:
    """About the log odds against random times falling so near a grid, two of which may have placed it."""
    fit = min(0.999, abs(sum(cmath.exp(2j * math.pi * time / step) for time in times)) / len(times)) ** 2
    return (len(times) - 2) * (fit - math.log(1 - fit)) / 2
