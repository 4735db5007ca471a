"""A shape for a chord, on a guitar or a bass in any tuning."""

import itertools
import math
from collections.abc import Iterator, Sequence, Set
from functools import lru_cache
from typing import NamedTuple

from tempotui.music.instruments.instrument import FINGERS, Fret, Fretboard
from tempotui.music.notes import CHORD_NOTES
from tempotui.music.what_to_play.hand_positions import OPEN_POSITION, frets_at, places_at, positions_on
from tempotui.music.written.named_chords import NamedChord

MOST_STRINGS = 6
FULL_STRINGS = 5  # More do not make a chord better.
LOWEST_CLEAR = {1: 55, 2: 52, 3: 45, 4: 43}  # the pitch below which two notes so many semitones apart are mud
EASY_FRETS = 3  # that a hand covers with no stretch

# The shape with the least cost is shown.
TELLING_NOTE_COST = 30.0  # for each that is left out
OTHER_NOTE_COST = 1.0
WRONG_BASS_COST = 12.0
THIN_COST = 1.5  # for each string short of a full chord
TOP_STRING_COST = 1.2  # for each above the chord, which must be kept quiet
INNER_STRING_COST = 2.5  # that must be kept quiet
FINGER_COST = 0.3
BARRE_COST = 0.5
STRETCH_COST = 3.0  # for the fourth fret, and for each fret between two of the weaker fingers
TWIST_COST = 2.5  # for a bass note under the little finger, or well up the neck from the next string
MUD_COST = 4.0
UNISON_COST = 1.5
OPEN_STRING_COST = 3.0  # with the hand away from the nut
FRET_FROM_NUT_COST = 0.6
FRET_FROM_HAND_COST = 1.5  # when the player has chosen a position


class Fingered(NamedTuple):
    place: Fret
    finger: int  # from 1; 0 for an open string


ChordShape = tuple[Fingered, ...]  # from its lowest string


@lru_cache(maxsize=256)
def chord_shape(chord: NamedChord, fretboard: Fretboard, position: int | None = None) -> ChordShape:
    """The easiest full shape that is near this position, or else low on the neck."""
    telling = chord.telling_notes
    missing_costs = {
        pitch: TELLING_NOTE_COST if pitch in telling else OTHER_NOTE_COST for pitch in chord.roles
    }
    is_power_chord = len(chord.roles) < CHORD_NOTES
    best: ChordShape = ()
    least_cost = math.inf
    own_bass = {chord.bass.pitch_class}
    for basses, bass_cost in ((own_bass, 0.0), (chord.roles.keys() - own_bass, WRONG_BASS_COST)):
        if bass_cost >= least_cost:
            break
        for places in _chord_places(chord, basses, fretboard):
            pitches = [fretboard.pitch_at(place) for place in places]
            missing = missing_costs.keys() - {pitch % 12 for pitch in pitches}
            cost = bass_cost + sum(missing_costs[pitch] for pitch in missing)
            if cost >= least_cost or pitches[0] > min(pitches):
                continue
            cost += _place_cost(places, position) + _string_cost(places, is_power_chord)
            if cost >= least_cost or not (shape := _fingered(places)):
                continue
            cost += _hand_cost(shape) + _mud_cost(pitches)
            if cost < least_cost:
                best = shape
                least_cost = cost
    return best


@lru_cache(maxsize=256)
def arpeggio(chord: NamedChord, fretboard: Fretboard, position: int | None = None) -> tuple[Fret, ...]:
    """A bassist's shape: the chord's notes for an octave up from its bass note, under one hand."""

    def places(candidate: int) -> list[Fret]:
        under_hand = places_at(candidate, fretboard)
        lowest = min(pitch for pitch in under_hand if pitch % 12 == chord.bass.pitch_class)
        octave = range(lowest, lowest + 13)
        return [under_hand[pitch] for pitch in octave if pitch in chord and pitch in under_hand]

    def merit(candidate: int) -> tuple[int, int]:
        return len(places(candidate)), -abs(candidate - (position or OPEN_POSITION))

    with_bass = [
        candidate
        for candidate in positions_on(fretboard)
        if any(pitch % 12 == chord.bass.pitch_class for pitch in places_at(candidate, fretboard))
    ]
    return tuple(places(max(with_bass, key=merit)))


