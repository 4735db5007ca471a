import numpy as np
import pytest

from tempotui.devices.clock import DriverClock, StreamClock


@pytest.mark.parametrize("rate", [1 - 1e-4, 1, 1 + 1e-4])
def test_a_drivers_times_survive_late_delivery_and_a_drifting_clock(rate):
    random = np.random.default_rng(0)
    clock = DriverClock()
    true = 500 + np.arange(5000) * 0.2
    stamps = [clock.stamp([0.2 * rate], time + random.exponential(0.005))[0] for time in true]
    assert np.abs(stamps - true)[50:].max() < 0.003


def test_notes_read_together_keep_their_spacing():
    assert DriverClock().stamp([0, 0.1, 0.25], arrived=9) == pytest.approx([8.65, 8.75, 9])


def test_a_driver_whose_clock_stood_still_is_caught_up_with():
    clock = DriverClock()
    clock.stamp([0], arrived=1)
    assert clock.stamp([0.5], arrived=60) == [60]


def stream_errors(gaps, burst=1, rate=1.0, backlog=0.0):
    """Stamp 5 ms blocks, and return the errors of their stamps and the clock that made them.

    Time is lost in `gaps`, by the block's number.
    """
    random = np.random.default_rng(0)
    clock = StreamClock()
    true = 500 + np.cumsum([0.005 * rate + gaps.get(block, 0) for block in range(4000)])
    arrived = np.repeat(true[burst - 1 :: burst] + random.exponential(0.002, 4000 // burst), burst)
    arrived[2000:] = np.maximum(arrived[2000:], true[2000] + backlog)
    stamps = np.array([clock.stamp(0.005, time) for time in np.maximum.accumulate(arrived)])
    return stamps - true, clock


@pytest.mark.parametrize("burst", [1, 8])
@pytest.mark.parametrize("gap", [0.01, 0.06, 0.2, 5])
def test_a_stream_is_back_in_time_within_half_a_second_of_a_dropout(gap, burst):
    errors, clock = stream_errors({1000: gap, 3000: gap}, burst)
    assert np.abs(np.r_[errors[100:1000], errors[1100:3000], errors[3100:]]).max() < 0.003
    assert len(clock.dropouts) == 2


@pytest.mark.parametrize("rate", [0.999, 1.001])
def test_neither_drift_nor_blocks_that_were_only_held_up_are_a_dropout(rate):
    errors, clock = stream_errors({}, rate=rate, backlog=0.15)
    assert np.abs(errors[100:]).max() < 0.003
    assert len(clock.dropouts) == 0
