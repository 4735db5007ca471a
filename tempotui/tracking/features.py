"""The features of an onset, which the networks take as input: all that can be told without a beat."""

import math

import numpy as np

from tempotui.maths import clamp_size
from tempotui.music.choices.genre import Texture
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.notes import Note, Onset
from tempotui.tracking.arrays import Floats

MEMORY = 24  # onsets over which "usual" is averaged
CHORDAL = 0.22  # playing counts as chords when this share of its onsets has several notes
HARMONY_FADE = 0.8  # seconds
UNHEARD = (1.5, 3.5)  # seconds over which a pitch class comes to count as new, as at a riff's change of chord
STANDING = 6  # onsets over one bass note that make it a chord's
KEY_FADE = 0.98  # at each onset
FLOOR_RISE = 1.5  # semitones a second by which the lowest recent note is forgotten

_DRUM_GROUPS = (
    {Drum.KICK},
    {Drum.SNARE, Drum.SIDE_STICK, Drum.CLAP},
    {Drum.CLOSED_HAT},
    {Drum.OPEN_HAT},
    {Drum.RIDE, Drum.RIDE_BELL},
    {Drum.PEDAL_HAT},
    {Drum.CRASH},
    {Drum.FLOOR_TOM, Drum.MID_TOM, Drum.HIGH_TOM},
)
_GROUP_OF = {drum: index for index, group in enumerate(_DRUM_GROUPS) for drum in group}
_PITCH_FEATURES = 17
_BAND_FEATURES = 4
FEATURES = 11 + _PITCH_FEATURES + len(_DRUM_GROUPS) + _BAND_FEATURES
IN_SECONDS = (0, 4)  # the features that depend on the tempo


class FeatureExtractor:
    """Turns each onset into the kind of playing and `FEATURES` numbers, most of them within ±2."""

    def __init__(self) -> None:
        self._count = 0
        self._usual = {"velocity": 0.0, "chordal": 0.0, "lowest": 0.0}
        self._time = -math.inf
        self._pace = 0.0
        self._sounded = [-math.inf] * 12  # when each pitch class was last heard
        self._key = [0.0] * 12  # a fading count of each
        self._floor = Note(0.0, 127)
        self._top: int | None = None
        self._leap = 0
        self.changed_chord = False  # at the latest onset: a standing bass gave way, and new notes came
        self._bass, self._bass_run = -1, 0  # the lowest pitch class, and for how many onsets it has been so

    def read(self, onset: Onset) -> tuple[Texture, Floats]:
        notes = onset.notes
        time = onset.time
        self._count = min(self._count + 1, MEMORY)
        self.changed_chord = False
        drums: list[Note] = []
        pitches = []
        loudest = notes[0]
        for note in notes:
            if note.velocity > loudest.velocity:
                loudest = note
            if note.is_drum:
                drums.append(note)
            elif note.pitch is not None:
                pitches.append(note.pitch)
        bands = loudest.bands
        features = [
            *self._timing_features(onset, time),
            self._deviation("velocity", loudest.velocity / 20),
            self._deviation("chordal", len(notes) > 1),
            math.log(len(notes)),
            bool(drums),
            *(self._pitch_features(pitches, time) if pitches else [0.0] * _PITCH_FEATURES),
            *_drum_features(drums),
            *(
                [1.0, *(2 * band for band in bands)]
                if len(bands) == _BAND_FEATURES - 1
                else [0.0] * _BAND_FEATURES
            ),
        ]
        chordal = bands or self._usual["chordal"] > CHORDAL
        texture = Texture.DRUMS if drums else Texture.CHORDS if chordal else Texture.LINE
        return texture, np.fromiter(features, np.float32, FEATURES)

    def _deviation(self, name: str, value: float) -> float:
        """How far a value is from this player's own habit."""
        self._usual[name] += (value - self._usual[name]) / self._count
        return clamp_size(value - self._usual[name], 2)

    def _timing_features(self, onset: Onset, time: float) -> list[float]:
        """The gap since the last onset, how much of it was silent, and how far a chord was spread."""
        gap = min(max(time - self._time, 0.03), 4.0)
        pace = math.log(gap / 0.25)
        change = pace - self._pace
        self._time = time
        self._pace = pace
        silence = 0.0 if onset.released is None else min(max(time - onset.released, 0.0), gap)
        return [
            pace,
            clamp_size(change, 2),
            math.exp(-((change / 0.15) ** 2)),
            onset.released is not None,
            math.log1p(silence / 0.03) / 2,
            2 * silence / gap,
            (onset.notes[-1].time - onset.notes[0].time) / 0.03,
        ]

    def _pitch_features(self, pitches: list[int], time: float) -> list[float]:
        """Register, change of harmony, how much at home the notes are, and the shape of the tune."""
        lowest = min(pitches)
        top = max(pitches)
        classes = {pitch % 12 for pitch in pitches}
        floor = (self._floor.pitch or 0) + FLOOR_RISE * (time - self._floor.time)
        new_bass = lowest <= floor + 2 and (lowest - (self._floor.pitch or 0)) % 12 != 0
        if lowest <= floor:
            self._floor = Note(time, lowest)
        change = 0.0
        new = 0.0
        for c in classes:
            age = max(0.0, time - self._sounded[c])
            change += 1 - math.exp(-age / HARMONY_FADE)
            if age > UNHEARD[0]:
                new += min(1.0, (age - UNHEARD[0]) / (UNHEARD[1] - UNHEARD[0]))
        left_bass = 0.0 if lowest % 12 == self._bass else math.log(max(1, min(self._bass_run, 32))) / 1.5
        self.changed_chord = left_bass > 0 and self._bass_run >= STANDING and new > 0
        self._bass, self._bass_run = lowest % 12, self._bass_run + 1 if lowest % 12 == self._bass else 1
        at_home = 6 * (self._key[lowest % 12] + 0.5) / (sum(self._key) + 6)
        self._key = [KEY_FADE * count for count in self._key]
        for c in classes:
            self._sounded[c] = time
            self._key[c] += 1
        leap = top - (self._top or top)
        last_leap = self._leap
        self._top = top
        self._leap = leap
        size = abs(leap)
        span = min((top - lowest) / 12, 3)
        register = clamp_size((lowest - 60) / 12, 2), self._deviation("lowest", lowest / 8), span
        harmony = lowest <= floor + 2, new_bass, math.sqrt(change), min(at_home, 2), min(new, 2), left_bass
        steps = size == 0, size == 1, size == 2, size > 4, size in (5, 7)
        return [1.0, *register, *harmony, clamp_size(leap / 4, 2), *steps, leap * last_leap < 0]


def _drum_features(drums: list[Note]) -> list[float]:
    """How hard each group of drums was struck."""
    force = [0.0] * len(_DRUM_GROUPS)
    for note in drums:
        if (group := _GROUP_OF.get(nearest_drum(note.pitch or 0))) is not None:
            force[group] = max(force[group], 0.5 + note.velocity / 90)
    return force
