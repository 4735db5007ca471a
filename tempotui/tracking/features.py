"""The features of an onset, which the networks take as input: all that can be told without a beat.

They come in six groups: timing, strength, pitch, drums, the frequency bands of an attack in sound, and the
direction of a strum. The networks were trained on exactly these numbers in this order, so any change here
needs a new training. The divisors and limits only bring each feature within about ±2, and a yes or a no is
1 or 0.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.maths import clamp_size
from tempotui.music.choices.genre import Texture
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.notes import Note, Onset
from tempotui.tracking.arrays import Floats

USUAL_OVER_ONSETS = 24  # over which the player's usual velocity, register and share of chords are averaged
LEAST_CHORD_SHARE = 0.22  # of the onsets that must have several notes, for the playing to count as chords
SHORTEST_GAP_SECONDS = 0.03
LONGEST_GAP_SECONDS = 4.0
HARMONY_FADE_SECONDS = 0.8  # in which a pitch class that has sounded fades to 1/e
# A pitch class that has not sounded for a while counts as new, as at a riff's change of chord.
PARTLY_NEW_SECONDS = 1.5
WHOLLY_NEW_SECONDS = 3.5
STANDING_BASS_ONSETS = 6  # over one bass note, which make it the bass of a chord
KEY_FADE = 0.98  # the share of each pitch class's count that is kept at each onset
FLOOR_RISE = 1.5  # semitones a second by which the lowest recent note is forgotten
BASS_SEMITONES = 2  # above that floor, within which a note is in the bass
MARKED_CHANGE = 1.2  # pitch classes that had faded, from which an onset brings other harmony
STRING_SECONDS = 0.005  # between two notes of a chord, from which their order is plainly a strum's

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
_BANDS = 3

_TIMING_FEATURES = 7
_STRENGTH_FEATURES = 4
_PITCH_FEATURES = 17
_BAND_FEATURES = 1 + _BANDS
FEATURES = _TIMING_FEATURES + _STRENGTH_FEATURES + _PITCH_FEATURES + len(_DRUM_GROUPS) + _BAND_FEATURES + 1
IN_SECONDS = (0, 4)  # the indices of the features that depend on the tempo: the gap and the silence


class Marks(NamedTuple):
    """What sets an onset apart in an accompaniment. No network takes these."""

    is_in_bass: bool = False
    is_new_bass: bool = False
    has_other_harmony: bool = False


class FeatureExtractor:
    """Describes each onset of one performance, against what was played before it."""

    def __init__(self) -> None:
        self.changed_chord = False  # at the latest onset: a standing bass gave way, and new notes came
        self.marks: Marks | None = None  # of that onset, if it had pitches
        self._onsets = 0  # up to USUAL_OVER_ONSETS
        self._velocity = _RunningMean()
        self._chord_share = _RunningMean()
        self._register = _RunningMean()
        self._timing = _TimingFeatures()
        self._harmony = _HarmonyFeatures()
        self._contour = _ContourFeatures()

    def read(self, onset: Onset) -> tuple[Texture, Floats]:
        """Take in the next onset, and return the kind of playing and the onset's `FEATURES` numbers."""
        notes = onset.notes
        time = onset.time
        self._onsets = min(self._onsets + 1, USUAL_OVER_ONSETS)
        self.changed_chord = False
        self.marks = None

        drums = []
        pitches = []
        loudest = notes[0]
        for note in notes:
            if note.velocity > loudest.velocity:
                loudest = note
            if note.is_drum:
                drums.append(note)
            elif note.pitch is not None:
                pitches.append(note.pitch)

        features = [
            *self._timing.read(onset, time),
            self._velocity.add(loudest.velocity / 20, self._onsets),
            self._chord_share.add(1.0 if len(notes) > 1 else 0.0, self._onsets),
            math.log(len(notes)),
            1.0 if drums else 0.0,
            *self._pitch_features(pitches, time),
            *_drum_features(drums),
            *_band_features(loudest),
            _strum_direction(notes, pitches),
        ]
        if drums:
            texture = Texture.DRUMS
        elif loudest.bands or self._chord_share.mean > LEAST_CHORD_SHARE:
            texture = Texture.CHORDS  # An attack in sound does not show how many notes it has.
        else:
            texture = Texture.LINE
        return texture, np.fromiter(features, np.float32, FEATURES)

    def _pitch_features(self, pitches: list[int], time: float) -> list[float]:
        """Whether there are pitches, and then their register, their harmony and the shape of the tune."""
        if not pitches:
            return [0.0] * _PITCH_FEATURES
        lowest = min(pitches)
        top = max(pitches)
        octaves_above_middle_c = clamp_size((lowest - 60) / 12, 2)
        above_usual = self._register.add(lowest / 8, self._onsets)
        octaves_spanned = min((top - lowest) / 12, 3)
        harmony = self._harmony.read(pitches, lowest, time)
        self.changed_chord = self._harmony.changed_chord
        self.marks = self._harmony.marks
        return [1.0, octaves_above_middle_c, above_usual, octaves_spanned, *harmony, *self._contour.read(top)]


class _RunningMean:
    def __init__(self) -> None:
        self.mean = 0.0

    def add(self, value: float, over: int) -> float:
        """Move the mean of about the last `over` values, and return how far this one is above it."""
        self.mean += (value - self.mean) / over
        return clamp_size(value - self.mean, 2)


