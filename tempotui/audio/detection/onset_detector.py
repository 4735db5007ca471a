"""Hears attacks in a stream of sound."""

import math
from collections.abc import Sequence

import numpy as np

from tempotui.audio import Samples
from tempotui.audio.detection.novelty import AGES, MEASURES
from tempotui.audio.detection.spectrum import FRAME, HERTZ, REGISTERS
from tempotui.audio.framing import RecentRows, windows
from tempotui.errors import not_found
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.music.notes import Note

SILENCE = 1e-7  # power: -70 dB. The detector adapts to any level above it.
FORGETTING = 10 ** (-1.5 * FRAME / 10)  # the loudest sound so far fades by 1.5 dB a second
REST = 10  # frames from one onset to the next, at least: a strum is one attack
IDLE = round(2 / FRAME)  # frames without an onset that make a silence
OPENING, BACKGROUND = round(0.1 / FRAME), 1e-4  # a sound there from the start, and this faint, is the room
_RISE = 5  # frames of which a peak must be the highest, besides the one after it
_FLOOR = (1e-5 / np.sqrt(HERTZ / 1000)).astype(np.float32)  # 50 dB below the loudest sound, nothing counts
_FAINTEST_REGISTER = 0.003  # one with less of the power than this is empty, not quiet


class OnsetDetector:
    """Finds attacks in sound. It is causal, and gives the same whatever the block size or the level.

    A note's time counts from the first sample. Its velocity is the power that its attack added, against the
    loudest recent sound, on MIDI's scale of 40 dB to a factor of ten. Its bands are the same within each
    register, from 0 to 1.
    """

    def __init__(self, method: str = DEFAULT_DETECTOR) -> None:
        if method not in MEASURES:
            raise not_found("onset detector", method, MEASURES)
        self._method = MEASURES[method]
        self._power = RecentRows(_RISE + 1, len(HERTZ))
        self._novelty = RecentRows(self._method.span)
        self._loudest = [SILENCE] * (len(REGISTERS) + 1)  # in each register, and in all
        self._frames = 0
        self._last_onset = -IDLE

    def detect(self, frames: Samples, allowed: Sequence[bool] = ()) -> list[Note]:
        """The attacks that a spectrograph's next frames bring to light, in any frame that is `allowed`."""
        if not (count := len(frames)):
            return []
        loudest = self._follow_level(frames)
        power = self._power.then(frames)
        aged = np.stack([power[len(power) - count - age :][:count] for age in range(_RISE + 2)])
        novelty = self._novelty.then(self._method.novelty(aged[:AGES] + loudest[:, -1:] * _FLOOR))
        spans = windows(novelty, self._method.span + 1)  # each ends a frame after its candidate
        notes = []
        margins = self._margins(spans)
        for index in np.flatnonzero(margins >= self._method.margin).tolist():
            frame = self._frames + index - 1
            if allowed and not allowed[index]:
                continue
            if self._counts(frame, margins[index], loudest[index, -1]):
                self._last_onset = frame
                notes.append(_note(self._time(frame, spans[index]), aged[:, index], loudest[index]))
        self._frames += count
        return notes

    def _follow_level(self, frames: Samples) -> Samples:
        rows = []
        for registers in np.add.reduceat(frames, REGISTERS, axis=1).tolist():
            pairs = zip((*registers, sum(registers)), self._loudest, strict=True)
            self._loudest = [max(now, before * FORGETTING, SILENCE) for now, before in pairs]
            rows.append(self._loudest)
        return np.array(rows, np.float32)

    def _margins(self, spans: Samples) -> Samples:
        """By how much each candidate clears the recent novelty; by nothing unless it is a peak."""
        excess = spans[:, -2] - self._method.ratio * spans[:, :-1].mean(axis=1)
        margins: Samples = excess * (spans[:, -2] >= spans[:, -_RISE - 1 :].max(axis=1))
        return margins

    def _counts(self, frame: int, margin: float, loudest: float) -> bool:
        if frame < OPENING and loudest < BACKGROUND:
            return False
        rest = frame - self._last_onset
        return rest >= REST and (rest < IDLE or margin >= self._method.first_margin)

    def _time(self, frame: int, span: Samples) -> float:
        before, peak, after = span[-3:].tolist()
        between = (after - before) / (before + peak + after)  # at most half a frame either way
        return round(max(0.0, (frame + 1 + between) * FRAME - self._method.lag), 6)


def _note(time: float, aged: Samples, loudest: Samples) -> Note:
    added = np.add.reduceat(np.maximum(aged[:2].max(axis=0) - aged[-1], 0), REGISTERS)
    bands = np.minimum(added / np.maximum(loudest[:-1], _FAINTEST_REGISTER * loudest[-1]), 1) ** 0.25
    velocity = math.ceil(127 * (added.sum() / loudest[-1]) ** 0.25)
    return Note(time, None, min(max(velocity, 1), 127), bands=tuple(round(b, 3) for b in bands.tolist()))
