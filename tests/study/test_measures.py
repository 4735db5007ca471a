import math

import numpy as np
import pytest

from tempotui.study.scoring import measures

BEATS = 1 + np.arange(20) / 2


def played_against(labelled, random):
    """At some metrical level, more or less sloppily, with beats lost and added."""
    places = np.arange(random.choice([0, 0.5, 1]), len(labelled), random.choice([0.5, 1, 1, 2, 1.1]))
    times = np.interp(places, np.arange(len(labelled)), labelled)
    times += random.normal(0, random.choice([0.01, 0.05]), len(times))
    extra = random.uniform(1, labelled[-1], random.integers(4))
    return np.sort([*times[random.random(len(times)) > 0.1], *extra])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_measures_agree_with_mir_eval():
    import mir_eval  # It loads scipy, which takes seconds.

    random = np.random.default_rng(0)
    for _ in range(150):
        labelled = 1 + np.cumsum(random.uniform(0.9, 1.1, random.integers(4, 40))) * random.uniform(0.1, 0.9)
        played = played_against(labelled, random)[: random.choice([0, 1, 2, 99, 99, 99])]
        _, cmlt, _, amlt = mir_eval.beat.continuity(labelled, played)
        theirs = mir_eval.beat.f_measure(labelled, played), mir_eval.beat.cemgil(labelled, played)[0]
        ours = (measures.f_measure, measures.cemgil, measures.cmlt, measures.amlt)
        assert [measure(labelled, played) for measure in ours] == pytest.approx([*theirs, cmlt, amlt])


@pytest.mark.parametrize(
    ("played", "phase", "period"),
    [(BEATS, 0, 0), (BEATS + 0.15, 0.3, 0), (1 + np.arange(40) / 4, 0, 1), (BEATS[::2], 9 / 19, 1)],
)
def test_pardos_errors_tell_phase_from_period(played, phase, period):
    assert measures.phase_error(BEATS, played) == pytest.approx(phase)
    assert measures.period_error(BEATS, played) == pytest.approx(period)


def test_a_band_that_never_plays_has_the_worst_phase_and_no_period():
    assert measures.phase_error(BEATS, BEATS[:0]) == 1
    assert math.isnan(measures.period_error(BEATS, BEATS[:0]))


def test_a_lurch_is_a_change_of_over_a_tenth():
    assert measures.lurch(np.cumsum([0, 1, 1.09, 1.09, 1.3, 1.3])) == 1 / 4


def test_rhythm_error_skips_chords_and_ornaments():
    positions = np.array([0, 0, np.nan, 1, 1.5, 2])
    assert measures.rhythm_error(positions, np.array([0, 0, 0.75, 0.25, 0.5, 0.5])) == 0
    assert measures.rhythm_error(positions, np.array([0, 0, 0, 1, 2 / 3, 1 / 3])) == pytest.approx(2 / 3)
    assert measures.rhythm_error(positions, np.zeros(5)) == 1
