"""Turns what the pitch network says of each frame into notes, their ends and their bends."""

import math
import statistics
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import Samples, hertz_of
from tempotui.audio.framing import RecentRows
from tempotui.audio.pitch.pitch_network import (
    LAG,
    PITCHES,
    SHAPES,
    PitchNetwork,
    between_pitches,
    judge,
    silence,
)
from tempotui.audio.pitch.pitch_spectrum import FRAME, SPAN, PitchFrames
from tempotui.maths import clamp_size
from tempotui.music.choices.genre import Weights
from tempotui.music.network_weights import unpack
from tempotui.music.notes import FULL_BEND, HEARD_BEND_RANGE, Bend, Heard, Note, Release

BEGINS = 0.0  # the log odds from which a note begins
SOUNDS = -1.0  # and above which it goes on
SHORTEST, HUSHED = 3, 2  # frames: that a note lasts at least, and without it that end it
SAME_ATTACK = 0.035  # seconds
LATER_THAN_ATTACK = 0.015  # seconds from which the network times a note better than its attack does
SLURRED = 60  # the velocity of a note with no attack
PARTIALS, REACH = 4, 0.7  # by which a pitch is measured, and the semitones within which each is sought
SETTLING = 3  # frames of a note before its pitch can be measured, since the window still holds the last
BEHIND = 2  # frames by which the network is behind the middle of the window
STEADY = 12  # frames over which it is measured for a tuner
BENT, BEND_STEP = 0.35, 0.06  # semitones from which a note counts as bent, and between two bends


@dataclass
class _Ringing:
    pitch: int  # as it was named
    nearest: int  # as it is now
    settled: float = 0.0  # exactly, as it was before any bend
    age: int = 0  # frames
    hushed: int = 0
    recent: deque[float] = field(default_factory=lambda: deque(maxlen=STEADY))


class PitchDetector:
    """Finds notes with their pitches in sound. It is causal, and knows of each about 0.11 s after it."""

    def __init__(self, weights: Weights) -> None:
        self._network = unpack(PitchNetwork, SHAPES, weights, "pitch")
        self._between = between_pitches(self._network)
        self._memory = silence()
        self._begins = RecentRows(2, len(PITCHES))
        self._spectra: deque[Samples] = deque(maxlen=BEHIND + 1)
        self._ringing: list[_Ringing] = []  # the newest last
        self._bend = 0.0  # semitones

    @property
    def steady_pitch(self) -> float | None:
        """The exact pitch of the newest note over the last few frames, if it is still sounding."""
        recent = self._ringing[-1].recent if self._ringing else ()
        return statistics.median(recent) if len(recent) == STEADY else None

    def detect(
        self, frames: PitchFrames, attacks: Sequence[Note], is_own: Callable[[Note, float], bool]
    ) -> list[Heard]:
        """What the next frames bring to light, of the notes that `is_own` accepts, given their amplitudes.

        A note takes its time, velocity and bands from the one of the recent `attacks` that it is near.
        """
        log_odds, self._memory = judge(self._network, self._between, frames.with_echo(), self._memory)
        begins = self._begins.then(log_odds[0].T)
        heard = list[Heard]()
        for index, (peaks, spectrum) in enumerate(zip(_peaks(begins), frames.spectra, strict=True)):
            known = frames.time - (len(frames.spectra) - 1 - index) * FRAME
            now = known - (LAG + 1.5) * FRAME
            played = list[Note | Release | Bend]()
            around = begins[index : index + 3]
            sounds = log_odds[1, :, index]
            rows = np.flatnonzero(peaks).tolist()
            if rows := [row for row in rows if not _is_difference_tone(row, around, sounds)]:
                odds = np.exp(np.minimum(around[:, rows], 1))
                before, peak, after = odds.sum(axis=1).tolist()
                attack = _attack_at(now + FRAME * (after - before) / (before + peak + after), attacks)
                notes = (replace(attack, pitch=PITCHES[row]) for row in rows)
                played += self._begin(note for note in notes if is_own(note, _amplitude(note, spectrum)))
            self._spectra.append(spectrum)
            played += self._follow(now + FRAME, sounds, self._spectra[0])
            heard += [Heard(round(known, 6), replace(event, time=round(event.time, 6))) for event in played]
        return heard

    def _begin(self, notes: Iterable[Note]) -> Iterator[Note | Release | Bend]:
        for note in notes:
            assert note.pitch
            same = [other for other in self._ringing if note.pitch in (other.pitch, other.nearest)]
            if all(other.age >= SHORTEST for other in same):
                yield from (self._end(other, note.time) for other in same)
                yield from self._bend_to(0.0, note.time)
                yield note
                self._ringing.append(_Ringing(note.pitch, note.pitch))

    def _follow(self, time: float, sounds: Samples, spectrum: Samples) -> Iterator[Release | Bend]:
        for note in list(self._ringing):
            note.age += 1
            if note is self._ringing[-1] and note.age > SETTLING:
                yield from self._follow_pitch(note, time, sounds, spectrum)
            note.hushed = 0 if sounds[note.nearest - PITCHES.start] > SOUNDS else note.hushed + 1
            if note.hushed >= HUSHED and note.age > SHORTEST:
                yield self._end(note, time - (HUSHED - 0.5) * FRAME)

    def _follow_pitch(self, note: _Ringing, time: float, sounds: Samples, spectrum: Samples) -> list[Bend]:
        """The network says which semitone it has come to, and its partials say exactly where it is."""
        taken = {other.nearest for other in self._ringing}
        free = (at for at in (note.nearest - 1, note.nearest + 1) if at in PITCHES and at not in taken)
        note.nearest = max((note.nearest, *free), key=lambda at: max(sounds[at - PITCHES.start], SOUNDS))
        exact = note.nearest + clamp_size(exact_pitch(note.nearest, spectrum) - note.nearest, 0.5)
        note.recent.append(exact)
        if len(note.recent) == 1:
            note.settled = note.pitch + clamp_size(exact - note.pitch, BENT)
        is_bent = abs(exact - note.settled) > BENT or self._bend
        return self._bend_to(exact - note.settled, time) if is_bent else []

    def _end(self, note: _Ringing, time: float) -> Release:
        self._ringing.remove(note)
        return Release(time, note.pitch)

    def _bend_to(self, semitones: float, time: float) -> list[Bend]:
        if abs(semitones - self._bend) < (BEND_STEP if semitones else 1e-9):
            return []
        self._bend = semitones
        return [Bend(time, round(clamp_size(semitones / HEARD_BEND_RANGE * FULL_BEND, FULL_BEND - 1)))]


