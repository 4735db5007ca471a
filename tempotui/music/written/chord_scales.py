"""The chord on each beat of a take, and the scale that goes with it there."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tempotui.music.written.named_chords import NamedChord, named_chord
from tempotui.music.written.sheet import Bar, Sheet

# These are in semitones above a root.
BLUES_SCALE = (0, 3, 5, 6, 7, 10)
BLUES_ROOTS = {0, 5, 7}  # of the three chords of a blues
# The two forms of each step of a scale. The first is taken unless the song has more use for the second.
_STEPS = ((2, 1), (4, 3), (5, 6), (7, 6), (9, 8), (11, 10))
# Whatever the song, a minor chord has its fourth, and a diminished one the rest of its usual scale.
_ALWAYS_WITH = {"b3": (5,), "b5": (8,), "bb7": (11,)}
_MINOR_SEVENTH = 10


class ChordScale(NamedTuple):
    chord: NamedChord
    scale: frozenset[int]  # pitch classes, with the chord's own and any blue notes
    use: Sequence[float]  # for each pitch class, the share of the song's beats whose chord has it


def chord_scales(sheet: Sheet) -> dict[int, ChordScale]:
    """The chord and scale at the position of each beat that has a chord. A pickup has the first."""
    by_position: dict[int, ChordScale] = {}
    for bars in _in_one_key(sheet.bars):
        chords = {
            position: chord
            for bar in bars
            for position, name in enumerate(bar.chords, start=bar.start)
            if (chord := named_chord(name))
        }
        scales = scales_of(list(chords.values()))
        by_position |= {position: scales[chord] for position, chord in chords.items()}
    if first := by_position.get(0):
        for position in range(sheet.bars[0].start, 0):
            by_position.setdefault(position, first)
    return by_position


def _in_one_key(bars: Sequence[Bar]) -> Iterator[list[Bar]]:
    """Cut the take at each chorus that has other chords, as it does in a new key or a new song."""
    stretch: list[Bar] = []
    names: set[str] = set()
    for _, group in itertools.groupby(bars, key=lambda bar: bar.chorus):
        chorus = list(group)
        its_names = {name for bar in chorus for name in bar.chords if name}
        has_other_key = bool(stretch) and stretch[-1].key != chorus[0].key
        if has_other_key or not (its_names <= names or names <= its_names):
            yield stretch
            stretch = []
            names = set()
        stretch += chorus
        names |= its_names
    yield stretch


def scales_of(chords: Sequence[NamedChord]) -> dict[NamedChord, ChordScale]:
    """Find the scale of each chord of a song, which is given as the chord on every beat."""
    beats = Counter(chords)
    use = Counter(pitch for chord in chords for pitch in chord.roles)
    blue = _blue_notes(beats) if beats else set()
    shares = tuple(use[pitch] / max(1, len(chords)) for pitch in range(12))
    scales = {chord: frozenset({*chord.roles, *_steps(chord, use), *blue}) for chord in beats}
    return {chord: ChordScale(chord, scale, shares) for chord, scale in scales.items()}


def _steps(chord: NamedChord, use: Counter[int]) -> Iterator[int]:
    """Fill the gaps between a chord's notes from the song's other chords."""
    root = chord.root.pitch_class
    for role, steps in _ALWAYS_WITH.items():
        if chord.note(role) is not None:
            yield from ((root + semitones) % 12 for semitones in steps)
    for step in _STEPS:
        usual, other = ((root + semitones) % 12 for semitones in step)
        if usual in chord or other in chord:
            continue
        is_minor_seventh = _MINOR_SEVENTH in step and chord.note("b3") is not None
        if is_minor_seventh or use[other] > use[usual]:
            yield other
        # A ninth or a sixth suits nearly any chord, and so it is allowed as well.
        if step[0] in (2, 9) or use[other] <= use[usual]:
            yield usual


def _blue_notes(beats: Counter[NamedChord]) -> set[int]:
    """The blues scale on the commonest chord, if that is a seventh or minor, or the song has three chords."""
    ((home, _),) = beats.most_common(1)
    tonic = home.root.pitch_class
    roots = {(chord.root.pitch_class - tonic) % 12 for chord in beats}
    if home.is_dominant or home.note("b3") is not None or roots <= BLUES_ROOTS:
        return {(tonic + semitones) % 12 for semitones in BLUES_SCALE}
    return set()
