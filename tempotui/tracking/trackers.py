"""The one interface of all trackers, and starting the one that a setup names."""

from collections.abc import Sequence
from typing import Protocol

from tempotui.music.choices.methods import DEFAULT_TRACKER
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Onset
from tempotui.music.readings import Reading
from tempotui.music.timeline import Rival, Timeline
from tempotui.tracking.live.particle_filter import ParticleFilter
from tempotui.tracking.live.particle_tracker import ParticleTracker


class BeatTracker(Protocol):
    """Onsets in, a Timeline out. Its memory, and its work for each onset, do not grow."""

    timeline: Timeline | None
    other_bars: Sequence[float]  # the shares of belief that have its beat, but count 1, 2, … beats further

    @property
    def rival(self) -> Rival | None:
        """The strongest reading at another tempo."""

    def track(self, onset: Onset) -> Reading:
        """Update `timeline`, and say where the onset lies."""


def start_tracker(setup: Setup, given: Timeline | None) -> BeatTracker:
    """Start a tracker that goes on from a `given` beat, whose position is a whole number.

    With none given it listens for the beat, near the setup's tempo if there is one.
    """
    if setup.tracking.tracker == DEFAULT_TRACKER:
        return ParticleTracker(ParticleFilter(setup, given), setup.song.meter, given)
    from tempotui.tracking.papers.paper_trackers import PAPER_TRACKERS  # an ordinary jam loads none of them

    return PAPER_TRACKERS[setup.tracking.tracker](setup, given)
