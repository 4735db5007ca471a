import numpy as np
import pytest

from simulation.room import guitar
from tempotui.audio import RATE
from tempotui.audio.detection.channel_picker import ChannelPicker
from tempotui.music.notes import Note

PLAYED = guitar([Note(0.5 + 0.4 * n, 55 + n) for n in range(4)], 8.0).astype(np.float32)  # then a long rest
HISS = 0.001 * np.random.default_rng(0).standard_normal(len(PLAYED))
HUM = 0.3 * np.sin(2 * np.pi * 50 * np.arange(len(PLAYED)) / RATE)


def picked(channels, wanted=None):
    picker = ChannelPicker()
    sound = np.stack(channels, axis=1).astype(np.float32)
    return np.concatenate([picker.pick(sound[at : at + 240], wanted) for at in range(0, len(sound), 240)])


@pytest.mark.parametrize(
    "channels",
    [(PLAYED, HISS), (HISS, -HISS, 0 * HISS, PLAYED), (PLAYED, -PLAYED), (HUM, PLAYED), (PLAYED,)],
    ids=["first", "fourth", "opposite polarity", "beside a hum", "mono"],
)
def test_the_played_channel_is_heard_whole_from_its_first_note(channels):
    first = round(0.505 * RATE)
    assert np.array_equal(picked(channels)[first:], PLAYED[first:])


def test_a_channel_that_is_picked_is_heard_however_quiet():
    assert np.array_equal(picked((PLAYED, HISS), wanted=1), HISS.astype(np.float32))
