"""The beat that is published from many hypotheses, and the lock that it earns."""

import numpy as np
import pytest

from tempotui.music.meter import COMMON_TIME
from tempotui.music.timeline import Lock
from tempotui.tracking.live.consensus import consensus
from tempotui.tracking.live.hypotheses import Belief
from tempotui.tracking.lock import LockDetector


def consensus_of(weights, positions):
    steps = np.zeros(len(weights), int)
    zeros = np.zeros(len(weights))
    periods = np.full(len(weights), 0.5)
    belief = Belief(np.array(weights), steps, steps, np.array(positions), periods, zeros, zeros)
    return consensus(belief, COMMON_TIME)


def test_hypotheses_with_much_the_same_beat_vote_together():
    together = consensus_of([0.4, 0.4, 0.2], [8.0, 8.06, 8.5])
    apart = consensus_of([0.4, 0.4, 0.2], [8.0, 8.25, 8.5])
    assert together.position == pytest.approx(8.03)
    assert together.confidence > 0.5 > apart.confidence


def test_those_that_count_another_beat_of_the_bar_add_to_the_beat_but_not_to_the_bar_line():
    agreed = consensus_of([0.5, 0.3, 0.2], [8.0, 9.0, 7.0])
    assert agreed.confidence == pytest.approx(consensus_of([1.0], [8.0]).confidence)
    assert agreed.bar_confidence == 0.5
    assert agreed.other_bars == [0.3, 0, 0.2]


def test_several_that_agree_outvote_the_best_alone():
    assert consensus_of([0.4, 0.3, 0.3], [8.0, 8.5, 8.5]).position == pytest.approx(8.5)


def beat_of_joining(confidence):
    detector = LockDetector(None)
    return next(
        (beat for beat in range(100) if detector.update(confidence, beat) is not Lock.LISTENING), None
    )


def test_the_band_waits_longer_for_a_doubtful_beat_but_does_come_in():
    assert beat_of_joining(0.95) == 4
    assert 10 < beat_of_joining(0.5) < 20
    assert beat_of_joining(0.1) is None


def test_the_doubt_of_the_first_notes_does_not_keep_the_light_off():
    detector = LockDetector(None)
    locks = [
        detector.update(confidence, beat) for beat, confidence in enumerate([0, 0.3, 0.95, 0.95, 0.95, 0.95])
    ]
    assert locks[-2:] == [Lock.LISTENING, Lock.LOCKED]
