"""A place in the score for every onset of a performance, and the smoothed pulse that this implies."""

from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import SLOTS, SWING_RANGE, SWUNG_SLOT
from tempotui.music.timeline import FASTEST_BPM
from tempotui.tracking.arrays import Flags, Floats, Ints
from tempotui.tracking.grid import PER_BEAT, REACH, as_played
from tempotui.tracking.hindsight.smoother import LEFT_OUT, Smoothed, smooth
from tempotui.tracking.live.prior import Prior, interval_index, log_transition
from tempotui.tracking.tempo_model import PERIOD, TIME, initial_state

TRIPLET_SWING = SLOTS[SWUNG_SLOT]
# Live, the network dare not trust a change of tempo. Hindsight should show it whole.
HINDSIGHT_DRIFT_FACTORS = np.array([1, 4, 1, 1])  # by source
OPENING_SPREADS = (0.1, 0.1, 0, 0)  # the standard deviation of each part of the first state, in beats
SWING_PRIOR_NOTES = 2  # The swing expected counts as so many swung notes.
SWUNG_VARIANCE_FACTOR = 100  # While the swing is measured, swung notes have this much less say in the pulse.
FAR_BEATS = 1e7  # beyond any note


class ScorePath(NamedTuple):
    """A place in the score for every onset, with the noise of each.

    With a count-in, the first is its last click. A stray has the step of the onset before it.
    """

    time: Floats
    step: Ints
    offset: Floats  # seconds by which the note is expected after the pulse
    timing: Floats  # the variance of that
    drifts: Floats  # [onset, source]: the variances by which the pulse wanders on the way to it
    confidence: Floats
    period: float  # at the start, roughly
    swing: float  # where in the beat a swung off-beat falls

    @classmethod
    def lone(cls, time: float, step: int, period: float) -> "ScorePath":
        """The path of a single onset, in which there is no confidence."""
        return cls(
            time=np.array([time], float),
            step=np.array([step]),
            offset=np.zeros(1),
            timing=np.array([1e-4]),
            drifts=np.zeros((1, 4)),
            confidence=np.zeros(1),
            period=period,
            swing=TRIPLET_SWING,
        )

    @property
    def played(self) -> Floats:
        """Each position, at the player's own swing."""
        return np.maximum.accumulate(as_played(self.step, np.array(self.swing)))

    @property
    def placed(self) -> Flags:
        """True for each onset that is no stray."""
        return np.append(True, np.diff(self.step) > 0)

    def smoothed(self) -> Smoothed:
        """Smooth the pulse along the path. The result's arrays have no axis of performances."""
        time = self.time - self.offset
        period = np.array([self.period])
        start = initial_state(time[:1], period, np.outer(OPENING_SPREADS, period))
        beats = np.diff(self.played, prepend=self.played[0])
        timing = np.where(self.placed, self.timing, LEFT_OUT)
        result = smooth(start, time[:, None], beats[:, None], timing[:, None], self.drifts[..., None])
        return Smoothed._make(part[..., 0] for part in result)

    def with_freer_tempo(self) -> "ScorePath":
        return self._replace(drifts=self.drifts * HINDSIGHT_DRIFT_FACTORS)

    def with_played_swing(self) -> "ScorePath":
        """The path with its swing measured against the pulse of the notes that are not swung."""
        swung = self.step % PER_BEAT == SWUNG_SLOT
        if not swung.any():
            return self
        unswung = self._replace(timing=np.where(swung, SWUNG_VARIANCE_FACTOR, 1) * self.timing)
        smoothed = unswung.smoothed()
        beats_late = smoothed.surprise / smoothed.mean[:, PERIOD]
        return self._replace(swing=refitted_swing(self.swing, beats_late[swung & self.placed]))


def refitted_swing(swing: float, beats_late: Floats) -> float:
    """Move a swing towards the swung notes, which were so late against it."""
    return float(np.clip(swing + beats_late.sum() / (len(beats_late) + SWING_PRIOR_NOTES), *SWING_RANGE))


def log_chance_of_steps(before: Ints, after: Ints, prior: Prior) -> Floats:
    """The score prior for going from each step to the one after it. The two arrays are broadcast together."""
    before, after = np.broadcast_arrays(before, after)
    interval = interval_index(before, (after - before).clip(0, REACH)).ravel()
    usual = np.broadcast_to(prior.usual, (after.size, prior.bar))
    log_chance = log_transition(prior, usual, before.ravel() % prior.bar, after.ravel() % prior.bar, interval)
    return log_chance.reshape(after.shape)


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
    # A pulse that was lost may run backwards, so it is held to twice the fastest tempo.
    at_top_speed = position * 30 / FASTEST_BPM
    time = np.maximum.accumulate(mean[:, TIME] - at_top_speed) + at_top_speed
    first_period, last_period = mean[[0, -1], PERIOD].clip(min=60 / FASTEST_BPM)
    return PulseCurve(
        np.hstack([position[0] - FAR_BEATS, position, position[-1] + FAR_BEATS]),
        np.hstack([time[0] - first_period * FAR_BEATS, time, time[-1] + last_period * FAR_BEATS]),
    )
