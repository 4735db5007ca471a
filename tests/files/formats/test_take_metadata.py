from datetime import datetime

import pytest

from tempotui.errors import UserError
from tempotui.files.takes.take_list import delete_take, restore_take, take_entry
from tempotui.files.takes.take_metadata import TakeMetadata, metadata_file, read_metadata, update_metadata
from tempotui.files.takes.take_reader import take_files
from tempotui.music.choices.options import Choices
from tempotui.music.notes import Note
from tempotui.review.corrections import Corrections
from tempotui.review.figures.progress import Summary
from tests.review.planted import save_take


@pytest.fixture
def take():
    return save_take([Note(1.0)], datetime(2026, 5, 1))


def test_metadata_is_kept_beside_the_take(take):
    before = take.read_bytes()
    corrections = Corrections("jazz", "3/4", 3, 90.5, 0.0)
    update_metadata(take, name='"Étude" = 1')
    update_metadata(take, corrections=corrections)
    assert read_metadata(take) == TakeMetadata('"Étude" = 1', corrections)
    assert (take.read_bytes(), take_files()) == (before, [take])


def test_another_recording_is_known_by_its_contents_and_its_folder_left_alone(tmp_path):
    song = tmp_path / "song.txt"
    song.write_text("1\n2\n")
    update_metadata(song, name="Mine")
    moved = song.rename(tmp_path / "moved.txt")
    assert read_metadata(moved).name == "Mine"
    assert {path.name for path in tmp_path.iterdir()} == {"home", moved.name}


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("version = 2", "newer tempotui"),
        ("version = 1\nname = 3", "name must be text"),
        ("version = 1\ncolour = 3", "colour is not a key of this file"),
        ("version = 1\ncorrections = 3", "must be a table"),
        ("version = 1\n[corrections]\nstart = nan", "start must be a number .* not 'nan'"),
        ("version = 1\n[corrections]\ntempo = 0", "tempo must be a number from 1 "),
        ("version = 1\n[corrections]\nfinest = 2.5", "finest must be a whole number"),
        ("version = 1\n[corrections]\nmeter = '9/9'", "meter must be"),
        ("version = 1\n[summary]\nbpm = 90", "incomplete"),
    ],
)
def test_metadata_that_cannot_be_read_is_not_overwritten(take, text, told):
    metadata_file(take).write_text(text)
    with pytest.raises(UserError, match=told):
        update_metadata(take, name="New")
    assert metadata_file(take).read_text() == text


def test_deleting_takes_along_what_belongs_to_the_take_and_can_be_undone(take):
    twin = save_take([Note(2.0)], datetime(2026, 5, 1))
    update_metadata(take, name="First")
    take.with_suffix(".wav").write_bytes(b"sound")
    folder = delete_take(take)
    assert [path for path in take.parent.iterdir() if path.is_file()] == [twin]
    restore_take(folder)
    assert (take_entry(take).title, take.with_suffix(".wav").read_bytes()) == ("First", b"sound")


def test_undo_never_replaces_a_newer_take(take):
    folder = delete_take(take)
    take.write_text("newer")
    with pytest.raises(UserError, match="There is another"):
        restore_take(folder)
    assert delete_take(take) != folder


def test_a_summary_comes_back_whole(take):
    practice = Choices("blues", key="A", tempo=82.0, drill="ladder:4:8", bars="9-12")
    summary = Summary(60, 96, clean_bpm=96, licks_missed=("a", "b"), advice="Slow down.", practice=practice)
    update_metadata(take, summary=summary)
    assert read_metadata(take).summary == summary
