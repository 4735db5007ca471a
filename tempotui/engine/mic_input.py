"""The microphone's sound, turned into the player's notes and into what the meter shows."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.analyser import CancelledSound, Hearing, SoundAnalyser
from tempotui.audio.detection.channel_picker import ChannelPicker
from tempotui.audio.detection.level_meter import CLIP_SHOWN_SECONDS, QUIETEST_DECIBELS, LevelMeter
from tempotui.audio.echo.suppressor import SUPPRESSION_DELAY, Suppressor
from tempotui.devices.output import Output
from tempotui.engine.messages import METER_STEPS, Level, Report
from tempotui.files.weights_file import sound_weights
from tempotui.music.notes import Note

LEVEL_EVERY_SECONDS = 1 / 8  # between reports of the level, and for which a note lights the light
PATIENCE_SECONDS = 8.0  # of silence, from the start, before a word is said about it
LONGEST_BLOCK_SECONDS = 0.05  # of sound that are taken at once
ADJOINING_SECONDS = 0.002  # by which a block may miss the end of the one before, and still be joined to it
LOUD_ECHO_PEAK = 0.5  # From this share of full scale on, clipping is put down to the band.
TOO_LOUD = "Too loud: turn the microphone down."
BAND_TOO_LOUD = "The band drowns you. Turn the speakers down."
HEADPHONES = "The microphone hears the band. Use headphones."
NOTHING = "Nothing heard yet. Is it muted, or not allowed?"


class MicInput:
    """Finds notes in the microphone's sound, and reports its level.

    It learns how the band reaches the microphone, so another output or microphone needs another.
    """

    def __init__(self, detector: str, report: Callable[[Report], None]) -> None:
        self._report = report
        self._analyser = SoundAnalyser(sound_weights(), detector)
        self._suppressor = Suppressor()
        self._meter = LevelMeter()
        self._channel_picker = ChannelPicker()
        self._channels = 1
        self._wanted = 0
        self._waiting: list[tuple[float, Samples]] = []
        self._shown: Level | None = None
        self._next_frame = -math.inf
        self._worry_at: float | None = None
        self._loud_echo_heard = -math.inf  # when it last was

    @property
    def round_trip(self) -> float | None:
        """In seconds, while the microphone hears the built-in sound."""
        return self._analyser.round_trip

    @property
    def steady_pitch(self) -> float | None:
        """The exact pitch of the newest note, if it is still sounding."""
        return self._analyser.steady_pitch

    def played_channel(
        self, blocks: Sequence[tuple[float, Samples]], wanted: int
    ) -> list[tuple[float, Samples]]:
        """The blocks with only the `wanted` channel, counting from 1, or with 0 the one being played.

        They are held back until there is enough to listen to, since each call costs more than its samples do.
        """
        self._wanted = wanted
        self._waiting = _joined([*self._waiting, *blocks])
        if sum(len(block) for _, block in self._waiting) < self._analyser.samples_wanted:
            return []
        blocks = self._waiting
        self._waiting = []
        self._channels = blocks[-1][1].shape[1]
        index = wanted - 1 if wanted else None
        return [(time, self._channel_picker.pick(block, index)) for time, block in blocks]

    def listen(self, blocks: Sequence[tuple[float, Samples]], band: Output | None, now: float) -> Hearing:
        """What the player does in these blocks, but not what the `band` played."""
        found = Hearing([], [])
        if band:
            for hit in band.struck():
                self._analyser.add_hit(hit)
            for time, block in _joined(band.sounded()):
                self._analyser.add_played(time, block)
        for time, block in blocks:
            self._meter.feed(block)
            hearing = self._analyser.analyse(time, block)
            found.events.extend(hearing.events)
            found.sounds.extend(hearing.sounds)
        if any(sound.residue and abs(sound.residue.echo).max() > LOUD_ECHO_PEAK for sound in found.sounds):
            self._loud_echo_heard = now
        self._show_level(any(isinstance(event, Note) for event in found.events), now)
        return found

    def without_band(self, sound: CancelledSound) -> tuple[float, Samples]:
        """Clean the next of the sounds that were heard, for a take. Return its start time and its samples."""
        shares = sound.residue.shares if sound.residue else None
        return sound.time - SUPPRESSION_DELAY, self._suppressor.suppress(sound.samples, shares)

    def _show_level(self, has_note: bool, now: float) -> None:
        if now < self._next_frame and not has_note:
            return
        self._next_frame = now + LEVEL_EVERY_SECONDS
        steps = round(METER_STEPS * (1 - self._meter.level / QUIETEST_DECIBELS))
        channel = self._channel_picker.channel + 1 if self._channels > 1 else 0
        level = Level(steps, has_note, self._advice(now), channel, self._tuning(now))
        if level != self._shown:
            self._shown = level
            self._report(level)

    def _tuning(self, now: float) -> float | None:
        """The pitch to tune by, to the cent."""
        pitch = self._analyser.steady_pitch
        return round(pitch, 2) if pitch and not self._analyser.is_band_playing(now) else None

    def _advice(self, now: float) -> str:
        if self._meter.level > QUIETEST_DECIBELS:
            self._worry_at = math.inf
        elif self._worry_at is None:
            self._worry_at = now + PATIENCE_SECONDS
        if self._wanted > self._channels:
            return f"It has no input {self._wanted}. Press u to pick another."
        if self._analyser.hears_synthesiser:
            return HEADPHONES
        if self._meter.is_clipping:
            return BAND_TOO_LOUD if now < self._loud_echo_heard + CLIP_SHOWN_SECONDS else TOO_LOUD
        return NOTHING if now > self._worry_at else ""


def _joined(blocks: Sequence[tuple[float, Samples]]) -> list[tuple[float, Samples]]:
    """Blocks that follow one another as one, since each block costs more than its samples do."""
    joined = list(blocks[:1])
    for time, block in blocks[1:]:
        began, before = joined[-1]
        adjoins = abs(began + len(before) / RATE - time) < ADJOINING_SECONDS
        has_room = len(before) < LONGEST_BLOCK_SECONDS * RATE
        if adjoins and has_room and block.shape[1:] == before.shape[1:]:
            joined[-1] = began, np.concatenate((before, block))
        else:
            joined.append((time, block))
    return joined
