"""The worked examples of van Kasteren (2006), with Q = 0.001 I, R = 0.01, x = (0, 1) and P = I."""

import numpy as np
import pytest

from tempotui.tracking.known_rhythm import kalman

TABLE_4_1 = {
    "onsets": [0.0719, 0.6825, 0.9825, 1.2750, 2.1769, 2.79, 3.0719, 3.3725],
    "intervals": [1, 0.5, 0.5, 1.5, 1, 0.5, 0.5],
    "times": [0.0712, 0.6863, 0.9862, 1.2814, 2.1794, 2.7866, 3.0798, 3.3765],
    "periods": [1.0000, 0.6193, 0.6116, 0.6045, 0.6009, 0.6031, 0.6002, 0.5988],
}
TABLE_4_2 = {
    "onsets": [0.0087, 0.47, 0.89, 1.7756, 3.532, 3.96, 4.43, 5.3037,
               7.043, 7.66, 7.893, 8.781, 10.49, 11.147, 11.387],
    "intervals": [0.5, 0.5, 1, 2, 0.5, 0.5, 1, 2, 0.75, 0.25, 1, 2, 0.75, 0.25],
    "times": [0.0086, 0.4714, 0.8978, 1.7766, 3.5329, 3.9654, 4.4163, 5.3009,
              7.0490, 7.6804, 7.8957, 8.7732, 10.4973, 11.1469, 11.3736],
    "periods": [1.0000, 0.9287, 0.8838, 0.8806, 0.8790, 0.8769, 0.8812, 0.8825,
                0.8774, 0.8693, 0.8687, 0.8723, 0.8659, 0.8660, 0.8691],
}  # fmt: skip


def filtered(onsets, intervals):
    state = kalman.TimeAndPeriod(*np.array([0.0, 1, 1, 0, 1]))
    for onset, interval in zip(onsets, [None, *intervals], strict=True):
        if interval is not None:
            state = kalman.predict(state, interval, 0.001, 0.001)
        state = kalman.update(state, *kalman.residual(state, onset, 0.01))
        yield state


@pytest.mark.parametrize("table", [TABLE_4_1, TABLE_4_2], ids=["4.1", "4.2"])
def test_the_thesis_tables(table):
    states = list(filtered(table["onsets"], table["intervals"]))
    assert [state.time for state in states] == pytest.approx(table["times"], abs=1e-4)
    assert [state.period for state in states] == pytest.approx(table["periods"], abs=1e-4)


def test_the_thesis_covariance():
    third = list(filtered(TABLE_4_1["onsets"], TABLE_4_1["intervals"]))[2]
    assert third[2:] == pytest.approx((0.0072, 0.0057, 0.0108), abs=1e-4)


def test_many_hypotheses_are_filtered_as_each_would_be_alone():
    intervals = np.array([0.25, 1, 1.5])
    together = list(filtered([0.1, 0.7], [intervals]))[-1]
    alone = [list(filtered([0.1, 0.7], [interval]))[-1] for interval in intervals]
    np.testing.assert_allclose(np.array(together).T, alone)
