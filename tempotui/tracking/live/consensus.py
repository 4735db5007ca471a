"""One beat from many hypotheses, by a vote. The best hypothesis alone would change its mind too often.

Each of the best few is a candidate. Those that have much the same beat vote for it with their weights,
whichever beat of the bar they take it for. The bar line is the winner's own.

A few hypotheses hold nearly all the weight, and for so few, plain Python is quicker than numpy.
"""

import bisect
import math
import operator
from typing import NamedTuple

import numpy as np

from tempotui.music.meter import Meter
from tempotui.music.timeline import Rival
from tempotui.tracking.live.hypotheses import Belief
from tempotui.tracking.live.onset_network import odds_of_being_right

CANDIDATES = 4
MOST_VOTERS = 24
LEAST_VOTER_WEIGHT = 1e-3
MAJORITY_WEIGHT = 0.5
# A hypothesis votes for a candidate that is this close, since the band would play much the same beat.
VOTE_PERIOD_SHARE = 0.1
VOTE_SECONDS = 0.06

LEAST_RIVAL_LOG_PERIOD = 0.18  # from the beat's; any nearer, and it is the same tempo, misjudged
RIVAL_WIDTH_LOG_PERIOD = 0.1  # within which hypotheses add their weight to a rival's
LEAST_RIVAL_WEIGHT = 0.01  # With less, another tempo is not worth showing.


class Consensus(NamedTuple):
    """The beat and the bar line that won the vote."""

    position: float  # at the latest onset
    period: float
    confidence: float  # the chance that the beat is right
    bar_confidence: float  # the weight of the voters that have this bar line too
    other_bars: list[float]  # the weight of those that count 1, 2, … beats further
    representative: int  # the candidate that won


class _Voters(NamedTuple):
    """The fields of a Belief, for the hypotheses that may vote."""

    weight: list[float]
    position: list[float]
    period: list[float]
    sureness: list[float]


class _Tally(NamedTuple):
    """The votes for one candidate. A count is the beats by which a voter is ahead of it, within a bar."""

    candidate: int
    weight: float
    position: float  # This and the next two are the means of its voters.
    period: float
    sureness: float
    weight_by_count: list[float]


def consensus(belief: Belief, meter: Meter) -> Consensus:
    """Find the beat with most weight behind it."""
    voters = _voters(belief)
    winner = _tally(0, voters, meter.beats)
    for candidate in range(1, min(CANDIDATES, len(voters.weight))):
        if winner.weight > MAJORITY_WEIGHT:
            break
        tally = _tally(candidate, voters, meter.beats)
        if tally.weight > winner.weight:
            winner = tally

    log_odds = odds_of_being_right(winner.weight, winner.sureness)
    confidence = (1 + math.tanh(log_odds / 2)) / 2
    bar_confidence, *other_bars = winner.weight_by_count
    return Consensus(winner.position, winner.period, confidence, bar_confidence, other_bars, winner.candidate)


def strongest_rival(belief: Belief, period: float) -> Rival | None:
    """The tempo of the best hypothesis that is far from this period, unless it has very little support."""
    apart = np.log(belief.period / period)
    rival_weight = np.where(np.abs(apart) > LEAST_RIVAL_LOG_PERIOD, belief.weight, 0.0)
    best = rival_weight.argmax()
    near_best = np.where(np.abs(apart - apart[best]) < RIVAL_WIDTH_LOG_PERIOD, 1.0, 0.0)
    support = float(rival_weight @ near_best)
    if support < LEAST_RIVAL_WEIGHT:
        return None
    return Rival(60 / float(belief.period[best]), support)


def _voters(belief: Belief) -> _Voters:
    weights = belief.weight[:MOST_VOTERS].tolist()
    heavy_enough = bisect.bisect(weights, -LEAST_VOTER_WEIGHT, key=operator.neg)  # They are heaviest first.
    count = max(1, heavy_enough)
    return _Voters(
        weights[:count],
        belief.position[:count].tolist(),
        belief.period[:count].tolist(),
        belief.sureness[:count].tolist(),
    )


def _tally(candidate: int, voters: _Voters, beats_in_bar: int) -> _Tally:
    its_position = voters.position[candidate]
    its_period = voters.period[candidate]
    reach_beats = VOTE_SECONDS / its_period
    reach_period = VOTE_PERIOD_SHARE * its_period

    total = 0.0
    offset_sum = 0.0
    period_sum = 0.0
    sureness_sum = 0.0
    weight_by_count = [0.0] * beats_in_bar
    for weight, position, period, sureness in zip(*voters, strict=True):
        ahead = position - its_position
        whole_beats = math.floor(ahead + 0.5)
        offset = ahead - whole_beats
        if -reach_beats < offset < reach_beats and -reach_period < period - its_period < reach_period:
            weight_by_count[whole_beats % beats_in_bar] += weight
            total += weight
            offset_sum += weight * offset
            period_sum += weight * period
            sureness_sum += weight * sureness
    mean_position = its_position + offset_sum / total
    return _Tally(candidate, total, mean_position, period_sum / total, sureness_sum / total, weight_by_count)
