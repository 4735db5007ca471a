"""The scale to suggest over a chord. It has no note that the review would hold against the player."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from tempotui.music.harmony.chords import PITCH_NAMES, Key
from tempotui.music.harmony.form import CHORUS_BARS, Chart
from tempotui.music.written.chord_scales import BLUES_ROOTS, scales_of
from tempotui.music.written.named_chords import AWKWARD_NAMES, NamedChord, degree_of_role, named_chord

LEAST_BLUES_SHARE = 0.75  # of a song's beats, which must be on the three chords of a blues
NOTES_IN_A_MODE = 7
FOURTH_SEMITONES = 5
BLUES = "blues"
MAJOR_MODES = ("major", "Mixolydian")
MINOR_MODES = ("Dorian", "minor")
# Of two that suit a chord equally, the earlier is the better known.
_ROLES = {
    "major": "1 2 3 4 5 6 7",
    "Mixolydian": "1 2 3 4 5 6 b7",
    "Dorian": "1 2 b3 4 5 6 b7",
    "minor": "1 2 b3 4 5 b6 b7",
    "Lydian": "1 2 3 #4 5 6 7",
    "Phrygian": "1 b2 b3 4 5 b6 b7",
    "Locrian": "1 b2 b3 4 b5 b6 b7",
    "melodic minor": "1 2 b3 4 5 6 7",
    "harmonic minor": "1 2 b3 4 5 b6 7",
    "Mixolydian b6": "1 2 3 4 5 b6 b7",
    "Phrygian dominant": "1 b2 3 4 5 b6 b7",
    "Lydian dominant": "1 2 3 #4 5 6 b7",
    "Mixolydian b2": "1 b2 3 4 5 6 b7",
    "Locrian #2": "1 2 b3 4 b5 b6 b7",
    "Lydian augmented": "1 2 3 #4 #5 6 7",
    "diminished": "1 2 b3 4 b5 b6 6 7",
    "altered": "1 b2 #2 3 #4 #5 b7",
    "half-whole": "1 b2 #2 3 #4 5 6 b7",
    "whole-tone": "1 2 3 #4 #5 b7",
    "major pentatonic": "1 2 3 5 6",
    "minor pentatonic": "1 b3 4 5 b7",
    BLUES: "1 b3 4 b5 5 b7",
}


@dataclass(frozen=True)
class NamedScale:
    root: Key
    kind: str

    def __str__(self) -> str:
        return f"{Key(self.root.letter, self.root.sharps)} {self.kind}"

    @cached_property
    def names(self) -> dict[int, str]:
        """Its notes by pitch class, from the root. Only a mode, which has each letter once, has an E#."""
        degrees = [degree_of_role(role) for role in _ROLES[self.kind].split()]
        is_mode = len(degrees) == len({degree.letters for degree in degrees}) == NOTES_IN_A_MODE
        names = {self.root.pitch_of(degree): self.root.spell(degree) for degree in degrees}
        return {
            pitch: PITCH_NAMES[pitch] if name in AWKWARD_NAMES and not is_mode else name
            for pitch, name in names.items()
        }


@dataclass(frozen=True, eq=False)
class Tonality:
    """What a whole chart says about its scales."""

    changes: tuple[NamedChord, ...]  # the chord on each beat that has one
    mode: NamedScale  # on its tonic
    is_blues: bool

    @cached_property
    def _allowed(self) -> dict[str, frozenset[int]]:
        return {chord.name: fitting.scale for chord, fitting in scales_of(self.changes).items()}

    def scale_for(self, chord: NamedChord, following: NamedChord | None) -> NamedScale | None:
        """Choose the scale for one of its chords. A rare chord has none.

        A blues keeps its one scale wherever it can. Otherwise the scale has most of the chord's notes.
        Next it has the third of a chord that this one falls a fifth to, and over a seventh chord in a
        minor key, most of that key's notes. Of equals, the song's own mode comes first.
        """
        allowed = self._allowed[chord.name]
        blues = NamedScale(self.mode.root, BLUES)
        suits_blues = _is_of_a_blues(chord, blues.root) or chord.third in blues.names
        if self.is_blues and suits_blues and blues.names.keys() <= allowed:
            return blues
        falls = following and (following.root.pitch_class - chord.root.pitch_class) % 12 == FOURTH_SEMITONES
        coming = [following.third] if following and falls else []
        is_minor_dominant = chord.is_dominant and self.mode.kind == "minor"
        wanted = (chord.telling_notes, chord.roles, coming, self.mode.names if is_minor_dominant else ())

        def merit(scale: NamedScale) -> list[int]:
            return [sum(pitch in scale.names for pitch in pitches) for pitches in wanted]

        scales = (self.mode, *(NamedScale(chord.root, kind) for kind in _ROLES))
        return max((scale for scale in scales if scale.names.keys() <= allowed), key=merit, default=None)


@lru_cache(maxsize=32)
def tonality_of(chart: Chart, beats: int) -> Tonality:
    """Its mode is the one that holds whole chords for the most beats."""
    names = (chord.name(chart.key) for bar in chart.numbers for chord in chart.chords(bar, beats))
    changes = tuple(chord for name in names if (chord := named_chord(name)))
    kinds = MINOR_MODES if chart.key.minor else (*MAJOR_MODES, *MINOR_MODES)
    modes = (NamedScale(chart.key, kind) for kind in kinds)
    mode = max(modes, key=lambda mode: sum(chord.roles.keys() <= mode.names.keys() for chord in changes))
    return Tonality(changes, mode, _is_blues(chart, changes))


def _is_blues(chart: Chart, changes: Sequence[NamedChord]) -> bool:
    """Whether it keeps to the three chords, and is at home on a seventh or else is twelve bars in minor."""
    if sum(_is_of_a_blues(chord, chart.key) for chord in changes) < LEAST_BLUES_SHARE * len(changes):
        return False
    home = [chord for chord in changes if chord.root.pitch_class == chart.key.pitch_class]
    if 2 * sum(chord.is_dominant for chord in home) > len(home):
        return True
    return len(chart.bars) % CHORUS_BARS == 0 and any(chord.note("b3") is not None for chord in home)


def _is_of_a_blues(chord: NamedChord, key: Key) -> bool:
    return (chord.root.pitch_class - key.pitch_class) % 12 in BLUES_ROOTS
