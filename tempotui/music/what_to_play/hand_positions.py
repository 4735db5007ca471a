"""Where on the neck a player's hand is. A position is the fret of the first finger."""

from collections.abc import Sequence
from functools import lru_cache

from tempotui.music.instruments.instrument import FINGERS, Fret, Fretboard
from tempotui.music.licks.lick import LickNote
from tempotui.music.what_to_play.aids import HIGHEST_POSITION

OPEN_POSITION = 1  # It has the open strings.
NOTES_WATCHED = 12  # the latest
NOTES_TO_MOVE = 3  # more of them that another position must reach, so that no slip moves the hand


def frets_at(position: int) -> range:
    """A fret for each finger, and one more that the first reaches back for."""
    return range(position - 1, position + FINGERS)


def positions_on(fretboard: Fretboard) -> range:
    return range(OPEN_POSITION, min(HIGHEST_POSITION, fretboard.frets - FINGERS + 1) + 1)


def nearest_position(fret: int, fretboard: Fretboard) -> int:
    return min(positions_on(fretboard), key=lambda position: abs(position - fret))


def home_position(tonic: int, fretboard: Fretboard) -> int:
    """Where a key is first learnt: with its tonic on a guitar's top string, or one of a bass's lowest two."""
    strings = fretboard.strings[-2:] if fretboard.tuning.is_bass else fretboard.strings[:1]
    return nearest_position(min((tonic - string) % 12 for string in strings), fretboard)


def place_of(pitch: int, position: int, fretboard: Fretboard, lowest_fret: int = 0) -> Fret | None:
    """Where a pitch is nearest to the hand, if it is on the neck at all."""
    places = (Fret(string, pitch - open_pitch) for string, open_pitch in enumerate(fretboard.strings, 1))
    frets = frets_at(position)
    middle = position + (FINGERS - 1) / 2

    def reach(place: Fret) -> tuple[int, float]:
        outside = max(frets[0] - place.fret, place.fret - frets[-1], 0)
        return outside, abs(place.fret - middle) if place.fret else 0

    return min(
        (place for place in places if lowest_fret <= place.fret <= fretboard.frets), key=reach, default=None
    )


@lru_cache(maxsize=64)
def places_at(position: int, fretboard: Fretboard) -> dict[int, Fret]:
    """One place for each pitch that is under the hand."""
    places = {pitch: place_of(pitch, position, fretboard) for pitch in fretboard.pitches}
    return {pitch: place for pitch, place in places.items() if place and place.fret in frets_at(position)}


def position_after(pitches: Sequence[int], position: int, home: int, fretboard: Fretboard) -> int:
    """Where the hand is after these notes. A pitch does not tell its string, so it stays while it can."""
    latest = pitches[-NOTES_WATCHED:]

    def reached(candidate: int) -> int:
        return sum(pitch in places_at(candidate, fretboard) for pitch in latest)

    if len(latest) - reached(position) < NOTES_TO_MOVE:
        return position
    best = max(positions_on(fretboard), key=lambda each: (reached(each), each == home, -abs(each - position)))
    return best if reached(best) - reached(position) >= NOTES_TO_MOVE else position


@lru_cache(maxsize=16)
def lick_places(notes: tuple[LickNote, ...], wanted: int, fretboard: Fretboard) -> list[Fret | None]:
    """Finger a lick in the position that has most of it, as near as may be to the `wanted` one."""

    def places(position: int) -> list[Fret | None]:
        # An open string cannot be bent.
        return [
            place_of(note.pitch, position, fretboard, lowest_fret=1 if note.bend else 0) for note in notes
        ]

    def merit(position: int) -> tuple[int, int]:
        reached = sum(place.fret in frets_at(position) for place in places(position) if place)
        return reached, -abs(position - wanted)

    return places(max(positions_on(fretboard), key=merit))
