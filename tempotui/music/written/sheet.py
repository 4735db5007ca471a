"""What was played, note by note and bar by bar."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from tempotui.music.band_events import Wait
from tempotui.music.harmony.chords import Key
from tempotui.music.meter import Meter
from tempotui.music.notes import Note
from tempotui.music.written.hesitations import Hesitation
from tempotui.music.written.tempo_map import TempoMap

GRID = 48  # Every position, halved or not, is a whole number of these parts of a beat.
BEAT_ONE = Fraction(0)  # of bar one, as a position
CHORDAL_NOTES_AN_ATTACK = 1.2  # from which the playing is no single line


def exact(position: float) -> Fraction:
    """The nearest position on the grid."""
    return Fraction(round(position * GRID), GRID)


@dataclass(frozen=True, slots=True)
class Tone:
    """A note and its end."""

    note: Note
    stopped: float | None  # when it stopped sounding, if that is known
    end: Fraction  # the position at which it is written to end


@dataclass(frozen=True, slots=True)
class Attack:
    """An onset in its place. Lateness is in seconds, and negative if early."""

    time: float
    position: Fraction
    tones: tuple[Tone, ...]
    lateness: float  # against the player's own pulse
    band_lateness: float | None  # against the band, where it was audible
    stray: bool


@dataclass(frozen=True, slots=True)
class Bar:
    number: int  # a pickup is bar 0
    start: int  # position
    bpm: float
    attacks: tuple[Attack, ...]
    doubtful: bool  # even with hindsight
    lost: bool  # the band was not locked, though the musician was playing
    adrift: bool = False  # the musician's beats were not the band's
    hesitant: bool = False  # one of its beats was waited for, and `bpm` leaves that out
    # These are the chart's, if there was one, at the place where the musician was. Its bars count from 1.
    chords: tuple[str | None, ...] = ()  # on each beat
    chorus: int | None = None
    chart_bar: int | None = None
    turned_from: int | None = None  # the bar of the chart that was due, if they went to another here
    band_bar: int | None = None  # the bar of the chart that the band was in
    band_leapt: bool = False  # it came there to join them
    suggested: tuple[str | None, ...] = ()  # the chord that the playing suggests on each beat
    waits: tuple[Wait, ...] = ()  # of the band, for its chords
    key: Key | None = None  # that of its chorus, if the song went round the keys

    @property
    def is_marked(self) -> bool:
        """Whether the review draws the eye to it."""
        return any((self.doubtful, self.lost, self.adrift, self.hesitant, self.turned_from, self.waits))

    @property
    def trusted(self) -> bool:
        return bool(self.attacks) and not self.doubtful


@dataclass(frozen=True)
class Sheet:
    meter: Meter
    pulse: TempoMap
    bars: tuple[Bar, ...]  # from the first attack to the last, rests included
    swung: bool
    bends: Mapping[Note, int] = field(default_factory=dict)  # in semitones, of the notes that were bent
    hesitations: tuple[Hesitation, ...] = ()

    def beats_in(self, number: int) -> int:
        """The beats in the bar with this number. A short one lacks its last few."""
        beats = self.meter.beats
        while beats > 1 and (number - 1) * self.meter.beats + beats - 1 in self._skipped:
            beats -= 1
        return beats

    def beats_between(self, start: Fraction, end: Fraction) -> float:
        """The beats that were played from one position to another. A short bar counts only its own."""
        return round(self.pulse.beats_to(float(end)) - self.pulse.beats_to(float(start)), 6)

    @cached_property
    def _skipped(self) -> frozenset[int]:
        return frozenset(self.pulse.skipped)

    @property
    def attacks(self) -> list[Attack]:
        return [attack for bar in self.bars for attack in bar.attacks]

    @property
    def judged(self) -> list[Attack]:
        """The attacks that count in the figures: no strays, and none in a doubtful bar."""
        return [attack for bar in self.bars if bar.trusted for attack in bar.attacks if not attack.stray]

    @cached_property
    def is_line(self) -> bool:
        """Whether it is mostly one note at a time, and no drums."""
        notes = [tone.note for attack in self.attacks for tone in attack.tones]
        has_drums = any(note.is_drum for note in notes)
        return len(notes) < CHORDAL_NOTES_AN_ATTACK * len(self.attacks) and not has_drums

    @cached_property
    def is_chordal(self) -> bool:
        """Whether its suggested chords are worth showing: it is no single line, or has unknown pitches."""
        return not self.is_line or any(attack.tones[0].note.is_attack for attack in self.attacks)
