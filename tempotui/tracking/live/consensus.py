"""One beat from many hypotheses."""

import bisect
import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.meter import Meter
from tempotui.music.timeline import Rival
from tempotui.tracking.live.hypotheses import Belief
from tempotui.tracking.live.onset_network import odds_of_being_right

CANDIDATES = 4  # the best hypotheses, each of which may propose a beat
VOTERS, LEAST_VOTE = 24, 1e-3  # the best that may vote, and the weight below which one does not
# Hypotheses this close would have the band play much the same beat, so they vote together.
SAME_TEMPO = 0.1  # as a share of the period
SAME_BEAT = 0.06  # seconds
RIVAL_TEMPO = 0.18  # in log period: any nearer, and it is the same tempo, misjudged
RIVAL_SHARE = 0.01  # with less weight, another tempo is not worth showing


class _Tally(NamedTuple):
    """The sums over the hypotheses that have one beat, whichever beat of the bar they take it for."""

    total: float  # their weight
    position: float  # this and the next two are their means
    period: float
    sureness: float
    bars: list[float]  # the weight of those that count 0, 1, 2, … beats further
    representatives: dict[int, tuple[int, int]]  # the best of each, and the whole beats by which it is ahead


class Consensus(NamedTuple):
    position: float  # at the latest onset
    period: float
    confidence: float  # the chance that it is right
    bars: list[float]  # the weight of those that have the bar line here too, then of each later count
    representative: int  # the best of the first


def consensus(belief: Belief, meter: Meter) -> Consensus:
    """The beat with most weight behind it. The best hypothesis alone would change its mind too often."""
    # A few hypotheses hold nearly all the weight, and for so few, plain Python is quicker than numpy.
    weights = belief.weight[:VOTERS].tolist()
    count = max(1, bisect.bisect(weights, -LEAST_VOTE, key=operator.neg))
    columns = (
        belief.position[:count].tolist(),
        belief.period[:count].tolist(),
        belief.sureness[:count].tolist(),
    )
    voters = list(zip(weights, *columns, strict=False))
    tally = _Tally(0.0, 0.0, 0.0, 0.0, [], {})
    for _, position, period, _ in voters[:CANDIDATES]:
        if (its := _tally(position, period, voters, meter.beats)).total > tally.total:
            tally = its
        if tally.total > 0.5:
            break
    total, position, period, sureness, bars, representatives = tally
    best = bars.index(max(bars))
    (representative, beats), bars = representatives[best], bars[best:] + bars[:best]
    confidence = (1 + math.tanh(odds_of_being_right(total, sureness) / 2)) / 2
    return Consensus(position + beats, period, confidence, bars, representative)


def _tally(position: float, period: float, voters: Sequence[tuple[float, ...]], beats_in_bar: int) -> _Tally:
    total = 0.0
    offs = 0.0
    periods = 0.0
    sureness = 0.0
    bars = [0.0] * beats_in_bar
    representatives = {}
    tempo_reach = SAME_TEMPO * period
    reach = SAME_BEAT / period
    for row, (weight, its_position, its_period, its_sureness) in enumerate(voters):
        beats = math.floor((ahead := its_position - position) + 0.5)
        if -reach < ahead - beats < reach and -tempo_reach < its_period - period < tempo_reach:
            if not bars[count := beats % beats_in_bar]:
                representatives[count] = row, beats
            bars[count] += weight
            total += weight
            offs += weight * (ahead - beats)
            periods += weight * its_period
            sureness += weight * its_sureness
    return _Tally(total, position + offs / total, periods / total, sureness / total, bars, representatives)


def strongest_rival(belief: Belief, period: float) -> Rival | None:
    apart = np.log(belief.period / period)
    others = belief.weight * (np.abs(apart) > RIVAL_TEMPO)
    best = others.argmax()
    share = float(others @ (np.abs(apart - apart[best]) < SAME_TEMPO))
    return Rival(60 / float(belief.period[best]), share) if share >= RIVAL_SHARE else None
