"""The history as the commands give it, and the index that makes them quick."""

import json
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import pytest

from tempotui.cli.listings import progress_command, takes_command
from tempotui.cli.main import main
from tempotui.files.takes import take_index
from tempotui.files.takes.measuring import measure_take
from tempotui.files.takes.take_history import history
from tempotui.files.takes.take_index import index_file
from tempotui.files.takes.take_list import delete_take, take_entries, take_entry
from tempotui.files.takes.take_metadata import metadata_file, read_metadata, update_metadata
from tempotui.files.takes.take_writer import TakeWriter
from tempotui.music.choices.options import Choices
from tempotui.music.notes import Note
from tempotui.review.corrections import Corrections
from tests.review.history.test_trends import USUAL
from tests.review.planted import planted

TAKE, HINDSIGHT = planted(range(8))


def recording(recorded, player="live", **choices):
    writer = TakeWriter(Choices("blues", **choices), player, recorded)
    for note in TAKE.played:
        writer.add(note)
    writer.flush()
    return writer


def stored(day=1, summary=USUAL, recorded=None, **heading):
    writer = recording(recorded or datetime(2026, 5, day), **heading)
    writer.close(10)
    update_metadata(writer.path, summary=summary)
    return writer.path


def test_progress_has_the_musicians_own_days_and_no_demos(cli_json, capsys):
    late_evening = datetime(2026, 5, 1, 23, 30, tzinfo=timezone(timedelta(hours=-8)))
    stored(recorded=late_evening, summary=replace(USUAL, spread=0.03), key="A")
    stored(2, key="A")
    stored(3, key="A", player="demo")
    stored(4, key="A", player="replay")
    found = cli_json("progress")
    assert [day["date"] for day in found["days"]] == ["2026-05-01", "2026-05-02"]
    assert (found["minutes"], found["takes"], found["unmeasured"], found["drills"]) == (4, 2, 0, [])
    assert found["songs"][0]["trends"][0] == {
        "metric": "evenness",
        "unit": "ms off",
        "bpm": [96, 96],
        "direction": "better",
        "sentence": "More even: from 30 to 20 ms off",
        "days": [{"date": "2026-05-01", "value": 30}, {"date": "2026-05-02", "value": 20}],
    }
    assert main(["progress"]) == 0
    assert "Blues in A (guitar, MIDI)\n  Evenness at 96 BPM" in capsys.readouterr().out


def test_each_task_has_a_title_of_its_own():
    long_rhythm = "rhythm:20000:" + ",".join(map(str, range(20_000)))
    for choices in (
        {"key": "A", "bars": "9-12"},
        {"key": "A", "keys": "fourths"},
        {"drill": "lick:first-bend,knock-twice", "key": "E"},
        {"drill": "gap:2:7"},
        {"drill": "ladder:4:8", "key": "E"},
        {"drill": "ladder:2:4:120", "key": "E"},
        {"drill": long_rhythm},
    ):
        stored(**choices)
    found = history(take_entries())
    titles = [series.subject.material.title[:36] for series in found.songs + found.drills]
    assert titles == [
        "Blues in A, round the keys (fourths)",
        "Blues in A, bars 9-12",
        "Rhythm 20000:0,1,2,3,4,5,6,7,8,9,10,",
        "Ladder, Blues in E",
        "Gap 2:7",
        "Licks: first bend, knock twice, in E",
    ]


def test_progress_measures_a_few_takes_and_says_so_if_there_are_more(monkeypatch, cli_json, capsys):
    monkeypatch.setattr(progress_command.lazy_analysis, "read_take_back", lambda *_: HINDSIGHT)
    monkeypatch.setattr(progress_command, "MOST_MEASURED_UNASKED", 1)
    stored(1, None)
    assert cli_json("progress")["unmeasured"] == 0
    stored(2, None)
    stored(3, replace(USUAL, method=2))
    assert main(["progress", "--json"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["unmeasured"], json.loads(out)["takes"]) == (2, 3)
    assert "Not yet measured: 2 takes" in err
    assert cli_json("progress", "--measure")["unmeasured"] == 0


def test_takes_reads_the_newest_and_says_how_many_are_left(monkeypatch, cli_json, capsys):
    monkeypatch.setattr(takes_command, "MOST_READ_BYTES", 1)
    monkeypatch.setattr(takes_command, "FEW_TAKES", 1)
    paths = [stored(1, None), stored(2), stored(3, None)]
    assert main(["takes", "--json"]) == 0
    out, err = capsys.readouterr()
    figures = [(row["seconds"], row["notes"]) for row in json.loads(out)]
    assert figures == [
        (None, None),
        (120, None),
        (4.2, 8),
    ]
    assert "Not yet measured: 2 takes" in err
    assert [row["notes"] for row in cli_json("takes", "--measure")] == [8, 8, 8]
    with paths[0].open("a") as file:
        file.write('{"type": "note", "time": 9}\n')
    assert [row["notes"] for row in cli_json("takes")] == [9, 8, 8]
    monkeypatch.setattr(takes_command, "MOST_READ_BYTES", 0)
    stored(4, None)
    assert cli_json("takes")[-1]["notes"] == 8


def test_the_index_spares_the_reading_and_is_never_stale(monkeypatch):
    first, second, third = (stored(day, key="A") for day in (1, 2, 3))
    update_metadata(first, name="One")
    before = take_entries()
    with monkeypatch.context() as patch:
        patch.setattr(take_index, "read_listing", pytest.fail)
        assert take_entries() == before
    update_metadata(first, name="Two")
    metadata_file(second).unlink()
    delete_take(third)
    assert [(take.title, take.summary) for take in take_entries()] == [("Two", USUAL), ("Blues in A", None)]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:99],
        lambda text: "[]",
        lambda text: text.replace('"bars": 48', '"bars": "x"'),
        lambda text: text.replace('"bars": 48', '"bars": 7').replace('"genre", ', ""),
    ],
)
def test_an_index_that_is_damaged_or_another_releases_is_made_again(damage):
    path = stored()
    take_entries()
    whole = index_file().read_text()
    index_file().write_text(damage(whole))
    assert take_entries() == [take_entry(path)]
    assert index_file().read_text() == whole


def test_no_summary_is_kept_of_a_take_that_changes_while_it_is_reviewed():
    writer = recording(datetime(2026, 5, 1))
    path = writer.path
    measure_take(path, lambda *_: HINDSIGHT)
    writer.add(Note(9.0))
    writer.close(10)
    assert read_metadata(path).summary is None

    def after(change):
        def read_back(*_):
            change()
            return HINDSIGHT

        return read_back

    path = stored(2, None)
    measure_take(path, after(lambda: update_metadata(path, corrections=Corrections(meter="3/4"))))
    assert read_metadata(path).summary is None
    path = stored(3, None)
    measure_take(path, after(lambda: delete_take(path)))
    assert not metadata_file(path).exists()
