"""When each note ended: as it sounded, and as it is written."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from tempotui.music.notes import PEDAL_DOWN, SUSTAIN, ControlChange, Note, Played, Release

LIFT = 0.15  # of its length, and at most of a beat: how early a finger lets go, and how late a foot does
# In beats: how much nearer an end must be to these places than to another note's start, to be written there.
ON_BEAT = 0.05
OFF_BEAT = 0.15
FINER = 0.25


class SoundingEnd(NamedTuple):
    time: float
    pedalled: bool = False


def sounding_ends(played: Iterable[Played]) -> list[SoundingEnd | None]:
    """For each note, when its key and the sustain pedal had both let go, or it was struck again.

    None if it was never released.
    """
    ends: list[SoundingEnd | None] = []
    held: dict[tuple[int, int], int] = {}  # the numbers of the notes, by channel and pitch
    ringing: dict[tuple[int, int], int] = {}
    pedals: set[int] = set()
    time = 0.0
    for event in played:
        time = event.time
        match event:
            case Note(pitch=int(pitch), channel=channel) if not event.is_drum:
                if (channel, pitch) in ringing:
                    ends[ringing.pop((channel, pitch))] = SoundingEnd(time, pedalled=True)
                held[channel, pitch] = len(ends)
                ends.append(None)
            case Note():
                ends.append(None)
            case Release(pitch=pitch, channel=channel) if (channel, pitch) in held:
                number = held.pop((channel, pitch))
                ends[number] = SoundingEnd(time)
                if channel in pedals:
                    ringing[channel, pitch] = number
            case ControlChange(number=number, value=value, channel=channel) if number == SUSTAIN:
                if value >= PEDAL_DOWN:
                    pedals.add(channel)
                else:
                    pedals.discard(channel)
                    for key in [key for key in ringing if key[0] == channel]:
                        ends[ringing.pop(key)] = SoundingEnd(time, pedalled=True)
    for number in ringing.values():
        ends[number] = SoundingEnd(time, pedalled=True)
    return ends


class EndGrid:
    """Where notes may end: a beat is divided no more finely than its own notes divide it."""

    def __init__(self, starts: Iterable[Fraction], off_beats: tuple[Fraction, ...]) -> None:
        """`off_beats` are the places within a beat that are always on offer."""
        self._off_beats = off_beats
        self._parts: dict[int, set[Fraction]] = defaultdict(set)
        for start in starts:
            self._parts[math.floor(start)].add(start % 1)
        self._known: dict[int, list[tuple[Fraction, float, float]]] = {}

    def written_end(self, start: Fraction, end: float, pedalled: bool) -> Fraction:
        """The written end of a note that stopped sounding at the position `end`."""
        began = float(start)
        lift = LIFT * max(0.0, min(1.0, end - began))
        meant = max(began, end - lift if pedalled else end + lift)
        beat = math.floor(meant)
        places = (*self._places(beat), *self._places(beat + 1))
        return min((abs(at - meant) + cost, place) for place, at, cost in places if at > began)[1]

    def _places(self, beat: int) -> list[tuple[Fraction, float, float]]:
        """The possible ends within a beat, each as a fraction, as a float for speed, and with its cost."""
        if beat not in self._known:
            starts = self._parts.get(beat, set())
            if starts <= {0, *self._off_beats}:
                costs = dict.fromkeys(self._off_beats, OFF_BEAT)
            else:
                division = math.lcm(*(part.denominator for part in starts))
                costs = {Fraction(n, division): FINER for n in range(division if division <= 8 else 0)}
            costs |= {Fraction(0): ON_BEAT} | dict.fromkeys(starts, 0.0)
            self._known[beat] = [(beat + part, float(beat + part), cost) for part, cost in costs.items()]
        return self._known[beat]
