"""The panel of what to play, drawn from the jam's state alone."""

from dataclasses import replace

import pytest

from simulation.players import setup_for
from simulation.virtual_screen import virtual_screen
from tempotui.devices.wiring import Connections
from tempotui.engine.messages import Player, Snapshot
from tempotui.files.catalogue import all_licks
from tempotui.files.lick_files import load_lick
from tempotui.music.choices.drill import DrillStatus
from tempotui.music.harmony.chords import parse_key
from tempotui.music.notes import Note, Onset
from tempotui.music.readings import PlacedOnset, PlacedPitch, Reading
from tempotui.music.what_to_play.aids import Aid
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import length, with_style
from tempotui.ui.jam.what_to_play.what_to_play_panel import WhatToPlayPanel

WIDTH = 76  # inside the panel, at 80 by 24
HEIGHT = 10
INSTRUMENTS = ("guitar", "bass", "keyboard", "harmonica", "line")


def stopped(instrument, key="A", aid=Aid.SCALE, **choices):
    return JamState(setup_for("blues", key=key, instrument=instrument, **choices), Player.LIVE, aid=aid)


def at(view, position, *pitches):
    """The same with the band at a position, where these pitches have just been played in turn."""
    snapshot = Snapshot(position=position, place=view.setup.song.chart.place_after(int(position // 4)))
    onsets = tuple(PlacedOnset(Onset((Note(0, pitch),)), Reading(position, 0, 0)) for pitch in pitches)
    return replace(view, snapshot=snapshot, onsets=onsets)


def asking_for(view, lick, position):
    view = at(view, position)
    return replace(view, snapshot=replace(view.snapshot, drill=DrillStatus(lick=lick)))


def drawn(view, panel=None):
    lines = (panel or WhatToPlayPanel(view)).draw(view, WIDTH, HEIGHT)
    assert len(lines) <= HEIGHT
    assert max(map(length, lines)) <= WIDTH
    return lines


def text(view, panel=None):
    return "\n".join("".join(with_style(piece)[0] for piece in line).rstrip() for line in drawn(view, panel))


def lit(view):
    pieces = (with_style(piece) for line in drawn(view) for piece in line)
    return [words.strip() for words, style in pieces if "reverse" in style]


def test_a_stopped_jam_shows_the_first_chord_on_the_neck():
    shown = text(stopped("guitar"))
    assert "A7  ■A ●C# ●E ●G    A blues scale  A C D Eb E G" in shown
    assert "D7 in 4 bars: aim for ▶F#, its third" in shown
    assert "B       ║─────┼─────┼─────┼─────┼─●E──┼─────┼─▶F#─┼─●G──┼" in shown


@pytest.mark.parametrize("instrument", INSTRUMENTS)
@pytest.mark.parametrize("aid", [Aid.SCALE, Aid.SHAPES])
def test_each_bar_of_a_jazz_blues_fits_and_names_its_chord(instrument, aid):
    view = stopped(instrument, "Gb", aid, form="jazz", keys="fourths")
    for bar in range(13):
        playing = at(view, 4 * bar, 61)
        place = playing.snapshot.place
        assert f"Now  {place.chart.names(place.bar).split()[0]}" in text(playing)


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_the_note_that_is_played_is_lit_for_a_while(instrument):
    view = stopped(instrument)
    playing = at(view, 1, 60, 64 if instrument != "bass" else 40)
    assert lit(playing) == ["● 5" if instrument == "line" else "●E"]
    assert lit(replace(playing, snapshot=at(view, 3.5).snapshot)) == []


def test_a_chord_through_the_microphone_is_lit_whole_and_its_attack_is_no_note():
    reading = Reading(1, 0, 0)
    heard = [PlacedPitch(Note(time, pitch), reading, time) for time, pitch in ((0, 62), (1, 69), (1, 70))]
    attack = PlacedOnset(Onset((Note(1.2, bands=(1, 1, 1)),)), reading)
    assert sorted(lit(replace(at(stopped("guitar"), 1), onsets=(*heard, attack)))) == ["Bb", "■A"]


def test_a_horn_and_a_capo_have_their_own_names_but_a_keyboard_has_what_sounds():
    horn = replace(at(stopped("line", "Bb"), 0, 58), written_for="Bb")
    assert "Now  C7" in text(horn)
    assert lit(horn) == ["■ 1"]
    guitar = at(stopped("guitar", "A", capo=2), 0, 57)
    assert "Now  G7" in text(guitar)
    assert lit(guitar) == ["■G"]
    assert "Now  A7" in text(stopped("keyboard", "A", capo=2))


def test_the_hand_is_followed_unless_its_position_is_chosen():
    view = stopped("guitar")
    panel = WhatToPlayPanel(view)
    high = at(view, 0, 76, 79, 76, 79)
    at_twelve = text(replace(at(view, 0), hand_position=12))
    assert text(view, panel) != at_twelve
    drawn(high, panel)
    assert text(at(view, 0), panel) == at_twelve
    assert text(replace(high, hand_position=5)).count("■A") == text(view).count("■A")


def test_a_shape_has_its_fingers_and_its_barre():
    shown = text(stopped("guitar", "F", Aid.SHAPES))
    assert [line[:23] for line in shown.splitlines()[-8:-2]] == [
        "E      ║─■1─┼────┼────┼",
        "B      ║─●1─┼────┼────┼",
        "G      ║─┃──┼─●2─┼────┼",
        "D      ║─●1─┼────┼────┼",
        "A      ║─┃──┼────┼─●3─┼",
        "E      ║─■1─┼────┼────┼",
    ]


def test_a_harmonica_is_named_unless_the_player_has_their_own():
    view = stopped("harmonica", "G", Aid.SHAPES)
    panel = WhatToPlayPanel(view)
    assert "draw 1 2 3" in text(view, panel)
    assert "harmonica in C, 2nd position" in panel.border_title
    assert "blow 1 2 3" in text(replace(view, harmonica="G"), panel)
    assert "1st position" in panel.border_title


def test_an_instrument_that_is_not_chosen_is_guessed():
    view = stopped(None)
    assert text(view) == text(stopped("guitar"))
    assert text(replace(view, connections=Connections(instruments=("Piano",)))) == text(stopped("keyboard"))


def test_it_says_how_to_get_chords_keeps_a_drills_secret_and_spares_a_drummer():
    assert "Press k" in text(stopped("guitar", key=None))
    gap = stopped("guitar", drill="gap", tempo=100)
    hidden = next(view for bar in range(16) if (view := at(gap, 4 * bar)).hides_beat)
    assert "Now" not in text(hidden)
    assert not WhatToPlayPanel.suits(stopped("drums"))


def test_a_lick_is_in_tablature_with_a_sign_under_the_note_that_is_due():
    view = asking_for(stopped("guitar"), load_lick("bend-and-roll").in_key(parse_key("A")), 1)
    *_, third_string, _, _, _, cursor = text(view).splitlines()
    assert third_string.startswith("G 7b9──────7b9")
    assert cursor.index("▲") == third_string.rindex("7b9")
    assert lit(replace(view, onsets=at(view, 1, 62).onsets)) == ["7b9"]
    assert lit(replace(view, onsets=at(view, 1, 65).onsets)) == []


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_the_last_note_of_a_lick_is_in_view_when_it_is_due(instrument):
    view = stopped(instrument)
    for lick in all_licks(pytest.fail)[INSTRUMENTS.index(instrument) :: len(INSTRUMENTS)]:
        last = lick.played_at(lick.notes[-1].position)
        assert "▲" in text(asking_for(view, lick.for_instrument(view.setup.rig.instrument), last)), lick.name


async def test_it_shares_a_short_screen_and_has_the_rigs_position_and_harmonica():
    async with virtual_screen((80, 22), key="A", instrument="guitar") as shown:
        await shown.press("W")
        assert "A blues scale" in shown.text
        assert "listening" in shown.text
        await shown.press("u", "end", "right")
        assert shown.app.client.view.hand_position == 1
        await shown.press("up", "up", "up", "right", "right", "right", "end", "right", "escape")
        assert "harmonica in C, 4th position" in shown.text
