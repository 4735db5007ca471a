"""How to start each of the papers' trackers, by its name in `music/choices/methods.py`."""

from collections.abc import Callable
from functools import partial

from tempotui.music.choices.setup import Setup
from tempotui.music.timeline import Timeline
from tempotui.tracking.live.particle_tracker import ParticleTracker
from tempotui.tracking.papers.baseline_filter import BaselineFilter
from tempotui.tracking.papers.locking_kalman import LockingKalman
from tempotui.tracking.papers.oscillator import Oscillator
from tempotui.tracking.papers.single_beat import SingleBeatTracker
from tempotui.tracking.papers.tempo_kalman import TempoKalman
from tempotui.tracking.trackers import BeatTracker


def _baseline_tracker(setup: Setup, given: Timeline | None) -> BeatTracker:
    return ParticleTracker(BaselineFilter(setup, given), setup.song.meter, given)


PAPER_TRACKERS: dict[str, Callable[[Setup, Timeline | None], BeatTracker]] = {
    "n-best": _baseline_tracker,
    "monte-carlo": _baseline_tracker,
    "oscillator": partial(SingleBeatTracker, Oscillator),
    "locking-kalman": partial(SingleBeatTracker, LockingKalman),
    "tempo-kalman": partial(SingleBeatTracker, TempoKalman),
}
