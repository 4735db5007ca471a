"""Plays a sound file through the output, a block ahead."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from tempotui.audio import MOST_RECORDING_GAIN, RATE, RECORDING_PEAK, Samples
from tempotui.devices.output import Output
from tempotui.devices.wiring import BUILT_IN
from tempotui.engine.messages import Notice, Report
from tempotui.errors import UserError

AHEAD_SECONDS = 0.15  # before its time at which a block is handed over
FADE = np.linspace(0, 1, RATE // 200, dtype=np.float32)  # so that neither a cut nor a change of gain clicks


class AudioPlayer:
    def __init__(
        self, path: Path, start: float, began: float, loop: float, report: Callable[[Report], None]
    ) -> None:
        """`start` seconds into the file falls at `began` on the shared clock, and again every `loop`."""
        self._blocks = _blocks(path, start, began, loop)
        self._report = report
        self._due = -math.inf  # when the block after the last will be

    def advance(self, now: float, output: Output) -> None:
        try:
            while self._due < now + AHEAD_SECONDS:
                if not output.takes_samples:
                    raise UserError(f"The recording itself is not heard: that needs the {BUILT_IN}.")
                time, block = next(self._blocks, (math.inf, FADE))
                self._due = time + len(block) / RATE
                if now < self._due < math.inf:
                    past = max(0, round((now - time) * RATE))
                    output.stream(time + past / RATE, block[past:])
        except UserError as error:
            self._due = math.inf
            self._report(Notice(str(error)))


def _blocks(path: Path, start: float, began: float, loop: float) -> Iterator[tuple[float, Samples]]:
    """The file's sound at the band's level, as pairs of a block's start time and its samples."""
    # This loads the sound library, which MIDI does without.
    from tempotui.files.sound.sound_reader import read_sound

    gain = MOST_RECORDING_GAIN
    while True:
        time = began + max(0.0, -start)
        end = began + loop
        gain_before = 0.0
        for whole_block in read_sound(path, max(0.0, start)):
            samples_left = round(min(len(whole_block), max(0.0, end - time) * RATE))
            block = np.nan_to_num(whole_block[:samples_left])
            if not len(block):
                break
            gain = min(gain, RECORDING_PEAK / float(np.abs(block).max(initial=1e-9)))
            block_end = time + len(block) / RATE
            yield time, _faded(block, gain_before, gain, is_last=block_end > end - 1 / RATE)
            time = block_end
            gain_before = gain
        is_empty = gain_before == 0
        if is_empty or end == math.inf:
            return
        began = end


def _faded(block: Samples, gain_before: float, gain: float, is_last: bool) -> Samples:
    gains = np.full(len(block), gain, np.float32)
    fade = FADE[: len(block)]
    gains[: len(fade)] = gain_before + (gain - gain_before) * fade
    if is_last:
        gains[-len(fade) :] *= fade[::-1]
    return block * gains
