"""The band that waits at each change of chord. It is counted in at 120 BPM, and beat one is at START."""

import numpy as np
import pytest

from simulation.laptop import USUAL_LAPTOP
from simulation.players import beats_of, drumming, hits_of, perform, setup_for
from simulation.room import guitar, jam_at_laptop
from tempotui import Jam
from tempotui.devices.midi.midi_clock import (
    CLOCK,
    CONTINUE,
    SONG_POSITION,
    STOP,
    MidiClock,
)
from tempotui.devices.midi.midi_clock import START as CLOCK_START
from tempotui.jam.core import JamCore, run_through
from tempotui.jam.ensemble import Phase
from tempotui.music.band_events import ClockEvent, Wait
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import Follow
from tempotui.music.choices.setup import SetupChange
from tempotui.music.notes import Note
from tempotui.music.take import Take
from tests.jam.changes.songs import VERSE, chart_file, hesitant, in_order, pitches_of, struck, strummed

START = 3.0
F_IS_DUE = START + 4  # in the third bar


@pytest.fixture
def setup(tmp_path):
    return setup_for(
        "pop", form=chart_file(tmp_path, VERSE), tempo=120, start=START, follow="wait", audible=True
    )


def play(setup, notes, controls=(), changes=(), end=None):
    return list(run_through(Take(in_order(notes), controls=tuple(controls), end=end), setup, changes))


def waits(events):
    return [(event.chord, round(event.seconds, 1)) for event in events if isinstance(event, Wait)]


def beat_times(events):
    return np.array([beat.time for beat in beats_of(events)])


def up_to_f(*then):
    """The first two bars in time, and then these notes."""
    return [*strummed(VERSE[:2], START), *then]


def test_the_band_waits_in_silence_and_goes_on_from_the_chord(setup):
    events = play(setup, hesitant(VERSE, START, {2: 1.7, 6: 0.6}))
    assert waits(events) == [("F", 1.7), ("Dm", 0.6)]
    assert not [hit for hit in hits_of(events) if F_IS_DUE - 0.01 < hit.time < F_IS_DUE + 1.7]
    meant = START + np.arange(32) / 2 + np.repeat([0, 1.7, 2.3], [8, 16, 8])
    assert beat_times(events)[:32] == pytest.approx(meant, abs=0.02)
    assert [beat.chord for beat in beats_of(events)[:32:4]] == VERSE


