"""Each correction to the particles' reading, on playing that goes wrong without it."""

import numpy as np
import pytest

from simulation.players import (
    EIGHTHS,
    QUARTERS,
    SHUFFLE,
    beat_times,
    boogie,
    comping,
    melody,
    perform,
    repeat,
    setup_for,
)
from tempotui.music.choices.genre import Texture
from tempotui.music.notes import Note, Release
from tempotui.tracking import bar_habits
from tempotui.tracking.grid import PER_BEAT, position_of
from tempotui.tracking.hindsight.allowed_slots import allowed_slots
from tempotui.tracking.hindsight.improvement import improve
from tempotui.tracking.hindsight.score_path import ScorePath
from tempotui.tracking.live.prior import lay_out
from tests.tracking.hindsight.generated_takes import (
    BEATS,
    COUNTED,
    START,
    latenesses,
    read,
    share_on,
    share_written,
)


def with_added_beats(voice, added):
    """The voice of a player who adds a beat at each of these positions, and so moves the bar line."""
    return lambda position: voice(position - np.searchsorted(added, position, "right"))


@pytest.mark.parametrize("extra_beats", [0.25, 0.5])
def test_in_free_time_the_stresses_find_the_beat_again_after_a_held_note(extra_beats):
    """The piece is broken chords in even sixteenths, of which the one on the beat is held down."""
    period = 60 / 72
    times = START + period * np.arange(129) / 4
    times[42:] += extra_beats * period
    played = []
    for number, time in enumerate(times[:-1].tolist()):
        beat, sixteenth = divmod(number, 4)
        pitch = 55 + (0, 5, 7, 0, 9, 2, 7, 4)[beat % 8] + (0, 4, 7, 12)[sixteenth]
        held_beats = 0.2 if sixteenth else 0.95
        played += [Note(time, pitch, 64), Release(time + held_beats * period, pitch)]
    played.sort(key=lambda event: event.time)
    assert share_on(times[::4], read(played, "classical", tempo=72, start=START)) > 0.9


@pytest.mark.parametrize(("bpm", "late_seconds"), [(108, 0), (100, 0.04)])
def test_a_player_who_differs_from_the_count_in_is_measured_by_their_own_opening(bpm, late_seconds):
    beats = beat_times([bpm] * 24, START + late_seconds)
    notes = perform(repeat(QUARTERS, 6), beats, melody, timing=0)
    assert abs(latenesses(read(notes, "generic", **COUNTED))).max() < 0.003


def test_the_notes_of_an_even_ritardando_are_not_called_late():
    beats = beat_times([100] * 16 + list(np.linspace(100, 75, 16)), START)
    notes = perform(repeat(QUARTERS, 8), beats, comping, timing=0)
    assert abs(latenesses(read(notes, "pop", **COUNTED))).max() < 0.012


def test_a_light_swing_is_not_called_early():
    positions = repeat((0, 0.6), 32, beats=1)
    notes = perform(positions, BEATS, boogie, timing=0.005)
    assert abs(latenesses(read(notes, "blues", **COUNTED))[1::2].mean()) < 0.004


def test_a_note_that_was_put_on_the_wrong_step_is_moved_to_where_the_others_would_have_it():
    step = np.arange(32) * PER_BEAT // 2
    misread = step.copy()
    misread[15] += 2
    path = ScorePath(
        time=0.6 * position_of(step),
        step=misread,
        offset=np.zeros(32),
        timing=np.full(32, 0.02**2),
        drifts=np.full((32, 4), 0.005**2),
        confidence=np.ones(32),
        period=0.6,
        swing=2 / 3,
    )
    song = setup_for("classical").song
    prior = lay_out(song.genre.textures[Texture.LINE], song.meter, song.genre.swing)
    assert improve(path, prior, allowed_slots(None)).step.tolist() == step.tolist()


def test_a_drill_is_counted_straight_on_where_a_jam_would_have_a_short_bar():
    positions = repeat(SHUFFLE, 20)
    notes = perform(positions, BEATS, with_added_beats(boogie, [32, 32]))
    assert share_written(positions, read(notes, "blues", **COUNTED)) < 0.6
    assert share_written(positions, read(notes, "blues", drill="gap", **COUNTED)) == 1


def test_a_count_in_stands_throughout_if_the_tracker_never_held_its_bar_line(monkeypatch):
    monkeypatch.setattr(bar_habits, "MARK_POWER", 0)  # It would learn that these changes come in mid-bar.
    positions = repeat(EIGHTHS, 24)
    notes = perform(positions, BEATS, with_added_beats(comping, [0, 0, 50]))
    assert share_written(positions, read(notes, "pop", **COUNTED)) == 1
