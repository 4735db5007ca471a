"""What would be heard through the built-in sound, as a WAV file."""

import itertools
import math
import struct
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from tempotui.audio import MOST_GAIN, PEAK, RATE, Samples
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.audio.synth.layers import CHUNK, Instruments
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

RING = 3.0  # seconds after the last note ends, over the last of which the sound fades out
LONGEST_HOURS = 6  # that a WAV file can hold


def instruments_of(soundfont: Path | None) -> Instruments:
    return SampledInstruments(read_soundfont(soundfont)) if soundfont else ModelledInstruments()


def mix_down(
    events: Sequence[Hit | Played], soundfont: Path | None, recording: Path | None = None
) -> Iterator[bytes]:
    """The file in pieces, with every event at its own time, and any `recording` from its start."""
    events = sorted((event for event in events if event.time >= 0), key=lambda event: event.time)
    peak, length = _extent(recording) if recording else (0.0, 0)
    ends = (event.time + (event.length if isinstance(event, Hit) else 0) + RING for event in events)
    if (seconds := max([length / RATE, *ends])) > 3600 * LONGEST_HOURS:
        raise UserError(f"A WAV file cannot hold over {LONGEST_HOURS} hours.")
    gain = np.float32(min(MOST_GAIN, PEAK / max(peak, 1e-9)))
    recorded = (block * gain for block in (read_sound(recording) if recording else ()))
    count = math.ceil(seconds * RATE / CHUNK)
    blocks = _blocks(Mixer(instruments_of(soundfont)), events, recorded, count)
    return itertools.chain(
        [_wav_header(count * CHUNK)],
        (np.rint(block * 32767).astype("<i2").tobytes() for block in blocks),
    )


def take_with_band(review: Review, source: Path) -> Iterator[bytes]:
    """The playing is its own sound if there is one, and the instruments are those picked in the app."""
    recording = soundtrack(source, review.take)
    bars = review.sheet.bars
    band = [event for event in review.take.band if isinstance(event, Hit)]
    band = band or [
        *band_of(review, bars[0].start, bars[-1].start + review.sheet.meter.beats, quantised=False)
    ]
    return mix_down(
        [*band, *(() if recording else review.take.played)], load_settings().soundfont_file, recording
    )


def _wav_header(frames: int) -> bytes:
    """For pairs of 16-bit samples at our own rate."""
    size = 4 * frames
    facts = b"RIFF", 36 + size, b"WAVEfmt ", 16, 1, 2, RATE, 4 * RATE, 4, 16, b"data", size
    return struct.pack("<4sI8sIHHIIHH4sI", *facts)


def _extent(recording: Path) -> tuple[float, int]:
    """Its peak, and its length in samples."""
    peak = 0.0
    length = 0
    for block in read_sound(recording):
        peak = max(peak, float(abs(block).max(initial=0)))
        length = length + len(block)
    return peak, length


def _blocks(
    mixer: Mixer, events: Iterable[Hit | Played], recorded: Iterator[Samples], count: int
) -> Iterator[Samples]:
    waiting = deque(events)
    streamed = 0
    for start in range(0, count * CHUNK, CHUNK):
        while streamed <= start + CHUNK and (block := next(recorded, None)) is not None:
            mixer.stream(streamed / RATE, block)
            streamed += len(block)
        while waiting and waiting[0].time < (start + CHUNK) / RATE:
            match event := waiting.popleft():
                case Hit():
                    mixer.play(event.time, event)
                case Note(pitch=None):
                    mixer.strike(event.time, TAP, event.velocity)
                case _:
                    mixer.voice(event.time, event)
        left = count * CHUNK - start - np.arange(1, CHUNK + 1, dtype=np.float32)
        yield mixer.render(start / RATE, CHUNK) * np.minimum(1, left / RATE)[:, None]
