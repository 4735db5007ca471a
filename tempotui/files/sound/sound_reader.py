"""Sound files, read a block at a time."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path

import miniaudio
import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.analyser import SoundAnalyser
from tempotui.errors import UserError, Warn
from tempotui.files.common import limits
from tempotui.files.common.reading import read_part
from tempotui.files.sound.containers import container_of
from tempotui.files.sound.ffmpeg import DecodingError, decoded
from tempotui.files.sound.sound_headers import UnclosedWav, is_cut_short, missing_length
from tempotui.files.weights_file import sound_weights
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.music.notes import KNOWN_WITHIN, Accents, Chroma, Count, Heard, Identified, Note, Sensed
from tempotui.music.take import Take

BLOCK = 16_384  # samples
AT_ONCE = 4  # blocks that are searched for notes together, which is quicker
LOUDEST = 1e10  # times full scale: a damaged file of floats may hold anything
OPPOSITE = 2.0  # the power of two channels' difference, against that of their sum


class _UnreadableError(UserError):
    pass


def read_sound(path: Path, start: float = 0.0) -> Iterator[Samples]:
    """Any sound file or video, as one channel at our own rate, from `start` seconds in."""
    container = container_of(read_part(path, limits.MB))
    try:
        yield from _mixed(decoded(path, container, start) if container else _built_in_formats(path, start))
    except (miniaudio.MiniaudioError, DecodingError) as error:
        raise _UnreadableError(
            f"{path} is damaged, or is not sound of a kind that tempotui reads.\n"
            "Save it as WAV, FLAC, MP3 or Ogg Vorbis."
        ) from error
    except UnicodeEncodeError as error:
        raise UserError(
            f"The sound library cannot open a name like {str(path)!a}. Rename the file."
        ) from error


def _built_in_formats(path: Path, start: float) -> Iterator[Samples]:
    """WAV, AIFF, FLAC, MP3 or Ogg Vorbis, as pairs of samples."""
    form = (miniaudio.SampleFormat.FLOAT32, 2, RATE, BLOCK)
    frame = round(start * RATE)
    with contextlib.ExitStack() as stack:
        if at := missing_length(path):
            source = UnclosedWav(stack.enter_context(path.open("rb")), at)
            blocks = miniaudio.stream_any(source, miniaudio.FileFormat.WAV, *form, seek_frame=frame)
        else:
            blocks = miniaudio.stream_file(str(path.absolute()), *form, seek_frame=frame)
        for block in blocks:
            yield np.frombuffer(block, np.float32).reshape(-1, 2)


def _mixed(blocks: Iterator[Samples]) -> Iterator[Samples]:
    """Two channels that have so far been mostly opposite are subtracted, since adding would cancel them."""
    together = 0.0
    apart = 0.0
    for block in blocks:
        left, right = np.nan_to_num(block.T).clip(-LOUDEST, LOUDEST) / 2
        added = left + right
        subtracted = left - right
        together = together + float(added @ added)
        apart = apart + float(subtracted @ subtracted)
        yield subtracted if apart > OPPOSITE * together else added


def _batched(blocks: Iterator[Samples]) -> Iterator[Samples]:
    """Whatever was read before a fault still comes."""
    batch: list[Samples] = []
    try:
        for block in blocks:
            batch.append(block)
            if len(batch) == AT_ONCE:
                yield np.concatenate(batch)
                batch = []
    except _UnreadableError:
        yield from batch
        raise
    yield from batch


def detect_notes(path: Path, method: str = DEFAULT_DETECTOR, warn: Warn = warnings.warn) -> Take:
    """The attacks and the notes in a sound file, as a take that lasts as long as the file."""
    with contextlib.suppress(_UnreadableError):  # some decoders cannot seek beyond their end
        # FFmpeg would give the end of an Opus file, so its files are timed as they are read.
        if not container_of(read_part(path, limits.MB)) and any(map(len, read_sound(path, limits.LONGEST))):
            raise limits.too_long(path)
    analyser = SoundAnalyser(sound_weights(), method)
    length = 0
    notes: list[Note] = []
    sensed: list[Sensed] = []
    try:
        for block in _batched(read_sound(path)):
            events = analyser.analyse(length / RATE, block).events
            notes += (event for event in events if isinstance(event, Note))
            sensed += (event for event in events if not isinstance(event, Note))
            length += len(block)
            limits.check_count(path, len(notes))
            if length > limits.LONGEST * RATE:
                raise limits.too_long(path)
        whole = not is_cut_short(path, length / RATE)
    except _UnreadableError:
        if not notes:
            raise
        whole = False
    if not notes:
        raise UserError(f"No notes can be heard in {path}: it is silent, or too faint.")
    if not whole:
        warn(f"{path} is incomplete. Using the {length / RATE:.1f} s that could be read.")
    end = length / RATE
    # The last notes are known a moment after the sound has ended.
    after = analyser.analyse(end, np.zeros(round(KNOWN_WITHIN * RATE), np.float32)).events
    return Take(
        tuple(notes),
        end=end,
        chroma=tuple(event for event in sensed if isinstance(event, Chroma)),
        heard=tuple(event for event in (*sensed, *after) if isinstance(event, Heard)),
        accents=tuple(event for event in sensed if isinstance(event, Accents)),
        starts=tuple(event for event in sensed if isinstance(event, Identified | Count)),
    )
