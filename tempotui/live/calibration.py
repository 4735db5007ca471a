"""Measures an output's latency: the musician plays along with clicks that take no notice of them."""

import math
import statistics
from collections.abc import Callable

from tempotui.live.messages import Calibrating, Play, Report
from tempotui.live.playback import Playback
from tempotui.music.band_events import Hit
from tempotui.music.drums import Drum
from tempotui.music.setup import MOST_LATENCY

PERIOD = 0.6  # seconds
CLICKS, LISTEN = 24, 4  # the first few are to find the beat
EARLIEST = -0.15  # seconds: any note that is earlier belongs to the click before
FEWEST_NOTES = 10
MOST_SPREAD = 0.04  # seconds between the quartiles, halved


class Calibration(Playback):
    """It takes in the whole way round, from the engine to the ear and from the hand back to the engine."""

    def __init__(self, now: float, report: Callable[[Report], None]) -> None:
        clicks = (
            Hit(PERIOD * (n + 1), (Drum.LOW_BLOCK if n % 4 else Drum.HIGH_BLOCK).value, 113, length=0.04)
            for n in range(CLICKS)
        )
        super().__init__(Play(tuple(clicks)), now, lambda _: None)
        self._end += PERIOD  # for the last note to come
        self._tell = report
        self._lateness: dict[int, float] = {}  # of the first note at each click

    def hear(self, time: float) -> None:
        click = math.floor((time - self.began - EARLIEST) / PERIOD)
        if LISTEN < click <= CLICKS and click not in self._lateness:
            self._lateness[click] = time - self.began - click * PERIOD
            self._tell(Calibrating((click - LISTEN) / (CLICKS - LISTEN)))

    def result(self) -> Calibrating:
        lateness = list(self._lateness.values())
        if len(lateness) < FEWEST_NOTES:
            return Calibrating(
                1.0, failure=f"Only {len(lateness)} notes were heard. Play one on every click."
            )
        early, middle, late = statistics.quantiles(lateness)
        if (late - early) / 2 > MOST_SPREAD:
            return Calibrating(1.0, failure="The notes were too uneven to tell. Play one on every click.")
        if middle > MOST_LATENCY:
            return Calibrating(1.0, failure=f"At {1000 * middle:.0f} ms this output is too slow to jam with.")
        return Calibrating(1.0, max(0, round(1000 * middle)))
