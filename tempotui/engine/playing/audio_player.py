"""Plays a sound file through the output, a block ahead."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from tempotui.audio import MOST_GAIN, PEAK, RATE, Samples
from tempotui.devices.output import Output
from tempotui.devices.wiring import BUILT_IN
from tempotui.engine.messages import Notice, Report
from tempotui.errors import UserError

AHEAD = 0.15  # seconds before its time at which a block is handed over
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
            while self._due < now + AHEAD:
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
    from tempotui.files.sound.sound_reader import (
        read_sound,  # loads the sound library, which MIDI does without
    )

    gain = MOST_GAIN
    while True:
        time = began + max(0.0, -start)
        end = began + loop
        was = 0.0
        for block in read_sound(path, max(0.0, start)):
            block = np.nan_to_num(block[: round(min(len(block), max(0.0, end - time) * RATE))])
            if not len(block):
                break
            gain = min(gain, PEAK / float(np.abs(block).max(initial=1e-9)))
            gains = np.full(len(block), gain, np.float32)
            fade = FADE[: len(block)]
            gains[: len(fade)] = was + (gain - was) * fade
            if (after := time + len(block) / RATE) > end - 1 / RATE:
                gains[-len(fade) :] *= fade[::-1]
            yield time, block * gains
            time = after
            was = gain
        if not was or end == math.inf:  # the file is shorter than that, or is played once
            return
        began = end
