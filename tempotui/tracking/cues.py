"""What an onset says about its place in the bar, apart from its time."""

import math

import numpy as np

from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.genre import Texture
from tempotui.music.notes import Note, Onset
from tempotui.tracking.kalman import Floats

MEMORY = 24  # onsets over which "usual" is averaged
CHORDAL = 0.22  # playing counts as chords when this share of its onsets has several notes
HARMONY_FADE = 0.8  # seconds
FLOOR_RISE = 1.5  # semitones a second by which the lowest recent note is forgotten

_DRUM_GROUPS = (
    {Drum.KICK},
    {Drum.SNARE, Drum.SIDE_STICK, Drum.CLAP},
    {Drum.CLOSED_HAT, Drum.OPEN_HAT, Drum.RIDE, Drum.RIDE_BELL},
    {Drum.PEDAL_HAT},
    {Drum.CRASH},
)


class _Usual:
    """A running mean, so that each cue is measured against this player's own habit."""

    def __init__(self) -> None:
        self._count = 0
        self.mean: list[float] = []

    def deviation(self, values: list[float]) -> list[float]:
        """How far each value is from its mean, up to 2."""
        self._count = min(self._count + 1, MEMORY)
        self.mean = [m + (v - m) / self._count for v, m in zip(values, self.mean or values, strict=True)]
        return [max(-2, min(2, v - m)) for v, m in zip(values, self.mean, strict=True)]


class CueReader:
    """Turns each onset into the kind of playing and the values of that kind's `CUES`."""

    def __init__(self) -> None:
        self._drums, self._pitched, self._chordal = _Usual(), _Usual(), _Usual()
        self._sounded = [-math.inf] * 12  # when each pitch class was last heard
        self._floor = Note(0.0, 127)
        self._last_top: int | None = None

    def read(self, onset: Onset) -> tuple[Texture, Floats]:
        accent = max(note.velocity for note in onset.notes) / 20
        if any(note.is_drum for note in onset.notes):
            texture, cues = Texture.DRUMS, self._drums.deviation([accent, *_drum_cues(onset)])
        else:
            self._chordal.deviation([len(onset.notes) > 1])
            texture = Texture.CHORDS if self._chordal.mean[0] > CHORDAL else Texture.LINE
            cues = self._pitched.deviation([accent, *self._pitch_cues(onset)])
        return texture, np.array([1.0, *cues])

    def _pitch_cues(self, onset: Onset) -> list[float]:
        """Size, depth, bass, change and leap."""
        pitches = [note.pitch for note in onset.notes if note.pitch is not None]
        if not pitches:
            return [0.0] * 5
        time, lowest, top = onset.time, min(pitches), max(pitches)

        floor = (self._floor.pitch or 0) + FLOOR_RISE * (time - self._floor.time)
        if lowest <= floor:
            self._floor = Note(time, lowest)
        classes = {pitch % 12 for pitch in pitches}
        change = sum(1 - math.exp(min(0, self._sounded[c] - time) / HARMONY_FADE) for c in classes)
        for c in classes:
            self._sounded[c] = time
        leap = min(abs(top - (self._last_top or top)), 7)
        self._last_top = top
        return [math.log(len(pitches)), -lowest / 12, float(lowest <= floor + 2), math.sqrt(change), leap / 4]


def _drum_cues(onset: Onset) -> list[float]:
    """How hard each group of drums was struck."""
    strokes = [(nearest_drum(note.pitch or 0), note.velocity / 90) for note in onset.notes if note.is_drum]
    return [max((force for drum, force in strokes if drum in group), default=0.0) for group in _DRUM_GROUPS]
