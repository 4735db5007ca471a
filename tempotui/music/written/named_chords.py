"""The chords of a sheet, which has only their names: all their notes, and each note's role and spelling."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from tempotui.music.harmony.chords import MAJOR, NO_CHORD, PITCH_NAMES, Chord, Degree, Key, parse_key
from tempotui.music.harmony.qualities import degree_number, parse_quality, sharps_of
from tempotui.music.harmony.symbols import parse_chord

# These are the roles of notes that the chord does not name, by semitones above its root.
PLAIN_ROLES = ("1", "b2", "2", "b3", "3", "4", "b5", "5", "b6", "6", "b7", "7")
AWKWARD_NAMES = ("Cb", "Fb", "E#", "B#")  # which are kept for the chord's own notes
_TRIAD_NOTES = 3
_C = Key("C")  # The chords of a sheet are named by their letters, so any key reads them.


@dataclass(frozen=True, eq=False)
class NamedChord:
    """Its notes are pitch classes."""

    name: str
    root: Key
    roles: Mapping[int, str]  # of its own notes
    bass: Key  # as it is written

    def __contains__(self, pitch: int) -> bool:
        return pitch % 12 in self.roles

    def role_of(self, pitch: int) -> str:
        """A note's degree in the chord, such as "3" or "b7"."""
        return self.roles.get(pitch % 12) or PLAIN_ROLES[(pitch - self.root.pitch_class) % 12]

    def spell(self, pitch: int) -> str:
        """A note's name by its role, so that the third of E7 is G#."""
        name = self.root.spell(degree_of_role(self.role_of(pitch)))
        return PITCH_NAMES[pitch % 12] if name in AWKWARD_NAMES and pitch not in self else name

    def note(self, *roles: str) -> int | None:
        """Its note that has one of these roles, if any has."""
        return next((pitch for pitch, role in self.roles.items() if role in roles), None)

    @property
    def third(self) -> int | None:
        return self.note("3", "b3")

    @property
    def is_dominant(self) -> bool:
        return {"3", "b7"} <= set(self.roles.values())

    @property
    def telling_notes(self) -> list[int]:
        """The notes that a small voicing cannot do without. They are five at most.

        A plain fifth is among them only in a triad, and of several colours only an altered or the highest.
        """
        core = (self.third, self.note("b7", "7", "bb7"), self.note("b5", "#5"), self.root.pitch_class)
        fifth = self.note("5")
        if len(self.roles) <= _TRIAD_NOTES:
            return list(self.roles)
        colours = [pitch for pitch in self.roles if pitch not in (*core, fifth, self.bass.pitch_class)]
        altered = [pitch for pitch in colours if sharps_of(self.roles[pitch])]
        return [pitch for pitch in (*core, *(altered[:1] or colours[-1:])) if pitch is not None]

    @property
    def guide_tones(self) -> list[int]:
        """The two notes that say most about it, which are its third and its seventh if it has them."""
        notes = (self.third, self.note("b7", "7", "bb7"), *reversed(list(self.roles)))
        return [pitch for pitch in dict.fromkeys(notes) if pitch is not None][:2]

    def new_notes(self, before: "NamedChord") -> list[int]:
        """Its notes that the chord before lacks, with those that say most about it first."""
        telling = (self.third, self.note("b7", "7", "bb7"), *self.roles)
        return [pitch for pitch in dict.fromkeys(telling) if pitch is not None and pitch not in before]


@lru_cache(maxsize=1024)
def named_chord(name: str | None) -> NamedChord | None:
    """Read a chord of a sheet. None if there is no chord."""
    chord = parse_chord(name, _C) if name else None
    if not name or not chord or chord == NO_CHORD:
        return None
    root = parse_key(_C.spell(chord.root))
    roles: dict[int, str] = {}
    for role in _roles_in(chord):
        roles.setdefault(root.pitch_of(degree_of_role(role)), role)
    bass = _C.pitch_of(chord.bass)
    roles.setdefault(bass, PLAIN_ROLES[(bass - root.pitch_class) % 12])
    return NamedChord(name, root, roles, parse_key(_C.spell(chord.bass)))


def _roles_in(chord: Chord) -> list[str]:
    """The band's tones leave out most colours, so the notes come from the chord's name."""
    quality = parse_quality(chord.quality)
    assert quality
    notes = set(quality.notes)
    if {"3", "13"} <= notes:
        notes.discard("11")  # It would clash with the third, and no player takes a thirteenth to have it.
    return ["1", *sorted(notes, key=lambda note: (degree_number(note), sharps_of(note)))]


def degree_of_role(role: str) -> Degree:
    """How far a note with a role such as "b7" is above the root."""
    letters = (degree_number(role) - 1) % 7
    return Degree(letters, (MAJOR[letters] + sharps_of(role)) % 12)
