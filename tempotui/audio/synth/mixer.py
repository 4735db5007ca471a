"""Places sounds on the very sample at which they are due."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.drum_kit import build_kit
from tempotui.audio.synth.instruments import bass_note, keyboard_note
from tempotui.music.band_events import Hit
from tempotui.music.choices.parts import CHANNELS, PLAYER_CHANNEL, Part
from tempotui.music.drums import Drum, nearest_drum

DAMPING = np.linspace(1, 0, int(0.03 * RATE), dtype=np.float32)
MOST_VOICES = 48
STALE = 0.1  # seconds: sounds that were missed while the card was stopped must not come in a burst
_HI_HAT = -1  # the damper that the three hi-hat sounds share; each note of each channel has its own
_RECORDING, _SILENCE = -2, -3  # the damper of a recording, and one that stops whatever has a damper
SLIP = RATE // 50  # samples by which a recording may stray from its time, rather than have a seam
_HATS = (Drum.CLOSED_HAT, Drum.PEDAL_HAT, Drum.OPEN_HAT)


class _Scheduled(NamedTuple):
    time: float
    samples: Samples | None
    damper: int | None  # stops whatever is sounding with the same one


@dataclass
class _Voice:
    samples: Samples  # what is still to come
    wait: int  # samples before it starts
    damper: int | None

    def damp(self, wait: int) -> None:
        kept = wait - self.wait
        self.samples, self.damper = _faded(self.samples, kept) if kept >= 0 else self.samples[:0], None


class Mixer:
    """Adds up the sounding notes. One thread may schedule them, in time order, while another renders."""

    def __init__(self) -> None:
        self._kit = build_kit()
        self._scheduled: deque[_Scheduled] = deque(maxlen=256)  # bounded, in case the sound card stops asking
        self._voices: list[_Voice] = []

    def play(self, time: float, hit: Hit) -> None:
        if hit.is_drum:
            self.strike(time, hit.pitch, hit.velocity)
            return
        sound = (bass_note if hit.channel == CHANNELS[Part.BASS] else keyboard_note)(hit.pitch)
        length = round(hit.length * RATE)
        samples = _faded(sound[: length + len(DAMPING)] * _gain(hit.velocity), length)
        self._scheduled.append(_Scheduled(time, samples, 128 * hit.channel + hit.pitch))

    def strike(self, time: float, pitch: int, velocity: int) -> None:
        drum = nearest_drum(pitch)
        self._scheduled.append(
            _Scheduled(time, self._kit[drum] * _gain(velocity), _HI_HAT if drum in _HATS else None)
        )

    def press(self, time: float, pitch: int, velocity: int) -> None:
        """Begin a note of the player's."""
        self._scheduled.append(
            _Scheduled(time, keyboard_note(pitch) * _gain(velocity), 128 * PLAYER_CHANNEL + pitch)
        )

    def release(self, time: float, pitch: int) -> None:
        self._scheduled.append(_Scheduled(time, None, 128 * PLAYER_CHANNEL + pitch))

    def stream(self, time: float, block: Samples) -> None:
        """The next block of a recording."""
        self._scheduled.append(_Scheduled(time, block.copy(), _RECORDING))

    def silence(self) -> None:
        """Damp every note. Drums ring on."""
        self._scheduled.append(_Scheduled(0.0, None, _SILENCE))

    def render(self, time: float, length: int) -> Samples:
        """The `length` samples that begin at `time`. A sound that is a little late starts with the first."""
        while self._scheduled:
            scheduled = self._scheduled.popleft()
            if scheduled.time < time - STALE:  # it only ends what it would have ended
                scheduled = scheduled._replace(samples=None)
            self._start(scheduled, max(0, round((scheduled.time - time) * RATE)))
        for voice in self._voices[:-MOST_VOICES]:
            if voice.damper != _RECORDING:
                voice.damp(0)
        block = np.zeros(length, np.float32)
        for voice in self._voices:
            part = voice.samples[: max(0, length - voice.wait)]
            block[voice.wait : voice.wait + len(part)] += part
            voice.samples, voice.wait = voice.samples[len(part) :], max(0, voice.wait - length)
        self._voices = [voice for voice in self._voices if len(voice.samples)]
        return np.tanh(block)  # rounds off a pile-up instead of clipping it

    def _start(self, scheduled: _Scheduled, wait: int) -> None:
        for voice in self._voices:
            if voice.damper is None or scheduled.damper not in (voice.damper, _SILENCE):
                continue
            follows = scheduled.damper == _RECORDING and abs(voice.wait + len(voice.samples) - wait) <= SLIP
            if follows and scheduled.samples is not None:
                voice.samples = np.concatenate((voice.samples, scheduled.samples))
                return
            voice.damp(wait)
        if scheduled.samples is not None:
            self._voices.append(_Voice(scheduled.samples, wait, scheduled.damper))


def _faded(samples: Samples, kept: int) -> Samples:
    """Cut short after `kept` samples, with no click. It writes into `samples`."""
    samples = samples[: kept + len(DAMPING)]
    fading = samples[kept:]
    fading *= DAMPING[: len(fading)]
    return samples


def _gain(velocity: int) -> np.float32:
    return np.float32((velocity / 127) ** 1.6)
