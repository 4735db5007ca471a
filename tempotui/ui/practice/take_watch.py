"""Tells when a take is over, so that nobody has to press a key to say so."""

import math

from tempotui.engine.messages import Report, Snapshot
from tempotui.music.readings import PlacedOnset

QUIET_SECONDS = 2.0  # after the band has stopped, in which the player may still be finishing


class TakeWatch:
    """Follows the reports of one jam."""

    def __init__(self) -> None:
        self.has_had_band = False
        self.has_had_ending = False
        self.is_being_ended = False  # hands free, rather than by the musician's stopping it
        self.is_passed_over = False  # Nothing is to be said of it.
        self._snapshot = Snapshot()
        self._last_sound = -math.inf  # the band's or the player's

    @property
    def has_notes(self) -> bool:
        return self._snapshot.recorded is not None

    def add(self, report: Report, now: float) -> None:
        if isinstance(report, PlacedOnset):
            self._last_sound = now
        elif isinstance(report, Snapshot):
            self._snapshot = report
            self.has_had_ending |= report.ending
            if report.position is not None:
                self.has_had_band = True
                self._last_sound = now

    def is_over(self, now: float) -> bool:
        """A new jam would lose what the band has learnt, or the loop of a song that has not been ended."""
        snapshot = self._snapshot
        has_band_stopped = self.has_had_band and snapshot.position is None
        is_learnt_by_ear = snapshot.learning or snapshot.learnt is not None
        has_something_to_lose = is_learnt_by_ear or (snapshot.looper.layers > 0 and not self.has_had_ending)
        return has_band_stopped and not has_something_to_lose and now - self._last_sound > QUIET_SECONDS
