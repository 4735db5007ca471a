"""A laptop's speakers, as its microphone hears them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.limiter import speaker_response
from tempotui.tracking.arrays import Floats

PIECE_SAMPLES = 480  # of which every block must be a multiple
INTERPOLATION_REACH = 16  # samples on either side of a place between two, from which its value is found
LIMITER_RECOVERY = 1.1  # the most by which the driver's gain grows in a piece
FIRST_ECHO_SECONDS = 0.004


@dataclass(frozen=True)
class Laptop:
    delay: float = 0.05  # seconds from a block's leaving to its being heard
    gain: float = 1.0
    cutoff: float = 200.0  # hertz, below which the speakers play little
    knee: float = 0.5  # the amplitude at which they saturate
    asymmetry: float = 0.0  # the share of the knee by which they do so sooner one way
    ceiling: float = 1.0  # the amplitude to which their driver turns each peak down
    drift: float = 0.0  # the share by which the microphone's clock is the faster
    reverberation: float = 0.4  # seconds in which the room dies by 60 dB
    wet: float = 0.25  # its amplitude, against the direct sound's


USUAL_LAPTOP = Laptop()
CHEAP_LAPTOP = Laptop(delay=0.12, cutoff=300, knee=0.15, ceiling=0.15)


@lru_cache(maxsize=1)  # Unless the clocks drift, the place between two samples never changes.
def _interpolation_weights(fraction: float) -> Floats:
    distances = np.arange(1 - INTERPOLATION_REACH, INTERPOLATION_REACH + 1) - fraction
    return np.asarray(np.sinc(distances) * np.cos(distances * np.pi / 2 / INTERPOLATION_REACH) ** 2)


class Speakers:
    """Takes the band's stereo blocks, all of one length, and gives what the microphone hears."""

    def __init__(self, laptop: Laptop, block: int, random: np.random.Generator) -> None:
        self._laptop = laptop
        self._block = block
        self._random = random
        self._high_pass = speaker_response(laptop.cutoff, taps=384)
        self._unfiltered = np.zeros((2, len(self._high_pass) - 1), np.float32)
        self._turned_down = 1.0
        self._path = self._draw_path()
        self._history = np.zeros_like(self._path)
        self._last = np.zeros((2, block), np.float32)
        self._air = np.zeros(INTERPOLATION_REACH + max(INTERPOLATION_REACH, round(laptop.delay * RATE)))
        self._place = float(INTERPOLATION_REACH)

    def turn_up(self, decibels: float) -> None:
        self._path *= 10 ** (decibels / 20)

    def move_lid(self, share: float) -> None:
        """Change the sound's path to the microphone by a `share` of the way to a new one."""
        self._path += share * (self._draw_path() - self._path)

    def drop_out(self, seconds: float) -> None:
        """Fall silent, and go on that much later."""
        self._air = np.append(self._air, np.zeros(round(seconds * RATE)))

    def play(self, block: Samples) -> Floats:
        """Play a block of [sample, side], and return as many samples of what the microphone hears."""
        sound = np.concatenate((self._unfiltered, block.T), axis=1)
        self._unfiltered = sound[:, len(block) :]
        sound = np.array([np.convolve(side, self._high_pass, "valid") for side in sound])
        sound = self._saturated(self._limited(sound))
        self._air = np.append(self._air, self._through_room(sound))
        return np.concatenate([self._next_piece() for _ in range(len(block) // PIECE_SAMPLES)])

    def _through_room(self, sound: Samples) -> Floats:
        """Convolve the next block of [side, sample] with the path, by overlap-save, and add up the sides."""
        self._history[1:] = self._history[:-1]
        self._history[0] = np.fft.rfft(np.concatenate((self._last, sound), axis=1))
        self._last = sound
        spectrum = (self._history * self._path).sum(axis=(0, 1))
        return np.fft.irfft(spectrum)[sound.shape[1] :]

    def _limited(self, sound: Samples) -> Samples:
        """Turn each peak down to the ceiling, as the speakers' driver does."""
        gains = [self._turned_down]
        peaks = abs(sound).reshape(2, -1, PIECE_SAMPLES).max(axis=(0, 2))
        for peak in peaks.tolist():
            gains.append(min(1.0, self._laptop.ceiling / (peak + 1e-9), LIMITER_RECOVERY * gains[-1]))
        self._turned_down = gains[-1]
        if min(gains) == 1:
            return sound
        ramp = np.interp(np.arange(sound.shape[1]) / PIECE_SAMPLES, range(len(gains)), gains)
        return sound * ramp.astype(np.float32)

    def _saturated(self, sound: Samples) -> Samples:
        knee = self._laptop.knee
        bias = np.float32(self._laptop.asymmetry)
        saturated: Samples = knee * (np.tanh(sound / knee + bias) - np.tanh(bias))
        return saturated

    def _next_piece(self) -> Floats:
        """Read on through the sound in the air, at the rate of the microphone's own clock."""
        whole = int(self._place)
        around = self._air[whole + 1 - INTERPOLATION_REACH : whole + PIECE_SAMPLES + INTERPOLATION_REACH]
        piece = np.correlate(around, _interpolation_weights(self._place - whole))
        self._place += PIECE_SAMPLES / (1 + self._laptop.drift)
        used = int(self._place) - INTERPOLATION_REACH
        self._air = self._air[used:]
        self._place -= used
        return piece

    def _draw_path(self) -> np.ndarray:
        """Draw the direct sound, the case's ringing and the room, as [block of delay, side, frequency]."""
        laptop = self._laptop
        time = np.arange(round(laptop.reverberation * RATE)) / RATE
        padding = -len(time) % self._block
        responses = np.zeros((2, len(time) + padding))
        for response in responses:
            tail = np.convolve(self._random.normal(size=len(time)), np.hanning(8), "same")
            tail *= 10 ** (-3 * time / laptop.reverberation)
            tail[time < FIRST_ECHO_SECONDS] = 0
            response[: len(time)] = laptop.wet * tail / np.linalg.norm(tail)
            response[self._random.integers(30)] += 1
            response[30:200] += self._random.normal(0, 0.04, 170) * np.linspace(1, 0, 170)
        parts = laptop.gain * responses.reshape(2, -1, self._block).swapaxes(0, 1)
        return np.fft.rfft(parts, 2 * self._block).astype(np.complex64)
