"""The engine without its devices."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.players import SHUFFLE, beat_times, comping, hits_of, perform, repeat, setup_for
from simulation.virtual_engine import PORT, VirtualDispatcher
from tempotui.devices.midi.midi_clock import CLOCK, CONTINUE, SONG_POSITION, START, STOP
from tempotui.engine.messages import (
    Calibrate,
    Calibrating,
    CapturePedal,
    Ended,
    PedalCaptured,
    Play,
    Player,
    Playing,
    Start,
    Stop,
)
from tempotui.engine.playing.calibration import PERIOD
from tempotui.files.resolve_setup import resolve, resolve_changes
from tempotui.files.takes.take_reader import read_take
from tempotui.jam.core import run_through
from tempotui.music.band_events import Hit
from tempotui.music.choices.controls import Action, ControlEvent, ProgramChange, Trigger
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.drums import TAP
from tempotui.music.notes import ControlChange, Note, Release

NOTES = perform(repeat(SHUFFLE, 8), beat_times(np.linspace(100, 108, 32), start=3.0), comping)
PEDALS = {
    "fill": "note 36, channel 10",
    "start-stop": "controller 64, channel 1",
    "mute-bass": "note 21, channel 1",
}


def counted_in(**choices):
    return Start(setup_for("blues", **{"tempo": 100} | choices))


def sounds(hits):
    return [(pytest.approx(hit.time, abs=2e-6), hit.channel, hit.pitch, hit.velocity) for hit in hits]


def eventful_jam():
    bench = VirtualDispatcher(counted_in(key="A"), latency_ms={PORT: 40}, clock=True)
    actions = [
        Action.FILL,
        Action.MUTE_BASS,
        Action.FASTER,
        Action.FOLLOW,
        Action.ONE,
        Action.DOUBLE,
        Action.ENDING,
    ]
    events = NOTES + [ControlEvent(4.1 + 2.3 * n, action) for n, action in enumerate(actions)]
    bench.run(9, [event for event in events if event.time < 8.99])
    bench.send(setup_for("rock", key="C", tempo=100, style="boogie", levels="keys=60"))
    return bench.run(22, [event for event in events if event.time >= 8.99])


def test_a_take_with_controls_and_changes_is_tracked_to_just_what_happened(cli_json):
    path = eventful_jam().stop()
    take = read_take(path)
    setup = resolve(Choices(), take.choices, pytest.fail)
    again = list(run_through(take, setup, resolve_changes(Choices(), take, setup, pytest.fail)))
    live = [(hit.time, hit.channel, hit.pitch, hit.velocity) for hit in hits_of(take.band) if hit.time < 22]
    assert live == sounds(hit for hit in hits_of(again) if hit.time < 22)
    tracked = [(beat["time"], beat["chord"]) for beat in cli_json("track", path)["beats"]]
    assert tracked == [(beat.time, beat.chord) for beat in take.beats if beat.time <= take.end]
    assert {"A7", "C7"} <= {chord for _, chord in tracked}


def test_a_replay_repeats_the_controls_and_changes():
    take = read_take(eventful_jam().stop())
    setup = resolve(Choices(), take.choices, pytest.fail)
    start = Start(setup, Player.REPLAY, take, changes=resolve_changes(Choices(), take, setup, pytest.fail))
    (ended,) = VirtualDispatcher(start, latency_ms={PORT: 40}).run(23).reported(Ended)
    assert read_take(ended.take).beats == [beat for beat in take.beats if beat.time <= take.end]


def test_everything_leaves_early_by_the_latency_of_its_own_output():
    for latency_ms, early in (({PORT: 80}, 0.08), ({"another": 80}, 0)):
        bench = VirtualDispatcher(counted_in(follow="steady", loop="click"), latency_ms=latency_ms).run(
            6, step=0.001
        )
        assert [hit.time for hit in bench.output.hits][:9] == pytest.approx(0.6 * np.arange(1, 10) - early)
        bench.send(Note(6.0))
        assert max(hit.lateness for hit in hits_of(read_take(bench.stop()).band)) < 0.0011


@pytest.mark.parametrize(("meter", "per_beat"), [("4/4", 24), ("12/8", 36)])
def test_the_clock_has_24_even_ticks_to_the_quarter_note(meter, per_beat):
    bench = VirtualDispatcher(counted_in(meter=meter), clock=True).run(22, NOTES)
    (started, start), *ticks = bench.output.clock
    times = np.array([time for time, _ in ticks])
    beats = read_take(bench.stop()).beats
    assert (start, {status for _, status in ticks}) == (START, {CLOCK})
    assert times[0] - started > 0.001
    assert times[::per_beat] == pytest.approx([beat.time for beat in beats], abs=1e-6)
    assert np.abs(np.diff(np.log(np.diff(times)))).max() < 0.15


def test_a_receiver_of_the_clock_is_always_where_the_band_is():
    late = [replace(note, time=note.time + 40) for note in NOTES]
    bench = VirtualDispatcher(counted_in(key="A"), clock=True).run(
        60, [*NOTES, ControlEvent(8.3, Action.ONE), *late]
    )
    running = False
    position = 0
    at = {}
    said = []
    for time, status, *data in bench.output.clock:
        assert running == (status in (CLOCK, STOP))
        if status == CLOCK:
            at[round(time, 6)] = position / 24
            position += 1
            continue
        said.append(status)
        running = status in (START, CONTINUE)
        if data:
            position = 6 * (data[0] + 128 * data[1])
        elif status == START:
            position = 0
    assert said[:7] == [START, STOP, SONG_POSITION, CONTINUE, STOP, SONG_POSITION, CONTINUE]
    beats = read_take(bench.stop()).beats
    assert (
        sum(at[beat.time] != 4 * (beat.bar - 1) + beat.beat - 1 for beat in beats) == said.count(CONTINUE) - 1
    )


def test_no_tick_is_lost_in_a_short_stall():
    bench = (
        VirtualDispatcher(counted_in(follow="steady"), clock=True)
        .run(5)
        .run(8, step=0.75)
        .run(8.98, step=0.001)
    )
    assert sum(status == CLOCK for _, status in bench.output.clock) == 240


def test_after_a_long_stall_the_clock_is_placed_anew_and_not_made_up():
    bench = VirtualDispatcher(counted_in(follow="steady"), clock=True).run(5)
    bench.output.clock.clear()
    bench.run(8, step=3).run(9.5, step=0.005)
    assert [status for _, status, *_ in bench.output.clock][:4] == [STOP, SONG_POSITION, CONTINUE, CLOCK]
    assert bench.output.clock[3][0] == pytest.approx(8.4)


def test_a_pedal_that_sends_program_changes_can_be_learnt_and_bound():
    bench = VirtualDispatcher(
        counted_in(), CapturePedal(), ProgramChange(0.0, 5, 2), pedals={"fill": "program 5, channel 3"}
    )
    assert bench.reported(PedalCaptured) == [PedalCaptured(Trigger("program", 5, 2))]
    take = read_take(
        bench.run(
            6, [Note(3.0, 60), ProgramChange(4, 5, 2), ProgramChange(5, 5, 2), ProgramChange(5.5, 6, 2)]
        ).stop()
    )
    assert (len(take.played), [cue.action for cue in take.controls]) == (1, [Action.FILL] * 2)


def test_a_bound_pad_is_a_control_and_no_onset_and_other_controllers_do_nothing():
    played = [
        Note(3.0, 60),
        Note(3.5, 36, 99, 9),
        Note(3.52, 36, 40, 9),
        Release(3.6, 36, 9),
        ControlChange(4, 67, 127),
    ]
    take = read_take(VirtualDispatcher(counted_in(), pedals=PEDALS).run(5, played).stop())
    assert take.played == (played[0], played[-1])
    assert [cue.action for cue in take.controls] == [Action.FILL]


def test_a_pedal_stops_and_starts_the_jam_with_the_choices_as_they_stand():
    presses = [
        ControlChange(time + n / 50, 64, value)
        for time in (4, 6)
        for n, value in enumerate((30, 70, 127, 60, 0))
    ]
    bench = VirtualDispatcher(counted_in(key="A"), pedals=PEDALS).run(
        11, [Note(1, 60), Note(2, 21), *presses]
    )
    assert [ended.by_pedal for ended in bench.reported(Ended)] == [True]
    assert bench.reported(Setup)[0].choices.mute == "bass"
    assert not [hit for hit in bench.output.hits if 4.1 < hit.time < 6.5]
    assert {hit.channel for hit in bench.output.hits if hit.time > 9} == {2, 9}


def test_learning_takes_the_next_press_and_nothing_else_hears_it():
    bench = VirtualDispatcher(counted_in(), CapturePedal()).run(
        3, [ControlChange(1, 66, 0), ControlChange(2, 66, 127, 3)]
    )
    assert bench.reported(PedalCaptured) == [PedalCaptured(Trigger("controller", 66, 3))]
    assert read_take(bench.run(5, [Note(4, 60)]).stop()).played == (Note(4, 60),)


def test_the_filters_and_double_triggers():
    kept = [Note(1, 40, 30, 1), Release(1.1, 40, 1), Note(1.2, 40, 90, 1), Note(1.21, 59, 90, 1), Note(1.3)]
    dropped = [Note(1.02, 40, 30, 1), Release(1.12, 40, 1), Note(2, 50, 90, 0), ControlChange(2, 64, 127, 0)]
    dropped += [Note(3, 39, 90, 1), Note(3, 60, 90, 1), Note(3, 50, 29, 1), Release(3.5, 50, 1)]
    bench = VirtualDispatcher(counted_in(), channel=2, lowest_note=40, highest_note=59, min_velocity=30)
    assert list(read_take(bench.run(4, kept + dropped).stop()).played) == kept


@pytest.mark.parametrize("voice", [True, False])
def test_the_players_notes_are_voiced_on_request_even_between_jams(voice):
    played = [Note(0.1, 60), Release(0.2, 60)]
    assert VirtualDispatcher(voice=voice).run(1, played).output.voiced == played * voice


@pytest.mark.parametrize(
    ("lateness", "noise", "clicks", "latency", "failure"),
    [(0.085, 0.012, 24, 85, ""), (-0.03, 0.005, 24, 0, ""), (0.05, 0, 9, None, "Only 5 notes"),
     (0.1, 0.15, 24, None, "too uneven"), (0.38, 0, 24, None, "too slow")],
)  # fmt: skip
def test_calibration(lateness, noise, clicks, latency, failure):
    bench = VirtualDispatcher(Calibrate(), latency_ms={PORT: 200})
    random = np.random.default_rng(1)
    times = bench.dispatcher.playing.began + PERIOD * np.arange(1, clicks + 1)
    chords = [
        Note(t + n / 200, 60 + n) for t in times + random.normal(lateness, noise, clicks) for n in range(3)
    ]
    result = bench.run(16, chords).reported(Calibrating)[-1]
    assert [hit.time for hit in bench.output.hits][:clicks] == pytest.approx(times)
    assert result.latency_ms == (None if latency is None else pytest.approx(latency, abs=6))
    assert failure in result.failure


def test_playback_loops_until_it_is_stopped():
    bench = VirtualDispatcher(
        Play((Note(0.0, 60, 90, 5), Hit(0.25, 36, 99), Release(0.5, 60, 5), Note(0.75)), loop=1.0)
    ).run(2)
    once = [(0, 0, 60, 0.5), (0.25, 9, 36, 0.04), (0.75, 9, TAP, 0.04)]
    began = bench.output.hits[0].time
    assert [
        (round(h.time - began, 6) % 1, h.channel, h.pitch, h.length) for h in bench.output.hits
    ] == once * 2
    bench.send(Stop())
    assert (bench.reported(Playing)[-1], bench.output.silences, bench.reported(Ended)) == (
        Playing(None),
        1,
        [],
    )


def test_playback_with_no_loop_ends_by_itself():
    bench = VirtualDispatcher(Play((Hit(0.25, 36, 99),))).run(2)
    assert (len(bench.output.hits), bench.reported(Playing)[-1]) == (1, Playing(None))


@pytest.mark.parametrize("noodling", [[], [Note(0.5, 60)]])
def test_choices_made_before_the_band_comes_in_head_the_take(noodling):
    bench = VirtualDispatcher(Start(setup_for("blues"))).run(1, noodling)
    bench.send(setup_for("jazz", key="F"))
    take = read_take(bench.run(2, [Note(1.5, 62)]).stop())
    assert (take.choices.genre, take.choices.key, len(take.notes), take.controls) == ("jazz", "F", 1, ())
