"""The looper by MIDI. The band is mostly a steady one, so that position p falls at p / 2 seconds."""

import functools
import os
from dataclasses import replace
from random import Random

import mido
import numpy as np
import pytest

from simulation.players import (
    QUARTERS,
    SHUFFLE,
    beat_times,
    beats_of,
    boogie,
    hits_of,
    perform,
    repeat,
    save_midi,
    setup_for,
)
from tempotui.cli.main import main
from tempotui.errors import UserError
from tempotui.jam.core import JamCore, run_through
from tempotui.music.band_events import BandSound, LoopSlice
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.parts import CHANNELS, Part
from tempotui.music.choices.setup import SetupChange
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.looper.loop_events import (
    LONGEST_LOOP_SECONDS,
    LONGEST_SLICE_SECONDS,
    LooperWarning,
    RecordState,
)
from tempotui.music.notes import SUSTAIN, ControlChange, Note, Release
from tempotui.music.take import Take
from tests.band.rehearsal import STEADY, part, rehearse

RECORD = Action.RECORD_LOOP


def played(*notes):
    """Each is (position, pitch), or has its length in beats too."""
    events = []
    for position, pitch, *length in notes:
        events += [Note(position / 2, pitch), Release((position + (length or [0.4])[0]) / 2, pitch)]
    return sorted(events, key=lambda event: event.time)


def a_note_a_bar(first, last, lowest=40):
    """A pitch of its own on the second beat of each of these bars, which count from 0."""
    return [(4 * bar + 1, lowest + bar - first) for bar in range(first, last)]


def looped(events, first=-99, last=1e9):
    return [(position, pitch) for position, pitch, _ in part(events, Part.LOOPER, first, last)]


def looper_hits(events):
    return [hit for hit in hits_of(events) if hit.channel == CHANNELS[Part.LOOPER]]


def later(notes, beats, semitones=0):
    return [(position + beats, pitch + semitones) for position, pitch in notes]


def warnings(events):
    return [event.text for event in events if isinstance(event, LooperWarning)]


CHORUS = a_note_a_bar(0, 12)


def test_the_first_bars_come_back_round_and_round_and_the_solo_does_not():
    riff = [(0, 40), (1.5, 43), (4, 45), (7.5, 47)]
    events = rehearse(6, notes=played(*riff, (8, 70), (9, 72)), looper=2)
    assert looped(events) == later(riff, 8) + later(riff, 16)
    assert [(hit.velocity, hit.length) for hit in looper_hits(events)] == [(80, pytest.approx(0.2))] * 8


def test_a_press_waits_for_the_top_and_records_one_chorus():
    second = a_note_a_bar(12, 24, lowest=60)
    events = rehearse(48, [(20, RECORD)], notes=played(*CHORUS, *second), key="A")
    assert looped(events) == later(second, 48) + later(second, 96)


@pytest.mark.parametrize("pressed", [-1, 0.2, 3.5])
def test_a_press_before_the_top_or_in_its_bar_takes_that_chorus(pressed):
    assert looped(rehearse(24, [(pressed, RECORD)], notes=played(*CHORUS), key="A")) == later(CHORUS, 48)


@pytest.mark.parametrize("pressed", [46, 47.9, 48.3])
def test_a_second_press_at_the_end_of_the_chorus_changes_nothing(pressed):
    events = rehearse(36, [(0, RECORD), (pressed, RECORD)], notes=played(*CHORUS, (50, 90)), key="A")
    assert looped(events) == later(CHORUS, 48) + later(CHORUS, 96)


@pytest.mark.parametrize("pressed", [17, 19.9, 20.3])
def test_with_no_chart_the_loop_goes_from_bar_line_to_bar_line(pressed):
    notes = a_note_a_bar(0, 8)
    events = rehearse(11, [(6, RECORD), (pressed, RECORD)], notes=played(*notes))
    assert looped(events) == later(notes[2:5], 12) + later(notes[2:5], 24)


