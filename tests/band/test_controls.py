import functools
from dataclasses import replace

import numpy as np
import pytest

from simulation.players import (
    QUARTERS,
    beat_at,
    beat_times,
    beats_of,
    comping,
    gaps,
    hits_of,
    jam,
    perform,
    repeat,
    setup_for,
)
from tempotui.jam.control_behaviours import ON_SETUP
from tempotui.jam.core import run_through
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.notes import Note
from tempotui.music.take import Take
from tempotui.music.timeline import Lock, Timeline
from tests.band.rehearsal import band_alone, part, rehearse

EVEN = perform(repeat(QUARTERS, 12), beat_times([120] * 48, start=0), comping, timing=0.003)
RISING = perform(repeat(QUARTERS, 16), beat_times(np.linspace(120, 132, 64), start=0), comping, timing=0.003)


def counts(events):
    return [(round(2 * beat.time, 2), beat.bar, beat.beat) for beat in beats_of(events)]


@pytest.mark.parametrize("bars", [0, 1, 2])
def test_a_count_in_of_so_many_bars(bars):
    clicks = part(rehearse(1, count_in=str(bars)), "drums", last=0)
    assert [at for at, *_ in clicks] == list(range(-4 * bars, 0))


@pytest.mark.parametrize(("meter", "taps"), [("4/4", 4), ("3/4", 3), ("6/8", 4)])
def test_the_player_counts_off_after_a_false_start(meter, taps):
    notes = [Note(3.9), *(Note(5 + 0.6 * n) for n in range(taps))]
    events = jam(notes, end=10, count_in="taps", meter=meter)
    first = beats_of(events)[0]
    assert (first.time, first.bar, first.beat, first.bpm) == pytest.approx((5 + 0.6 * taps, 1, 1, 100))


def test_a_count_off_in_mid_jam_starts_a_chorus_at_its_tempo():
    beats = beats_of(rehearse(8, [(10 + 1.5 * n, Action.COUNT_OFF) for n in range(4)], key="A"))
    after = [beat for beat in beats if beat.time > 7.3]
    assert (after[0].time, after[0].beat, after[0].chorus, after[0].chord) == (pytest.approx(8), 1, 2, "A7")
    assert gaps(after) == pytest.approx(0.75)


def test_steady_is_a_metronome_that_never_stops():
    beats = beats_of(rehearse(40, notes=RISING))
    assert gaps(beats) == pytest.approx([0.5] * 159)


def test_close_follows_a_slip_sooner_than_supportive():
    slipped = [replace(note, time=note.time + 0.04) if note.time > 7.9 else note for note in EVEN]
    close, supportive = (
        np.mean([beat.time % 0.5 for beat in beats_of(rehearse(6, notes=slipped, follow=follow))[18:22]])
        for follow in ("close", "supportive")
    )
    assert 0 < supportive < close


def test_hold_keeps_the_tempo_until_it_is_pressed_again():
    beats = beats_of(
        rehearse(15, [(8.5, Action.HOLD), (20.5, Action.HOLD)], notes=RISING, follow="supportive")
    )
    assert np.ptp(gaps(beats[9:21])) < 1e-9
    assert 60 / gaps(beats[-9:]).mean() == pytest.approx(131, abs=2)


@pytest.mark.parametrize(("action", "period"), [(Action.HALF, 1), (Action.DOUBLE, 0.25)])
def test_half_and_double_time_begin_at_the_bar_line_and_last(action, period):
    beats = beats_of(rehearse(12, [(13.3, action)], notes=EVEN, follow="supportive"))
    assert gaps(beats[:17]) == pytest.approx(0.5, rel=0.04)
    assert gaps(beats[16:]) == pytest.approx(period, rel=0.08)
    assert [(beat.bar, beat.beat) for beat in beats[15:18]] == [(4, 4), (5, 1), (5, 2)]


def test_the_tempo_never_leaves_its_range():
    beats = beats_of(rehearse(20, [(4 * n + 1, Action.DOUBLE) for n in range(4)]))
    assert beats[-1].bpm == pytest.approx(240)


@pytest.mark.parametrize(
    ("action", "at", "bpm"),
    [
        (Action.FASTER, 6, 122.4),
        (Action.SLOWER, 6, 117.65),
        (Action.EARLIER, 5.96, 120),
        (Action.LATER, 6.04, 120),
    ],
)
def test_a_nudge(action, at, bpm):
    beats = beats_of(rehearse(4, [(5.2, action)]))
    assert 2 * beats[6].time == pytest.approx(at)
    assert 60 / gaps(beats[6:]) == pytest.approx(bpm, abs=0.01)


@pytest.mark.parametrize(
    ("pressed", "then"),
    [(6.9, [(7, 3, 1), (8, 3, 2)]), (7.1, [(7, 2, 4), (8, 3, 2)]), (7.4, [(7, 2, 4), (8.4, 3, 2)])],
)
def test_this_is_beat_one(pressed, then):
    assert counts(rehearse(4, [(pressed, Action.ONE)]))[7:9] == then


