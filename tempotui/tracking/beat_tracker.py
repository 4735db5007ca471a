"""The one interface of all trackers."""

from collections.abc import Sequence
from typing import Protocol

from tempotui.music.notes import Onset
from tempotui.music.readings import Reading
from tempotui.music.timeline import Rival, Timeline


class BeatTracker(Protocol):
    """Onsets in, a Timeline out. Its memory, and its work for each onset, do not grow."""

    timeline: Timeline | None  # None until there is a given beat or a first onset
    other_bars: Sequence[float]  # the shares of belief that have its beat, but count 1, 2, … beats further

    @property
    def rival(self) -> Rival | None:
        """The strongest reading at another tempo."""

    def track(self, onset: Onset) -> Reading:
        """Update `timeline`, and say where the onset lies."""
