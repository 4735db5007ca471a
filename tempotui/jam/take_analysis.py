"""Going over a take again for the review: with hindsight, or as a live tracker followed it."""

from dataclasses import replace
from functools import partial

from tempotui.jam.changes.retimed_takes import read_at_one_tempo
from tempotui.jam.changes.waited_takes import read_without_waits
from tempotui.jam.core import run_through
from tempotui.music.band_events import Beat
from tempotui.music.choices.setup import BandOptions, Setup, TrackerOptions
from tempotui.music.choices.song import Song
from tempotui.music.drum_loop import click
from tempotui.music.heard_notes import as_heard
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline
from tempotui.tracking.hindsight.charted_bars import in_charted_bars
from tempotui.tracking.hindsight.read_back import Circumstances, read_back
from tempotui.tracking.hindsight.with_band.band_beats import advice_of
from tempotui.tracking.hindsight.with_band.band_record import band_beats_of
from tempotui.tracking.onsets import gather
from tempotui.tracking.trackers import start_tracker


def read_take_back(take: Take, setup: Setup, finest: int | None) -> Hindsight:
    """Read the notes that `as_heard` gives, dividing a beat into at most `finest` parts."""
    if take.waits:
        return read_without_waits(as_heard(take), partial(read_take_back, setup=setup, finest=finest))
    if setup.band.drill and setup.band.drill.changes_tempo:
        return read_at_one_tempo(as_heard(take), partial(_read, setup=setup, finest=finest))
    return _read(take, setup, finest)


def _read(take: Take, setup: Setup, finest: int | None) -> Hindsight:
    song = setup.song_as_played
    drill = setup.band.drill
    band_shows_beat = drill is None or drill.band_shows_beat
    band = band_beats_of(take, song) if band_shows_beat else None
    if not band and song.has_short_bars:  # Only a band that plays the chart can count those.
        take = replace(take, band=tuple(_beats_with(song, take, setup)), choices=setup.choices)
        band = band_beats_of(take, song)
    circumstances = Circumstances(
        rhythm=setup.band.rhythm,
        band=band,
        imagine_band=partial(_imagine_band, take, song, setup),
        band_is_audible=setup.following.is_audible,
        bar_lines_are_fixed=drill is not None,
    )
    reading = read_back(as_heard(take).played, song, setup.tracking, finest, circumstances)
    return in_charted_bars(reading, take.beats if band else (), song.meter.beats)


def _imagine_band(take: Take, song: Song, setup: Setup) -> list[Timeline]:
    """Let a click follow the recording, and return its beats as advice for the particles."""
    beats = _beats_with(Song(song.genre, song.meter, tempo=song.tempo, start=song.start), take, setup)
    return [
        advice_of(beat.time, beat.position(song.meter.beats), 60 / beat.bpm, beat.locked) for beat in beats
    ]


def _beats_with(song: Song, take: Take, setup: Setup) -> list[Beat]:
    """The beats of a band that plays this song to the recording, and that the player cannot hear."""
    options = BandOptions(click(song.meter), setup.band.style)
    unheard = Setup(song, options, TrackerOptions(particles=setup.tracking.particles))
    without_controls = Take(take.played, heard=take.heard, accents=take.accents, starts=take.starts)
    return [event for event in run_through(without_controls, unheard) if isinstance(event, Beat)]


def live_beliefs(take: Take, setup: Setup) -> list[tuple[float, Timeline]]:
    """Each onset's time, and what the setup's tracker believed just after it, with no band to advise it."""
    tracker = start_tracker(setup.song, setup.tracking, setup.following, setup.song.counted_in)
    beliefs = []
    for onset in gather(take.played):
        tracker.track(onset)
        assert tracker.timeline
        beliefs.append((onset.time, tracker.timeline))
    return beliefs
