"""How to start each of the papers' trackers, by its name in `music/choices/methods.py`."""

from collections.abc import Callable

from tempotui.music.choices.setup import TrackerOptions
from tempotui.music.choices.song import Song
from tempotui.music.timeline import Timeline
from tempotui.tracking.beat_tracker import BeatTracker
from tempotui.tracking.live.particle_tracker import ParticleTracker
from tempotui.tracking.papers.baseline_filter import BaselineFilter
from tempotui.tracking.papers.locking_kalman import LockingKalman
from tempotui.tracking.papers.oscillator import Oscillator
from tempotui.tracking.papers.single_beat import SingleBeatMethod, SingleBeatTracker
from tempotui.tracking.papers.tempo_kalman import TempoKalman

SINGLE_BEAT_METHODS: dict[str, Callable[[Song, Timeline | None], SingleBeatMethod]] = {
    "oscillator": Oscillator,
    "locking-kalman": LockingKalman,
    "tempo-kalman": TempoKalman,
}


def start_paper_tracker(song: Song, options: TrackerOptions, given: Timeline | None) -> BeatTracker:
    """Start the tracker that the options name. Any but a single-beat method is a kind of baseline filter."""
    if method := SINGLE_BEAT_METHODS.get(options.tracker):
        return SingleBeatTracker(method, song, given)
    return ParticleTracker(BaselineFilter(song, options, given), song.meter, given)
