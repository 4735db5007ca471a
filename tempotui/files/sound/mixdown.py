"""Rendering a jam through the built-in sound, as a sound file."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tempotui.audio import MOST_RECORDING_GAIN, RATE, RECORDING_PEAK, Samples
from tempotui.audio.stretch import stretch_recording
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.audio.synth.layers import CHUNK_SAMPLES, Instruments
from tempotui.audio.synth.loop_sound import LoopSound
from tempotui.audio.synth.mixer import Mixer
from tempotui.audio.synth.sampler import SampledInstruments
from tempotui.errors import UserError
from tempotui.files.settings import load_settings
from tempotui.files.sound.sound_encoder import mp3_file, wav_file
from tempotui.files.sound.sound_formats import SoundFile, SoundFormat
from tempotui.files.sound.sound_reader import read_loop_sound, read_sound
from tempotui.files.sound.soundfont_reader import read_soundfont
from tempotui.files.takes.take_reader import TakeSounds
from tempotui.music.band_events import BandSound, Hit, LoopSlice, at_speed
from tempotui.music.drums import TAP
from tempotui.music.notes import Note, Played
from tempotui.review.passage import band_of
from tempotui.review.take_review import Review

RING_SECONDS = 3.0  # after the last note ends. The sound fades out over the last of them.
LONGEST_HOURS = 6  # A WAV file cannot hold much more.
MP3_KILOBITS = 128  # a second
SMALL_MP3_KILOBITS = 48
NO_SOUNDS = TakeSounds()
PLAIN_WAV = SoundFile()


def instruments_of(soundfont: Path | None) -> Instruments:
    return SampledInstruments(read_soundfont(soundfont)) if soundfont else ModelledInstruments()


def mix_down(
    events: Sequence[BandSound | Played],
    soundfont: Path | None,
    sounds: TakeSounds = NO_SOUNDS,
    wanted: SoundFile = PLAIN_WAV,
) -> Iterator[bytes]:
    """Make a sound file in pieces, with every event at its own time, and any recording from its start."""
    kind, speed, start = wanted
    moved = (_moved(event, (event.time - start) / speed, speed) for event in events if event.time >= start)
    events = sorted(moved, key=lambda event: event.time)
    peak, length = _peak_and_length(sounds.recording) if sounds.recording else (0.0, 0)
    seconds = max([(length / RATE - start) / speed, *map(_silent_at, events)])
    if seconds > 3600 * LONGEST_HOURS:
        raise UserError(f"A sound file cannot hold over {LONGEST_HOURS} hours.")
    gain = np.float32(min(MOST_RECORDING_GAIN, RECORDING_PEAK / max(peak, 1e-9)))
    recorded = stretch_recording(read_sound(sounds.recording, start), speed) if sounds.recording else ()
    levelled = (block * gain for block in recorded)
    loop_sound = read_loop_sound(sounds.loop, [event for event in events if isinstance(event, LoopSlice)])
    chunks = math.ceil(seconds * RATE / CHUNK_SAMPLES)
    blocks = _blocks(Mixer(instruments_of(soundfont)), events, levelled, loop_sound, chunks)
    match kind:
        case SoundFormat.WAV:
            return wav_file(blocks, chunks * CHUNK_SAMPLES)
        case SoundFormat.MP3:
            return mp3_file(blocks, MP3_KILOBITS, is_mono=False)
        case SoundFormat.SMALL_MP3:
            return mp3_file(blocks, SMALL_MP3_KILOBITS, is_mono=True)


def take_with_band(review: Review, sounds: TakeSounds, wanted: SoundFile) -> Iterator[bytes]:
    """Mix a take with its band, on the instruments that were picked in the app.

    The playing is the take's own sound if it has any, and otherwise its notes.
    """
    events: list[BandSound | Played] = [event for event in review.take.band if isinstance(event, BandSound)]
    if not events:
        bars = review.sheet.bars
        end = bars[-1].start + review.sheet.meter.beats
        events += band_of(review, bars[0].start, end, quantised=False)
    if not sounds.recording:
        events += review.take.played
    return mix_down(events, load_settings().soundfont_file, sounds, wanted)


def _moved(event: BandSound | Played, time: float, speed: float) -> BandSound | Played:
    return at_speed(event, time, speed) if isinstance(event, BandSound) else replace(event, time=time)


def _silent_at(event: BandSound | Played) -> float:
    """The time by which an event has rung out."""
    length = event.length if isinstance(event, BandSound) else 0
    return event.time + length + RING_SECONDS


def _peak_and_length(recording: Path) -> tuple[float, int]:
    """The recording's peak, and its length in samples."""
    peak = 0.0
    length = 0
    for block in read_sound(recording):
        peak = max(peak, float(abs(block).max(initial=0)))
        length += len(block)
    return peak, length


def _blocks(
    mixer: Mixer,
    events: Iterable[BandSound | Played],
    recorded: Iterator[Samples],
    loop_sound: LoopSound,
    chunks: int,
) -> Iterator[Samples]:
    """Render so many blocks of shape (CHUNK_SAMPLES, 2), giving the mixer each sound as it falls due."""
    waiting = deque(events)
    length = chunks * CHUNK_SAMPLES
    streamed = 0
    for start in range(0, length, CHUNK_SAMPLES):
        end = start + CHUNK_SAMPLES
        while streamed <= end and (block := next(recorded, None)) is not None:
            mixer.stream(streamed / RATE, block)
            streamed += len(block)
        while waiting and waiting[0].time < end / RATE:
            _play(mixer, waiting.popleft(), loop_sound)
        samples_left = length - start - np.arange(1, CHUNK_SAMPLES + 1, dtype=np.float32)
        fade = np.minimum(1, samples_left / RATE)
        yield mixer.render(start / RATE, CHUNK_SAMPLES) * fade[:, None]


def _play(mixer: Mixer, event: BandSound | Played, loop_sound: LoopSound) -> None:
    match event:
        case Hit():
            mixer.play(event.time, event)
        case LoopSlice():
            mixer.play_slice(event.time, event, loop_sound.sound_of(event))
        case Note(pitch=None):
            mixer.strike(event.time, TAP, event.velocity)
        case _:
            mixer.voice(event.time, event)