def test_a_downbeat_that_was_early_is_kept_even_if_the_loop_is_closed_at_the_last_moment():
    events = rehearse(4, [(3, RECORD), (7.9, RECORD)], notes=played((3.95, 50), (6, 52), (7.95, 70)))
    assert looped(events, last=15) == [(8, 50), (10, 52), (11.95, 50), (14, 52)]


def test_empty_bars_before_the_playing_are_left_out():
    assert looped(rehearse(5, notes=played((8, 50), (13, 52)), looper=2)) == [(16, 50)]
    events = rehearse(36, notes=played(*later(CHORUS, 48)), key="A", looper=12)
    assert looped(events) == later(CHORUS, 96)


def test_a_pickup_leads_into_every_pass_but_the_final_chord():
    notes = played((-1, 38), (-0.5, 39), *CHORUS)
    events = rehearse(40, notes=notes, key="A", looper=12, choruses=3)
    assert [note for note in looped(events) if note[1] < 40] == [(47, 38), (47.5, 39), (95, 38), (95.5, 39)]
    assert looped(events, first=144) == []


def test_a_pickup_that_was_played_again_is_not_doubled():
    events = rehearse(6, notes=played((-0.5, 39), (0, 40), (7.55, 39)), looper=2)
    assert looped(events, 8, 16) == [(8, 40), (15.55, 39)]


def test_the_bar_before_is_no_pickup_if_the_player_was_already_playing():
    notes = [(position, 40 + position) for position in range(16)]
    events = rehearse(6, [(6, RECORD), (15, RECORD)], notes=played(*notes))
    assert looped(events) == later(notes[8:], 8)


def test_a_last_chord_rings_over_the_top_and_the_pedal_holds_notes():
    pedal = [ControlChange(0.1, SUSTAIN, 127), ControlChange(1.0, SUSTAIN, 0)]
    notes = sorted([*played((0.5, 40), (7, 50, 3)), *pedal], key=lambda event: event.time)
    assert [hit.length for hit in looper_hits(rehearse(4, notes=notes, looper=2))] == [0.75, 1.5]


def test_taps_are_not_looped_and_drums_stay_drums():
    notes = [Note(0.0), Note(0.25, 56, 77, DRUM_CHANNEL), Note(0.5, 50)]
    events = rehearse(2, notes=notes, looper=1, mute="drums")
    assert [(hit.time, hit.pitch, hit.channel) for hit in hits_of(events)] == [(2.25, 56, 9), (2.5, 50, 4)]


def test_overdub_undo_mute_level_and_clear():
    notes = played((1, 40), (17, 60))
    overdub = (13, RECORD)

    def pitches(*controls, **more):
        events = rehearse(8, controls, notes=notes, looper=2, **more)
        return [pitch for _, pitch in looped(events, first=24)]

    assert pitches(overdub) == [40, 60]
    assert pitches(overdub, (14, RECORD)) == [40]  # It was called off.
    assert pitches(overdub, (20, Action.UNDO_LOOP)) == [40]
    assert pitches(overdub, (23, Action.UNDO_LOOP), (23.2, Action.UNDO_LOOP)) == []
    assert pitches(overdub, (23, Action.CLEAR_LOOP)) == []
    assert pitches(overdub, changes=[(23, {"mute": "looper"})]) == []
    softer = rehearse(4, notes=played((1, 40)), looper=2, levels="looper=60")
    assert [hit.level for hit in looper_hits(softer)] == [0.6]


def test_undo_takes_off_only_the_latest_layer():
    events = rehearse(10, [(13, RECORD), (30, Action.UNDO_LOOP)], notes=played((1, 40), (17, 60)), looper=2)
    assert looped(events, first=24) == [(25, 40), (25, 60), (33, 40)]


def test_a_fifth_layer_is_refused():
    notes = played(*((position + 1, 40 + position) for position in range(0, 44, 4)))
    events = rehearse(12, [(position, RECORD) for position in (6, 14, 22, 30)], notes=notes, looper=1)
    assert len(looped(events, first=44)) == 4
    assert warnings(events) == ["The loop is full: it holds 4 layers. Undo one, or clear it."]


