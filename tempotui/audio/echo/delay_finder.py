"""Finds where the band's sound lies in the microphone's, to the sample."""

import numpy as np

from tempotui.audio import ANALYSIS_RATE, STEP, Samples, Spectra
from tempotui.audio.echo.reference import FAINTEST_AMPLITUDE, Reference
from tempotui.audio.framing import Framer, sound_of, spectra_of

SEARCHED_SAMPLES = 16_384  # of the reference
STRETCH_SAMPLES = 7 * STEP  # of the microphone's sound, that are sought in them at a time
OFFSETS = SEARCHED_SAMPLES - STRETCH_SAMPLES  # the places where a stretch can lie, which span 0.54 s
EARLIEST_SECONDS = 0.03  # by which an echo may seem to come early, since the times of blocks are rough
JITTER_SECONDS = 0.015  # by which those times may move before the search does

FADE_SAMPLES = 360  # at each end of both sounds
HIGHEST_HERTZ = 6000  # Above this, clocks that drift would blur the match.
FAINTEST_SHARE = 1e-3  # of a sound's strongest frequency, below which others count for less

# The shares that are left after each stretch.
EVIDENCE_MEMORY = 0.85
STRENGTH_MEMORY = 0.7  # It is less, since a peak's strength must soon show that the echo has jumped.
GAIN_MEMORY = 0.95
MOST_POWER_GAIN = 100.0

NEARBY_OFFSETS = 384  # from whose matches that of chance is measured
MOST_PEAKS = 4  # in a match: an echo's own, and those of the same sound a beat away
# Evidence is in standard deviations.
CHANCE_PEAK_EVIDENCE = 3.5  # what any further peak reaches by chance
MOST_STRETCH_EVIDENCE = 9.0  # It is limited, so that one chance likeness is not enough.
LEAST_ECHO_EVIDENCE = 12.5

_FADE_IN = np.hanning(2 * FADE_SAMPLES)[:FADE_SAMPLES].astype(np.float32)
_BINS = HIGHEST_HERTZ * SEARCHED_SAMPLES // ANALYSIS_RATE


class DelayFinder:
    """Correlates the two sounds with every frequency counting alike, which only the band's own waveform fits.

    An offset is the number of a sample in the reference, less that of its echo in the microphone.
    """

    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self._framer = Framer(STRETCH_SAMPLES, STRETCH_SAMPLES)
        self._lowest_offset = 0  # of those that are searched
        self._evidence = np.zeros(OFFSETS, np.float32)
        self._strengths = np.zeros(OFFSETS, np.float32)
        self._heard_power = 0.0
        self._played_power = 0.0

    @property
    def gain(self) -> float:
        """The microphone's power over the band's, above the bass. The player makes it too high."""
        return min(MOST_POWER_GAIN, self._heard_power / (self._played_power + 1e-20))

    def feed(self, step: Samples, end: int, without_delay: float) -> bool:
        """Add the microphone's step, which ends at its sample `end`, and say whether there is new evidence.

        `without_delay` is the offset that an echo would have if it came back at once.
        """
        stretches = self._framer.feed(step)
        if not len(stretches):
            return False
        self._move_search(without_delay)
        heard = stretches[0]
        played = self._played_from(end - STRETCH_SAMPLES + self._lowest_offset)
        if abs(played).max() < FAINTEST_AMPLITUDE:
            return False
        match = _match(heard, played)
        self._evidence = EVIDENCE_MEMORY * self._evidence + _evidence_in(match)
        self._strengths = STRENGTH_MEMORY * self._strengths + match
        self._heard_power = GAIN_MEMORY * self._heard_power + _power_above_bass(heard)
        self._played_power = GAIN_MEMORY * self._played_power + _power_above_bass(played)
        return True

    def echo_offset(self) -> int | None:
        """Return the offset of the echo, if there surely is one."""
        is_sure = abs(self._evidence) > LEAST_ECHO_EVIDENCE
        if not is_sure.any():
            return None
        sure_strengths = np.where(is_sure, abs(self._strengths), 0)
        return self._lowest_offset + int(sure_strengths.argmax())

    def strength_near(self, offset: float, reach: int) -> float:
        """Return the strength of the best recent match within `reach` samples of an offset."""
        index = round(offset) - self._lowest_offset
        nearby = self._strengths[max(0, index - reach) : max(0, index + reach + 1)]
        return float(abs(nearby).max(initial=0))

    def _move_search(self, without_delay: float) -> None:
        """Start afresh if the two streams have slipped apart, so that other offsets are to be searched."""
        lowest = round(without_delay + EARLIEST_SECONDS * ANALYSIS_RATE) - OFFSETS
        if abs(lowest - self._lowest_offset) > JITTER_SECONDS * ANALYSIS_RATE:
            self._lowest_offset = lowest
            self._evidence[:] = 0
            self._strengths[:] = 0

    def _played_from(self, start: int) -> Samples:
        """Return the part of the reference's middle row that is to be searched, as far as it was played."""
        available = self._reference.sample_count - start
        length = min(max(available, STRETCH_SAMPLES), SEARCHED_SAMPLES)
        middle: Samples = self._reference.read(start, length)[0]
        return middle


def _power_above_bass(sound: Samples) -> float:
    return float(np.diff(sound).var())


def _match(heard: Samples, played: Samples) -> Samples:
    """Return how well `heard` fits at each place in `played`, in standard deviations."""
    cross = np.zeros(SEARCHED_SAMPLES // 2 + 1, np.complex64)
    cross[:_BINS] = _whitened(played) * _whitened(heard).conj()
    match: Samples = sound_of(cross)[:OFFSETS] / np.float32(np.sqrt(2 * _BINS))
    return match


def _whitened(sound: Samples) -> Spectra:
    """Return the sound's spectrum, with every frequency brought to the same size.

    Between a hum's partials there is only the trace of the stretch's own ends. That would match the same
    trace in a held chord, so the ends are faded, and what is very faint stays so.
    """
    faded = sound.copy()
    faded[:FADE_SAMPLES] *= _FADE_IN
    faded[-FADE_SAMPLES:] *= _FADE_IN[::-1]
    spectrum = spectra_of(faded, SEARCHED_SAMPLES)[:_BINS]
    sizes = abs(spectrum)
    whitened: Spectra = spectrum / np.maximum(sizes, FAINTEST_SHARE * sizes.max() + 1e-20)
    return whitened


def _evidence_in(match: Samples) -> Samples:
    """Weigh a match against chance, which in two cases gives far more than one standard deviation.

    Where an attack of the player's meets one of the band's, all the offsets nearby match. And a buzz from the
    mains is a train of clicks, any of which matches a drum.
    """
    sums = np.pad(abs(match), NEARBY_OFFSETS // 2, "reflect").cumsum()
    mean_sizes = (sums[NEARBY_OFFSETS:] - sums[:-NEARBY_OFFSETS]) / NEARBY_OFFSETS
    deviations = mean_sizes * (np.pi / 2) ** 0.5  # as for a normal distribution
    evidence: Samples = match / np.maximum(deviations, 1)

    peaks = np.sort(np.maximum.reduceat(abs(evidence), range(0, OFFSETS, NEARBY_OFFSETS)))
    highest_further_peak = peaks[-MOST_PEAKS - 1]
    evidence *= (CHANCE_PEAK_EVIDENCE / max(CHANCE_PEAK_EVIDENCE, highest_further_peak)) ** 2
    return evidence.clip(-MOST_STRETCH_EVIDENCE, MOST_STRETCH_EVIDENCE)
