"""One reading of a whole performance, and the smoothed pulse that it implies."""

from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import SWING_RANGE, SWUNG_SLOT
from tempotui.music.timeline import FASTEST_BPM
from tempotui.tracking.arrays import Flags, Floats, Ints
from tempotui.tracking.grid import PER_BEAT, as_played
from tempotui.tracking.hindsight.smoother import LEFT_OUT, Smoothed, smooth
from tempotui.tracking.tempo_model import PERIOD, TIME, initial_state

OUTLIER = 2.5  # standard deviations beyond which an onset has less and less say in the pulse
# Factors for the drifts. Live, the network dare not trust a change of tempo; hindsight should show it whole.
HINDSIGHT_DRIFTS = np.array([1, 4, 1, 1])


class ScorePath(NamedTuple):
    """A place in the score for every onset, with the noise of each.

    With a count-in, the first is its last click. A stray has the step of the onset before it.
    """

    time: Floats
    step: Ints
    offset: Floats  # seconds by which the note is expected after the pulse
    timing: Floats  # the variance of that
    drifts: Floats  # [onset, source], on the way to it
    confidence: Floats
    period: float  # at the start, roughly
    swing: float

    @classmethod
    def lone(cls, time: float, step: int, period: float) -> "ScorePath":
        zero = np.zeros(1)
        return cls(zero + time, np.array([step]), zero, zero + 1e-4, np.zeros((1, 4)), zero, period, 2 / 3)

    @property
    def played(self) -> Floats:
        """Each position, at the player's own swing."""
        return np.maximum.accumulate(as_played(self.step, np.array(self.swing)))

    @property
    def placed(self) -> Flags:
        """True for each onset that is no stray."""
        return np.append(True, np.diff(self.step) > 0)

    def smoothed(self) -> Smoothed:
        time = self.time - self.offset
        period = np.array([self.period])
        start = initial_state(time[:1], period, np.outer([0.1, 0.1, 0, 0], period))
        beats = np.diff(self.played, prepend=self.played[0])
        timing = np.where(self.placed, self.timing, LEFT_OUT)
        result = smooth(start, time[:, None], beats[:, None], timing[:, None], self.drifts[..., None])
        return Smoothed._make(part[..., 0] for part in result)

    def refitted(self, smoothed: Smoothed) -> "ScorePath":
        """The path with the swing that was played, and with less weight on the onsets that fit worst."""
        beyond = np.maximum(smoothed.surprise**2 / OUTLIER**2 - smoothed.doubt, 0)
        return self._replace(
            swing=self._swing(smoothed),
            timing=self.timing + self.placed * beyond,
            drifts=self.drifts * HINDSIGHT_DRIFTS,
        )

    def with_played_swing(self) -> "ScorePath":
        if not (self.step % PER_BEAT == SWUNG_SLOT).any():
            return self
        beats = self._replace(timing=np.where(self.step % PER_BEAT == SWUNG_SLOT, 100, 1) * self.timing)
        return self._replace(swing=self._swing(beats.smoothed()))

    def _swing(self, smoothed: Smoothed) -> float:
        swung = self.placed & (self.step % PER_BEAT == SWUNG_SLOT)
        late = (smoothed.surprise / smoothed.mean[:, PERIOD])[swung]
        return float(np.clip(self.swing + late.sum() / (len(late) + 2), *SWING_RANGE))


class PulseCurve(NamedTuple):
    """Positions and their times, both rising."""

    position: Floats
    time: Floats

    def time_of(self, position: Floats) -> Floats:
        return np.interp(position, self.position, self.time)

    def position_at(self, time: Floats) -> Floats:
        return np.interp(time, self.time, self.position)


def curve_of(path: ScorePath) -> PulseCurve:
    """The path's smoothed pulse. It goes on at the first and last tempo, far beyond the notes."""
    position, rows = np.unique(path.played, return_index=True)
    mean = path.smoothed().mean[rows]
    far = 1e7
    least = position * 30 / FASTEST_BPM
    time = np.maximum.accumulate(mean[:, TIME] - least) + least
    ends = mean[[0, -1], PERIOD].clip(min=60 / FASTEST_BPM) * far
    return PulseCurve(
        np.hstack([position[0] - far, position, position[-1] + far]),
        np.hstack([time[0] - ends[0], time, time[-1] + ends[1]]),
    )
