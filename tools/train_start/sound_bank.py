"""The recordings and renderings out of which the source network's scenes are put together."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tempotui import audio
from tempotui.files.sound.sound_reader import read_sound
from tempotui.music.drums import DRUM_CHANNEL, Drum
from tempotui.tracking.arrays import Floats
from tools.arranging import KITS
from tools.studio import Stem
from tools.train_sound.playing.additive import RATE
from tools.train_sound.playing.recording import rendered
from tools.train_start.lone_players import LoneClip
from tools.training_output import describe_files

STICKS = 31  # General MIDI's note for two sticks that are clicked together
COUNTING_DRUMS = (STICKS, Drum.CLAP)
PLAYING_DRUMS = (Drum.CLOSED_HAT, Drum.PEDAL_HAT, Drum.OPEN_HAT, Drum.RIDE, Drum.KICK, Drum.SNARE)
STROKE_SECONDS = 1.0
KEY_SECONDS = 0.5  # for a press, its release and their ringing


class SoundBank(NamedTuple):
    songs: Sequence[Sequence[LoneClip]]
    talk: list[list[Floats]]  # by voice
    numbers: list[list[list[Floats]]]  # by voice and number
    claps: list[Floats]
    keys: list[Floats]
    counting_drums: list[Floats]
    playing_drums: list[Floats]


def sound_bank(songs: Sequence[Sequence[LoneClip]], sounds: Path, fonts: Sequence[Path]) -> SoundBank:
    """`sounds` holds talk/VOICE/*, numbers/VOICE/NUMBER/*, claps/* and typing/*."""
    return SoundBank(
        songs,
        talk=[_read_all(voice) for voice in sorted((sounds / "talk").iterdir())],
        numbers=[
            [_read_all(voice / str(number)) for number in range(1, 6)]
            for voice in sorted((sounds / "numbers").iterdir())
        ],
        claps=_read_all(sounds / "claps"),
        keys=[key for typing in _read_all(sounds / "typing") for key in _key_presses(typing)],
        counting_drums=_drum_strokes(COUNTING_DRUMS, fonts),
        playing_drums=_drum_strokes(PLAYING_DRUMS, fonts),
    )


def describe_sounds(sounds: Path) -> list[str]:
    """Return a line for a run's record about the claps, the typing, and each voice's talk and numbers."""
    folders = [
        sounds / "claps",
        sounds / "typing",
        *sorted(sounds.glob("talk/*")),
        *sorted(sounds.glob("numbers/*")),
    ]
    lines = []
    for folder in folders:
        files = [path for path in folder.rglob("*") if path.is_file()]
        lines.append(describe_files(folder.relative_to(sounds).as_posix(), files))
    return lines


def resampled(sound: Floats, speed: float) -> Floats:
    """Play the sound so many times as fast, and as much higher."""
    size = 1 << len(sound).bit_length()
    new_size = 256 * max(1, round(size / speed / 256)) if size > 4096 else round(size / speed)
    return np.fft.irfft(np.fft.rfft(sound, size), new_size)[: len(sound) * new_size // size]


def _read_all(folder: Path) -> list[Floats]:
    sounds = (np.concatenate(list(read_sound(path))).astype(float) for path in sorted(folder.iterdir()))
    return [_trimmed(resampled(sound, audio.RATE / RATE)) for sound in sounds]


def _trimmed(sound: Floats) -> Floats:
    """Cut off the silence at both ends, and give the sound a peak of one."""
    sound = sound / np.abs(sound).max()
    first = np.flatnonzero(np.abs(sound) > 0.03)[0]
    last = np.flatnonzero(np.abs(sound) > 0.003)[-1]
    return np.asarray(sound[max(0, first - RATE // 500) : last])


def _key_presses(typing: Floats) -> list[Floats]:
    """Cut out each press in a recording of keys that are pressed one at a time."""
    length = round(KEY_SECONDS * RATE)
    fade = np.minimum(1, np.linspace(5, 0, length))
    presses = []
    end = 0
    for loud in np.flatnonzero(np.abs(typing) > 0.15).tolist():
        if end <= loud < len(typing) - length:
            start = max(0, loud - RATE // 100)
            end = start + length
            presses.append(_trimmed(typing[start:end] * fade))
    return presses


def _drum_strokes(drums: Sequence[int], fonts: Sequence[Path]) -> list[Floats]:
    starts = STROKE_SECONDS * np.arange(len(drums)) + 0.05
    notes = np.column_stack((starts, starts + 0.2, drums, np.full(len(drums), 100)))
    length = round(STROKE_SECONDS * RATE)
    kits = (
        rendered(Stem(notes, kit, DRUM_CHANNEL), font, RATE) for font in fonts for kit in sorted(set(KITS))
    )
    strokes = (stroke for kit in kits for stroke in kit[: len(drums) * length].reshape(-1, length))
    return [_trimmed(stroke) for stroke in strokes if np.abs(stroke).max() > 1e-4]
