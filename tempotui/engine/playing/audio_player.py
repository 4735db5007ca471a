"""Plays a sound file through the output, a block ahead. Another thread reads the file."""

import itertools
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tempotui.audio import MOST_RECORDING_GAIN, RATE, RECORDING_PEAK, Samples
from tempotui.devices.output import Output, TimedBlock
from tempotui.devices.sound.made_ahead import MadeAhead
from tempotui.devices.wiring import BUILT_IN
from tempotui.engine.messages import Notice, Report
from tempotui.errors import UserError

AHEAD_SECONDS = 0.15  # before its time at which a block is handed over
BLOCKS_READ_AHEAD = 30  # about ten seconds, in which a long video can be read up to the passage again
LONGEST_KEPT_SECONDS = 90  # of a passage that goes round, which is then read only once
FADE = np.linspace(0, 1, RATE // 200, dtype=np.float32)  # so that neither a cut nor a change of gain clicks


class SoundExcerpt(NamedTuple):
    """Some of a sound file. Its seconds are the file's own, whatever the speed."""

    path: Path
    start: float  # It may be before the file's beginning.
    seconds: float = math.inf
    speed: float = 1.0


def read_ahead(blocks: Iterator[TimedBlock]) -> MadeAhead[TimedBlock]:
    return MadeAhead(blocks, ThreadPoolExecutor(1), BLOCKS_READ_AHEAD)


def blocks_of(excerpt: SoundExcerpt) -> Iterator[TimedBlock]:
    """Its sound at its speed, timed from its start."""
    # This loads the sound library, which MIDI does without.
    from tempotui.files.sound.slowed_sound import read_at_speed

    time = max(0.0, -excerpt.start) / excerpt.speed
    end = excerpt.seconds / excerpt.speed
    for whole_block in read_at_speed(excerpt.path, max(0.0, excerpt.start), excerpt.speed):
        samples_left = round(min(len(whole_block), max(0.0, end - time) * RATE))
        if not samples_left:
            return
        yield TimedBlock(time, np.nan_to_num(whole_block[:samples_left]))
        time += samples_left / RATE


class AudioPlayer:
    def __init__(self, excerpt: SoundExcerpt, goes_round: bool, report: Callable[[Report], None]) -> None:
        self._blocks = read_ahead(_round_and_round(excerpt) if goes_round else _levelled(excerpt))
        self._report = report
        self._due = -math.inf  # when the block after the last will be

    def is_ready(self, patience: float) -> bool:
        """Whether its first sound has been read, after waiting for at most so many seconds."""
        return self._blocks.is_ready(patience)

    def advance(self, began: float, now: float, output: Output) -> None:
        """Play what is nearly due. The excerpt's start falls at `began`, on the shared clock."""
        try:
            while self._due < now + AHEAD_SECONDS:
                if not output.takes_samples:
                    raise UserError(f"The recording itself is not heard: that needs the {BUILT_IN}.")
                offset, block = next(self._blocks, (math.inf, FADE))
                time = began + offset
                self._due = time + len(block) / RATE
                if now < self._due < math.inf:
                    past = max(0, round((now - time) * RATE))
                    output.stream(time + past / RATE, block[past:])
        except UserError as error:
            self._due = math.inf
            self._report(Notice(str(error)))


def _round_and_round(excerpt: SoundExcerpt) -> Iterator[TimedBlock]:
    seconds = excerpt.seconds / excerpt.speed
    kept: list[TimedBlock] = []
    for passes in itertools.count():
        is_empty = True
        for block in kept or _levelled(excerpt):
            is_empty = False
            if passes == 0 and seconds <= LONGEST_KEPT_SECONDS:
                kept.append(block)
            yield TimedBlock(passes * seconds + block.time, block.samples)
        if is_empty:
            return


def _levelled(excerpt: SoundExcerpt) -> Iterator[TimedBlock]:
    """The excerpt at the band's level, faded in and out."""
    gain = MOST_RECORDING_GAIN
    gain_before = 0.0
    for time, block in blocks_of(excerpt):
        gain = min(gain, RECORDING_PEAK / float(np.abs(block).max(initial=1e-9)))
        is_last = time + (len(block) + 1) / RATE > excerpt.seconds / excerpt.speed
        yield TimedBlock(time, _faded(block, gain_before, gain, is_last))
        gain_before = gain


def _faded(block: Samples, gain_before: float, gain: float, is_last: bool) -> Samples:
    gains = np.full(len(block), gain, np.float32)
    fade = FADE[: len(block)]
    gains[: len(fade)] = gain_before + (gain - gain_before) * fade
    if is_last:
        gains[-len(fade) :] *= fade[::-1]
    return block * gains
