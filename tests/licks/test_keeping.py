"""A phrase of a take becomes a lick."""

from dataclasses import replace
from datetime import datetime

import pytest

from tempotui.errors import UserError
from tempotui.files.lick_files import check_keepable, keep_lick, load_lick, stored_lick
from tempotui.music.harmony.chords import parse_key
from tempotui.music.licks.phrases import lick_of_bars
from tests.review.planted import planted, reviewed, save_take
from tests.ui.test_review_screen import TAKE, ReviewUnderTest

LICK = load_lick("slide-off-the-blue-note")


def sheet_of(pitches, lengths=None, strays=(), **choices):
    """`pitches` has those that are struck at each position."""

    def voice(position):
        return [(pitch, 80, 0) for pitch in pitches[position]]

    return reviewed(*planted(list(pitches), voice=voice, lengths=lengths, strays=strays), **choices).sheet


def test_a_lick_that_was_played_is_kept_as_it_was_written():
    starts = [LICK.played_at(note.position) for note in LICK.notes]
    ends = [LICK.played_at(note.position + note.beats) for note in LICK.notes]
    pitches = {0: [45]} | {8 + start: [note.pitch] for start, note in zip(starts, LICK.notes, strict=True)}
    lengths = [1, *(end - start - 0.01 for start, end in zip(starts, ends, strict=True))]
    sheet = sheet_of(pitches, lengths, key="A")
    lick = lick_of_bars(sheet, sheet.bars[1:], parse_key("A"), "blues")
    assert lick == replace(LICK, name="", title="", tip="", tempo=100)


def test_strays_and_the_left_hand_are_left_out_and_bends_are_kept():
    pitches = {0: [45, 55, 72], 1: [74], 1.25: [75], 2: [45, 55, 76], 3: [79]}
    sheet = sheet_of(pitches, strays=[2], key="A")
    sheet = replace(sheet, bends={sheet.attacks[1].tones[0].note: 2, sheet.attacks[-1].tones[0].note: -5})
    lick = lick_of_bars(sheet, sheet.bars, parse_key("A"), "blues")
    assert [(note.pitch, note.bend) for note in lick.notes] == [(72, 0), (74, 2), (76, 0), (79, 0)]


def test_with_no_chart_the_key_and_chords_are_those_that_the_playing_suggests():
    sheet = sheet_of({position: [[50, 53, 57, 62][position % 4]] for position in range(8)})
    keys = stored_lick(lick_of_bars(sheet, sheet.bars, None, "pop"))
    assert (keys["key"], keys["chords"]) == ("Dm", "Dm | Dm")


def test_too_little_and_too_much_are_refused():
    sheet = sheet_of({4 * bar: [60] for bar in range(9)})
    with pytest.raises(UserError, match="needs 2 notes or more"):
        lick_of_bars(sheet, sheet.bars[:1], None, "pop")
    with pytest.raises(UserError, match="cannot be kept as a lick: it has 9 bars, and the limit is 8"):
        check_keepable(lick_of_bars(sheet, sheet.bars, None, "pop"))


@pytest.mark.parametrize(
    ("title", "name"),
    [("Slow one", "my-slow-one"), ('../[b]"x",y:z', "my-bxyz"), ("My Café", "my-cafe"), ("?", "my-lick")],
)
def test_a_title_stays_text_and_a_kept_lick_replaces_none(title, name, home):
    first = keep_lick(LICK, title)
    second = keep_lick(load_lick("walk-up"), title)
    assert (first.name, first.title) == (name, title)
    assert (second.name, second.title) == (f"{name}-2", f"{title} 2")
    assert [load_lick(first.name), load_lick(second.name)] == [first, second]
    assert len(list((home / "licks").iterdir())) == 2


async def test_the_review_keeps_the_chosen_bars_and_says_how_to_practise_them():
    save_take(TAKE.played, datetime(2026, 5, 1).astimezone(), key="A")
    app = ReviewUnderTest().app
    async with app.run_test(size=(80, 24)) as pilot:
        await app.workers.wait_for_complete()
        await pilot.press("shift+down", "l", "[", "enter")
        await app.workers.wait_for_complete()
        (notice,) = app._notifications
    assert "--drill lick:my-lick" in notice.message
    lick = load_lick("my-lick")
    assert (lick.title, len(lick.bars), len(lick.notes)) == ("[", 2, 16)