def test_a_bar_that_is_begun_again_does_not_put_the_chart_ahead():
    ones = [b for b in beats_of(rehearse(7, [(12.9, Action.ONE)], key="A")) if b.beat == 1]
    assert [(2 * b.time, b.chord) for b in ones[3:6]] == [(12, "A7"), (13, "A7"), (17, "D7")]


def test_from_the_top():
    ones = beats_of(rehearse(11, [(21, Action.TOP)], key="A"))[::4]
    assert [(b.chorus, b.chord) for b in ones[5:]] == [(1, "D7"), *[(2, "A7")] * 4, (2, "D7")]


def test_a_change_of_genre_does_not_lose_the_beat():
    events = rehearse(12, changes=[(17.2, {"genre": "rock"})], notes=EVEN, follow="supportive")
    assert [beat.time for beat in beats_of(events)][:47] == pytest.approx(np.arange(47) / 2, abs=0.03)
    assert beats_of(events)[44].beat == 1


@pytest.mark.parametrize("seed", range(6))
def test_any_stream_of_controls_leaves_time_going_forward(seed):
    random = np.random.default_rng(seed)
    actions = [a for a in Action if a is not Action.ENDING]
    times = random.choice([0.001, 0.03, 0.3, 1], 80).cumsum().tolist()
    controls = tuple(ControlEvent(time, actions[random.integers(len(actions))]) for time in times)
    setup = setup_for(
        "blues", key="A", form="jazz", tempo=120, start=2, meter=["4/4", "3/4", "6/8"][seed % 3]
    )
    events = list(run_through(Take(tuple(EVEN), controls=controls), setup))
    order = [(beat.bar, beat.beat) for beat in beats_of(events)]
    assert order == sorted(set(order))
    assert all(gaps(hits_of(events)) >= -1e-9)
    assert gaps(beats_of(events)).min() > 0.09


@pytest.mark.parametrize("change", [Action.FASTER, Action.EARLIER, {"key": "C"}, {"genre": "rock"}], ids=str)
def test_a_nudge_or_a_change_does_not_make_the_band_surer_of_random_notes(change):
    times = np.random.default_rng(0).exponential(0.3, 130).cumsum().tolist()
    direction = (
        {"controls": [(49.3, change)]} if isinstance(change, Action) else {"changes": [(49.3, change)]}
    )
    events = rehearse(17, notes=[Note(time, 60) for time in times], key="A", follow="supportive", **direction)
    assert not [beat for beat in beats_of(events) if 20 < beat.time < 30 and beat.locked]


def test_a_change_of_key_keeps_all_that_is_known_of_the_player():
    plain, changed = (
        [
            beat.time
            for beat in beats_of(rehearse(15, changes=changes, notes=RISING, key="A", follow="supportive"))
        ]
        for changes in ([], [(17.2, {"key": "C"})])
    )
    assert changed == plain


@pytest.mark.parametrize("pressed", [13.0, 14.3, 15.5])
@pytest.mark.parametrize("speed", [2, 0.5])
def test_putting_a_guessed_tempo_right_puts_the_chart_right_too(speed, pressed):
    beats = beat_times([100] * 96)
    bpm = 100 * speed
    band = band_alone(Timeline(1.0, 0, 60 / bpm, Lock.UNSURE, 0.6), "blues", key="A")
    events = []
    for until in (pressed, beats[-1] - 0.01):
        while band.next_time < until:
            events.append(band.play(Lock.UNSURE))
        assert until > pressed or band.change_octave(1 / speed, pressed)
    chorus_two = [beat_at(events, time) for time in beats[48:96:4]]
    assert [beat.time for beat in chorus_two] == pytest.approx(beats[48:96:4])
    assert {(beat.beat, beat.chorus) for beat in chorus_two} == {(1, 2)}
    assert "".join(beat.chord[0] for beat in chorus_two) == "AAAADDAAEDAE"


@functools.cache
def with_rising_player(*presses):
    return rehearse(14, presses, notes=RISING, key="A", follow="supportive")


ON_SCREEN = sorted(action for action in Action if action.is_on_screen)
OF_THE_LOOPER = (Action.RECORD_LOOP, Action.UNDO_LOOP, Action.CLEAR_LOOP)  # They need a loop: see its tests.


@pytest.mark.parametrize("action", ON_SCREEN)
def test_a_control_that_the_screen_carries_out_leaves_the_band_alone(action):
    assert with_rising_player((4.5, action)) == with_rising_player()


@pytest.mark.parametrize(
    "action", sorted(set(Action) - {Action.TAP, Action.START_STOP, *ON_SETUP, *ON_SCREEN, *OF_THE_LOOPER})
)
def test_every_other_control_changes_what_the_band_plays(action):
    presses = [(position, action) for position in (4.5, 5.5, 6.5, 7.5)]
    presses = presses if action is Action.COUNT_OFF else presses[:1]
    assert with_rising_player(*presses) != with_rising_player()
