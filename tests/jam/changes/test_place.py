"""The band goes with a player who leaves the order of the chart, and with nobody else."""

from dataclasses import replace

import pytest

from simulation.laptop import USUAL_LAPTOP
from simulation.players import beats_of, jam, setup_for
from simulation.room import guitar, jam_at_laptop
from tempotui.jam.changes.bar_line_check import BarLineCheck
from tempotui.jam.core import JamCore
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.notes import Note
from tests.band.rehearsal import STEADY, part, rehearse
from tests.jam.changes.songs import BRIDGE, SONG, VERSE, chart_file, chords, pitches_of, struck, strummed

BLUES = ["A7", "A7", "A7", "A7", "D7", "D7", "A7", "A7", "E7", "D7", "A7", "E7"]
SKIPPING = SONG[:4] + SONG[6:] + SONG


@pytest.fixture
def play(tmp_path):
    def play(played, chart=SONG, notes=None, **choices):
        choices = {"form": chart_file(tmp_path, chart), "follow": "supportive"} | choices
        return rehearse(len(played) - 0.1, notes=strummed(played) if notes is None else notes, **choices)

    return play


def leaps(events):
    """The bar of the take and that of the chart, each time that the band went to join the player."""
    return [(beat.bar, beat.chart_bar) for beat in beats_of(events) if beat.leapt and beat.beat == 1]


@pytest.mark.parametrize(
    ("played", "turn"),
    [
        (SKIPPING, 4),
        (VERSE + SONG, 8),
        (VERSE[:4] + BRIDGE + VERSE, 4),
        (BRIDGE + SONG, 0),
    ],
    ids=["two bars left out", "the verse again", "to the bridge", "from the bridge"],
)
def test_the_band_joins_the_player_after_three_or_four_changes(play, played, turn):
    events = play(played)
    ((bar, _),) = leaps(events)
    joined = bar - 1
    assert joined - turn in (3, 4)
    assert chords(events)[joined:] == played[joined:]
    first_bass_note = part(events, "bass", 4 * joined - 0.3)[0][1]
    assert first_bass_note % 12 == pitches_of(played[joined])[0] % 12


def test_a_player_with_no_count_in_is_found_in_mid_song(play):
    played = BRIDGE + SONG
    assert chords(play(played, tempo=None, start=None, count_in="1"))[-14:] == played[-14:]


def test_chords_that_are_held_through_the_bar_are_enough(play):
    notes = [event for bar, name in enumerate(SKIPPING) for event in struck(pitches_of(name), 2 * bar, 1.95)]
    assert leaps(play(SKIPPING, notes=notes)) == [(9, 11)]


@pytest.mark.parametrize(
    "played",
    [
        [*SONG[:4], "Bb", *SONG[5:], *SONG],
        [*SONG[:4], "Bb", "Eb", *SONG[6:], *SONG],
        ["C"] * 24,
        ["G", "Em", "C", "D", "G", "Bm", "Am", "D", "C", "Cm", "F", "Bb", "Eb", "A7", "D7", "D7"] * 2,
    ],
    ids=["a wrong chord", "two bars of the bridge", "one chord throughout", "another key"],
)
def test_other_chords_move_nothing(play, played):
    assert chords(play(played)) == (SONG * 2)[: len(played)]


def test_anything_may_be_played_where_the_chart_has_no_chord(play):
    chart = [*VERSE, *["N.C."] * 6, *BRIDGE]
    assert not leaps(play([*VERSE, *BRIDGE[:6], *BRIDGE], chart))


def test_a_quick_change_and_a_turnaround_are_only_substitutions(play):
    played = ["A7", "D7", "A7", "A7", "D7", "D#dim7", "A7", "F#7", "Bm7", "E7", "A7", "E7"] * 3
    assert chords(play(played, BLUES)) == BLUES * 3