def test_a_loop_that_reaches_the_longest_length_says_so_and_goes_round():
    bars = LONGEST_LOOP_SECONDS // 2
    events = rehearse(bars + 1, [(0, RECORD)], notes=played(*a_note_a_bar(0, 10)))
    assert warnings(events) == ["The loop is full: it holds 3 minutes, or 128 bars."]
    assert looped(events) == [(4 * bars + 1, 40)]


def test_it_follows_a_change_of_key_and_a_cycle_of_keys():
    events = rehearse(24, changes=[(60.5, {"key": "C"})], notes=played(*CHORUS), key="A", looper=12)
    assert looped(events) == later(CHORUS[:4], 48) + later(CHORUS[4:], 48, semitones=3)
    events = rehearse(36, notes=played((-0.5, 39), *CHORUS), key="C", keys="fourths", looper=12)
    chorus = [(-0.5, 39), *CHORUS]
    assert looped(events, last=143) == later(chorus, 48, semitones=5) + later(chorus, 96, semitones=-2)


def test_it_says_that_it_cannot_follow_to_other_chords_and_comes_back_with_its_own():
    changes = [(50, {"key": "Am"}), (66, {"key": "A"})]
    events = rehearse(24, changes=changes, notes=played(*CHORUS), key="A", looper=12)
    assert looped(events) == later([CHORUS[0], *CHORUS[5:]], 48)
    assert ["cannot follow" in text for text in warnings(events)] == [True]


def test_it_goes_to_the_top_with_the_band_and_rests_in_an_intro():
    events = rehearse(17, [(57.5, Action.TOP)], notes=played(*CHORUS), key="A", looper=12)
    assert looped(events) == later(CHORUS[:3], 48) + later(CHORUS[:2], 60)
    events = rehearse(18, [(50, Action.INTRO)], notes=played(*CHORUS), key="A", looper=12)
    assert looped(events) == [(49, 40), (69, 40)]


def test_going_to_the_top_while_it_records_begins_the_loop_again():
    notes = played((1, 99), *later(CHORUS, 8))
    assert looped(rehearse(26, [(6, Action.TOP)], notes=notes, key="A", looper=12)) == later(CHORUS, 56)


def test_the_keys_make_room_while_the_loop_is_heard():
    def keys(**choices):
        return part(rehearse(24, notes=played(*CHORUS), key="A", style="boogie", **choices), Part.KEYS, 48)

    assert len(keys(looper=12)) < 0.6 * len(keys())
    assert max(velocity for *_, velocity in keys(looper=12)) < max(velocity for *_, velocity in keys())
    assert keys(looper=12, mute="looper") == keys()


def test_the_band_plays_on_under_a_loop_while_the_player_rests():
    def bars_played(**choices):
        return beats_of(rehearse(30, notes=played(*CHORUS[:4]), follow="supportive", **choices))[-1].bar

    assert bars_played(looper=4) >= 30
    assert bars_played(looper=4, mute="looper") == bars_played() < 12


def places_in_beat(events, times):
    """The band's position at each time, and the length of its beat there."""
    beats = np.array([beat.time for beat in beats_of(events)])
    positions = np.interp(times, beats, np.arange(len(beats)))
    return positions, np.diff(beats)[np.minimum(positions.astype(int), len(beats) - 2)]


