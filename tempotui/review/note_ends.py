"""When each note ended: as it sounded, and as it is written."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from tempotui.music.notes import PEDAL_DOWN, SUSTAIN, ControlChange, Note, Played, Release

# A finger lets go early, and a foot late, by this share of the note's length, or of a beat if that is less.
LIFT_SHARE = 0.15
# An end must be this many beats nearer to such a place than to another note's start, to be written there.
BEAT_COST = 0.05
OFF_BEAT_COST = 0.15
FINER_PLACE_COST = 0.25
FINEST_DIVISION = 8  # If a beat's notes divide it more finely, only their own starts are on offer as ends.


class SoundingEnd(NamedTuple):
    time: float
    pedalled: bool = False  # whether the pedal held it after the key had let go


class _PossibleEnd(NamedTuple):
    position: Fraction
    as_float: float  # Arithmetic on this is quicker.
    cost: float  # beats


def sounding_ends(played: Iterable[Played]) -> list[SoundingEnd | None]:
    """For each note, when its key and the sustain pedal had both let go, or it was struck again.

    None if it was never released.
    """
    ends: list[SoundingEnd | None] = []
    # These two have each note's index in `ends`, by its channel and pitch.
    held: dict[tuple[int, int], int] = {}  # by its key
    ringing: dict[tuple[int, int], int] = {}  # by the pedal alone
    pedals: set[int] = set()  # the channels whose pedal is down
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
                index = held.pop((channel, pitch))
                ends[index] = SoundingEnd(time)
                if channel in pedals:
                    ringing[channel, pitch] = index
            case ControlChange(number=number, value=value, channel=channel) if number == SUSTAIN:
                if value >= PEDAL_DOWN:
                    pedals.add(channel)
                else:
                    pedals.discard(channel)
                    for key in [key for key in ringing if key[0] == channel]:
                        ends[ringing.pop(key)] = SoundingEnd(time, pedalled=True)
    for index in ringing.values():
        ends[index] = SoundingEnd(time, pedalled=True)
    return ends


class EndGrid:
    """Where notes may end: a beat is divided no more finely than its own notes divide it."""

    def __init__(self, starts: Iterable[Fraction], off_beats: tuple[Fraction, ...]) -> None:
        """`off_beats` are the places within a beat that are always on offer."""
        self._off_beats = off_beats
        self._starts_in: dict[int, set[Fraction]] = defaultdict(set)  # the places within each beat
        for start in starts:
            self._starts_in[math.floor(start)].add(start % 1)
        self._cache: dict[int, list[_PossibleEnd]] = {}

    def written_end(self, start: Fraction, end: float, pedalled: bool) -> Fraction:
        """The written end of a note that stopped sounding at the position `end`."""
        began = float(start)
        lift = LIFT_SHARE * max(0.0, min(1.0, end - began))
        meant = max(began, end - lift if pedalled else end + lift)
        beat = math.floor(meant)
        nearby = (*self._ends_in(beat), *self._ends_in(beat + 1))
        costed = ((abs(at - meant) + cost, position) for position, at, cost in nearby if at > began)
        _, cheapest = min(costed)
        return cheapest

    def _ends_in(self, beat: int) -> list[_PossibleEnd]:
        if beat not in self._cache:
            costs = self._costs(self._starts_in.get(beat, set()))
            self._cache[beat] = [
                _PossibleEnd(beat + at, float(beat + at), cost) for at, cost in costs.items()
            ]
        return self._cache[beat]

    def _costs(self, starts: set[Fraction]) -> dict[Fraction, float]:
        """The cost of an end at each place on offer, in a beat whose notes start at these places."""
        division = math.lcm(*(start.denominator for start in starts))
        if starts <= {0, *self._off_beats}:
            costs = dict.fromkeys(self._off_beats, OFF_BEAT_COST)
        elif division <= FINEST_DIVISION:
            costs = {Fraction(part, division): FINER_PLACE_COST for part in range(division)}
        else:
            costs = {}
        costs[Fraction(0)] = BEAT_COST
        return costs | dict.fromkeys(starts, 0.0)
