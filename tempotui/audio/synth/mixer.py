"""Places sounds on the very sample at which they are due, in stereo and in a room."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.audio.synth.layers import Instruments, Layer, loudness_of
from tempotui.audio.synth.reverb import Reverb
from tempotui.audio.synth.voice import MixerVoice
from tempotui.music.band_events import Hit, LoopSlice
from tempotui.music.choices.parts import PLAYER_CHANNEL, Program, program_of
from tempotui.music.notes import PEDAL_DOWN, SUSTAIN, ControlChange, Note, Played, Release

MOST_VOICES = 48
MOST_SCHEDULED = 1024  # The queue is bounded, in case the sound card stops asking.
WET = 0.22  # the room's amplitude, against the direct sound's
STALE_SECONDS = 0.1  # Sounds that were missed while the card was stopped must not come in a burst.
# Above the first of these shares of full scale, a pile-up is rounded off towards the second.
SOFT_CLIP_KNEE = 0.6
SOFT_CLIP_CEILING = 0.89

# A damper is a number that sounds share if each ends the one before. Each key of each channel has one, from
# zero up. Those of the groups of drums lie below these two.
_RECORDING_DAMPER = -1
_EVERY_DAMPER = -2  # It ends whatever has a damper.


class _Scheduled(NamedTuple):
    """A sound that is to start. With no layers, it only ends others."""

    time: float
    damper: int | None
    layers: Sequence[Layer] = ()
    held_seconds: float = math.inf
    gain: float = 1.0


class Mixer:
    """Adds up the sounding notes. One thread may schedule them, in time order, while another renders."""

    def __init__(self, instruments: Instruments | None = None, wet: float = WET) -> None:
        self.instruments = instruments or ModelledInstruments()
        self._scheduled: deque[_Scheduled] = deque(maxlen=MOST_SCHEDULED)
        self._voices: list[MixerVoice] = []  # the oldest first
        self._reverb = Reverb()
        self._wet = wet
        self._is_pedal_down = False
        self._sustained: set[int] = set()  # the player's pitches that only the pedal holds

    def play(self, time: float, hit: Hit) -> None:
        """Sound one of the band's hits at `time`, rather than at its own."""
        # A level moves the loudness as far as a velocity would, so that a mix is alike on a MIDI port.
        gain = loudness_of(hit.level)
        if hit.is_drum:
            self.strike(time, hit.pitch, hit.velocity, gain)
        else:
            layers = self.instruments.note(program_of(hit), hit.pitch, hit.velocity)
            damper = _key_damper(hit.channel, hit.pitch)
            self._scheduled.append(_Scheduled(time, damper, layers, hit.length, gain))

    def strike(self, time: float, pitch: int, velocity: int, gain: float = 1.0) -> None:
        """Sound the General MIDI drum that has this pitch."""
        layers = self.instruments.stroke(pitch, velocity)
        for group in {layer.group for layer in layers}:
            in_group = [layer for layer in layers if layer.group == group]
            self._scheduled.append(_Scheduled(time, _group_damper(group), in_group, gain=gain))

    def voice(self, time: float, event: Played) -> None:
        """Sound what the player does, on a piano with its pedal, or on the drums."""
        match event:
            case Note(pitch=int(pitch)) if event.is_drum:
                self.strike(time, pitch, event.velocity)
            case Note(pitch=int(pitch)):
                layers = self.instruments.note(Program.PIANO, pitch, event.velocity)
                self._scheduled.append(_Scheduled(time, _key_damper(PLAYER_CHANNEL, pitch), layers))
                self._sustained.discard(pitch)
            case Release() if self._is_pedal_down:
                self._sustained.add(event.pitch)
            case Release():
                self._release_key(time, event.pitch)
            case ControlChange() if event.number == SUSTAIN:
                self._move_pedal(time, is_down=event.value >= PEDAL_DOWN)

    def stream(self, time: float, block: Samples) -> None:
        """Sound the next mono block of a recording. It is left dry, since it has a room of its own."""
        layer = Layer(iter([block.copy()]), wet=0)
        self._scheduled.append(_Scheduled(time, _RECORDING_DAMPER, [layer]))

    def play_slice(self, time: float, piece: LoopSlice, chunks: Iterator[Samples]) -> None:
        """Sound a slice of the loop, dry. It takes over from the one that ends where it begins."""
        self._scheduled.append(_Scheduled(time, _slice_damper(piece.played_at)))
        own_damper = _slice_damper(piece.played_at + piece.seconds)
        self._scheduled.append(_Scheduled(time, own_damper, [Layer(chunks, wet=0)]))

    def silence(self) -> None:
        """Damp every note, and the hi-hat. Other drums ring on."""
        self._scheduled.append(_Scheduled(0.0, _EVERY_DAMPER))
        self._is_pedal_down = False
        self._sustained.clear()

    def render(self, time: float, length: int) -> Samples:
        """Return the `length` samples from `time` on, by sample and side.

        A sound that is a little late starts with the first.
        """
        self._start_scheduled(time)
        for voice in self._voices[:-MOST_VOICES]:
            if voice.damper != _RECORDING_DAMPER:
                voice.end(0, at_once=True)

        sounds = np.zeros((len(self._voices), length), np.float32)
        gains = np.array([voice.gains for voice in self._voices], np.float32).reshape(-1, 3)
        still_sounding = []
        for voice, sound in zip(self._voices, sounds, strict=True):
            if voice.write(sound):
                still_sounding.append(voice)
        self._voices = still_sounding

        mixed = sounds.T @ gains
        direct = mixed[:, :2]
        echoes = self._reverb.echoes(mixed[:, 2])
        return _soft_clipped(direct + self._wet * echoes)

    def _move_pedal(self, time: float, is_down: bool) -> None:
        self._is_pedal_down = is_down
        if not is_down:
            for pitch in self._sustained:
                self._release_key(time, pitch)
            self._sustained.clear()

    def _release_key(self, time: float, pitch: int) -> None:
        self._scheduled.append(_Scheduled(time, _key_damper(PLAYER_CHANNEL, pitch)))

    def _start_scheduled(self, time: float) -> None:
        """Make voices of all that has been scheduled, timed from a block that begins at `time`."""
        while self._scheduled:
            scheduled = self._scheduled.popleft()
            if scheduled.time < time - STALE_SECONDS:
                # It is too late to sound, but it still ends what it would have ended.
                scheduled = scheduled._replace(layers=())
            starts_in = max(0, round((scheduled.time - time) * RATE))
            self._start(scheduled, starts_in)

    def _start(self, scheduled: _Scheduled, starts_in: int) -> None:
        """Start a sound so many samples into the next block, and end those that share its damper."""
        is_recording = scheduled.damper == _RECORDING_DAMPER and bool(scheduled.layers)
        # Only a key that is let go leaves its note to end with its own release.
        cuts_off = bool(scheduled.layers) or scheduled.damper == _EVERY_DAMPER
        for voice in self._voices:
            if voice.damper is None or scheduled.damper not in (voice.damper, _EVERY_DAMPER):
                continue
            if is_recording and voice.continue_with(scheduled.layers[0], starts_in):
                return
            voice.end(starts_in, at_once=cuts_off)
        for layer in scheduled.layers:
            voice = MixerVoice(layer, starts_in, scheduled.held_seconds, scheduled.damper, scheduled.gain)
            self._voices.append(voice)


def _key_damper(channel: int, pitch: int) -> int:
    return 128 * channel + pitch


def _slice_damper(end: float) -> int:
    """Return the damper of a slice that ends at this time in the take. It is far above those of the keys."""
    return round(1e6 * (end + 3600))


def _group_damper(group: int) -> int | None:
    """Return the damper of a group of drums. Those that are in no group have none, and ring on."""
    return _EVERY_DAMPER - group if group else None


def _soft_clipped(block: Samples) -> Samples:
    if abs(block).max(initial=0) <= SOFT_CLIP_KNEE:
        return block
    headroom = SOFT_CLIP_CEILING - SOFT_CLIP_KNEE
    within_knee = block.clip(-SOFT_CLIP_KNEE, SOFT_CLIP_KNEE)
    rounded: Samples = within_knee + headroom * np.tanh((block - within_knee) / headroom)
    return rounded
