"""Keyboard voicings: the bass note in the left hand, and in the right a close chord that moves little."""

import itertools
from collections.abc import Iterator, Mapping
from functools import lru_cache

from tempotui.music.what_to_play.tonality import Tonality
from tempotui.music.written.named_chords import NamedChord

LEFT_HAND = range(45, 57)  # from the A that is a tenth below middle C
RIGHT_HAND = range(57, 75)
FEWEST_RIGHT_HAND_NOTES = 3
CLASH_COST = 4  # for a semitone within a voicing, as against a semitone of movement

RightHand = tuple[int, ...]  # its pitches, rising


def voicing(chord: NamedChord, tonality: Tonality) -> tuple[int, ...]:
    """The rising pitches for one of a song's chords. The first is the left hand's."""
    bass = next(pitch for pitch in LEFT_HAND if pitch % 12 == chord.bass.pitch_class)
    return bass, *_right_hands(tonality)[chord.name]


@lru_cache(maxsize=16)
def _right_hands(tonality: Tonality) -> Mapping[str, RightHand]:
    """Voice the chords of a song that goes round, by name. Each has one voicing, so that it can be learnt."""
    changes = tonality.changes
    steps = list(itertools.pairwise((*changes, changes[0])))

    def led_from(first: RightHand) -> dict[str, RightHand]:
        hands = {changes[0].name: first}
        for before, chord in steps:
            if chord.name not in hands:
                hands[chord.name] = _nearest(chord, hands[before.name])
        return hands

    def cost(hands: Mapping[str, RightHand]) -> int:
        return sum(_cost(hands[before.name], hands[chord.name]) for before, chord in steps)

    return min(map(led_from, _inversions(changes[0])), key=cost)


def _cost(before: RightHand, after: RightHand) -> int:
    """Mostly, the semitones from each note of either voicing to the nearest of the other."""
    there = sum(min(abs(pitch - other) for other in after) for pitch in before)
    back = sum(min(abs(pitch - other) for other in before) for pitch in after)
    clashes = any(higher - lower == 1 for lower, higher in itertools.pairwise(after))
    return there + back + (CLASH_COST if clashes else 0)


def _nearest(chord: NamedChord, before: RightHand) -> RightHand:
    return min(_inversions(chord), key=lambda hand: _cost(before, hand))


def _inversions(chord: NamedChord) -> Iterator[RightHand]:
    """Every close voicing of the telling notes that the left hand lacks, filled up with others."""
    needed = [pitch for pitch in chord.telling_notes if pitch != chord.bass.pitch_class]
    others = [pitch for pitch in chord.roles if pitch not in needed]
    spare_fingers = max(0, FEWEST_RIGHT_HAND_NOTES - len(needed))
    for filling in itertools.combinations(others, min(spare_fingers, len(others))):
        notes = (*needed, *filling)
        keys = [pitch for pitch in RIGHT_HAND if pitch % 12 in notes]
        for first in range(len(keys) - len(notes) + 1):
            yield tuple(keys[first : first + len(notes)])