@pytest.mark.parametrize("doubling", [(0,), (0, 12)], ids=["alone", "in octaves"])
def test_a_single_line_moves_nothing_even_if_it_spells_the_chords(play, doubling):
    notes = []
    for eighth in range(8 * len(SKIPPING)):
        pitch = pitches_of(SKIPPING[eighth // 8])[eighth % 4]
        notes += struck([pitch + up for up in doubling], eighth / 4, seconds=0.3)
    assert not leaps(play(SKIPPING, notes=sorted(notes, key=lambda event: event.time)))


def test_a_drummer_moves_nothing(play):
    assert not leaps(
        play(SKIPPING, notes=[replace(each, channel=DRUM_CHANNEL) for each in strummed(SKIPPING)])
    )


def test_the_chart_keeps_the_bar_line_against_a_bass_note_and_an_accent_on_beat_two(play):
    notes = []
    for beat in range(4 * len(SONG * 2)):
        bass, *chord = pitches_of((SONG * 2)[beat // 4])
        if beat % 4 == 1:
            notes += [Note(beat / 2, pitch, 120) for pitch in (bass - 12, bass, *chord)]
        else:
            notes += [Note(beat / 2, pitch, 45) for pitch in chord]
    assert [beat.beat for beat in beats_of(play(SONG * 2, notes=notes))] == [1, 2, 3, 4] * 32


def test_the_chart_does_not_put_off_the_new_bar_line_after_an_added_beat(play, monkeypatch):
    notes = [*strummed(VERSE), *struck(pitches_of("G"), 16), *strummed(BRIDGE + VERSE, 16.5)]
    with_chart = beats_of(play(SONG + VERSE, notes=notes))
    monkeypatch.setattr(BarLineCheck, "rules_out", lambda *_: False)
    assert with_chart == beats_of(play(SONG + VERSE, notes=notes))
    last_bar_line = [beat for beat in with_chart if beat.beat == 1][-1]
    assert (round(last_bar_line.time, 1), last_bar_line.chord) == (46.5, "G")


def test_of_two_equal_places_the_band_takes_the_nearer_and_stays_there(play):
    chart = VERSE * 4
    played = chart[:18] + chart[20:] + chart
    assert leaps(play(played, chart)) == [(22, 24)]


@pytest.mark.parametrize(
    ("played", "choruses"),
    [(SONG[:14] + SONG, [1] * 17 + [2] * 13), (SONG + SONG[12:] + SONG, [1] * 16 + [2] * 3 + [1] + [2] * 16)],
    ids=["early to the top", "the last line again"],
)
def test_a_short_leap_over_the_top_counts_the_chorus(play, played, choruses):
    counted = [beat.chorus for beat in beats_of(play(played))[::4]]
    assert counted[17:] == choruses[17:]


def test_looped_bars_are_the_whole_chart(tmp_path):
    played = BRIDGE[:2] + BRIDGE[4:] + BRIDGE * 2
    events = jam(strummed(played), form=chart_file(tmp_path, SONG), bars="9-16", tempo=120, start=0)
    assert chords(events)[8 : len(played)] == played[8:]


def test_a_learnt_chart_is_followed_too():
    played = VERSE * 4 + VERSE[2:] + VERSE
    events = rehearse(len(played) - 0.1, notes=strummed(played), form="learn", follow="supportive")
    assert chords(events)[-8:] == VERSE


def test_a_new_key_keeps_the_place_and_a_turn_is_found_in_it():
    in_c = ["C7", "C7", "F7", "F7", "C7", "C7", "G7", "F7", "C7", "G7"]
    played = BLUES + BLUES[:2] + in_c + in_c[2:] + ["C7"] * 2 + in_c
    changes = [(55, {"key": "C"})]
    notes = strummed(played)
    events = rehearse(len(played) - 0.1, changes=changes, notes=notes, key="A", follow="supportive")
    assert chords(events)[:24] == played[:24]
    assert len(leaps(events)) == 1
    assert chords(events)[-10:] == in_c


@pytest.mark.parametrize("pressed", [29.0, 31.9])
def test_a_call_for_the_top_outranks_the_chords(play, pressed):
    events = play(SKIPPING[:8] + SONG, controls=[(pressed, Action.TOP)])
    assert chords(events)[8:] == SONG
    assert not leaps(events)


def test_an_intro_is_played_to_its_end(play):
    events = play(["C", *VERSE], controls=[(1, Action.INTRO)])
    assert chords(events)[1:5] == SONG[-4:]


def test_the_ending_comes_at_the_end_of_the_players_chorus(play):
    assert chords(play(SKIPPING, controls=[(1, Action.ENDING)]))[8:] == [*SONG[10:], "C"]


def places(tmp_path, played, actions=(), **choices):
    """The band's state in the middle of each bar."""
    core = JamCore(setup_for("blues", **STEADY | {"form": chart_file(tmp_path, SONG)} | choices))
    for action in actions:
        core.handle(ControlEvent(-1.0, action))
    states = []
    for bar, name in enumerate(played):
        for event in strummed([name], 2 * bar):
            core.handle(event)
        states.append(core.status_at(2 * bar + 1.95).band)
    return states


@pytest.mark.parametrize("choices", [{}, {"drill": "changes"}, {"drill": "hold", "follow": "supportive"}])
def test_a_steady_band_or_a_drill_keeps_the_form_and_knows_where_the_player_is(tmp_path, choices):
    states = places(tmp_path, SKIPPING[:11] + SONG[11:], **choices)
    assert [state.place.bar for state in states] == list(range(16))
    assert [state.place.players_bar for state in states] == [None] * 8 + [10, 11, 12, 13] + [None] * 4


def test_stop_time_and_fours_keep_their_places_in_the_chart(tmp_path):
    states = places(tmp_path, SKIPPING[:16], [Action.STOP_TIME], follow="supportive")
    assert [state.place.bar for state in states if state.arrangement.in_stop_time][-1] == 13
    states = places(tmp_path, SKIPPING[:16], [Action.FOURS], follow="supportive")
    assert [state.place.bar for state in states if state.arrangement.soloist == "keys"] == [12, 13, 14, 15]


def test_the_player_is_found_through_the_bands_own_sound(tmp_path):
    played = SKIPPING[:11]
    notes = [event for event in strummed(played, 3.0) if isinstance(event, Note)]
    setup = setup_for("pop", form=chart_file(tmp_path, SONG), tempo=120, start=3.0, audible=True)
    beats = jam_at_laptop(guitar(notes, 24.9), setup, USUAL_LAPTOP, 12).beats
    assert len(leaps(beats)) == 1
    assert chords(beats)[-2:] == played[-2:]
