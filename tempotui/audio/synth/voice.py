"""One layer of a note as it sounds in the mixer: when it starts, where it is placed, and how it ends."""

import math
from functools import lru_cache

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.layers import DAMPING_SECONDS, Layer

LONGEST_RELEASE_SECONDS = 3.0
SEAMLESS_SAMPLES = RATE // 50  # by which a recording may stray from its time, rather than have a seam
FADE_KNEE_SAMPLES = 100  # over which a fade sets out gently


class MixerVoice:
    """A layer that is sounding. All its times are in samples from the start of the next block."""

    def __init__(
        self, layer: Layer, starts_in: int, held_seconds: float, damper: int | None, gain: float
    ) -> None:
        angle = math.pi / 4 * (1 + layer.pan)
        left_gain = 2**0.5 * math.cos(angle)
        right_gain = 2**0.5 * math.sin(angle)
        self.gains = (gain * left_gain, gain * right_gain, gain * layer.wet)  # The last is into the room.
        self.damper = damper  # what can end it; None once it has been ended, or if nothing can
        self._chunks = layer.chunks
        self._unwritten = np.zeros(0, np.float32)  # what has been taken from the chunks
        self._starts_in = starts_in
        self._ends_in = starts_in + held_seconds * RATE  # when it begins to fade
        self._fade = _fade(layer.release)

    def end(self, ends_in: int, at_once: bool) -> None:
        """Have it fade from then on, unless it does so sooner. `at_once` cuts it off without its release."""
        if ends_in < self._ends_in:
            self._ends_in = ends_in
            if at_once:
                self._fade = _fade(DAMPING_SECONDS)
        self.damper = None

    def continue_with(self, layer: Layer, starts_in: int) -> bool:
        """Join on a recording's next layer if it is due about when this runs out, and say whether it was."""
        self._unwritten = np.concatenate((self._unwritten, *self._chunks))
        runs_out_in = self._starts_in + len(self._unwritten)
        if abs(runs_out_in - starts_in) > SEAMLESS_SAMPLES:
            return False
        self._chunks = layer.chunks
        return True

    def write(self, block: Samples) -> bool:
        """Write its next mono block over these zeros, and say whether it has more."""
        length = len(block)
        sound = self._take(max(0, length - self._starts_in))
        block[self._starts_in : self._starts_in + len(sound)] = sound
        if self._ends_in < length:
            self._fade_out(block)
        self._starts_in = max(0, self._starts_in - length)
        self._ends_in -= length
        has_faded = self._ends_in <= -len(self._fade)
        return len(self._unwritten) > 0 and not has_faded

    def _take(self, length: int) -> Samples:
        """Remove and return up to `length` samples. It makes more, to learn whether any are left."""
        while len(self._unwritten) <= length:
            chunk = next(self._chunks, None)
            if chunk is None:
                break
            self._unwritten = np.concatenate((self._unwritten, chunk))
        sound = self._unwritten[:length]
        self._unwritten = self._unwritten[length:]
        return sound

    def _fade_out(self, block: Samples) -> None:
        """Apply this block's part of the fade, which may have begun in an earlier one."""
        fade_start = math.floor(self._ends_in)
        fading = block[max(0, fade_start) :]
        fade = self._fade[max(0, -fade_start) : len(block) - fade_start]
        fading[: len(fade)] *= fade
        fading[len(fade) :] = 0


def _fade(seconds: float) -> Samples:
    """Return a fade of about this length. The length is rounded, so that few have to be worked out."""
    hundredths = round(100 * max(DAMPING_SECONDS, min(LONGEST_RELEASE_SECONDS, seconds)))
    return _fade_over(hundredths * RATE // 100)


@lru_cache(maxsize=32)
def _fade_over(length: int) -> Samples:
    """Return a fall of 60 dB. It sets out gently and ends at exactly zero, so that neither end clicks."""
    progress = np.hypot(np.arange(length, dtype=np.float32), FADE_KNEE_SAMPLES) - FADE_KNEE_SAMPLES
    fade: Samples = (1e-3 ** (progress / progress[-1]) - 1e-3) / (1 - 1e-3)
    fade[-1] = 0
    return fade
