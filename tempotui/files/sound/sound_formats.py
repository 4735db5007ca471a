"""The kinds of sound file that can be made. The screens name them, so this loads no numpy."""

from enum import Enum, auto
from typing import NamedTuple


class SoundFormat(Enum):
    WAV = auto()
    MP3 = auto()
    SMALL_MP3 = auto()  # in mono, for the page


SOUND_FORMATS = {".mp3": SoundFormat.MP3, ".wav": SoundFormat.WAV}


class SoundFile(NamedTuple):
    """What kind of sound file is wanted."""

    kind: SoundFormat = SoundFormat.WAV
    speed: float = 1.0
    start: float = 0.0  # the time in the take at which it begins
