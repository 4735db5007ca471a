"""A lick, and moving it to another key or instrument."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from tempotui.music.harmony.chords import Chord, Key, key_on, shorter_way
from tempotui.music.harmony.form import Form, plain_bars
from tempotui.music.instruments.instrument import Family, Instrument
from tempotui.music.meter import Meter

GRADES = range(1, 6)
WIDEST_BEND = 3  # semitones
EIGHTH = Fraction(1, 2)  # of a beat
USUAL_SWING = 2 / 3  # the place of a swung off-beat in its beat
HIGHEST_EASY_FRET = 15
BASS_EASY_FRET = 12
LINE_PITCHES = range(55, 82)  # G3 to A5, which most horns share
KEYBOARD_PITCHES = range(53, 89)  # F3 to E6, under the right hand


class LickNote(NamedTuple):
    position: Fraction  # beats from the lick's first bar line, as it is written: a swung off-beat is at 1/2
    beats: Fraction
    pitch: int  # at which it is struck
    bend: int = 0  # the semitones by which it is then pushed up

    @property
    def target(self) -> int:
        """The pitch at which it arrives, which is the one to play where a note cannot be bent."""
        return self.pitch + self.bend


@dataclass(frozen=True)
class Lick:
    """A phrase of single notes over its chords. It fills whole bars, with any rests that they need."""

    name: str  # as `--drill lick:NAME` takes it
    title: str
    genre: str
    grade: int  # one of GRADES
    key: Key
    meter: Meter
    tempo: float  # the BPM to aim for
    swung: bool
    bars: tuple[tuple[Chord, ...], ...]  # The chords of a bar share it equally.
    notes: tuple[LickNote, ...]  # in order, and none begins before the last has ended
    tip: str = ""  # a sentence on how to play it

    @property
    def beats(self) -> int:
        return len(self.bars) * self.meter.beats

    @property
    def form(self) -> Form:
        """Its chords, for the band to go round."""
        return Form(self.name, self.title, plain_bars(self.bars), key=self.key, meter=self.meter)

    def in_key(self, key: Key) -> "Lick":
        """The same on this key's tonic. It stays major or minor, as its chords do."""
        semitones = shorter_way(key.pitch_class - self.key.pitch_class)
        spelt = key if key.minor == self.key.minor else key_on(key.pitch_class, self.key.minor)
        return replace(self._raised(semitones), key=spelt)

    def for_instrument(self, instrument: Instrument) -> "Lick":
        """The same in the octave that lies best on an instrument. Only strings keep their bends."""
        is_bass = instrument.has_strings and instrument.fretboard.tuning.is_bass
        lick = self.within(_easy_pitches(instrument), prefers_low=is_bass)
        if instrument.family is None or instrument.family.is_fretted:
            return lick
        return replace(lick, notes=tuple(note._replace(pitch=note.target, bend=0) for note in lick.notes))

    def within(self, pitches: range, prefers_low: bool = False) -> "Lick":
        """The same in the octave that lies best among these pitches: the nearest such, or else the lowest."""
        lowest = min(note.pitch for note in self.notes)
        highest = max(note.pitch for note in self.notes)

        def cost(semitones: int) -> tuple[int, int, int]:
            # A string has frets to spare above its easy ones, but nothing below its open note.
            below = max(0, pitches[0] - lowest - semitones)
            above = max(0, highest + semitones - pitches[-1])
            return below, above, semitones if prefers_low else abs(semitones)

        return self._raised(min(range(-120, 121, 12), key=cost))

    def played_at(self, position: Fraction, swing: float = USUAL_SWING) -> float:
        """Where a written position falls in time. Only a beat that has nothing but eighths is swung."""
        beat, within = divmod(position, 1)
        if not self.swung or within != EIGHTH:
            return float(position)
        has_only_eighths = all(
            note.position % EIGHTH == 0 for note in self.notes if note.position // 1 == beat
        )
        return beat + swing if has_only_eighths else float(position)

    def _raised(self, semitones: int) -> "Lick":
        return replace(self, notes=tuple(note._replace(pitch=note.pitch + semitones) for note in self.notes))


def _easy_pitches(instrument: Instrument) -> range:
    """An instrument that is not known is taken for a guitar, whose licks lie well for most others."""
    if instrument.family is Family.KEYBOARD:
        return KEYBOARD_PITCHES
    if instrument.family is Family.LINE:
        return LINE_PITCHES
    fretboard = instrument.fretboard
    frets = BASS_EASY_FRET if fretboard.tuning.is_bass else HIGHEST_EASY_FRET
    return range(fretboard.strings[-1], fretboard.strings[0] - fretboard.capo + frets + 1)