def _chord_places(chord: NamedChord, basses: Set[int], fretboard: Fretboard) -> Iterator[tuple[Fret, ...]]:
    """Every way to put the chord's notes on neighbouring strings within four frets, over one of these basses.

    The string after a stopped bass note may be left out, as that finger keeps it quiet.
    """
    count = len(fretboard.strings)
    for position in positions_on(fretboard):
        frets = (0, *frets_at(position)[1:])
        options = [
            [place for fret in frets if fretboard.pitch_at(place := Fret(string, fret)) in chord]
            for string in range(count, 0, -1)
        ]
        for low, end in itertools.combinations(range(count + 1), 2):
            lowest, *others = options[low:end]
            first = [place for place in lowest if fretboard.pitch_at(place) % 12 in basses]
            stopped_first = [place for place in first if place.fret]
            for strings in ([first, *others], [stopped_first, *others[1:]]):
                if CHORD_NOTES <= len(strings) <= MOST_STRINGS:
                    yield from itertools.product(*strings)


def _fingered(places: Sequence[Fret]) -> ChordShape | None:
    """Give out the fingers, from the nut up and from the bass across. None if they are too few."""
    stopped = sorted((place for place in places if place.fret), key=lambda place: (place.fret, -place.string))
    fingers: dict[Fret, int] = {}
    if stopped:
        first_fret = stopped[0].fret
        fingers = dict.fromkeys(_under_first_finger(stopped, places), 1)
        others = stopped[len(fingers) :]
        finger = 1
        for done, place in enumerate(others, 1):
            last_free = FINGERS - (len(others) - done)
            finger = max(finger + 1, min(place.fret - first_fret + 1, last_free))
            fingers[place] = finger
        if finger > FINGERS:
            return None
    return tuple(Fingered(place, fingers.get(place, 0)) for place in places)


def _under_first_finger(stopped: Sequence[Fret], places: Sequence[Fret]) -> Sequence[Fret]:
    """It lies across its fret if it must, or has neighbouring strings, unless one under it is to be open."""
    lowest = stopped[0]
    barred = [place for place in stopped if place.fret == lowest.fret]
    covered = [place for place in places if place.string <= lowest.string]
    is_unbroken = all(lower.string - higher.string == 1 for lower, higher in itertools.pairwise(covered))
    has_neighbours = any(lower.string - higher.string == 1 for lower, higher in itertools.pairwise(barred))
    can_bar = is_unbroken and all(place.fret for place in covered)
    return barred if can_bar and (has_neighbours or len(stopped) > FINGERS) else [lowest]


def _place_cost(places: Sequence[Fret], position: int | None) -> float:
    frets = [place.fret for place in places if place.fret]
    highest = max(frets, default=0)
    cost = FRET_FROM_NUT_COST * highest
    if position:
        cost = FRET_FROM_HAND_COST * abs(min(frets, default=OPEN_POSITION) - position)
    is_open_chord = highest <= (EASY_FRETS if places[0].fret else FINGERS)
    if not is_open_chord:
        cost += OPEN_STRING_COST * (len(places) - len(frets))
    return cost


def _string_cost(places: Sequence[Fret], is_power_chord: bool) -> float:
    """A chord is strummed across to the top string, but a power chord is three low strings."""
    cost = INNER_STRING_COST * (places[0].string - places[1].string - 1)
    if is_power_chord:
        return cost + THIN_COST * len(places) + TOP_STRING_COST * max(0, FULL_STRINGS - places[0].string)
    return cost + THIN_COST * max(0, FULL_STRINGS - len(places)) + TOP_STRING_COST * (places[-1].string - 1)


def _mud_cost(pitches: Sequence[int]) -> float:
    cost = 0.0
    for lower, higher in itertools.pairwise(sorted(pitches)):
        if lower == higher:
            cost += UNISON_COST
        elif lower < LOWEST_CLEAR.get(higher - lower, 0):
            cost += MUD_COST
    return cost


def _hand_cost(shape: ChordShape) -> float:
    frets = {finger: place.fret for place, finger in shape if finger}
    if not frets:
        return 0.0
    cost = FINGER_COST * len(frets)
    if sum(finger == 1 for _, finger in shape) > 1:
        cost += BARRE_COST
    if max(frets.values()) - frets[1] >= EASY_FRETS:
        cost += STRETCH_COST
    for lower, higher in itertools.pairwise(sorted(frets.keys() - {1})):
        cost += STRETCH_COST * max(0, frets[higher] - frets[lower] - (higher - lower))
    bass, neighbour, *_ = shape
    if bass.finger == FINGERS or (neighbour.finger and bass.place.fret - neighbour.place.fret > 1):
        cost += TWIST_COST
    return cost
