"""Measures an output's latency by having the musician play along with some clicks."""

import math
import statistics
from collections.abc import Callable

from tempotui.engine.messages import Calibrating, Play, Report
from tempotui.engine.playing.playback import Playback
from tempotui.errors import UserError
from tempotui.music.band_events import Hit
from tempotui.music.choices.options import MOST_LATENCY
from tempotui.music.drums import Drum

PERIOD = 0.6  # seconds
CLICKS = 24
CLICK_VELOCITY = 113
UNCOUNTED_CLICKS = 4  # at the start, which are to find the beat
EARLIEST_SECONDS = -0.15  # Any note that is earlier belongs to the click before.
FEWEST_NOTES = 10
MOST_SPREAD_SECONDS = 0.04  # half of the distance between the quartiles


class Calibration(Playback):
    """Clicks that go out with no allowance for latency, and the notes that answer them.

    That measures the whole way from the engine to the musician and back.
    """

    def __init__(self, now: float, report: Callable[[Report], None]) -> None:
        clicks = (
            Hit(PERIOD * (n + 1), (Drum.LOW_BLOCK if n % 4 else Drum.HIGH_BLOCK).value, CLICK_VELOCITY)
            for n in range(CLICKS)
        )
        super().__init__(Play(tuple(clicks)), now, lambda _: None)
        self._end += PERIOD  # for the last note to come
        self._report_progress = report
        self._lateness: dict[int, float] = {}  # of the first note at each click

    def add_note(self, time: float) -> None:
        """A note has come, at this time on the shared clock."""
        click = math.floor((time - self.began - EARLIEST_SECONDS) / PERIOD)
        if UNCOUNTED_CLICKS < click <= CLICKS and click not in self._lateness:
            self._lateness[click] = time - self.began - click * PERIOD
            self._report_progress(Calibrating((click - UNCOUNTED_CLICKS) / (CLICKS - UNCOUNTED_CLICKS)))

    def result(self, buffering: float) -> Calibrating:
        """The latency less the output's `buffering`, which changes, and so is allowed for apart."""
        try:
            if (latency := self._latency()) > MOST_LATENCY:
                raise UserError(f"At {1000 * latency:.0f} ms this output is too slow to jam with.")
        except UserError as error:
            return Calibrating(1.0, failure=str(error))
        return Calibrating(1.0, max(0, round(1000 * (latency - buffering))))

    def _latency(self) -> float:
        """The latency in seconds. Raises UserError if the notes do not show it."""
        if (count := len(self._lateness)) < FEWEST_NOTES:
            raise UserError(f"Only {count} notes were heard. Play one on every click.")
        early, middle, late = statistics.quantiles(self._lateness.values())
        if (late - early) / 2 > MOST_SPREAD_SECONDS:
            raise UserError("The notes were too uneven to tell. Play one on every click.")
        return middle
