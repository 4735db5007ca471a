"""One beat from many hypotheses."""

import math
from typing import NamedTuple

import numpy as np

from tempotui.music.meter import Meter
from tempotui.music.timeline import Rival
from tempotui.tracking.ear import odds_of_being_right
from tempotui.tracking.hypotheses import Belief

CANDIDATES = 4  # the best hypotheses, each of which may propose a beat
VOTERS, NO_SAY = 24, 1e-3  # the best that may vote, and the weight below which one does not
SAME_TEMPO = 0.1  # as a share of the period
SAME_BEAT = 0.06  # seconds
RIVAL_TEMPO = 0.18  # in log period: any nearer, and it is the same tempo, misjudged
RIVAL_SHARE = 0.01

# A hypothesis, its weight, and the whole beats and the rest by which it is ahead.
_Vote = tuple[int, float, int, float]


class Consensus(NamedTuple):
    position: float  # at the latest onset
    period: float
    confidence: float  # the chance that it is right
    bars: list[float]  # the weight of those that have the bar line here too, then of each later count
    speaker: int  # the best of the first


def consensus(belief: Belief, meter: Meter) -> Consensus:
    """The beat with most weight behind it. The best hypothesis alone would change its mind too often."""
    # A few hypotheses hold nearly all the weight, and for so few, plain Python is quicker than numpy.
    columns = (
        column[:VOTERS].tolist()
        for column in (belief.weight, belief.position, belief.period, belief.sureness)
    )
    voters = list(zip(*columns, strict=True))
    votes: list[_Vote] = []
    total, winner = 0.0, 0.0
    for _, position, period, _ in voters[:CANDIDATES]:
        its_votes = _votes_for(position, period, voters)
        if (its_total := sum([vote[1] for vote in its_votes])) > total:
            total, votes, winner = its_total, its_votes, position
        if total > 0.5:
            break
    bars, ahead, period, sureness = [0.0] * meter.beats, 0.0, 0.0, 0.0
    for row, weight, beats, off in votes:
        bars[beats % meter.beats] += weight
        ahead += weight * off
        period += weight * voters[row][2]
        sureness += weight * voters[row][3]
    best = bars.index(max(bars))
    speaker, _, beats, _ = next(vote for vote in votes if vote[2] % meter.beats == best)
    bars = bars[best:] + bars[:best]
    confidence = (1 + math.tanh(odds_of_being_right(total, sureness / total) / 2)) / 2
    return Consensus(winner + beats + ahead / total, period / total, confidence, bars, speaker)


def _votes_for(position: float, period: float, voters: list[tuple[float, ...]]) -> list[_Vote]:
    votes: list[_Vote] = []
    tempo_reach, reach = SAME_TEMPO * period, SAME_BEAT / period
    for row, (weight, its_position, its_period, _) in enumerate(voters):
        if weight < NO_SAY and votes:
            break
        beats = round(ahead := its_position - position)
        if -reach < ahead - beats < reach and -tempo_reach < its_period - period < tempo_reach:
            votes.append((row, weight, beats, ahead - beats))
    return votes


def strongest_rival(belief: Belief, period: float) -> Rival | None:
    apart = np.log(belief.period / period)
    others = belief.weight * (np.abs(apart) > RIVAL_TEMPO)
    best = others.argmax()
    share = float(others @ (np.abs(apart - apart[best]) < SAME_TEMPO))
    return Rival(60 / float(belief.period[best]), share) if share >= RIVAL_SHARE else None
