"""One Timeline from many hypotheses."""

from typing import NamedTuple

import numpy as np

from tempotui.music.meter import Meter
from tempotui.music.timeline import Rival, Timeline
from tempotui.tracking.hypotheses import Hypotheses

CANDIDATES = 12  # the best hypotheses, each of which proposes a beat
SAME_TEMPO = 0.07  # in log period
SAME_BEAT = 0.06  # seconds
RIVAL_TEMPO = 0.18  # in log period: any nearer, and it is the same tempo, misjudged
RIVAL_SHARE = 0.01


class Consensus(NamedTuple):
    timeline: Timeline  # its lock is yet to be judged
    speaker: int  # the best hypothesis that agrees with it
    rival: Rival | None


def consensus(hypotheses: Hypotheses, time: float, meter: Meter) -> Consensus:
    """The beat with most weight behind it. The best hypothesis alone would change its mind too often."""
    weight, period = hypotheses.weight, hypotheses.state.period
    position, log_period = hypotheses.position_at(time), np.log(period)

    ahead = position - position[:CANDIDATES, None]
    whole = np.rint(ahead)
    apart = np.abs(log_period - log_period[:CANDIDATES, None])
    votes = weight * (apart < SAME_TEMPO) * (np.abs(ahead - whole) * period < SAME_BEAT)
    winner = votes.sum(axis=1).argmax()
    votes, ahead, whole = votes[winner], ahead[winner], whole[winner]
    confidence = votes.sum()

    beat_in_bar = whole.astype(np.intp) % meter.beats
    bar_votes = np.bincount(beat_in_bar, votes)
    speaker = int((votes * (beat_in_bar == bar_votes.argmax())).argmax())
    timeline = Timeline(
        time=time,
        position=float(position[winner] + whole[speaker] + votes @ (ahead - whole) / confidence),
        period=float(votes @ period / confidence),
        confidence=float(confidence),
        bar_confidence=float(bar_votes.max()),
    )

    others = weight * (apart[winner] > RIVAL_TEMPO)
    best = others.argmax()
    share = float(others @ (np.abs(log_period - log_period[best]) < SAME_TEMPO))
    return Consensus(
        timeline, speaker, Rival(60 / float(period[best]), share) if share >= RIVAL_SHARE else None
    )
