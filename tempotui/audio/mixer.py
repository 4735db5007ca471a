"""Places sounds on the very sample at which they are due."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tempotui.audio.kit import RATE, Samples, build_kit, keyboard_note
from tempotui.music.drums import Drum, nearest_drum

DAMPING = np.linspace(1, 0, int(0.03 * RATE), dtype=np.float32)
MOST_VOICES = 48
_HI_HAT = -1  # the damper that the three hi-hat sounds share; a keyboard note's damper is its pitch
_HATS = (Drum.CLOSED_HAT, Drum.PEDAL_HAT, Drum.OPEN_HAT)


class _Cue(NamedTuple):
    time: float
    samples: Samples | None
    damper: int | None  # stops whatever is sounding with the same one


@dataclass
class _Voice:
    samples: Samples  # what is still to come
    wait: int  # samples before it starts
    damper: int | None


class Mixer:
    """One thread may cue sounds, in time order, while another renders."""

    def __init__(self) -> None:
        self._kit = build_kit()
        self._cues: deque[_Cue] = deque(maxlen=256)  # bounded, in case the sound card stops asking
        self._voices: list[_Voice] = []

    def strike(self, time: float, pitch: int, velocity: int) -> None:
        drum = nearest_drum(pitch)
        self._cues.append(_Cue(time, self._kit[drum] * _gain(velocity), _HI_HAT if drum in _HATS else None))

    def press(self, time: float, pitch: int, velocity: int) -> None:
        self._cues.append(_Cue(time, keyboard_note(pitch) * _gain(velocity), pitch))

    def release(self, time: float, pitch: int) -> None:
        self._cues.append(_Cue(time, None, pitch))

    def render(self, time: float, length: int) -> Samples:
        """The `length` samples that begin at `time`. A sound cued too late starts with the first."""
        while self._cues:
            cue = self._cues.popleft()
            self._start(cue, max(0, round((cue.time - time) * RATE)))
        block = np.zeros(length, np.float32)
        for voice in self._voices:
            part = voice.samples[: max(0, length - voice.wait)]
            block[voice.wait : voice.wait + len(part)] += part
            voice.samples, voice.wait = voice.samples[len(part) :], max(0, voice.wait - length)
        self._voices = [voice for voice in self._voices[-MOST_VOICES:] if len(voice.samples)]
        return np.tanh(block)  # rounds off a pile-up instead of clipping it

    def _start(self, cue: _Cue, wait: int) -> None:
        for voice in self._voices:
            if cue.damper is not None and voice.damper == cue.damper:
                kept = max(0, wait - voice.wait)
                voice.samples, voice.damper = voice.samples[: kept + len(DAMPING)], None
                fading = voice.samples[kept:]
                fading *= DAMPING[: len(fading)]
        if cue.samples is not None:
            self._voices.append(_Voice(cue.samples, wait, cue.damper))


def _gain(velocity: int) -> np.float32:
    return np.float32((velocity / 127) ** 1.6)