def test_a_player_who_is_in_time_is_not_held_up(setup):
    random = np.random.default_rng(0)
    notes = []
    for beat in range(64):
        notes += struck(pitches_of(VERSE[beat // 4 % 8]), START + beat / 2 + random.normal(0, 0.015))
    events = play(setup, notes)
    assert not waits(events)
    assert beat_times(events)[:64] == pytest.approx(START + np.arange(64) / 2, abs=0.05)


@pytest.mark.parametrize(
    "fluff",
    [pitches_of("Am"), pitches_of("Fm"), pitches_of("Dm"), pitches_of("F#"), [53, 57, 59], [57, 60]],
    ids=["the old chord", "minor", "two notes in common", "a fret out", "one finger out", "no root"],
)
def test_a_fluffed_chord_is_not_the_chord(setup, fluff):
    tries = [
        *struck(fluff, F_IS_DUE),
        *struck(fluff, F_IS_DUE + 0.6),
        *struck(pitches_of("F"), F_IS_DUE + 1.3),
    ]
    assert waits(play(setup, up_to_f(*tries))) == [("F", 1.3)]


@pytest.mark.parametrize(
    ("pitches", "early"),
    [([57, 60, 65], 0), ([41, 48], 0), ([41], 0), ([41, 57, 60, 64, 67], 0), (pitches_of("F"), 0.25)],
    ids=["an inversion", "a power chord", "the bass first", "a ninth", "pushed"],
)
def test_any_fair_way_to_play_the_chord_will_do(setup, pitches, early):
    events = play(setup, up_to_f(*struck(pitches, F_IS_DUE - early, 0.2)))
    assert beat_times(events)[8] == pytest.approx(F_IS_DUE, abs=0.05)


def test_a_chord_that_is_found_finger_by_finger_counts_when_it_is_whole(setup):
    fingers = [
        *struck([53], F_IS_DUE + 0.5, 2),
        *struck([60], F_IS_DUE + 1, 2),
        *struck([57], F_IS_DUE + 1.5, 2),
    ]
    assert waits(play(setup, up_to_f(*fingers))) == [("F", 1.5)]


def test_a_single_line_needs_a_note_of_the_chord(setup):
    line = [event for beat in range(8) for event in struck([(60, 64)[beat % 2]], START + beat / 2)]
    tries = [*struck([62], F_IS_DUE), *struck([69], F_IS_DUE + 0.8)]
    assert waits(play(setup, [*line, *tries])) == [("F", 0.8)]


def test_a_drummer_is_not_kept_waiting(setup):
    events = play(setup, perform(np.arange(64) / 2, START + np.arange(33) / 2, drumming))
    assert not waits(events)
    assert len(beats_of(events)) >= 32


def test_a_count_of_taps_does_not_make_a_drummer(setup):
    counted_off = setup.with_song(tempo=None, start=None).with_band(count_in="taps")
    taps = [Note(START - beat / 2) for beat in (4, 3, 2, 1)]
    assert waits(play(counted_off, [*taps, *strummed(VERSE[:1], START + 1.5)])) == [("C", 1.5)]


def test_with_no_chart_it_is_the_supportive_band():
    notes = hesitant(VERSE, START, {2: 1.7})
    waiting = setup_for("pop", tempo=120, start=START, follow="wait")
    assert play(waiting, notes) == play(setup_for("pop", tempo=120, start=START), notes)


def test_a_long_search_for_the_chord_does_not_stop_the_band(setup):
    events = play(setup, hesitant(VERSE, START, {2: 25.0}))
    assert [beat.chord for beat in beats_of(events)[:32:4]] == VERSE


def test_the_band_gives_up_on_a_player_who_has_gone(setup):
    jam = JamCore(setup)
    for event in in_order(up_to_f()):
        jam.handle(event)
    jam.advance(F_IS_DUE + 29)
    assert jam.status_at(F_IS_DUE + 29).band.is_waiting
    assert not jam.advance(F_IS_DUE + 31)
    assert jam.phase is Phase.LISTENING


def test_a_tap_or_another_way_to_follow_lets_the_band_go_on(setup):
    assert waits(play(setup, up_to_f(Note(F_IS_DUE + 2)))) == [("F", 2.0)]
    change = SetupChange(F_IS_DUE + 2, setup.with_band(follow=Follow.STEADY))
    events = play(setup, up_to_f(), changes=[change], end=F_IS_DUE + 9.9)
    assert beat_times(events)[8:] == pytest.approx(F_IS_DUE + 2 + np.arange(16) / 2, abs=0.02)


def test_a_call_for_the_top_has_it_wait_for_the_first_chord(setup):
    events = play(setup, up_to_f(*strummed(VERSE, F_IS_DUE + 2)), [ControlEvent(F_IS_DUE + 1, Action.TOP)])
    assert waits(events) == [("C", 2.0)]
    assert [beat.chord for beat in beats_of(events)[8:40:4]] == VERSE


def test_the_tempo_can_be_nudged_during_a_wait(setup):
    presses = [ControlEvent(F_IS_DUE + 1, action) for action in (Action.SLOWER, Action.DOUBLE, Action.ONE)]
    events = play(setup, up_to_f(*struck(pitches_of("F"), F_IS_DUE + 2)), presses)
    after = beats_of(events)[8]
    assert (after.bar, after.beat) == (3, 1)
    assert after.bpm == pytest.approx(beats_of(events)[7].bpm / 1.02, abs=0.3)


def test_the_midi_clock_stops_for_a_wait_and_loses_no_tick(setup):
    jam = JamCore(setup, clock=True)
    events = [event for each in in_order(hesitant(VERSE[:4], START, {2: 1.7})) for event in jam.handle(each)]
    clock = MidiClock()
    sent = [message for event in events if isinstance(event, ClockEvent) for message in clock.messages(event)]
    assert [each for each in sent if each != (CLOCK,)] == [
        (CLOCK_START,),
        (STOP,),
        (SONG_POSITION, 32, 0),
        (CONTINUE,),
    ]
    assert sent[: sent.index((STOP,))].count((CLOCK,)) == 8 * 24
    times = [event.time for event in events if isinstance(event, ClockEvent)]
    assert times == sorted(times)


def test_through_a_slow_output_it_plays_the_first_beat_and_waits_after_that(setup):
    events = play(setup.with_rig(latency=0.15), hesitant(VERSE, START, {2: 1.7}))
    meant = START + np.arange(32) / 2 + np.repeat([0, 1.7], [9, 23])
    assert beat_times(events)[1:32] == pytest.approx(meant[1:], abs=0.02)


def test_there_a_player_who_fluffs_one_strum_and_plays_on_keeps_the_beat(setup):
    notes = [event for event in strummed(VERSE, START) if not F_IS_DUE <= event.time < F_IS_DUE + 0.5]
    events = play(setup.with_rig(latency=0.15), [*notes, *struck(pitches_of("Fm"), F_IS_DUE)])
    assert not waits(events)
    assert beat_times(events)[10:32] == pytest.approx(START + np.arange(10, 32) / 2, abs=0.02)


def test_but_one_who_is_a_beat_behind_at_two_changes_is_waited_for(setup):
    notes = [*up_to_f(*struck(pitches_of("Am"), F_IS_DUE)), *strummed(VERSE[2:], F_IS_DUE + 0.5)]
    assert waits(play(setup.with_rig(latency=0.15), notes)) == [("G", 0.5)]


def test_it_waits_for_a_microphone_that_hears_the_band_play_the_chord(setup):
    fluff = struck(pitches_of("Bb"), F_IS_DUE)
    notes = [
        note for note in in_order([*hesitant(VERSE[:5], START, {2: 2.2}), *fluff]) if isinstance(note, Note)
    ]
    beats = jam_at_laptop(guitar(notes, 15.5), setup, USUAL_LAPTOP, 12).beats
    meant = START + np.arange(20) / 2 + np.repeat([0, 2.2], [9, 11])
    assert beat_times(beats)[1:20] == pytest.approx(meant[1:], abs=0.05)


def test_the_python_jam_waits_too(tmp_path):
    jam = Jam(form=chart_file(tmp_path, VERSE), tempo=120, start=START, follow="wait")
    assert not jam.advance(START + 5)
    for pitch in pitches_of("C"):
        jam.note(START + 5, pitch)
    assert [(beat.bar, beat.beat) for beat in jam.advance(START + 20)] == [(1, 1), (1, 2), (1, 3), (1, 4)]