@functools.cache
def worst_errors(follow, change):
    """The seconds by which an attack is furthest from its place in the beat, in each chorus of the loop.

    The player leads to another tempo through the first of those, and has been there a while by the third.
    """
    beats = beat_times([100] * 48 + [*np.linspace(100, 100 * change, 48)] + [100 * change] * 100, start=3)
    rhythm = perform(repeat(SHUFFLE, 12), beats, boogie)
    solo = perform(repeat(QUARTERS, 49)[48:], beats, boogie)
    setup = setup_for("blues", key="A", tempo=100, start=3, looper=12, follow=follow, audible=True)
    events = list(run_through(Take((*rhythm, *solo)), setup))
    assert beats_of(events)[180].bpm == pytest.approx(100 * change, rel=0.03)

    recorded, _ = places_in_beat(events, [note.time for note in rhythm[2:]])
    heard, lengths = places_in_beat(events, [hit.time for hit in looper_hits(events)])
    worst = []
    for chorus in (1, 2, 3):
        nearest = abs(heard[:, None] - recorded - 48 * chorus).argmin(axis=0)
        worst.append(abs((heard[nearest] - recorded - 48 * chorus) * lengths[nearest]).max())
    return worst


@pytest.mark.parametrize("change", [0.8, 1.2])
@pytest.mark.parametrize("follow", ["supportive", "close"])
def test_attacks_keep_their_places_in_the_beat_at_another_tempo(follow, change):
    assert worst_errors(follow, change)[2] < 0.010


LATE_STRETCH = pytest.mark.xfail(
    strict=True,
    reason="A supportive band that gives way stretches the end of a beat, after its off-beat has sounded.",
)


@pytest.mark.parametrize("change", [0.8, 1.2])
@pytest.mark.parametrize("follow", [pytest.param("supportive", marks=LATE_STRETCH), "close"])
def test_attacks_keep_their_places_on_the_way_there(follow, change):
    assert max(worst_errors(follow, change)) < 0.010


def test_in_an_hour_it_does_not_drift():
    setup = setup_for(**STEADY | {"tempo": 97, "looper": 4, "loop": "click"})
    events = list(run_through(Take((Note(0.2, 60),), end=3610), setup))
    last = looper_hits(events)[-1]
    assert last.time > 3600
    assert min(abs(last.time - 0.2 - beat.time) for beat in beats_of(events) if beat.bar % 4 == 1) < 1e-4


def blues_chords(bars, beats):
    def chord(position):
        root, *_ = boogie(position)
        return [root._replace(pitch=root.pitch + interval) for interval in (0, 16, 19, 22)]

    return perform(repeat(QUARTERS, bars), beats, chord)


def solo_from(bar, beats):
    return [Note(time, 69 + index % 3) for index, time in enumerate(beats[4 * bar : -1].tolist())]


def test_with_no_count_in_the_bars_before_the_band_came_in_are_looped_too():
    beats = beat_times([104] * 100)
    chords = blues_chords(12, beats)
    events = list(run_through(Take((*chords, *solo_from(12, beats))), setup_for("blues", key="A", looper=12)))
    assert beats_of(events)[0].time > beats[3]
    again = [hit for hit in looper_hits(events) if hit.time < beats[96] - 0.1]
    assert [hit.pitch for hit in again] == [note.pitch for note in chords]
    assert [hit.time for hit in again] == pytest.approx(
        [note.time + beats[48] - 1 for note in chords], abs=0.04
    )


@pytest.mark.parametrize(
    ("looper", "presses", "first_bar_back"), [(12, [], 12), (None, [0, 46], 12), (None, [20], 14)]
)
def test_one_chorus_gives_both_the_chart_and_the_loop(looper, presses, first_bar_back):
    beats = beat_times([120] * 96, start=0)
    chords = [replace(note, time=max(0, note.time)) for note in blues_chords(12, beats)]
    controls = [(position, RECORD) for position in presses]
    events = rehearse(24, controls, notes=[*chords, *solo_from(12, beats)], form="learn", looper=looper)
    downbeats = [beat for beat in beats_of(events) if beat.beat == 1]
    assert (
        "".join(beat.chord[0] for beat in downbeats[first_bar_back:]) == "AAAADDAAEDAE"[first_bar_back - 12 :]
    )
    again = looped(events, 4 * first_bar_back - 0.2, 95.8)
    assert [pitch for _, pitch in again] == [note.pitch for note in chords[16 * (first_bar_back - 12) :]]


