"""Places sounds on the very sample at which they are due, in stereo and in a room."""

import math
from collections import deque
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.audio.synth.layers import DAMPING, Instruments, Layer
from tempotui.audio.synth.reverb import Reverb
from tempotui.music.band_events import Hit
from tempotui.music.choices.parts import PLAYER_CHANNEL, Program, program_of
from tempotui.music.notes import PEDAL_DOWN, SUSTAIN, ControlChange, Note, Played, Release

MOST_VOICES = 48
WET = 0.22  # the room's amplitude, against the direct sound's
KNEE, CEILING = 0.6, 0.89  # above the first, a pile-up is rounded off towards the second
STALE = 0.1  # seconds: sounds that were missed while the card was stopped must not come in a burst
SLIP = RATE // 50  # samples by which a recording may stray from its time, rather than have a seam
LONGEST_RELEASE = 3.0  # seconds
# Each note of each channel has a damper. So has a recording, and so has each group of drums, below these.
_RECORDING, _SILENCE = -1, -2  # the second stops whatever has a damper


class _Scheduled(NamedTuple):
    time: float
    damper: int | None  # it ends whatever is sounding with the same one
    layers: Sequence[Layer] = ()
    seconds: float = math.inf  # for which it is held


class _Voice:
    """A layer that is sounding. Its counts are of samples from the start of the next block."""

    def __init__(self, layer: Layer, wait: int, seconds: float, damper: int | None) -> None:
        angle = math.pi / 4 * (1 + layer.pan)
        self.gains = 2**0.5 * math.cos(angle), 2**0.5 * math.sin(angle), layer.wet
        self.layer = layer
        self.wait = wait
        self.damper = damper
        self.made = np.zeros(0, np.float32)  # and not yet heard
        self._ends = wait + seconds * RATE
        self._fade = _fade(layer.release)

    def end(self, wait: int, at_once: bool) -> None:
        if wait < self._ends:
            self._ends, self._fade = wait, _fade(DAMPING) if at_once else self._fade
        self.damper = None

    def write(self, row: Samples) -> bool:
        """Write its part of the next block, and say whether it has more."""
        wanted = max(0, len(row) - self.wait)
        while len(self.made) <= wanted and (chunk := next(self.layer.chunks, None)) is not None:
            self.made = np.concatenate((self.made, chunk))
        part = self.made[:wanted]
        self.made = self.made[wanted:]
        row[self.wait : self.wait + len(part)] = part
        if self._ends < len(row):
            ends = math.floor(self._ends)
            fading = row[max(0, ends) :]
            fade = self._fade[max(0, -ends) : len(row) - ends]
            fading[: len(fade)] *= fade
            fading[len(fade) :] = 0
        self.wait, self._ends = max(0, self.wait - len(row)), self._ends - len(row)
        return len(self.made) > 0 and self._ends > -len(self._fade)