class _TimingFeatures:
    def __init__(self) -> None:
        self._last_time = -math.inf
        self._last_log_gap = 0.0

    def read(self, onset: Onset, time: float) -> list[float]:
        """The gap since the last onset, how much of it was silent, and how far a chord was spread."""
        gap = min(max(time - self._last_time, SHORTEST_GAP_SECONDS), LONGEST_GAP_SECONDS)
        log_gap = math.log(gap / 0.25)
        change = log_gap - self._last_log_gap
        self._last_time = time
        self._last_log_gap = log_gap

        evenness = math.exp(-((change / 0.15) ** 2))  # 1 if the gap is as long as the one before
        silence = 0.0
        if onset.released is not None:
            silence = min(max(time - onset.released, 0.0), gap)
        spread = onset.notes[-1].time - onset.notes[0].time
        return [
            log_gap,
            clamp_size(change, 2),
            evenness,
            onset.released is not None,
            math.log1p(silence / 0.03) / 2,
            2 * silence / gap,
            spread / 0.03,
        ]


class _HarmonyFeatures:
    def __init__(self) -> None:
        self.changed_chord = False
        self.marks = Marks()
        self._last_sounded = [-math.inf] * 12  # the time, by pitch class
        self._counts = [0.0] * 12  # fading, by pitch class; they stand for the key
        self._floor_pitch = 127  # the lowest recent note
        self._floor_time = 0.0
        self._bass = -1  # the pitch class of the last onset's lowest note
        self._bass_onsets = 0  # for which it has been the same

    def read(self, pitches: list[int], lowest: int, time: float) -> list[float]:
        """What the bass does, how far the harmony changes, and how much at home in the key the bass is."""
        floor = self._floor_pitch + FLOOR_RISE * (time - self._floor_time)
        is_in_bass = lowest <= floor + BASS_SEMITONES
        is_new_bass = is_in_bass and (lowest - self._floor_pitch) % 12 != 0
        if lowest <= floor:
            self._floor_pitch = lowest
            self._floor_time = time

        pitch_classes = {pitch % 12 for pitch in pitches}
        change = 0.0
        newness = 0.0
        for pitch_class in pitch_classes:
            age = max(0.0, time - self._last_sounded[pitch_class])
            change += 1 - math.exp(-age / HARMONY_FADE_SECONDS)
            if age > PARTLY_NEW_SECONDS:
                newness += min(1.0, (age - PARTLY_NEW_SECONDS) / (WHOLLY_NEW_SECONDS - PARTLY_NEW_SECONDS))

        bass = lowest % 12
        stood_for = self._follow_bass(bass)
        self.changed_chord = stood_for >= STANDING_BASS_ONSETS and newness > 0
        self.marks = Marks(is_in_bass, is_new_bass, change > MARKED_CHANGE)
        log_stood_for = math.log(min(stood_for, 32)) / 1.5 if stood_for else 0.0
        at_home = 6 * (self._counts[bass] + 0.5) / (sum(self._counts) + 6)

        self._counts = [KEY_FADE * count for count in self._counts]
        for pitch_class in pitch_classes:
            self._last_sounded[pitch_class] = time
            self._counts[pitch_class] += 1
        return [is_in_bass, is_new_bass, math.sqrt(change), min(at_home, 2), min(newness, 2), log_stood_for]

    def _follow_bass(self, bass: int) -> int:
        """If the bass has moved, return the onsets for which the old one stood; otherwise 0."""
        if bass == self._bass:
            self._bass_onsets += 1
            return 0
        stood_for = self._bass_onsets
        self._bass = bass
        self._bass_onsets = 1
        return stood_for


class _ContourFeatures:
    def __init__(self) -> None:
        self._last_top: int | None = None
        self._last_leap = 0  # semitones

    def read(self, top: int) -> list[float]:
        """How the top note moves: how far, by what kind of interval, and whether it turns back."""
        leap = top - (self._last_top or top)
        turns_back = leap * self._last_leap < 0
        self._last_top = top
        self._last_leap = leap
        size = abs(leap)
        is_fourth_or_fifth = size in (5, 7)
        return [
            clamp_size(leap / 4, 2),
            size == 0,
            size == 1,
            size == 2,
            size > 4,
            is_fourth_or_fifth,
            turns_back,
        ]


def _drum_features(drums: list[Note]) -> list[float]:
    """How hard each group of drums was struck."""
    force = [0.0] * len(_DRUM_GROUPS)
    for note in drums:
        group = _GROUP_OF.get(nearest_drum(note.pitch or 0))
        if group is not None:
            force[group] = max(force[group], 0.5 + note.velocity / 90)
    return force


def _band_features(note: Note) -> list[float]:
    """Whether the note is an attack in sound, and then its strength in each frequency band."""
    if len(note.bands) != _BANDS:
        return [0.0] * _BAND_FEATURES
    return [1.0, *(2 * band for band in note.bands)]


def _strum_direction(notes: Sequence[Note], pitches: list[int]) -> float:
    """Positive for a downstroke, in which the pitches rise, and negative for an upstroke.

    A strumming hand swings like a pendulum, so this tells beats from off-beats where nothing else does.
    """
    if len(pitches) < 2 or len(pitches) < len(notes):
        return 0.0
    rises = 0.0
    for index in range(1, len(notes)):
        plainness = min(1.0, (notes[index].time - notes[index - 1].time) / STRING_SECONDS)
        rises += math.copysign(plainness, pitches[index] - pitches[index - 1])
    return clamp_size(rises, 2)
