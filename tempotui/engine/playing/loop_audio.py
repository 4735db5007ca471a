"""The looper's sound in a live jam: it comes from the microphone or a replay, and goes to the take."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tempotui.audio import ANALYSIS_RATE, stretch
from tempotui.audio.framing import HALVING_DELAY, Halver
from tempotui.audio.synth.loop_sound import LoopSound
from tempotui.devices.output import TimedBlock
from tempotui.engine.messages import Notice, Report
from tempotui.engine.playing.audio_player import SoundExcerpt, blocks_of, read_ahead
from tempotui.errors import UserError
from tempotui.music.looper.loop_events import TimeSpan

LOOK_EVERY_SECONDS = 0.2
MOST_SAVED_SECONDS = 2.5  # at a time, so that catching up with a long take does not hold up the band


class LoopAudio:
    """Times are in seconds since the jam began."""

    def __init__(self, replayed: SoundExcerpt | None, report: Callable[[Report], None]) -> None:
        """A `replayed` sound takes the microphone's place."""
        self.sound = LoopSound()
        self._report = report
        self._replayed = read_ahead(_halved(replayed)) if replayed else None
        self._spans: Sequence[TimeSpan] = ()
        self._next_look = 0.0
        self._saved_to = 0.0

    @property
    def has_sound(self) -> bool:
        """Whether there is any that can be played. If not, the looper plays the notes that were heard."""
        return stretch.CAN_STRETCH and self.sound.end > -math.inf

    def advance(self, time: float, spans: Callable[[], Sequence[TimeSpan]]) -> None:
        """Take in any replay up to this time, and keep the stretches that the looper wants."""
        if time < self._next_look:
            return
        self._next_look = time + LOOK_EVERY_SECONDS
        try:
            while self._replayed and self.sound.end < time + LOOK_EVERY_SECONDS:
                self.sound.add(*next(self._replayed))
        except StopIteration:
            self._replayed = None
        except UserError as error:
            self._replayed = None
            self._report(Notice(str(error)))
        self._spans = spans()
        self.sound.keep(self._spans)

    def unsaved(self) -> TimedBlock | None:
        """The next of the sound that the take should hold. All that is not looped is silent."""
        start = self._saved_to
        wanted_to = max((span.end for span in self._spans), default=0.0)
        end = min(wanted_to, self.sound.end, start + MOST_SAVED_SECONDS)
        is_under_way = end == self.sound.end
        if end <= start or (is_under_way and end < start + LOOK_EVERY_SECONDS):
            return None
        self._saved_to = end
        heard = self.sound.read(start, end)
        looped = np.zeros_like(heard)
        for span in self._spans:
            first = max(0, round((span.start - start) * ANALYSIS_RATE))
            last = max(0, round((span.end - start) * ANALYSIS_RATE))
            looped[first:last] = heard[first:last]
        return TimedBlock(start, looped)


def _halved(excerpt: SoundExcerpt) -> Iterator[TimedBlock]:
    halver = Halver()
    for time, block in blocks_of(excerpt):
        yield TimedBlock(time - HALVING_DELAY, halver.feed(block))
