from dataclasses import replace
from datetime import UTC, datetime

import pytest

from tempotui.errors import UserError
from tempotui.files.takes.take_reader import read_take, sound_of, take_files
from tempotui.files.takes.take_writer import TakeWriter
from tempotui.music.band_events import Beat, Hit, Wait
from tempotui.music.choices.options import Choices
from tempotui.music.notes import (
    Accents,
    Bend,
    ControlChange,
    Count,
    Heard,
    Identified,
    LoneAccents,
    Note,
    Release,
    Source,
)
from tempotui.music.take import Take
from tools.fuzz.readers import LATER_SAMPLES

NOON = datetime(2026, 5, 1, 12, tzinfo=UTC)
TAKE = Take(
    played=(
        Note(1.0, 45, 90, 2),
        Note(1.1),
        ControlChange(1.2, 64, 127),
        Bend(1.3, -200),
        Release(1.5, 45, 2),
    ),
    band=(Beat(1.0, 1, 1, 96.0, True), Hit(1.0, 36, 100, 0.0001)),
    choices=Choices("blues", "shuffle", "4/4", "A", 96.0, 1.0, 100),
    recorded="2026-05-01T12:00:00+00:00",
    player="live",
    end=2.0,
)
# Takes like this one are on musicians' disks. It must open for ever, and never be edited to pass.
VERSION_1 = """\
{"format": "tempotui-take", "version": 1, "recorded": "2026-05-01T12:00:00+00:00", "player": "live", \
"choices": {"genre": "blues", "loop": "shuffle", "meter": "4/4", "key": "A", "tempo": 96.0, "start": 1.0, \
"particles": 100}}
{"type": "note", "time": 1.0, "pitch": 45, "velocity": 90, "channel": 2}
{"type": "note", "time": 1.1, "pitch": null, "velocity": 80, "channel": 0}
{"type": "control", "time": 1.2, "number": 64, "value": 127, "channel": 0}
{"type": "bend", "time": 1.3, "amount": -200, "channel": 0}
{"type": "release", "time": 1.5, "pitch": 45, "channel": 2}
{"type": "beat", "time": 1.0, "bar": 1, "beat": 1, "bpm": 96.0, "locked": true}
{"type": "hit", "time": 1.0, "pitch": 36, "velocity": 100, "lateness": 0.0001}
{"type": "end", "time": 2.0}
"""


def writer_with(events):
    writer = TakeWriter(TAKE.choices, TAKE.player, NOON)
    for event in events:
        writer.add(event)
    return writer


def read(tmp_path, text, warn=pytest.fail):
    (tmp_path / "a.take").write_text(text)
    return read_take(tmp_path / "a.take", warn)


def test_a_take_comes_back_whole():
    writer = writer_with(TAKE.played + TAKE.band)
    writer.close(2.0)
    assert read_take(writer.path) == TAKE


def test_a_hit_keeps_the_level_of_its_part():
    hits = (Hit(1.0, 36, 90, level=0.4), Hit(1.5, 36, 90, level=1.5))
    writer = writer_with(TAKE.played + hits)
    writer.close(2.0)
    assert read_take(writer.path, pytest.fail).band == hits


def test_version_one_opens(tmp_path):
    assert read(tmp_path, VERSION_1) == TAKE


def test_what_was_heard_in_sound_comes_back_whole():
    take = read_take(LATER_SAMPLES / "takes/heard.take", pytest.fail)
    assert take.played == (Note(1.0, None, 90, 0, (0.25, 1.0, 0.5)),)
    assert take.heard == (
        Heard(1.11, Note(1.0, 57, 90, 0, (0.25, 1.0, 0.5))),
        Heard(1.4, Bend(1.31, 1365)),
        Heard(1.7, Release(1.58, 57)),
    )
    assert take.accents == (Accents(1.5, (10, 20, 90, 30, 0)),)
    writer = writer_with(take.played + take.heard + take.accents)
    writer.close(2.0)
    assert read_take(writer.path) == take


