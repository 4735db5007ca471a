import numpy as np
import pytest

from tempotui.devices.clock import DriverClock


@pytest.mark.parametrize("rate", [1 - 1e-4, 1, 1 + 1e-4])
def test_a_drivers_times_survive_late_delivery_and_a_drifting_clock(rate):
    random, clock = np.random.default_rng(0), DriverClock()
    true = 500 + np.arange(5000) * 0.2
    stamps = [clock.stamp([0.2 * rate], time + random.exponential(0.005))[0] for time in true]
    assert np.abs(stamps - true)[50:].max() < 0.003


def test_notes_read_together_keep_their_spacing():
    assert DriverClock().stamp([0, 0.1, 0.25], arrived=9) == pytest.approx([8.65, 8.75, 9])


def test_a_driver_whose_clock_stood_still_is_caught_up_with():
    clock = DriverClock()
    clock.stamp([0], arrived=1)
    assert clock.stamp([0.5], arrived=60) == [60]
