"""Going over a take again for the review: with hindsight, or as a live tracker followed it."""

from tempotui.jam.core import run_through
from tempotui.music.band_events import Beat
from tempotui.music.choices.drills import Rhythm
from tempotui.music.choices.methods import DEFAULT_INFERENCE
from tempotui.music.choices.setup import Setup
from tempotui.music.drum_loop import click
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline
from tempotui.tracking.hindsight.read_back import read_back
from tempotui.tracking.known_rhythm.alignment import align
from tempotui.tracking.onsets import gather
from tempotui.tracking.trackers import counted_in, start_tracker


def read_take_back(take: Take, setup: Setup, finest: int | None) -> Hindsight:
    onsets = gather(take.played)
    if isinstance(drill := setup.drill, Rhythm):
        return align(onsets, drill, setup.likely_tempo, counted_in(setup), setup.genre.name)
    return read_back(onsets, setup, finest, _band_for(take, setup))


def _band_for(take: Take, setup: Setup) -> list[Beat]:
    """The beats of a band that follows the recording from its count-in, whatever band it was played with.

    That band keeps a steady beat better than the particle filter does alone. It is no help in free time.
    """
    if not counted_in(setup) or setup.genre.is_free or setup.inference != DEFAULT_INFERENCE:
        return []
    plain = Setup(
        setup.genre,
        click(setup.meter),
        setup.meter,
        tempo=setup.tempo,
        start=setup.start,
        particles=setup.particles,
    )
    return [event for event in run_through(Take(take.played), plain) if isinstance(event, Beat)]


def live_beliefs(take: Take, setup: Setup) -> list[tuple[float, Timeline]]:
    """Each onset's time, and what the setup's tracker believed just after it. No band comes between."""
    tracker, beliefs = start_tracker(setup, counted_in(setup)), []
    for onset in gather(take.played):
        tracker.track(onset)
        assert tracker.timeline
        beliefs.append((onset.time, tracker.timeline))
    return beliefs
