"""Keeps the band and a listening player from running away with each other.

People place their notes a little before what they hear, or after it. If the band closes that gap the player
opens it again, beat after beat, and the tempo runs. So the band learns the gap, and leans to leave it open.

A runaway looks like a change of tempo that is meant, until the band leans on it. Three accounts of the player
therefore compete, as interacting Kalman filters: they *follow* the band, they *lead* it for a while, or they
are *deaf* to it, as a recording is. The band leans only as far as it believes that it is heard.
"""

import numpy as np

from tempotui.music.bounds import within

FOLLOWS, LEADS, DEAF = range(3)  # the accounts
PLACE, PERIOD, GAP, TREND = range(4)  # the state of each, in seconds; PLACE is against the band's beat

# More faith in being heard checks a runaway sooner, and follows a recording less closely.
FIRST_BELIEF = (0.55, 0.001, 0.449)
SWITCH = np.array([[0.99899, 0.001, 0.00001], [0.02, 0.97999, 0.00001], [0.00001, 0, 0.99999]])  # in a beat
# The share of an error that the player corrects in each part of the state.
CORRECTION = np.array([[0.4, 0.1, 0, 0], [0.4, 0, 0, 0], [0, 0, 0, 0]])
# The standard deviation that a beat adds to each part, and the share of a trend that it keeps.
WANDER = np.array([[0.005, 0.001, 0.0003, 0], [0.005, 0.001, 0.0003, 0.0004], [0.005, 0.001, 0, 0.0004]])
TREND_KEPT = (0.0, 0.95, 0.95)
FIRST_SPREAD = np.array([0.025, 0.009, 0.025, 0.001])

FIRST_TIMING, LEAST_TIMING, TIMING_BEATS = 0.02, 0.006, 30  # the player's unevenness, and how it is learnt
OFFSET_BEATS, MOST_OFFSET = 16, 0.025  # over which the tracker's own bias is learnt, and the most in seconds
STIFFNESS, MOST_SPRING = 1.8, 0.025  # the pull back to the tempo: seconds for each second of period, at most
LEADING = 0.7  # the belief from which the player's new tempo becomes the one to keep
MOST = 0.045  # seconds of lean
ASTRAY, MOST_MISSED = 0.15, 4  # the seconds from the band, or the beats unheard, at which the player is lost

_STEP = np.array([[[1, 1, 0, 0], [0, 1, 0, k > 0], [0, 0, 1, 0], [0, 0, 0, k]] for k in TREND_KEPT], float)
_CORRECTED_STEP = _STEP + CORRECTION[:, :, None] * np.eye(4)[GAP]
_NOISE = WANDER[:, :, None] ** 2 * np.eye(4)


class Lean:
    def __init__(self, period: float) -> None:
        self.seconds = 0.0  # by which the band should sit behind the tracker's beat; negative is ahead
        self._belief = np.array(FIRST_BELIEF)
        self._state = np.zeros((3, 4))
        self._spread = np.tile(np.diag(FIRST_SPREAD**2), (3, 1, 1))
        self._timing = FIRST_TIMING**2  # a variance
        self._offset = 0.0  # of the player's notes from the tracker's beat
        self._heard = 0
        self.start_over(period)

    def start_over(self, period: float) -> None:
        """Take the player to be with the band at this tempo. What is known of their gap is kept."""
        self._home, self._missed = period, 0
        self._state[:, [PLACE, PERIOD, TREND]] = 0, period, 0
        gap_spread = self._spread[:, GAP, GAP].copy()
        self._spread[:] = np.diag(FIRST_SPREAD**2)
        self._spread[:, GAP, GAP] = gap_spread

    def hear(self, late: float | None, length: float, period: float) -> None:
        """A beat of `length` is over, on which the player was `late`, or did not play."""
        if late is None:
            step, self._missed = _STEP, self._missed + 1
        else:
            step, self._missed = _CORRECTED_STEP, 0
            self._weigh(late)
        self._state = np.einsum("aij,aj->ai", step, self._state) - CORRECTION * (late or 0.0)
        self._state[:, PLACE] -= length
        self._spread = step @ self._spread @ step.transpose(0, 2, 1) + _NOISE
        self._mix()
        if self._missed >= MOST_MISSED or abs(self._belief @ self._state[:, PLACE]) > ASTRAY:
            self.start_over(period)
        self._choose()

    def _weigh(self, late: float) -> None:
        """The Kalman update, with heavy tails so that one slip does little harm."""
        error = late - self._state[:, PLACE]
        variance = self._spread[:, PLACE, PLACE] + self._timing
        surprise = error**2 / variance
        self._belief *= (1 + surprise / 8) ** -4.5 / np.sqrt(variance)
        self._belief /= self._belief.sum()
        gain = self._spread[:, PLACE] / (variance * np.maximum(1, surprise / 6))[:, None]
        self._state += gain * error[:, None]
        self._spread -= gain[:, :, None] * self._spread[:, None, PLACE]

        self._heard += 1
        excess = min(float(self._belief @ surprise), 9) - 1
        self._timing = max(self._timing * (1 + excess / min(self._heard + 3, TIMING_BEATS)), LEAST_TIMING**2)
        self._offset += float(self._belief[FOLLOWS]) * (late + self.seconds - self._offset) / OFFSET_BEATS

    def _mix(self) -> None:
        """Let each account inherit from the others, as far as the player may have switched."""
        joint = self._belief[:, None] * SWITCH
        self._belief = joint.sum(axis=0)
        share = joint / self._belief
        mixed = share.T @ self._state
        apart = self._state[:, None] - mixed
        spreads = self._spread[:, None] + apart[..., None] * apart[..., None, :]
        self._state, self._spread = mixed, np.einsum("ab,abij->bij", share, spreads)
        # The deaf keep no gap, so nothing is known of the one they would keep.
        self._state[DEAF, GAP] = self._spread[DEAF, GAP, :] = self._spread[DEAF, :, GAP] = 0
        self._spread[DEAF, GAP, GAP] = FIRST_SPREAD[GAP] ** 2

    def _choose(self) -> None:
        leads, deaf = self._belief[[LEADS, DEAF]].tolist()
        _, period, gap, _ = (self._belief @ self._state).tolist()
        if leads > LEADING or deaf > 0.9:
            self._home += 0.4 * (period - self._home)
        spring = within(STIFFNESS * (self._home - period), MOST_SPRING)
        offset = within((1 - deaf) * self._offset, MOST_OFFSET)
        self.seconds = within((1 - deaf) * spring - gap, MOST) + offset