def test_the_status_says_what_the_looper_is_doing():
    jam = JamCore(setup_for("blues", **STEADY, key="A"))

    def status(position, *events):
        for event in events:
            jam.handle(event)
        jam.advance(position / 2)
        looper = jam.status_at(position / 2).looper
        return looper.recording, looper.layers, looper.bar, looper.bars

    assert status(6, ControlEvent(2.5, RECORD)) == (RecordState.ARMED, 0, 0, None)
    assert status(54, Note(25.0, 60)) == (RecordState.ON, 0, 2, 12)
    assert status(106) == (RecordState.OFF, 1, 3, 12)


def test_a_drill_has_no_looper():
    with pytest.raises(UserError, match="cannot take --looper"):
        setup_for(drill="gap", tempo=100, looper=4)
    events = rehearse(4, [(0, RECORD), (3, RECORD)], notes=played((1, 40)), drill="hold", follow=None)
    assert (looped(events), warnings(events)[0]) == (
        [],
        "A drill scores your playing alone, so it has no looper.",
    )


def test_track_exports_the_loop_on_a_channel_of_its_own(tmp_path, capsys):
    notes = perform(repeat(QUARTERS, 8), beat_times([100] * 32), boogie)
    source = save_midi(tmp_path / "a.mid", notes)
    options = ["--key", "A", "--tempo", "100", "--start", "1", "--export", str(tmp_path / "band.mid")]
    assert main(["track", str(source), "--looper", "4", *options]) == 0
    (track,) = (track for track in mido.MidiFile(tmp_path / "band.mid").tracks if track.name == "Looper")
    struck = [(message.channel, message.note) for message in track if message.type == "note_on"]
    assert struck[:32] == [(4, note.pitch) for note in notes[:32]]
    assert main(["track", str(source), "--looper", "0"]) == 1
    assert "from 1 to 128 bars" in capsys.readouterr().err


@pytest.mark.parametrize("seed", range(int(os.environ.get("BURST_SEEDS", "12"))))
def test_any_presses_and_changes_leave_the_loop_in_order(seed):
    random = Random(seed)
    choices = {"tempo": random.choice([150, None]), "looper": random.choice([None, 1, 2, 12])}
    choices |= {"follow": random.choice(["steady", "supportive", "wait"]), "audible": True}
    songs = [
        {},
        {"key": "A"},
        {"key": "C", "keys": "fourths"},
        {"form": "learn"},
        {"key": "Em", "bars": "9-10"},
    ]
    songs += [{"key": "A", "choruses": 1}]
    first, *others = (setup_for("blues", **choices, **random.choice(songs)) for _ in range(4))
    changes = sorted(
        (SetupChange(random.uniform(0, 60), setup) for setup in others), key=lambda each: each.time
    )
    actions = [*[RECORD] * 20, *(action for action in Action if not action.is_on_screen)]
    presses = tuple(
        ControlEvent(time, random.choice(actions))
        for time in sorted(random.uniform(0, 60) for _ in range(25))
    )
    rest = random.uniform(0, 80)
    notes = [note for note in blues_chords(36, beat_times([150] * 144)) if not rest < note.time < rest + 12]
    if seed % 2:
        notes = [Note(note.time, bands=(0.5, 0.5, 0.5)) for note in notes[::4]]
    events = run_through(Take(tuple(notes), controls=presses), first, changes, has_sound=True)
    sounds = [event for event in events if isinstance(event, BandSound)]
    assert all(0 < sound.length < 60 for sound in sounds)
    slices = [sound for sound in sounds if isinstance(sound, LoopSlice)]
    assert all(piece.played_at + piece.seconds < piece.time for piece in slices)
    assert all(piece.seconds <= LONGEST_SLICE_SECONDS for piece in slices)


def test_another_song_that_is_picked_while_it_records_gives_the_loop_its_own_length():
    notes = played(*a_note_a_bar(2, 6))
    events = rehearse(10, [(0, RECORD)], changes=[(6, {"bars": "1-4"})], notes=notes, key="A")
    assert looped(events) == later(a_note_a_bar(2, 6), 16)
