import math

import numpy as np
import pytest

from tempotui.music.meter import COMMON_TIME
from tempotui.music.notes import ACCENT_LAG, ACCENT_STEP, RISE_ROWS, STRENGTHS_PER_ACCENTS, LoneAccents
from tempotui.tracking.accents.opening_beat import OpeningBeat

PERIOD = 0.56
FIRST_NOTE = 1.0
SECONDS = 6


def even_eighths(off_beat_strength):
    """The accents of a riff in eighths that comes round every bar. Its beats have a strength of 80."""
    times = FIRST_NOTE + ACCENT_STEP * np.arange(round(SECONDS / ACCENT_STEP))
    strengths = np.full(len(times), 40)
    rises = np.zeros((len(times), RISE_ROWS), int)
    for eighth, moment in enumerate(range(0, len(times), round(PERIOD / 2 / ACCENT_STEP))):
        strengths[moment] = off_beat_strength if eighth % 2 else 80
        rises[moment, eighth % RISE_ROWS] = 50
    for first in range(0, len(times), STRENGTHS_PER_ACCENTS):
        some = slice(first, first + STRENGTHS_PER_ACCENTS)
        time = times[some][-1] + ACCENT_LAG
        yield LoneAccents(time, tuple(strengths[some].tolist()), tuple(rises[some].ravel().tolist()))


@pytest.mark.parametrize("off_beat_strength", [80, 83])
def test_the_first_note_tells_the_beat_from_an_off_beat_that_is_as_strong(off_beat_strength):
    opening_beat = OpeningBeat((80, 160), COMMON_TIME, FIRST_NOTE)
    for accents in even_eighths(off_beat_strength):
        beat = opening_beat.add(accents)
    assert beat.period == pytest.approx(PERIOD, rel=0.02)
    assert abs(math.remainder(beat.time - FIRST_NOTE, PERIOD)) < 0.05
    assert beat.confidence > 0.6
