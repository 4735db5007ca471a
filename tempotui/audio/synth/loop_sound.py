"""The player's own sound, kept for the looper and made into the slices that it plays."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import ANALYSIS_RATE, Samples
from tempotui.audio.framing import doubled
from tempotui.audio.stretch import stretch_note
from tempotui.audio.synth.layers import loudness_of
from tempotui.music.band_events import LoopSlice
from tempotui.music.looper.loop_events import REMEMBERED_SECONDS, RUN_UP_SECONDS, TimeSpan

PAGE_SAMPLES = ANALYSIS_RATE  # The sound is kept a second to a page, so that any of it can be let go.
MOST_SLIP_SAMPLES = ANALYSIS_RATE // 250  # by which the microphone's clock may stray before it is set right
LOOP_PEAK = 0.2  # of full scale, which leaves it a little under the band
LOUD_SHARE = 0.8  # of its seconds are brought within that, so that a count of claps does not turn it down
MOST_GAIN = 20.0  # times its amplitude
FADE_IN_SECONDS = 0.008  # in which the slice before dies away
# A slice rings on until the next comes, so that there is no gap if the band has slowed since it began.
TAIL_SECONDS = 0.04
TAIL_SHARE = 0.04  # of its length, on top of that


class LoopSound:
    """Keeps sound at ANALYSIS_RATE by its time in the take. What it was not given is silent."""

    def __init__(self) -> None:
        self._pages: dict[int, NDArray[np.float16]] = {}
        self._peaks: dict[int, float] = {}  # of each page
        self._end = -math.inf  # the number of the sample after the last
        self._gain = 1.0

    @property
    def end(self) -> float:
        """The time up to which it has been given sound."""
        return self._end / ANALYSIS_RATE

    def add(self, time: float, block: Samples) -> None:
        first = round(time * ANALYSIS_RATE)
        if abs(first - self._end) <= MOST_SLIP_SAMPLES:
            first = round(self._end)
        self._end = first + len(block)
        block = np.nan_to_num(block).clip(-1, 1)
        for number, in_page, in_block in _overlaps(first, len(block)):
            if number not in self._pages:
                self._pages[number] = np.zeros(PAGE_SAMPLES, np.float16)
            self._pages[number][in_page] = block[in_block]
            self._peaks[number] = max(self._peaks.get(number, 0.0), float(abs(block[in_block]).max()))

    def read(self, start: float, end: float) -> Samples:
        first = round(start * ANALYSIS_RATE)
        sound = np.zeros(round(end * ANALYSIS_RATE) - first, np.float32)
        for number, in_page, in_sound in _overlaps(first, len(sound)):
            if number in self._pages:
                sound[in_sound] = self._pages[number][in_page]
        return sound

    def keep(self, spans: Sequence[TimeSpan]) -> None:
        """Bring the sound of these spans to the loop's level, and let go of any other that is old."""
        looped = {number for span in spans for number in range(math.floor(span.start), math.ceil(span.end))}
        for number in [number for number in self._pages if number < self.end - REMEMBERED_SECONDS]:
            if number not in looped:
                del self._pages[number]
                del self._peaks[number]
        peaks = sorted(self._peaks[number] for number in looped if number in self._peaks) or [0.0]
        usual_peak = peaks[int(LOUD_SHARE * len(peaks))]
        self._gain = min(MOST_GAIN, LOOP_PEAK / max(usual_peak, 1e-9))

    def sound_of(self, piece: LoopSlice) -> Iterator[Samples]:
        """A slice as it is to be heard, at RATE. The work is done only as each chunk is asked for."""
        # The attack is not stretched, so its run-up is cut to the length that stretching would have given.
        start = piece.played_at + RUN_UP_SECONDS - RUN_UP_SECONDS / piece.speed
        played = self.read(start, piece.played_at + piece.seconds + FADE_IN_SECONDS)
        return doubled(_stretched(played, piece, self._gain * loudness_of(piece.level)))


def _stretched(played: Samples, piece: LoopSlice, gain: float) -> Iterator[Samples]:
    length = round(len(played) / piece.speed)
    tail = round(TAIL_SECONDS * ANALYSIS_RATE + TAIL_SHARE * length)
    corners = (0, min(length, FADE_IN_SECONDS * ANALYSIS_RATE), length, length + tail)
    start = 0
    for chunk in stretch_note(played, ANALYSIS_RATE, length + tail, piece.speed, piece.semitones):
        gains = np.interp(np.arange(start, start + len(chunk)), corners, (0, gain, gain, 0))
        yield chunk * gains.astype(np.float32)
        start += len(chunk)


def _overlaps(first: int, length: int) -> Iterator[tuple[int, slice, slice]]:
    """Each page that some samples lie in, with where they are in that page and among themselves."""
    start = first
    while start < first + length:
        number, offset = divmod(start, PAGE_SAMPLES)
        count = min(PAGE_SAMPLES - offset, first + length - start)
        yield number, slice(offset, offset + count), slice(start - first, start - first + count)
        start += count