def _peaks(begins: Samples) -> NDArray[np.bool_]:
    """Where notes begin, in all but the first and last frames."""
    before = begins[:-2]
    peak = begins[1:-1]
    after = begins[2:]
    is_peak: NDArray[np.bool_] = (peak > BEGINS) & (peak > before) & (peak >= after)
    is_peak[:, 1:] &= peak[:, 1:] > peak[:, :-1]
    is_peak[:, :-1] &= peak[:, :-1] > peak[:, 1:]
    return is_peak


def _is_difference_tone(row: int, begins: Samples, sounds: Samples) -> bool:
    """Overdrive adds a tone an octave below a power chord, which begins as a note does but does not last."""
    root_and_fifth = begins[:, row + 12 : row + 20 : 7].max(axis=0)
    return bool(sounds[row] < SOUNDS and np.count_nonzero(root_and_fifth > BEGINS) == 2)


def _attack_at(time: float, attacks: Sequence[Note]) -> Note:
    """The start of a note that the network puts at this time.

    It may come after its attack, which was then the pick touching the string, or a strum's first string.
    """
    nearest = min(attacks, key=lambda attack: abs(attack.time - time), default=None)
    if not nearest or abs(nearest.time - time) > SAME_ATTACK:
        return Note(max(0.0, time), None, SLURRED)
    return replace(nearest, time=time) if time > nearest.time + LATER_THAN_ATTACK else nearest


def _amplitude(note: Note, spectrum: Samples) -> float:
    """That of its first partials together."""
    assert note.pitch
    bins = np.rint(hertz_of(note.pitch) * SPAN * np.arange(1, PARTIALS + 1)).astype(int)
    near = np.add.outer(bins, (-1, 0, 1))
    return float(np.linalg.norm(spectrum[near[near < len(spectrum)]]))


def exact_pitch(expected: float, spectrum: Samples) -> float:
    """The pitch that the partials near those of the expected one agree on."""
    first = hertz_of(expected) * SPAN
    total = 0.0
    weight = 0.0
    for number in range(1, PARTIALS + 1):
        middle = number * first
        low = round(middle * 2 ** (-REACH / 12))
        high = round(middle * 2 ** (REACH / 12))
        if high + 1 >= len(spectrum):
            break
        at = low + int(spectrum[low : high + 1].argmax())
        before, peak, after = np.log(spectrum[at - 1 : at + 2] + 1e-12).tolist()
        if peak > max(before, after):
            exact = at + 0.5 * (before - after) / (before - 2 * peak + after)
            strength = number * math.exp(2 * peak)
            total = total + strength * 12 * math.log2(exact / middle)
            weight = weight + strength
    return expected + total / weight if weight else expected
