"""Going over a take again for the review: with hindsight, or as a live tracker followed it."""

from tempotui.jam.core import run_through
from tempotui.music.band_events import Beat
from tempotui.music.choices.methods import DEFAULT_INFERENCE
from tempotui.music.choices.setup import BandOptions, Setup, TrackerOptions
from tempotui.music.choices.song import Song
from tempotui.music.drum_loop import click
from tempotui.music.heard_notes import as_heard
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline
from tempotui.tracking.hindsight.beats.band_beats import advice_of, band_beats
from tempotui.tracking.hindsight.read_back import read_back
from tempotui.tracking.known_rhythm.alignment import align
from tempotui.tracking.onsets import gather
from tempotui.tracking.trackers import start_tracker


def read_take_back(take: Take, setup: Setup, finest: int | None) -> Hindsight:
    """Read the notes that `as_heard` gives."""
    played = as_heard(take).played
    if rhythm := setup.band.rhythm:
        return align(
            gather(played), rhythm, setup.song.likely_tempo, setup.song.counted_in, setup.song.genre.name
        )
    band = band_beats(take, setup)
    return read_back(played, setup, finest, band, band.advice if band else _imagined_band(take, setup))


def _imagined_band(take: Take, setup: Setup) -> list[Timeline]:
    """The beats of a click that follows the recording.

    It keeps a steady beat, under off-beats above all, better than the particles do. It is no help in free
    time.
    """
    if setup.song.genre.is_free or setup.tracking.inference != DEFAULT_INFERENCE:
        return []
    song = Song(setup.song.genre, setup.song.meter, tempo=setup.song.tempo, start=setup.song.start)
    band = BandOptions(click(song.meter), setup.band.style)
    plain = Setup(song, band, TrackerOptions(particles=setup.tracking.particles))
    playing = Take(take.played, heard=take.heard, accents=take.accents, starts=take.starts)
    beats = (event for event in run_through(playing, plain) if isinstance(event, Beat))
    return [
        advice_of(beat.time, beat.position(setup.song.meter.beats), 60 / beat.bpm, beat.locked)
        for beat in beats
    ]


def live_beliefs(take: Take, setup: Setup) -> list[tuple[float, Timeline]]:
    """Each onset's time, and what the setup's tracker believed just after it. No band comes between."""
    tracker = start_tracker(setup.song, setup.tracking, setup.following, setup.song.counted_in)
    beliefs = []
    for onset in gather(take.played):
        tracker.track(onset)
        assert tracker.timeline
        beliefs.append((onset.time, tracker.timeline))
    return beliefs
