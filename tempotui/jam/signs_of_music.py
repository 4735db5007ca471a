"""Tells playing from notes at random, so that the band does not settle for a guess at those.

The tracker's confidence cannot do it alone, since it is as low in the first bars of many a loose solo.
"""

import itertools
import math
from collections import deque

import numpy as np

from tempotui.music.notes import Onset
from tempotui.tracking.lock import AVERAGED_ONSETS, ONSETS_PATIENCE

# Playing has a pulse if the gaps between nearby onsets are multiples of one of these periods.
PULSE_SECONDS = np.geomspace(0.11, 0.9, 120)
NEARBY_SECONDS = 1.5
PULSE_FADE = 0.97  # at each onset
LEAST_PULSE_DEVIATIONS = 5.0  # by which they fit it better than chance
# A tune moves mostly by steps and thirds.
WIDEST_STEP_SEMITONES = 4
NOTES_JUDGED = 20
FEWEST_STEPS = 12


class SignsOfMusic:
    """Listens until the band comes in. A sure beat, a pulse or a tune is sign enough."""

    def __init__(self) -> None:
        self._mean_confidence = 0.0
        self._times: deque[float] = deque()
        self._fits = np.zeros(len(PULSE_SECONDS))
        self._variance = 0.0  # that each fit would have by chance
        self._pitches: deque[int] = deque(maxlen=NOTES_JUDGED)

    @property
    def are_plain(self) -> bool:
        is_sure = self._mean_confidence >= ONSETS_PATIENCE.at_first
        has_pulse = self._fits.max() > LEAST_PULSE_DEVIATIONS * math.sqrt(self._variance + 1)
        moves = (abs(after - before) for before, after in itertools.pairwise(self._pitches))
        steps = [move for move in moves if 0 < move <= WIDEST_STEP_SEMITONES]
        return bool(is_sure or has_pulse or len(steps) >= FEWEST_STEPS)

    def add(self, onset: Onset, confidence: float) -> None:
        """Take in an onset, and the tracker's confidence after it."""
        self._mean_confidence += (confidence - self._mean_confidence) / AVERAGED_ONSETS
        while self._times and self._times[0] < onset.time - NEARBY_SECONDS:
            self._times.popleft()
        gaps = onset.time - np.array(self._times)
        fits = np.cos(2 * np.pi * gaps[:, None] / PULSE_SECONDS).sum(axis=0)
        self._fits = PULSE_FADE * self._fits + fits
        self._variance = PULSE_FADE**2 * self._variance + len(gaps) / 2
        self._times.append(onset.time)
        pitches = [note.pitch for note in onset.notes if note.pitch is not None and not note.is_drum]
        if len(pitches) == 1:
            self._pitches += pitches
