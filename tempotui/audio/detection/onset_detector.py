"""Finds attacks in a stream of sound, as peaks in a measure of novelty."""

import math
from collections.abc import Sequence

import numpy as np

from tempotui.audio import Samples
from tempotui.audio.detection.novelty import AGES, MEASURES
from tempotui.audio.detection.spectrum import HERTZ, ONSET_FRAME_SECONDS, REGISTER_FIRST_BANDS
from tempotui.audio.framing import RecentRows, windows
from tempotui.errors import not_found
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.music.notes import Note

SILENT_POWER = 1e-7  # -70 dB. The detector adapts to any level above it.
# The loudest power so far fades by 1.5 dB a second.
LOUDEST_KEPT_A_FRAME = 10 ** (-1.5 * ONSET_FRAME_SECONDS / 10)
LEAST_FRAMES_APART = 10  # from one onset to the next, so that a strum is one attack
SILENCE_FRAMES = round(2 / ONSET_FRAME_SECONDS)  # So many without an onset make a silence.
RISE_FRAMES = 5  # A peak must be the highest of so many, and no lower than the frame after it.
FAINTEST_REGISTER_SHARE = 0.003  # A register with less of the power than this is empty, not quiet.
# A faint sound that is there from the very start is the room's own noise.
ROOM_NOISE_FRAMES = round(0.1 / ONSET_FRAME_SECONDS)
ROOM_NOISE_POWER = 1e-4

# By band: the share of the loudest power below which nothing counts. It is -50 dB at 1 kHz.
_FLOOR = (1e-5 / np.sqrt(HERTZ / 1000)).astype(np.float32)
_WHOLE = -1  # Among the loudest powers, that of the whole sound follows those of the registers.


class OnsetDetector:
    """Finds attacks in sound. It is causal, and gives the same whatever the block size or the level.

    A note's time counts from the first sample. Its velocity is the power that its attack added, against the
    loudest recent sound, on MIDI's scale of 40 dB to a factor of ten. Its bands are the same within each
    register, from 0 to 1.
    """

    def __init__(self, method: str = DEFAULT_DETECTOR) -> None:
        if method not in MEASURES:
            raise not_found("onset detector", method, MEASURES)
        self._measure = MEASURES[method]
        self._recent_power = RecentRows(RISE_FRAMES + 1, len(HERTZ))
        self._recent_novelty = RecentRows(self._measure.span)
        self._loudest = [SILENT_POWER] * (len(REGISTER_FIRST_BANDS) + 1)
        self._frame_count = 0
        self._last_onset_frame = -SILENCE_FRAMES

    def detect(self, frames: Samples, allowed: Sequence[bool] = ()) -> list[Note]:
        """Add a spectrograph's next frames, by frame and band, and return the attacks that they complete.

        If `allowed` is given, it says for each frame whether an attack may be found there.
        """
        if not len(frames):
            return []
        loudest = self._follow_loudest(frames)
        power_by_age = self._power_by_age(frames)
        floor = loudest[:, _WHOLE, None] * _FLOOR
        novelty = self._measure.novelty(power_by_age[:AGES] + floor)

        # A peak shows a frame late. So each new frame ends a span, in which the last but one may be a peak.
        spans = windows(self._recent_novelty.join(novelty), self._measure.span + 1)
        margins = self._margins(spans)
        attacks = []
        for index in np.flatnonzero(margins >= self._measure.margin).tolist():
            if allowed and not allowed[index]:
                continue
            peak_frame = self._frame_count + index - 1
            if self._is_onset(peak_frame, margins[index], loudest[index, _WHOLE]):
                self._last_onset_frame = peak_frame
                time = self._attack_time(peak_frame, spans[index])
                attacks.append(_attack_at(time, power_by_age[:, index], loudest[index]))
        self._frame_count += len(frames)
        return attacks

    def _follow_loudest(self, frames: Samples) -> Samples:
        """Return, for each frame, the loudest recent power in each register and then in the whole sound."""
        rows = []
        for registers in np.add.reduceat(frames, REGISTER_FIRST_BANDS, axis=1).tolist():
            powers = [*registers, sum(registers)]
            self._loudest = [
                max(power, loudest * LOUDEST_KEPT_A_FRAME, SILENT_POWER)
                for power, loudest in zip(powers, self._loudest, strict=True)
            ]
            rows.append(self._loudest)
        return np.array(rows, np.float32)

    def _power_by_age(self, frames: Samples) -> Samples:
        """Return power by age, frame and band. Age 0 is the frames themselves, and age 1 the one before."""
        power = self._recent_power.join(frames)
        first_new = len(power) - len(frames)
        return np.stack([power[first_new - age :][: len(frames)] for age in range(RISE_FRAMES + 2)])

    def _margins(self, spans: Samples) -> Samples:
        """Return by how much each span's candidate clears the recent novelty, or zero if it is no peak."""
        candidates = spans[:, -2]
        is_peak = candidates >= spans[:, -RISE_FRAMES - 1 :].max(axis=1)
        excess = candidates - self._measure.ratio * spans[:, :-1].mean(axis=1)
        return np.where(is_peak, excess, 0)

    def _is_onset(self, peak_frame: int, margin: float, loudest: float) -> bool:
        if peak_frame < ROOM_NOISE_FRAMES and loudest < ROOM_NOISE_POWER:
            return False
        frames_since_onset = peak_frame - self._last_onset_frame
        if frames_since_onset >= SILENCE_FRAMES:
            return margin >= self._measure.first_margin
        return frames_since_onset >= LEAST_FRAMES_APART

    def _attack_time(self, peak_frame: int, span: Samples) -> float:
        before, peak, after = span[-3:].tolist()
        between_frames = (after - before) / (before + peak + after)  # at most half a frame either way
        peak_time = (peak_frame + 1 + between_frames) * ONSET_FRAME_SECONDS
        return round(max(0.0, peak_time - self._measure.lag), 6)


def _attack_at(time: float, power_by_age: Samples, loudest: Samples) -> Note:
    """Make an attack whose strength is the power that it added. `power_by_age` is by age and band."""
    power_at_peak = power_by_age[:2].max(axis=0)
    power_before = power_by_age[-1]
    added = np.add.reduceat(np.maximum(power_at_peak - power_before, 0), REGISTER_FIRST_BANDS)

    # A velocity goes by the fourth root of the power.
    velocity = math.ceil(127 * (added.sum() / loudest[_WHOLE]) ** 0.25)
    loudest_by_register = np.maximum(loudest[:_WHOLE], FAINTEST_REGISTER_SHARE * loudest[_WHOLE])
    strengths = np.minimum(added / loudest_by_register, 1) ** 0.25
    bands = tuple(round(strength, 3) for strength in strengths.tolist())
    return Note(time, None, min(max(velocity, 1), 127), bands=bands)
