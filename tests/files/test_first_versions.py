"""Files like those in version_1 are on musicians' disks. Every release must open them whole.

Never edit a sample to make a test pass. A new version of a format gets a folder of its own.
"""

import shutil
from dataclasses import replace
from fractions import Fraction

import pytest

from tempotui.files.charts.song_library import load_form
from tempotui.files.corpus.corpus_index import Performance, read_corpus
from tempotui.files.corpus.labels import read_labels
from tempotui.files.drill_files import load_drill
from tempotui.files.genres.genre_reader import load_genre
from tempotui.files.midi.loop_files import load_loop
from tempotui.files.recordings import read_recording
from tempotui.files.resolve_setup import resolve, resolve_changes
from tempotui.files.settings import Settings, load_settings
from tempotui.files.takes.take_metadata import TakeMetadata, read_metadata
from tempotui.music.band_events import Beat, Hit
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.genre import Noise, Texture
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import ChoicesChange
from tempotui.music.drum_loop import Loop, Stroke
from tempotui.music.harmony.form import Chart
from tempotui.music.meter import Meter
from tempotui.music.notes import Bend, ControlChange, Note, Release
from tempotui.music.take import Take
from tempotui.music.written.rhythm import Rhythm
from tempotui.review.corrections import Corrections
from tempotui.review.figures.progress import Summary
from tools.fuzz.readers import SAMPLES


@pytest.fixture(autouse=True)
def _samples_at_home(home):
    shutil.copytree(SAMPLES, home, dirs_exist_ok=True)


def test_a_take(home):
    choices = Choices(
        genre="blues", loop="shuffle", meter="4/4", key="A", tempo=96, start=1, particles=64,
        tracker="particle", form="jazz", style="boogie", follow="close", count_in="2", levels="drums=80",
        mute="keys", latency=0.02, drill="gap:2:4",
    )  # fmt: skip
    take = read_recording(home / "takes/jam.take", warn=pytest.fail)
    assert take == Take(
        played=(
            Note(1.0, 45, 90, 2),
            Note(1.1),
            ControlChange(1.2, 64, 127),
            Bend(1.3, -200),
            Release(1.5, 45, 2),
            Note(1.6, None, 70, 0, (0.25, 1.0, 0.5)),
        ),
        band=(Beat(1.0, 1, 1, 96.0, True, 1, "A7"), Hit(1.0, 33, 100, 0.0001, 1, 0.5)),
        choices=choices,
        recorded="2026-05-01T12:00:00+00:00",
        player="live",
        end=2.0,
        controls=(ControlEvent(1.7, Action.FILL), ChoicesChange(1.8, replace(choices, loop="swing"))),
    )
    setup = resolve(Choices(), take.choices, pytest.fail)  # Its names must still mean something.
    changes = resolve_changes(Choices(), take, setup, pytest.fail)
    assert [change.setup.band.loop.name for change in changes] == ["swing"]


def test_a_takes_sound(home):
    sound = read_recording(home / "takes/jam.wav", warn=pytest.fail)
    assert ([note.time for note in sound.notes], sound.end) == (pytest.approx([0.2], abs=0.008), 0.3)


def test_a_takes_name_and_corrections(home):
    assert read_metadata(home / "takes/jam.take") == TakeMetadata(
        "Slow blues", Corrections("jazz", "3/4", 3, 60.0, 3.102), Summary(184.2, 60.4, 0.014, 0.021)
    )


def test_the_name_of_another_recording(home):
    assert read_metadata(home / "corpus/ann_1.csv") == TakeMetadata("Ann")


def test_settings():
    assert load_settings() == Settings(
        genre="mine", loop="mine", input="Flügel", output="Synth", follow="close", count_in="2",
        levels="drums=80,keys=60", clock=True, voice=True, channel=10, lowest_note=21, highest_note=59,
        min_velocity=5, double_trigger_ms=30, microphone="USB Mic", keep_audio=True,
        latency_ms={"Synth": 35, "Synth + USB Mic": 48},
        pedals={"fill": "note 36, channel 10", "hold": "controller 64, channel 1",
                "top": "program 5, channel 1"},
    )  # fmt: skip


def test_a_genre():
    genre = load_genre("mine")
    line = genre.textures[Texture.LINE]
    assert (genre.description, genre.loop) == ("Very slow blues", "slow-blues")
    assert (genre.tempo, genre.swing) == ((45, 70), 0.7)
    assert (line.noise, line.stray) == (Noise(0.03, 0.02, 0.01, 0.04, 0.05), 0.1)
    assert (line.position[0], line.interval[0]) == (tuple(range(12, 0, -1)), tuple(range(1, 15)))
    assert genre.tunings == {"locking-kalman": {"smoothing": 0, "window": 0.2}}


def test_a_genre_that_is_based_on_no_other():
    genre = load_genre("whole")
    assert (genre.description, genre.loop, genre.tempo, genre.swing) == ("Whole", "rock", (60, 180), 0.6)
    for number, texture in enumerate(Texture, 1):
        model = genre.textures[texture]
        assert (model.noise, model.stray) == (Noise(0.03, 0.02, 0.01, 0.04, 0.05), number / 10)
        assert (model.position, model.interval) == (((number,) * 12,) * 4, ((number,) * 14,) * 3)


def test_a_chart():
    form = load_form("mine")
    assert (form.description, str(form.key)) == ("Six bars in G", "G")
    bars = "|".join(map(Chart(form.key, form.bars).names, range(len(form.bars))))
    assert bars == "G7|Am7 D7/F#|Am7 D7/F#|G6 C#dim7|C7|Eb7"


def test_a_loop():
    strokes = (Stroke(0, 36, 100), Stroke(1, 38, 80), Stroke(2, 38, 64))
    assert load_loop("mine", warn=pytest.fail) == Loop("mine", "Mine", Meter(3, 4), 1, strokes)


def test_a_rhythm_as_a_take_keeps_it(home):
    drill, _ = load_drill((home / "drill.txt").read_text(), pytest.fail, {})
    assert drill.rhythm == Rhythm(4, (0, Fraction(3, 2), Fraction(8, 3)))


def test_a_labelled_folder(home):
    (only,) = read_corpus(home / "corpus")
    assert only == Performance(
        home / "corpus/ann_1.csv", "solos", "Ann", "blues", Meter(3, 4), 120, 0.5, "Bb"
    )
    assert [note.time for note in read_recording(only.path).notes] == [0.5, 1, 1.25, 2]
    labels = read_labels(only.path)
    assert (labels.time.tolist(), labels.beat.tolist()) == ([0.5, 1, 1.5, 2], [1, 2, 3, 1])
    assert labels.notes.tolist() == [0, 1, 1.5, 3]
