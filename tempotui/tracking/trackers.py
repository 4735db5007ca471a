"""The one interface of all trackers."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from tempotui.music.choices.methods import DEFAULT_TRACKER, PLAIN_FILTERS
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Onset
from tempotui.music.readings import Reading
from tempotui.music.timeline import Rival, Timeline
from tempotui.tracking.live.particle_filter import RunningFilter
from tempotui.tracking.live.particle_tracker import Filter, ParticleTracker
from tempotui.tracking.papers.baseline_filter import PlainFilter
from tempotui.tracking.papers.locking_kalman import LockingKalman
from tempotui.tracking.papers.oscillator import Oscillator
from tempotui.tracking.papers.single_beat import FollowingTracker
from tempotui.tracking.papers.tempo_kalman import TempoKalman


class Tracker(Protocol):
    """Onsets in, a Timeline out. Its memory, and its work for each onset, do not grow."""

    timeline: Timeline | None

    @property
    def rival(self) -> Rival | None:
        """The strongest reading at another tempo."""

    def hear(self, onset: Onset) -> Reading:
        """Update `timeline`, and say where the onset lies."""


def _particle_tracker(
    kind: Callable[[Setup, Timeline | None], Filter], setup: Setup, given: Timeline | None
) -> Tracker:
    return ParticleTracker(kind(setup, given), setup.meter, given)


_KINDS: dict[str, Callable[[Setup, Timeline | None], Tracker]] = {
    DEFAULT_TRACKER: partial(_particle_tracker, RunningFilter),
    **dict.fromkeys(PLAIN_FILTERS, partial(_particle_tracker, PlainFilter)),
    "oscillator": partial(FollowingTracker, Oscillator),
    "locking-kalman": partial(FollowingTracker, LockingKalman),
    "tempo-kalman": partial(FollowingTracker, TempoKalman),
}


def counted_in(setup: Setup) -> Timeline | None:
    """The beat that the setup's count-in gives, if it has one."""
    if setup.tempo is None or setup.start is None:
        return None
    return Timeline.certain(setup.start, 0.0, 60 / setup.tempo)


def start_tracker(setup: Setup, given: Timeline | None) -> Tracker:
    """A tracker that goes on from a `given` beat, whose position is a whole number.

    With none given it listens for the beat, near the setup's tempo if there is one.
    """
    return _KINDS[setup.tracker](setup, given)
