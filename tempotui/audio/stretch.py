"""Sound at another speed and its own pitch, by Signalsmith Stretch.

The library takes a whole sound at once, and holds the interpreter's lock until it is done. So a long sound
goes to it in pieces, and what is here is how those are joined without a seam.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.framing import sound_of, spectra_of
from tempotui.errors import UserError

try:
    from python_stretch.Signalsmith import Stretch
except ImportError:  # On Linux it is installed only for x86 processors, since others need a compiler.
    CAN_STRETCH = False
else:
    CAN_STRETCH = True


class Window(NamedTuple):
    """How much sound the library looks at, and how often. It needs that much around a piece, to settle."""

    seconds: float
    hop_seconds: float


# With its usual 0.12 s, the low notes of a guitar's chord go half a semitone out of tune. A longer window
# blurs attacks, so only a note whose attack is left alone has the longest.
RECORDING_WINDOW = Window(0.16, 0.04)
NOTE_WINDOW = Window(0.2, 0.08)

# A recording is cut where an attack hides the join.
RECORDING_PIECE_SECONDS = 8.0
ATTACK_FRAME_SECONDS = 0.01
JOIN_SECONDS = 0.01

# A note that rings has no attack to cut at. Its pieces are short, since the band is playing meanwhile.
ATTACK_SECONDS = 0.04
NOTE_PIECE_SECONDS = 0.3
MATCHED_SECONDS = 0.08  # over which the partials of one piece are lined up with those of the last


def check_can_stretch() -> None:
    if not CAN_STRETCH:
        raise UserError(
            "Sound at another speed needs python-stretch, which on this computer needs a C++ compiler.\n"
            "Install one, and run: pipx inject tempotui python-stretch"
        )


def _stretch(sound: Samples, rate: int, window: Window, speed: float, semitones: int = 0) -> Samples:
    """A whole mono sound at this share of its speed, and so many semitones higher."""
    stretcher = Stretch(0)  # It has a seed, so that the same sound always comes out the same.
    stretcher.configure(1, round(window.seconds * rate), round(window.hop_seconds * rate))
    stretcher.setTimeFactor(speed)
    stretcher.setTransposeSemitones(semitones)
    stretched: Samples = np.asarray(stretcher.process(np.array([sound], np.float32)))[0]
    return stretched


def stretch_recording(blocks: Iterable[Samples], speed: float) -> Iterator[Samples]:
    """A stream of mono sound at RATE, at this share of its speed."""
    if speed == 1:
        yield from blocks
        return
    check_can_stretch()
    margin = round(RECORDING_WINDOW.seconds * RATE)
    join = round(JOIN_SECONDS * RATE)
    waiting: Samples = np.zeros(margin, np.float32)  # It begins a margin before what is still to come.
    samples_in = 0
    samples_out = 0
    overlap: Samples = np.zeros(0, np.float32)

    def piece(length: int) -> Samples:
        """Stretch so many samples of those that wait, and a join's worth more."""
        count = round((samples_in + length) / speed) - samples_out
        stretched = _stretch(waiting[: length + 2 * margin], RATE, RECORDING_WINDOW, speed)
        return _faded_from(overlap, stretched[round(margin / speed) :][: count + join])

    for block in blocks:
        waiting = np.concatenate((waiting, block))
        while len(waiting) >= RECORDING_PIECE_SECONDS * RATE + 2 * margin:
            length = _before_best_attack(waiting[margin : margin + round(RECORDING_PIECE_SECONDS * RATE)])
            stretched = piece(length)
            overlap = stretched[-join:]
            waiting = waiting[length:]
            samples_in += length
            samples_out += len(stretched) - join
            yield stretched[:-join]
    length = len(waiting) - margin
    waiting = np.pad(waiting, (0, margin))
    yield piece(length)[:-join]


def stretch_note(sound: Samples, rate: int, length: int, speed: float, semitones: int) -> Iterator[Samples]:
    """So many samples of a sound that begins with its only attack, at another speed and pitch.

    The attack keeps its own speed, since stretching would blur it. Beyond its end, the sound goes on
    backwards. Each piece is quickly made.
    """
    if not sound.any():
        return
    attack = min(length, round(ATTACK_SECONDS * rate))
    matched = round(MATCHED_SECONDS * rate)
    margin = round(NOTE_WINDOW.seconds * rate / 2)
    beyond = max(0, round((length + matched + margin) * max(1, speed)) - len(sound))
    sound = np.pad(sound, (0, beyond), "reflect")

    opening = (
        _stretch(sound[: attack + matched + margin], rate, NOTE_WINDOW, 1, semitones) if semitones else sound
    )
    yield opening[:attack]
    overlap = opening[attack : attack + matched]
    step = round(NOTE_PIECE_SECONDS * rate)
    for start in range(attack, length, step):
        count = min(step, length - start)
        lead = min(start - attack, margin)
        first = round((start - lead) * speed)
        last = round((start + count + matched + margin) * speed)
        stretched = _in_phase(_stretch(sound[first:last], rate, NOTE_WINDOW, speed, semitones), lead, overlap)
        stretched = _faded_from(overlap, stretched[lead:])
        overlap = stretched[count : count + matched]
        yield stretched[:count]


def _before_best_attack(sound: Samples) -> int:
    """The sample, in the second half of a sound, that is just before its power rises most."""
    frame = round(ATTACK_FRAME_SECONDS * RATE)
    frames = len(sound) // frame
    # The difference brings out the treble, in which an attack is plainest.
    power = np.square(np.diff(sound[: frames * frame].reshape(frames, frame))).mean(axis=1) + 1e-9
    half = frames // 2
    rises = power[half:] / power[half - 2 : -2]
    return (half + int(rises.argmax()) - 2) * frame


def _in_phase(sound: Samples, start: int, earlier: Samples) -> Samples:
    """Turn the phase of each partial, so that from `start` on the sound goes with the `earlier` one."""
    own = sound[start : start + len(earlier)]
    window = np.hanning(len(own)).astype(np.float32)
    size = 2 ** (len(sound) + len(own)).bit_length()
    cross = spectra_of(earlier[: len(own)] * window, size) * spectra_of(own * window, size).conj()
    turn = cross / (abs(cross) + 1e-30)
    return sound_of(spectra_of(sound, size) * turn)[: len(sound)]


def _faded_from(earlier: Samples, sound: Samples) -> Samples:
    """The sound, with its start faded in from the `earlier` one."""
    length = min(len(earlier), len(sound))
    share = np.linspace(0, 1, length, dtype=np.float32)
    return np.concatenate((earlier[:length] * (1 - share) + sound[:length] * share, sound[length:]))
