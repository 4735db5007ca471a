import json
import subprocess
import sys
from datetime import datetime

import mido
import pytest

from simulation.players import EIGHTHS, QUARTERS, beat_times, comping, perform, repeat, save_midi
from tempotui.cli.main import main
from tempotui.files.takes.take_metadata import metadata_file, update_metadata
from tempotui.review.corrections import Corrections
from tests.review.planted import save_take

BEATS = beat_times([100] * 32)
POSITIONS = repeat(EIGHTHS, 6)
NOTES = perform(POSITIONS, BEATS, comping)
COUNTED = ("--tempo", 100, "--start", 1)


@pytest.fixture
def song(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return save_midi(tmp_path / "song.mid", NOTES)


def test_review_gives_the_beats_and_every_note(song, cli_json):
    result = cli_json(
        "review", song, *COUNTED, "--genre", "pop", "--meter", "4/4", "--key", "A", "--particles", 50
    )
    assert [beat["time"] for beat in result["beats"][:24]] == pytest.approx(BEATS[:24], abs=0.03)
    assert [(beat["bar"], beat["beat"], beat["chorus"]) for beat in result["beats"][3:5]] == [
        (1, 4, 1),
        (2, 1, 1),
    ]
    assert [note["pitch"] for note in result["notes"]] == [note.pitch for note in NOTES]
    assert sorted({note["position"] for note in result["notes"]}) == POSITIONS
    assert [note["interval"] for note in result["notes"][:6]] == [0, 0, 0, 0, 0.5, 0]
    assert (result["remarks"], result["timing"]["band"], result["drill"]) == ([], None, None)


def test_planted_habits_are_recovered_from_a_file(song, cli_json):
    beats = beat_times([104 if beat // 4 % 12 >= 8 else 100 for beat in range(148)])
    beats[1::4] += 0.025
    positions = repeat(QUARTERS, 37)
    result = cli_json("review", save_midi(song, perform(positions, beats, comping)), *COUNTED, "--key", "A")
    chorus, beat = result["remarks"]
    assert chorus == "You speed up 4 % in bars 9–12 of each chorus."
    assert beat.startswith("You drag beat 2 by 2")
    assert [place["own"]["late_ms"] for place in result["timing"]["by_beat"]] == pytest.approx(
        [0, 25, 0, 0], abs=5
    )


def test_with_no_file_it_is_the_latest_take_with_its_name_and_corrections(cli_json, capsys):
    save_take(NOTES[:20], datetime(2026, 5, 1), tempo=100, start=1)
    latest = save_take(NOTES, datetime(2026, 5, 2), tempo=100, start=1)
    update_metadata(latest, name="Slow one", corrections=Corrections(tempo=50))
    result = cli_json("review")
    assert (result["name"], len(result["notes"]), round(result["bpm"])) == ("Slow one", len(NOTES), 50)
    assert round(cli_json("review", *COUNTED)["bpm"]) == 100
    assert [take["name"] for take in cli_json("takes")] == [None, "Slow one"]
    assert main(["review"]) == 0
    assert capsys.readouterr().out.startswith("Slow one · 4/4 · 50 BPM")


def test_damaged_metadata_brings_a_warning_and_is_left_alone(capsys):
    metadata = metadata_file(save_take(NOTES, datetime(2026, 5, 2)))
    metadata.write_text("version = 1\n[corrections]\nfinest = 5")
    assert main(["review", "--json"]) == 0
    printed = capsys.readouterr()
    assert "finest must be one of" in printed.err
    assert json.loads(printed.out)["notes"]
    assert metadata.read_text().endswith("5")


def test_an_export_replaces_a_file_only_when_asked(song, capsys):
    out = song.with_suffix(".csv")
    out.write_text("mine")
    assert main(["review", str(song), "--export", str(out)]) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert out.read_text() == "mine"
    assert main(["review", str(song), "--export", str(out), "--overwrite"]) == 0
    assert len(out.read_text().splitlines()) == 1 + len(NOTES)


def test_a_recording_is_scored_against_a_rhythm_from_a_midi_file(song, cli_json):
    ticks = [0, 480, 0, 480, 240, 240]  # A chord counts once.
    track = mido.MidiTrack(mido.Message("note_on", note=60 + n, time=t) for n, t in enumerate(ticks))
    mido.MidiFile(tracks=[track]).save("rhythm.mid")
    save_midi(song, perform([0, 1, 2, 2.5, 3, 4, 4.5, 5, 6, 7, 8], BEATS, comping))
    result = cli_json("review", song, *COUNTED, "--drill", "rhythm:rhythm.mid")
    assert result["drill"] == {
        "verdict": "You played 10 of the rhythm's 11 notes, and 1 extra note.",
        "rows": [{"bar": 2, "missed": 1, "extra": 1}],
        "missed": [6.5],
        "score": 83,
    }
    assert {note["position"] for note in result["notes"] if note["stray"]} == {4.5}


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ([], "no take to review yet"),
        (["song.mid", "--export", "song.pdf"], ".musicxml, .mid, .csv, .svg"),
        (["song.mid", "--export", "nowhere/song.csv"], "Cannot write"),
        (["song.mid", "--export", "song.mid", "--overwrite"], "the recording itself"),
        (["song.mid", "--overwrite"], "needs --export"),
        (["song.mid", "--meter", "7/8"], "no meter called"),
        (["song.mid", "--drill", "rhythm"], "son-clave"),
        (["song.mid", "--drill", "rhythm:gone.mid"], "no rhythm or file"),
    ],
)
def test_errors_name_their_cause(song, capsys, arguments, told):
    assert main(["review", *arguments]) == 1
    assert told in capsys.readouterr().err


def test_the_screen_opens_without_numpy():
    code = "import sys, tempotui.cli.main, tempotui.ui.review.review_screen; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
