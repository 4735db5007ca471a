"""Rendering a jam through the built-in sound, as a WAV file."""

import itertools
import math
import struct
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from tempotui.audio import MOST_RECORDING_GAIN, RATE, RECORDING_PEAK, Samples
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.audio.synth.layers import CHUNK_SAMPLES, Instruments
from tempotui.audio.synth.mixer import Mixer
from tempotui.audio.synth.sampler import SampledInstruments
from tempotui.errors import UserError
from tempotui.files.settings import load_settings
from tempotui.files.sound.sound_reader import read_sound
from tempotui.files.sound.soundfont_reader import read_soundfont
from tempotui.files.takes.take_reader import soundtrack
from tempotui.music.band_events import Hit
from tempotui.music.drums import TAP
from tempotui.music.notes import Note, Played
from tempotui.review.passage import band_of
from tempotui.review.take_review import Review

RING_SECONDS = 3.0  # after the last note ends. The sound fades out over the last of them.
LONGEST_WAV_HOURS = 6
FULL_SCALE = 32767  # of a 16-bit sample


def instruments_of(soundfont: Path | None) -> Instruments:
    return SampledInstruments(read_soundfont(soundfont)) if soundfont else ModelledInstruments()


def mix_down(
    events: Sequence[Hit | Played], soundfont: Path | None, recording: Path | None = None
) -> Iterator[bytes]:
    """Make a WAV file in pieces, with every event at its own time, and any `recording` from its start."""
    events = sorted((event for event in events if event.time >= 0), key=lambda event: event.time)
    peak, length = _peak_and_length(recording) if recording else (0.0, 0)
    seconds = max([length / RATE, *map(_silent_at, events)])
    if seconds > 3600 * LONGEST_WAV_HOURS:
        raise UserError(f"A WAV file cannot hold over {LONGEST_WAV_HOURS} hours.")
    gain = np.float32(min(MOST_RECORDING_GAIN, RECORDING_PEAK / max(peak, 1e-9)))
    recorded = read_sound(recording) if recording else ()
    levelled = (block * gain for block in recorded)
    chunks = math.ceil(seconds * RATE / CHUNK_SAMPLES)
    blocks = _blocks(Mixer(instruments_of(soundfont)), events, levelled, chunks)
    encoded = (np.rint(block * FULL_SCALE).astype("<i2").tobytes() for block in blocks)
    return itertools.chain([_wav_header(chunks * CHUNK_SAMPLES)], encoded)


def take_with_band(review: Review, source: Path) -> Iterator[bytes]:
    """Mix a take with its band, on the instruments that were picked in the app.

    The playing is the take's own sound if it has any, and otherwise its notes.
    """
    recording = soundtrack(source, review.take)
    events: list[Hit | Played] = [event for event in review.take.band if isinstance(event, Hit)]
    if not events:
        bars = review.sheet.bars
        end = bars[-1].start + review.sheet.meter.beats
        events += band_of(review, bars[0].start, end, quantised=False)
    if not recording:
        events += review.take.played
    return mix_down(events, load_settings().soundfont_file, recording)


def _silent_at(event: Hit | Played) -> float:
    """The time by which an event has rung out."""
    length = event.length if isinstance(event, Hit) else 0
    return event.time + length + RING_SECONDS


def _wav_header(frames: int) -> bytes:
    """The start of a file of so many pairs of 16-bit samples, at our own rate."""
    pcm = 1
    channels = 2
    sample_bits = 16
    frame_bytes = channels * sample_bits // 8
    layout = struct.pack("<HHIIHH", pcm, channels, RATE, frame_bytes * RATE, frame_bytes, sample_bits)
    size = frame_bytes * frames
    chunks = b"WAVE" + _chunk_header(b"fmt ", len(layout)) + layout + _chunk_header(b"data", size)
    return _chunk_header(b"RIFF", len(chunks) + size) + chunks


def _chunk_header(name: bytes, size: int) -> bytes:
    return struct.pack("<4sI", name, size)


def _peak_and_length(recording: Path) -> tuple[float, int]:
    """The recording's peak, and its length in samples."""
    peak = 0.0
    length = 0
    for block in read_sound(recording):
        peak = max(peak, float(abs(block).max(initial=0)))
        length += len(block)
    return peak, length


def _blocks(
    mixer: Mixer, events: Iterable[Hit | Played], recorded: Iterator[Samples], chunks: int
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
            _play(mixer, waiting.popleft())
        samples_left = length - start - np.arange(1, CHUNK_SAMPLES + 1, dtype=np.float32)
        fade = np.minimum(1, samples_left / RATE)
        yield mixer.render(start / RATE, CHUNK_SAMPLES) * fade[:, None]


def _play(mixer: Mixer, event: Hit | Played) -> None:
    match event:
        case Hit():
            mixer.play(event.time, event)
        case Note(pitch=None):
            mixer.strike(event.time, TAP, event.velocity)
        case _:
            mixer.voice(event.time, event)
