"""One beat from many hypotheses."""

import math
from typing import NamedTuple

import numpy as np

from tempotui.music.meter import Meter
from tempotui.music.timeline import Rival
from tempotui.tracking.ear import odds_of_being_right
from tempotui.tracking.hypotheses import Belief

CANDIDATES = 4  # the best hypotheses, each of which may propose a beat
SAME_TEMPO = 0.1  # as a share of the period
SAME_BEAT = 0.06  # seconds
RIVAL_TEMPO = 0.18  # in log period: any nearer, and it is the same tempo, misjudged
RIVAL_SHARE = 0.01


class Consensus(NamedTuple):
    position: float  # at the latest onset
    period: float
    confidence: float  # the chance that it is right
    bar_confidence: float  # the weight of the hypotheses that have the bar line here too
    speaker: int  # the best of those


def consensus(belief: Belief, meter: Meter) -> Consensus:
    """The beat with most weight behind it. The best hypothesis alone would change its mind too often."""
    total = 0.0
    for candidate in range(min(CANDIDATES, len(belief.weight))):
        period, ahead = belief.period.item(candidate), belief.position - belief.position[candidate]
        beats = np.rint(ahead)
        ahead -= beats
        near = np.maximum(abs(belief.period - period) / SAME_TEMPO, abs(ahead) * (period**2 / SAME_BEAT))
        its_votes = belief.weight * (near < period)
        its_bars = np.bincount(in_bar := beats.astype(np.intp) % meter.beats, its_votes).tolist()
        if sum(its_bars) > total:
            total, best = sum(its_bars), (candidate, its_votes, its_bars, in_bar, beats, ahead)
        if total > 0.5:
            break
    winner, votes, bars, in_bar, beats, ahead = best
    bar_line = bars.index(max(bars))
    speaker = int((votes * (in_bar == bar_line)).argmax()) if bar_line else winner
    position = belief.position[winner] + beats[speaker] + votes.dot(ahead) / total
    odds = odds_of_being_right(total, votes.dot(belief.sureness) / total)
    confidence = (1 + math.tanh(odds / 2)) / 2
    return Consensus(float(position), float(votes.dot(belief.period) / total), confidence, max(bars), speaker)


def strongest_rival(belief: Belief, period: float) -> Rival | None:
    apart = np.log(belief.period / period)
    others = belief.weight * (np.abs(apart) > RIVAL_TEMPO)
    best = others.argmax()
    share = float(others @ (np.abs(apart - apart[best]) < SAME_TEMPO))
    return Rival(60 / float(belief.period[best]), share) if share >= RIVAL_SHARE else None
