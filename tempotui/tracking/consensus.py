"""One beat from many hypotheses."""

from typing import NamedTuple

import numpy as np

from tempotui.music.meter import Meter
from tempotui.music.timeline import Rival
from tempotui.tracking.arrays import Floats
from tempotui.tracking.hypotheses import Hypotheses

CANDIDATES = 8  # the best hypotheses, each of which proposes a beat
SAME_TEMPO = 0.1  # in log period
SAME_BEAT = 0.06  # seconds
RIVAL_TEMPO = 0.18  # in log period: any nearer, and it is the same tempo, misjudged
RIVAL_SHARE = 0.01


class Consensus(NamedTuple):
    position: float  # at the latest onset
    period: float
    votes: Floats  # the weight of each hypothesis that agrees
    bar_confidence: float  # the weight of those that have the bar line here too
    speaker: int  # the best of those


def consensus(hypotheses: Hypotheses, meter: Meter) -> Consensus:
    """The beat with most weight behind it. The best hypothesis alone would change its mind too often."""
    period, position = hypotheses.period, hypotheses.position
    ahead = position - position[:CANDIDATES, None]
    whole = np.rint(ahead)
    ahead -= whole
    near = np.abs(np.log(period / period[:CANDIDATES, None])) < SAME_TEMPO
    agrees = near & (np.abs(ahead) < SAME_BEAT / period)
    winner = (agrees @ hypotheses.weight).argmax()
    votes, whole = agrees[winner] * hypotheses.weight, whole[winner]

    beat_in_bar = whole.astype(np.intp) % meter.beats
    bar_votes = np.bincount(beat_in_bar, votes).tolist()
    speaker, total = int((votes * (beat_in_bar == bar_votes.index(max(bar_votes)))).argmax()), sum(bar_votes)
    agreed = position[winner] + whole[speaker] + votes @ ahead[winner] / total
    return Consensus(float(agreed), float(votes @ period / total), votes, max(bar_votes), speaker)


def strongest_rival(hypotheses: Hypotheses, period: float) -> Rival | None:
    apart = np.log(hypotheses.period / period)
    others = hypotheses.weight * (np.abs(apart) > RIVAL_TEMPO)
    best = others.argmax()
    share = float(others @ (np.abs(apart - apart[best]) < SAME_TEMPO))
    return Rival(60 / float(hypotheses.period[best]), share) if share >= RIVAL_SHARE else None
