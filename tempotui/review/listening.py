"""Hearing a take again. This alone in this package loads numpy."""

from tempotui.music.drill import Rhythm
from tempotui.music.hindsight import Hindsight
from tempotui.music.setup import Setup
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline
from tempotui.tracking.alignment import align
from tempotui.tracking.hindsight import read_back
from tempotui.tracking.onsets import gather
from tempotui.tracking.trackers import counted_in, start_tracker


def listen(take: Take, setup: Setup, finest: int | None) -> Hindsight:
    onsets = gather(take.played)
    if isinstance(drill := setup.drill, Rhythm):
        return align(onsets, drill, setup.likely_tempo, counted_in(setup), setup.genre.name)
    return read_back(onsets, setup, finest)


def follow(take: Take, setup: Setup) -> list[tuple[float, Timeline]]:
    """Each onset's time, and what the setup's tracker believed just after it. No band comes between."""
    tracker, beliefs = start_tracker(setup, counted_in(setup)), []
    for onset in gather(take.played):
        tracker.hear(onset)
        assert tracker.timeline
        beliefs.append((onset.time, tracker.timeline))
    return beliefs
