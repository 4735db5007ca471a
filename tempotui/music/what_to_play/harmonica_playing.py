"""The harmonica for a song, and the holes for a chord."""

import itertools
from collections.abc import Sequence

from tempotui.music.harmony.chords import key_on
from tempotui.music.instruments.harmonica import FIFTH_SEMITONES, HOLES, Harmonica, Hole
from tempotui.music.what_to_play.tonality import MINOR_MODES, Tonality
from tempotui.music.written.named_chords import NamedChord

MOST_HOLES = 3  # that are sounded as a chord


def harmonica_for(tonality: Tonality) -> Harmonica:
    """That for third position in a minor song, second in a blues or with a flat seventh, or else first."""
    mode = tonality.mode
    fifths = 0
    if mode.kind in MINOR_MODES:
        fifths = 2
    elif tonality.is_blues or mode.kind != "major":
        fifths = 1
    return Harmonica(key_on(mode.root.pitch_class - fifths * FIFTH_SEMITONES, minor=False))


def easiest_hole(pitch_classes: Sequence[int], harmonica: Harmonica) -> Hole:
    """The lowest hole for the first of these notes that needs no bend, or else for the least bend."""
    holes = [
        hole for wanted in pitch_classes for hole, pitch in harmonica.pitches.items() if pitch % 12 == wanted
    ]
    return min(holes, key=lambda hole: hole.bend)


def chord_holes(chord: NamedChord, harmonica: Harmonica) -> tuple[Hole, ...]:
    """The neighbouring holes that have most of a chord in one breath, or else an octave, or else one note."""
    pitches = harmonica.pitches
    runs = [
        tuple(Hole(number, is_drawn) for number in HOLES[first : first + count])
        for count in range(MOST_HOLES, 1, -1)
        for first in range(len(HOLES) - count + 1)
        for is_drawn in (True, False)
    ]
    unbent = [hole for hole in pitches if not hole.bend]
    octaves = [
        (low, high)
        for low, high in itertools.combinations(unbent, 2)
        if low.is_drawn == high.is_drawn and pitches[high] - pitches[low] == 12
    ]
    fitting = [holes for holes in (*runs, *octaves) if all(pitches[hole] in chord for hole in holes)]
    rooted = [
        holes for holes in fitting if any(pitches[hole] % 12 == chord.root.pitch_class for hole in holes)
    ]
    if fitting:
        return (rooted or fitting)[0]
    return (easiest_hole(list(chord.roles), harmonica),)


def lick_holes(pitches: Sequence[int], harmonica: Harmonica) -> list[Hole]:
    """The holes for a lick, in the octave that has most of its notes, and then the fewest deep bends.

    A note that would need an overblow is taken from the nearest octave that has it, as one always does.
    """

    def cost(shift: int) -> tuple[int, int]:
        holes = [harmonica.hole_for(pitch + shift) for pitch in pitches]
        return holes.count(None), sum(hole.bend > 1 for hole in holes if hole)

    def nearest(wanted: int) -> Hole:
        holes = (hole for hole, pitch in harmonica.pitches.items() if pitch % 12 == wanted % 12)
        return min(holes, key=lambda hole: abs(harmonica.pitches[hole] - wanted))

    shift = min(range(-48, 49, 12), key=cost)
    return [nearest(pitch + shift) for pitch in pitches]
