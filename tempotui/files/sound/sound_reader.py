"""Sound files, read a block at a time."""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import miniaudio
import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.analyser import SoundAnalyser
from tempotui.audio.framing import HALVING_DELAY, Halver
from tempotui.audio.stretch import check_can_stretch
from tempotui.audio.synth.loop_sound import LoopSound
from tempotui.errors import UserError, Warn
from tempotui.files.common import limits
from tempotui.files.common.reading import read_part
from tempotui.files.sound.containers import container_of
from tempotui.files.sound.ffmpeg import DecodingError, decoded
from tempotui.files.sound.sound_headers import UnclosedWav, is_cut_short, missing_length
from tempotui.files.weights_file import sound_weights
from tempotui.music.band_events import LoopSlice
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.music.looper.loop_events import LONGEST_SLICE_SECONDS, TimeSpan
from tempotui.music.notes import KNOWN_WITHIN, Accents, Chroma, Count, Heard, Identified, Note, Sensed
from tempotui.music.take import Take

BLOCK_SAMPLES = 16_384
BLOCKS_IN_BATCH = 4  # that are searched for notes together, which is quicker
LOUDEST_SAMPLE = 1e10  # times full scale, since a damaged file of floats may hold anything
OPPOSITE_POWER_RATIO = 2.0  # of two channels' difference to their sum, above which they are out of phase


class _UnreadableError(UserError):
    """The decoder failed, at the start of the file or part of the way through."""


def read_sound(path: Path, start: float = 0.0) -> Iterator[Samples]:
    """Any sound file or video, as one channel at our own rate, from `start` seconds in."""
    container = container_of(read_part(path, limits.MB))
    try:
        stereo = decoded(path, container, start) if container else _built_in_formats(path, start)
        yield from _as_mono(stereo)
    except (miniaudio.MiniaudioError, DecodingError) as error:
        raise _UnreadableError(
            f"{path} is damaged, or is not sound of a kind that tempotui reads.\n"
            "Save it as WAV, FLAC, MP3 or Ogg Vorbis."
        ) from error
    except UnicodeEncodeError as error:
        raise UserError(
            f"The sound library cannot open a name like {str(path)!a}. Rename the file."
        ) from error


def read_loop_sound(path: Path | None, slices: Sequence[LoopSlice]) -> LoopSound:
    """As much of a file as these slices are cut from. With no file, they are silent."""
    sound = LoopSound()
    if not (path and slices):
        return sound
    check_can_stretch()
    spans: list[TimeSpan] = []
    for start, end in sorted({(piece.played_at, piece.played_at + piece.seconds) for piece in slices}):
        if spans and start < spans[-1].end + LONGEST_SLICE_SECONDS:
            spans[-1] = TimeSpan(spans[-1].start, max(end, spans[-1].end))
        else:
            spans.append(TimeSpan(start, end))
    for span in spans:
        time = max(0.0, span.start)
        halver = Halver()
        for block in read_sound(path, time):
            sound.add(time - HALVING_DELAY, halver.feed(block))
            time += len(block) / RATE
            if time > span.end:
                break
    sound.keep(spans)
    return sound


def _built_in_formats(path: Path, start: float) -> Iterator[Samples]:
    """Decode WAV, AIFF, FLAC, MP3 or Ogg Vorbis, as blocks of shape (frames, 2)."""
    output_format = (miniaudio.SampleFormat.FLOAT32, 2, RATE, BLOCK_SAMPLES)
    frame = round(start * RATE)
    with contextlib.ExitStack() as stack:
        if length_at := missing_length(path):
            file = stack.enter_context(path.open("rb"))
            source = UnclosedWav(file, length_at)
            blocks = miniaudio.stream_any(source, miniaudio.FileFormat.WAV, *output_format, seek_frame=frame)
        else:
            blocks = miniaudio.stream_file(str(path.absolute()), *output_format, seek_frame=frame)
        for block in blocks:
            yield np.frombuffer(block, np.float32).reshape(-1, 2)


def _as_mono(blocks: Iterator[Samples]) -> Iterator[Samples]:
    """Mix two channels into one.

    Channels that have so far been mostly out of phase are subtracted, since adding would cancel them.
    """
    added_energy = 0.0
    subtracted_energy = 0.0
    for block in blocks:
        left, right = np.nan_to_num(block.T).clip(-LOUDEST_SAMPLE, LOUDEST_SAMPLE) / 2
        added = left + right
        subtracted = left - right
        added_energy += float(added @ added)
        subtracted_energy += float(subtracted @ subtracted)
        yield subtracted if subtracted_energy > OPPOSITE_POWER_RATIO * added_energy else added


def _batched(blocks: Iterator[Samples]) -> Iterator[Samples]:
    """Join the blocks into longer ones. Whatever was read before a fault is still yielded."""
    batch: list[Samples] = []
    try:
        for block in blocks:
            batch.append(block)
            if len(batch) == BLOCKS_IN_BATCH:
                yield np.concatenate(batch)
                batch = []
    except _UnreadableError:
        yield from batch
        raise
    yield from batch


def _refuse_if_too_long(path: Path) -> None:
    """Look for sound beyond the limit, so that a day of it need not be analysed first."""
    if container_of(read_part(path, limits.MB)):
        return  # FFmpeg would have to decode all that comes before, so its files are timed as they are read.
    with contextlib.suppress(_UnreadableError):  # Some decoders cannot seek beyond their end.
        if any(len(block) for block in read_sound(path, start=limits.LONGEST_SECONDS)):
            raise limits.too_long(path)


def detect_notes(path: Path, method: str = DEFAULT_DETECTOR, warn: Warn = warnings.warn) -> Take:
    """The attacks and the notes in a sound file, as a take that lasts as long as the file."""
    _refuse_if_too_long(path)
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
            if length > limits.LONGEST_SECONDS * RATE:
                raise limits.too_long(path)
        is_whole = not is_cut_short(path, length / RATE)
    except _UnreadableError:
        if not notes:
            raise
        is_whole = False
    if not notes:
        raise UserError(f"No notes can be heard in {path}: it is silent, or too faint.")
    end = length / RATE
    if not is_whole:
        warn(f"{path} is incomplete. Using the {end:.1f} s that could be read.")
    # The last notes are known a moment after the sound has ended.
    silence = np.zeros(round(KNOWN_WITHIN * RATE), np.float32)
    after = analyser.analyse(end, silence).events
    return Take(
        tuple(notes),
        end=end,
        chroma=tuple(event for event in sensed if isinstance(event, Chroma)),
        heard=tuple(event for event in (*sensed, *after) if isinstance(event, Heard)),
        accents=tuple(event for event in sensed if isinstance(event, Accents)),
        starts=tuple(event for event in sensed if isinstance(event, Identified | Count)),
    )
