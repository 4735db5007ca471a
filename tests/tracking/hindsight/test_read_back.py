import numpy as np
import pytest

from simulation.players import EIGHTHS, SHUFFLE, beat_times, comping, melody, perform, repeat, setup_for
from tempotui.music.notes import Note
from tempotui.tracking.hindsight import lattice
from tempotui.tracking.hindsight.read_back import read_back
from tests.tracking.test_kalman import TABLE_4_2

COUNTED = {"tempo": 100, "start": 1.0}


def read(notes, genre="generic", finest=None, **choices):
    """The onsets' positions and the beats, once they are checked to be consistent."""
    setup = setup_for(genre, **choices)
    reading = read_back(notes, setup.song, setup.tracking, finest)
    positions = [placed.reading.position for placed in reading.placed]
    beats = reading.beats
    assert np.diff(positions).min(initial=0) >= 0
    assert [placed.reading.interval for placed in reading.placed] == pytest.approx([0, *np.diff(positions)])
    assert np.diff([beat.time for beat in beats]).min() > 0
    assert beats[0].position <= positions[0] <= positions[-1] < beats[-1].position
    return positions, beats


def test_the_smoothed_beats_are_truer_than_the_notes_on_them():
    score = repeat(SHUFFLE, 16)
    true = beat_times(np.linspace(100, 112, 64))
    positions, beats = read(perform(score, true, comping, timing=0.015), "blues", **COUNTED)
    assert positions == pytest.approx(score)
    assert np.std([beat.time for beat in beats[:64]] - true[:64]) < 0.009
    assert min(beat.confidence for beat in beats) > 0.5


def test_a_long_take_is_settled_piece_by_piece_without_a_seam(monkeypatch):
    monkeypatch.setattr(lattice, "SETTLED_ONSETS", 17)
    monkeypatch.setattr(lattice, "LOOKAHEAD_ONSETS", 13)
    score = repeat(EIGHTHS, 16)
    assert read(perform(score, beat_times([100] * 64), comping), "pop", **COUNTED)[0] == pytest.approx(score)


def test_with_no_count_in_even_the_first_notes_are_read_rightly():
    score = repeat((0, 1, 1.5, 2, 3, 3.5), 8)
    assert read(perform(score, beat_times([92] * 32), comping), "pop")[0] == pytest.approx(score)


def test_it_reads_the_rhythm_of_the_thesis():
    positions, _ = read([Note(time) for time in TABLE_4_2["onsets"]])
    written = np.array(TABLE_4_2["intervals"])
    assert np.diff(positions) in (pytest.approx(written), pytest.approx(2 * written))


@pytest.mark.parametrize(("finest", "parts"), [(1, 1), (3, 6)])
def test_no_note_is_finer_than_was_asked(finest, parts):
    notes = perform(repeat((0, 0.25, 0.5, 1, 1.75, 2, 3.25), 4), beat_times([100] * 16), melody)
    positions = np.array(read(notes, finest=finest, **COUNTED)[0])
    assert positions * parts == pytest.approx(np.rint(positions * parts))


@pytest.mark.parametrize(
    "choices", [{}, COUNTED, {"tempo": 100, "start": 30.0}], ids=["cold", "counted", "late"]
)
@pytest.mark.parametrize("times", [[2.0], [2.0, 2.3], [2.0, 2.6, 900.0, 900.05]])
def test_a_few_notes_anywhere_have_a_reading(times, choices):
    assert len(read([Note(time, 60) for time in times], **choices)[0]) == len(times)


def test_random_notes_are_doubted():
    times = 1 + np.random.default_rng(0).exponential(0.35, 120).cumsum()
    _, beats = read([Note(time, 60) for time in times.tolist()], **COUNTED)
    assert np.mean([beat.confidence > 0.5 for beat in beats]) < 0.2