class Mixer:
    """Adds up the sounding notes. One thread may schedule them, in time order, while another renders."""

    def __init__(self, instruments: Instruments | None = None, wet: float = WET) -> None:
        self.instruments = instruments or ModelledInstruments()
        # Bounded, in case the sound card stops asking.
        self._scheduled: deque[_Scheduled] = deque(maxlen=1024)
        self._voices: list[_Voice] = []
        self._reverb = Reverb()
        self._wet = wet
        self._sustained: set[int] | None = None  # the pitches that only the pedal holds, if it is down

    def play(self, time: float, hit: Hit) -> None:
        if hit.is_drum:
            self.strike(time, hit.pitch, hit.velocity)
        else:
            layers = self.instruments.note(program_of(hit), hit.pitch, hit.velocity)
            self._scheduled.append(_Scheduled(time, 128 * hit.channel + hit.pitch, layers, hit.length))

    def strike(self, time: float, pitch: int, velocity: int) -> None:
        layers = self.instruments.stroke(pitch, velocity)
        for group in {layer.group for layer in layers}:
            its = [layer for layer in layers if layer.group == group]
            self._scheduled.append(_Scheduled(time, _SILENCE - group if group else None, its))

    def voice(self, time: float, event: Played) -> None:
        """Sound what the player does, on a piano with its pedal, or on the drums."""
        match event:
            case Note(pitch=int(pitch)) if event.is_drum:
                self.strike(time, pitch, event.velocity)
            case Note(pitch=int(pitch)):
                layers = self.instruments.note(Program.PIANO, pitch, event.velocity)
                self._scheduled.append(_Scheduled(time, 128 * PLAYER_CHANNEL + pitch, layers))
                self._sustained = self._sustained and self._sustained - {pitch}
            case Release() if self._sustained is not None:
                self._sustained.add(event.pitch)
            case Release():
                self._scheduled.append(_Scheduled(time, 128 * PLAYER_CHANNEL + event.pitch))
            case ControlChange() if event.number == SUSTAIN and event.value >= PEDAL_DOWN:
                self._sustained = self._sustained or set()
            case ControlChange() if event.number == SUSTAIN:
                self._scheduled.extend(
                    _Scheduled(time, 128 * PLAYER_CHANNEL + p) for p in self._sustained or ()
                )
                self._sustained = None

    def stream(self, time: float, block: Samples) -> None:
        """The next block of a recording, which has a room of its own."""
        self._scheduled.append(_Scheduled(time, _RECORDING, [Layer(iter([block.copy()]), wet=0)]))

    def silence(self) -> None:
        """Damp every note, and the hi-hat. Other drums ring on."""
        self._scheduled.append(_Scheduled(0.0, _SILENCE))
        self._sustained = None

    def render(self, time: float, length: int) -> Samples:
        """The `length` pairs of samples from `time` on.

        A sound that is a little late starts with the first.
        """
        while self._scheduled:
            scheduled = self._scheduled.popleft()
            if scheduled.time < time - STALE:  # it only ends what it would have ended
                scheduled = scheduled._replace(layers=())
            self._start(scheduled, max(0, round((scheduled.time - time) * RATE)))
        for voice in self._voices[:-MOST_VOICES]:
            if voice.damper != _RECORDING:
                voice.end(0, at_once=True)

        rows = np.zeros((len(self._voices), length), np.float32)
        gains = np.array([voice.gains for voice in self._voices], np.float32).reshape(-1, 3)
        self._voices = [voice for voice, row in zip(self._voices, rows, strict=True) if voice.write(row)]
        mixed = rows.T @ gains
        return _limited(mixed[:, :2] + self._wet * self._reverb.echoes(mixed[:, 2]))

    def _start(self, scheduled: _Scheduled, wait: int) -> None:
        for voice in self._voices:
            if voice.damper is None or scheduled.damper not in (voice.damper, _SILENCE):
                continue
            if scheduled.damper == _RECORDING and scheduled.layers:
                voice.made = np.concatenate((voice.made, *voice.layer.chunks))
                if abs(voice.wait + len(voice.made) - wait) <= SLIP:
                    voice.layer = scheduled.layers[0]
                    return
            voice.end(wait, at_once=bool(scheduled.layers) or scheduled.damper == _SILENCE)
        self._voices += (
            _Voice(layer, wait, scheduled.seconds, scheduled.damper) for layer in scheduled.layers
        )


def _fade(seconds: float) -> Samples:
    return _fade_over(round(100 * max(DAMPING, min(LONGEST_RELEASE, seconds))) * RATE // 100)


@lru_cache(maxsize=32)
def _fade_over(length: int) -> Samples:
    """A fall of 60 dB. It sets out gently and ends at exactly zero, so that neither end clicks."""
    fall = np.arange(length, dtype=np.float32)
    fall = np.hypot(fall, 100) - 100
    fade: Samples = (1e-3 ** (fall / fall[-1]) - 1e-3) / (1 - 1e-3)
    fade[-1] = 0
    return fade


def _limited(block: Samples) -> Samples:
    if abs(block).max(initial=0) <= KNEE:
        return block
    within = block.clip(-KNEE, KNEE)
    rounded: Samples = within + (CEILING - KNEE) * np.tanh((block - within) / (CEILING - KNEE))
    return rounded