def test_a_wait_and_the_bands_bar_come_back_whole():
    take = read_take(LATER_SAMPLES / "takes/waited.take", pytest.fail)
    assert (take.choices.follow, take.waits) == ("wait", (Wait(1.0, 1.5, "A7"),))
    assert take.beats == [Beat(2.51, 1, 1, 120.0, True, 1, "A7", chart_bar=1, leapt=False)]
    writer = writer_with(take.played + take.waits + take.band)
    writer.close(4.0)
    assert replace(read_take(writer.path), choices=take.choices) == take


def test_what_started_the_band_comes_back_whole():
    take = read_take(LATER_SAMPLES / "takes/counted.take", pytest.fail)
    assert take.starts == (Identified(2.68, Source.CLAP), Count(2.7, 4, 0.5, 0.3))
    assert [(type(each), each.rises[8:11]) for each in take.accents] == [(LoneAccents, (9, 30, 41))]
    writer = writer_with(take.played + take.starts + take.accents)
    writer.close(4.0)
    assert replace(read_take(writer.path), choices=take.choices) == take


def test_only_a_first_versions_wav_file_is_its_sound(tmp_path):
    (tmp_path / "a.wav").touch()
    for version, sound in ((1, "a.wav"), (2, "a.flac")):
        read(tmp_path, VERSION_1.replace('"version": 1', f'"version": {version}'))
        assert sound_of(tmp_path / "a.take").name == sound


def test_a_take_cut_off_anywhere_gives_all_its_whole_lines(tmp_path):
    for cut in range(VERSION_1.index("\n"), len(VERSION_1)):
        warnings = []
        take = read(tmp_path, VERSION_1[:cut], warnings.append)
        assert bool(warnings) == (VERSION_1[:cut].rstrip()[-1] != "}")
        assert take.played == TAKE.played[: VERSION_1[:cut].count("}") - 2]


def test_no_notes_no_take():
    writer_with(TAKE.band).close(2.0)
    assert take_files() == []


def test_two_takes_begun_in_one_second_are_both_kept():
    for time in (1.0, 2.0):
        writer_with([Note(time)]).close(3.0)
    assert [read_take(path).played for path in take_files()] == [(Note(1.0),), (Note(2.0),)]


def test_what_could_not_be_saved_is_saved_later(home):
    (home / "takes").write_text("in the way")
    writer = writer_with(TAKE.played + TAKE.band)
    with pytest.raises(UserError, match="Cannot save this take"):
        writer.flush()
    (home / "takes").unlink()
    writer.close(2.0)
    assert read_take(writer.path) == TAKE


def test_a_take_that_can_never_be_saved_at_home_is_left_elsewhere(home, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (home / "takes").write_text("in the way")
    writer = writer_with(TAKE.played + TAKE.band)
    with pytest.raises(UserError, match="Cannot save this take"):
        writer.close(2.0)
    rescued = writer.rescue()
    assert (rescued.parent, read_take(rescued)) == (tmp_path, TAKE)


def test_a_newer_take_is_refused(tmp_path):
    with pytest.raises(UserError, match="needs a newer tempotui"):
        read(tmp_path, VERSION_1.replace('"version": 1', '"version": 5'))


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ('"tempo": 96.0', '"tempo": "fast"', 1),
        ('"pitch": 45, "velocity": 90', '"pitch": "A", "velocity": 90', 2),
        ('"pitch": 45, "velocity": 90', '"pitch": 450, "velocity": 90', 2),
        ('"time": 1.1', '"time": NaN', 3),
        ('"time": 1.1', '"time": 1' + "0" * 400, 3),
        ('{"type": "bend"', '{"typ', 5),
        ('{"type": "bend"', "[" * 10_000, 5),
    ],
    ids=range(7),
)
def test_a_damaged_line_is_named_and_costs_no_other(tmp_path, old, new, line):
    warnings = []
    take = read(tmp_path, VERSION_1.replace(old, new), warnings.append)
    assert take.played == tuple(event for n, event in enumerate(TAKE.played, 2) if n != line)
    assert (take.band, take.end) == (TAKE.band, TAKE.end)
    assert warnings == [f"{tmp_path / 'a.take'}, line {line} is damaged or incomplete. Using the rest."]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_take_that_an_editor_has_saved(tmp_path, encoding):
    (tmp_path / "a.take").write_text(f"\n{VERSION_1}\n", encoding, newline="\r\n")
    assert read_take(tmp_path / "a.take", pytest.fail) == TAKE
