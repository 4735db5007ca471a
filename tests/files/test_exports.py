import csv
from pathlib import Path
from xml.etree import ElementTree

import mido
import numpy as np
import pytest

from simulation.players import EIGHTHS, repeat, taps
from tempotui.cli.lazy_analysis import mix_down
from tempotui.errors import UserError
from tempotui.files.exports.formats import FORMATS, Rendering, export, file_name
from tempotui.files.midi.midi_song import read_song
from tempotui.files.takes.take_reader import TakeSounds
from tests.review.planted import planted, reviewed

POSITIONS = [-0.5, *repeat(EIGHTHS, 6)]
TAKE, HINDSIGHT = planted(POSITIONS, np.linspace(80, 130, 25), timing=0.01, lengths=[0.4] * 49, unsure=[9])
REVIEW = reviewed(TAKE, HINDSIGHT)
NAME = "=1+1 </text><b>&amp; [red]\x1b[2J\n../Étude ♭"
SHOWN = "=1+1 </text><b>&amp; [red] [2J ../Étude ♭"


@pytest.fixture
def exported(tmp_path):
    def run(suffix, review=REVIEW):
        export(
            review,
            NAME,
            tmp_path / f"out{suffix}",
            tmp_path / "source.take",
            Rendering(mix_down, TakeSounds()),
        )
        return tmp_path / f"out{suffix}"

    return run


@pytest.mark.parametrize(("meter", "ticks"), [("4/4", 960), ("6/8", 1440)])
def test_midi_keeps_the_timing_and_sits_on_the_grid(exported, meter, ticks):
    review = reviewed(TAKE, HINDSIGHT, meter=meter)
    midi = mido.MidiFile(exported(".mid", review), charset="utf-8")
    times = np.cumsum([message.time for message in midi])[[message.type == "note_on" for message in midi]]
    assert np.diff(times) == pytest.approx(np.diff([note.time for note in TAKE.notes]), abs=0.001)
    messages = read_song(Path(midi.filename), pytest.fail).messages
    on_grid = [message.tick / ticks - review.sheet.meter.beats for message in messages if message.is_note]
    assert on_grid == pytest.approx(POSITIONS, abs=0.06)
    assert midi.tracks[0].name == SHOWN


def test_taps_become_notes_that_end(exported):
    midi = mido.MidiFile(exported(".mid", reviewed(*planted(EIGHTHS, voice=taps))))
    assert [message.type for message in midi.tracks[1]][:-1] == ["note_on", "note_off"] * 8
    assert midi.tracks[1][0].time == 0


def test_the_table_has_every_note_and_only_numbers(exported):
    rows = list(csv.DictReader(exported(".csv").read_text().splitlines()))
    assert [float(row["position"]) for row in rows] == POSITIONS
    readings = [placed.reading for placed in HINDSIGHT.placed]
    usual = np.mean([r.lateness for r in readings if r.position % 1 == 0 and r.position // 4 != 2])
    late = [1000 * (reading.lateness - usual) for reading in readings]
    assert [float(row["late_ms"]) for row in rows] == pytest.approx(late, abs=0.051)
    assert {row["bar"] for row in rows if row["doubtful"] == "1"} == {"3"}
    assert all(np.isfinite(float(cell or 0)) for row in rows for cell in row.values())


def test_the_chart_draws_the_tempo_and_every_note(exported):
    svg = ElementTree.parse(exported(".svg"))
    heights = [float(point.split(",")[1]) for point in svg.find("{*}polyline").get("points").split()]
    assert heights == sorted(heights, reverse=True)
    assert len(svg.findall("{*}circle")) == len(POSITIONS)
    assert svg.find("{*}text").text == SHOWN


def test_a_name_stays_text(exported):
    assert ElementTree.parse(exported(".musicxml")).find("work/work-title").text == SHOWN
    assert file_name(NAME, ".mid") == "1-1-text-b-amp-red-2J-Étude.mid"
    assert [file_name(name, ".svg") for name in ("..", "nul", "-rf")] == [
        "take.svg",
        "take-nul.svg",
        "rf.svg",
    ]
    assert len(file_name("é" * 500, ".csv").encode()) < 255


@pytest.mark.parametrize("suffix", FORMATS)
def test_no_file_is_overwritten_unasked_and_the_recording_never(tmp_path, suffix):
    path = tmp_path / f"mine{suffix}"
    path.write_text("mine")
    with pytest.raises(UserError, match="already exists"):
        export(REVIEW, "", path, tmp_path / "a.take", Rendering(mix_down, TakeSounds()))
    with pytest.raises(UserError, match="the recording itself"):
        export(REVIEW, "", path, path, Rendering(mix_down, TakeSounds()), overwrite=True)
    assert path.read_text() == "mine"
    export(
        reviewed(*planted([0])),
        "",
        path,
        tmp_path / "a.take",
        Rendering(mix_down, TakeSounds()),
        overwrite=True,
    )
    assert path.stat().st_size > 4
    assert {file.name for file in tmp_path.iterdir()} == {"home", path.name}
