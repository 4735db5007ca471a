"""How well an onset's notes suit the chord at each beat of the chorus."""

from collections.abc import Sequence

import numpy as np

from tempotui.music.notes import Onset
from tempotui.tracking.arrays import Floats

ROOT, CHORD_TONE, OTHER = 1.5, 1.0, -0.5


class Harmony:
    def __init__(self, chords: Sequence[Sequence[int]]) -> None:
        """Each beat's chord as pitch classes, root first. With no chords, every onset suits every beat."""
        suits = np.full((12, len(chords) or 1), OTHER if chords else 0.0)
        for beat, chord in enumerate(chords):
            suits[list(chord), beat] = CHORD_TONE
            suits[chord[0], beat] = ROOT
        self._table = np.stack([suits, suits - suits.mean(axis=1, keepdims=True)], axis=1) / 2
        self._silent: Floats = np.zeros_like(self._table[0])

    def suits(self, onset: Onset) -> Floats:
        """[2, beat]: the fit of the outer notes, and how much better it is than elsewhere in the chorus."""
        pitches = [note.pitch for note in onset.notes if note.pitch is not None and not note.is_drum]
        if not pitches:
            return self._silent
        suits: Floats = self._table[min(pitches) % 12] + self._table[max(pitches) % 12]
        return suits
