import pickle

import numpy as np
import pytest

from simulation.players import (
    EIGHTHS,
    QUARTERS,
    SHUFFLE,
    beat_at,
    beat_times,
    beats_of,
    boogie,
    comping,
    drumming,
    jam,
    melody,
    perform,
    readings_of,
    repeat,
    setup_for,
    taps,
    together,
)
from tempotui.music.notes import Note, Onset
from tempotui.music.timeline import Lock
from tempotui.tracking.live.particle_filter import ParticleFilter
from tempotui.tracking.onsets import gather
from tempotui.tracking.trackers import start_tracker

STEADY = beat_times([100] * 96)
COUNTED = {"tempo": 100, "start": 1.0}
GROOVES = [("blues", SHUFFLE, comping), ("rock", EIGHTHS, drumming), ("blues", SHUFFLE, melody)]


def positions(events):
    return [reading.position for reading in readings_of(events)]


@pytest.mark.parametrize(
    ("genre", "rhythm", "voice"),
    [
        ("rock", EIGHTHS, drumming),
        ("blues", SHUFFLE, comping),
        ("funk", (0, 0.75, 1.5, 2, 2.25, 3, 3.5, 3.75), comping),
        ("generic", (0, 1 / 3, 2 / 3, 1, 1.5, 2, 2.25, 2.5, 2.75, 3), melody),
        ("pop", (0, 2), comping),
        ("pop", (0,), comping),
    ],
    ids=["drums", "shuffle", "syncopation", "triplets", "half notes", "whole notes"],
)
def test_it_reads_the_rhythm_while_the_tempo_rises(genre, rhythm, voice):
    score = repeat(rhythm, 16)
    beats = beat_times(np.linspace(100, 108, 64))
    events = jam(perform(score, beats, voice), genre, **COUNTED)
    assert positions(events) == pytest.approx(score)
    assert [reading.interval for reading in readings_of(events)] == pytest.approx([0, *np.diff(score)])
    assert together(events, beats[:60])


@pytest.mark.parametrize("swing", [0.6, 0.66, 0.71])
def test_a_swung_off_beat_is_one_place_however_hard_it_swings(swing):
    played = repeat([beat + part for beat in range(4) for part in (0, swing)], 12)
    events = jam(perform(played, STEADY, melody), "blues", **COUNTED)
    assert positions(events)[16:] == pytest.approx(repeat(SHUFFLE, 12)[16:])
    assert together(events, STEADY[:48], window=0.04)


@pytest.mark.parametrize(
    ("genre", "rhythm", "voice", "bpm"),
    [
        ("blues", QUARTERS, taps, 72),
        ("blues", QUARTERS, taps, 150),
        ("blues", SHUFFLE, comping, 84),
        ("jazz", SHUFFLE, comping, 170),
        ("rock", EIGHTHS, drumming, 126),
        ("pop", QUARTERS, comping, 80),
        ("generic", QUARTERS, melody, 110),
    ],
)
def test_it_listens_and_joins_in_within_two_bars(genre, rhythm, voice, bpm):
    beats = beat_times([bpm] * 48)
    events = jam(perform(repeat(rhythm, 12), beats, voice, timing=0.012), genre)
    assert together(events, beats[8:44])
    later = beat_at(events, beats[40])
    assert (later.bar, later.beat, later.locked) == (11, 1, True)
    assert later.bpm == pytest.approx(bpm, rel=0.03)


@pytest.mark.parametrize(
    ("meter", "beats", "division"),
    [("2/4", 2, 2), ("3/4", 3, 2), ("5/4", 5, 2), ("6/8", 2, 3), ("12/8", 4, 3)],
)
def test_it_counts_each_meter(meter, beats, division):
    score = [n / division for n in range(12 * beats * division)]
    times = beat_times([76] * 60)
    events = jam(perform(score, times, lambda at: comping(at, beats)), meter=meter, tempo=76, start=1.0)
    assert positions(events) == pytest.approx(score)
    assert [(b.bar, b.beat) for b in beats_of(events)][: 12 * beats] == [
        (bar + 1, beat + 1) for bar in range(12) for beat in range(beats)
    ]


def test_a_pickup_comes_before_beat_one():
    score = [2, 3.5, *repeat(EIGHTHS, 5)[8:]]
    events = jam(perform(score, STEADY, melody), "pop", tempo=100, start=STEADY[4])
    assert positions(events) == pytest.approx(np.subtract(score, 4))
    assert readings_of(events)[1].interval == 1.5


def test_it_finds_the_bar_after_a_pickup_with_no_count_in():
    events = jam(perform([3, 3.5, *repeat(EIGHTHS, 16)[8:]], STEADY, comping), "pop")
    assert together(events, STEADY[32:60])
    assert beat_at(events, STEADY[56]).beat == 1


@pytest.mark.parametrize(("genre", "rhythm", "voice"), GROOVES)
def test_a_tenth_of_stray_notes_do_not_move_the_beat(genre, rhythm, voice):
    strays = [Note(time, 77, 40) for time in np.random.default_rng(1).uniform(2, 38, 13).tolist()]
    notes = sorted(perform(repeat(rhythm, 16), STEADY, voice) + strays, key=lambda note: note.time)
    events = jam(notes, genre, **COUNTED)
    assert together(events, STEADY[:64], window=0.05)
    assert positions(events)[-1] == pytest.approx(60 + rhythm[-1])


@pytest.mark.parametrize(("genre", "rhythm", "voice"), GROOVES)
def test_a_tenth_of_missing_notes_do_not_lose_the_bar(genre, rhythm, voice):
    score = np.delete(repeat(rhythm, 16), np.random.default_rng(2).choice(128, 13, replace=False)).tolist()
    events = jam(perform(score, STEADY, voice), genre, **COUNTED)
    assert positions(events) == pytest.approx(score)
    assert together(events, STEADY[:64], window=0.05)


@pytest.mark.parametrize("genre", ["latin", "generic"])
@pytest.mark.parametrize("seed", range(2))
def test_it_reads_a_son_clave_while_the_tempo_wanders(genre, seed):
    score = repeat((0, 1.5, 3, 5, 6), 12, beats=8)
    beats = beat_times(100 * (1 + 0.08 * np.sin(np.arange(96) / (7 + 3 * seed))))
    events = jam(perform(score, beats, taps, seed=seed), genre, **COUNTED)
    assert positions(events) == pytest.approx(score)


def test_a_player_may_go_from_chords_to_a_solo_and_back():
    score = repeat(SHUFFLE, 24)
    beats = beat_times(np.linspace(100, 110, 96))
    notes = perform(score, beats, lambda at: melody(at) if at // 16 % 2 else comping(at), timing=0.015)
    assert together(jam(notes, "blues", key="A", **COUNTED), beats[:94])


SIXTEENTHS = repeat((0, 0.25, 0.75), 4, beats=1)
FUNK_DRUMS = (0, 0.75, 1.25, 1.5, 2, 2.25, 2.75, 3, 3.75)
FIRST_IS_SWUNG = pytest.mark.xfail(strict=True, reason="a first dotted off-beat is taken for a swung one")


def read_in_auto(rhythm, voice, bpm):
    """The score, the positions that were read, and the genre that won."""
    setup = setup_for("auto", tempo=bpm, start=1.0)
    tracker = start_tracker(setup.song, setup.tracking, setup.following, setup.song.counted_in)
    score = repeat(rhythm, 12)
    readings = [tracker.track(onset) for onset in gather(perform(score, beat_times([bpm] * 48), voice))]
    return score, [reading.position for reading in readings], tracker.timeline.genre


@pytest.mark.parametrize(
    ("rhythm", "voice", "bpm", "winners"),
    [
        (SHUFFLE, comping, 130, {"blues", "jazz"}),
        (SIXTEENTHS, comping, 100, {"funk"}),
        (FUNK_DRUMS, drumming, 96, {"funk", "latin"}),
    ],
)
def test_genres_compete_and_the_timeline_names_the_winner(rhythm, voice, bpm, winners):
    score, read, winner = read_in_auto(rhythm, voice, bpm)
    assert read[2:] == pytest.approx(score[2:])
    assert winner in winners


@pytest.mark.parametrize(
    ("rhythm", "voice", "bpm"),
    [
        (SHUFFLE, comping, 130),
        (SIXTEENTHS, comping, 100),
        pytest.param(FUNK_DRUMS, drumming, 96, marks=FIRST_IS_SWUNG),
    ],
)
def test_while_genres_compete_every_note_is_read_rightly(rhythm, voice, bpm):
    score, read, _ = read_in_auto(rhythm, voice, bpm)
    assert read == pytest.approx(score)


def test_a_genre_does_not_win_far_outside_its_range_of_tempo():
    _, _, usual_winner = read_in_auto(EIGHTHS, drumming, 90)
    _, _, fast_winner = read_in_auto(EIGHTHS, drumming, 220)
    assert usual_winner == "pop"
    assert fast_winner != "pop"


def test_with_a_chart_even_the_first_change_of_chord_marks_a_bar_line():
    """The player begins half way through the bar that was counted in."""
    beats = STEADY + 1.2
    events = jam(perform(repeat(SHUFFLE, 24), beats, boogie), "blues", key="A", **COUNTED)
    assert [beat_at(events, time).beat for time in beats[48:92:4]] == [1] * 11


@pytest.mark.parametrize(
    ("before", "after"), [({}, {"key": "A"}), ({"audible": True}, {})], ids=["key", "silence"]
)
def test_a_change_in_the_jam_is_tracked_as_if_it_had_been_so_from_the_start(before, after):
    onsets = gather(perform(repeat(SHUFFLE, 24), STEADY + 1.2, boogie))
    setups = [setup_for("blues", **COUNTED | choices) for choices in (before, before, after)]
    unchanged, changed, from_the_start = (
        ParticleFilter(setup.song, setup.tracking.particles, setup.following, setup.song.counted_in)
        for setup in setups
    )
    changed.change(setups[-1].song, setups[-1].tracking.particles, setups[-1].following)
    weights = [
        [each.update(onset).weight.tolist() for onset in onsets]
        for each in (unchanged, changed, from_the_start)
    ]
    assert weights[0] != weights[1] == weights[2]


def test_a_slow_strum_is_one_chord():
    def strum(time):
        return [Note(time + 0.014 * string, 40 + 5 * string) for string in range(6)]

    events = jam([note for time in STEADY[:32] - 0.02 for note in strum(time)], "pop", **COUNTED)
    assert together(events, STEADY[:32])
    assert sorted(set(positions(events)[16:])) == list(range(8, 32))


@pytest.mark.parametrize(("genre", "rhythm", "voice"), GROOVES)
def test_it_keeps_its_place_through_a_four_bar_rest(genre, rhythm, voice):
    score = [position for position in repeat(rhythm, 12) if not 16 <= position < 32]
    events = jam(perform(score, STEADY, voice), genre, **COUNTED)
    assert positions(events) == pytest.approx(score)
    assert together(events, STEADY[:48])


@pytest.mark.parametrize(("tempo", "start"), [(130, 1.0), (75, 1.0), (100, 1.15), (100, 1.3), (100, 1.6)])
def test_it_recovers_from_a_wrong_count_in(tempo, start):
    events = jam(perform(repeat(EIGHTHS, 24), STEADY, drumming), "rock", tempo=tempo, start=start)
    assert together(events, STEADY[24:92])
    assert beat_at(events, STEADY[89]).beat in (2, 4)  # this groove repeats every two beats


@pytest.mark.parametrize("bpm", [85, 115])
@pytest.mark.parametrize(("genre", "rhythm", "voice"), GROOVES)
def test_it_is_back_within_two_bars_of_a_sudden_change_of_tempo(genre, rhythm, voice, bpm):
    beats = beat_times([100] * 32 + [bpm] * 32)
    events = jam(perform(repeat(rhythm, 16), beats, voice), genre, **COUNTED)
    assert together(events, beats[40:62])
    assert (beat_at(events, beats[60]).bar, beat_at(events, beats[60]).beat) == (16, 1)


def test_random_notes_lose_the_lock():
    noise = STEADY[32] + np.random.default_rng(0).exponential(0.3, 100).cumsum()
    notes = perform(repeat(EIGHTHS, 8), STEADY, melody) + [Note(time, 60) for time in noise.tolist()]
    beats = beats_of(jam(notes, "pop", **COUNTED))
    assert all(beat.locked for beat in beats[:32])
    assert np.mean([beat.locked for beat in beats[44:]]) < 0.1


def test_random_notes_are_slow_to_bring_the_band_in_and_never_lock_it():
    times = np.random.default_rng(0).exponential(0.35, 150).cumsum()
    beats = beats_of(jam([Note(time, 60) for time in times.tolist()]))
    assert not [beat for beat in beats if beat.locked or beat.time < times[15]]


def test_it_does_not_join_in_with_random_notes():
    times = np.random.default_rng(0).exponential(0.35, 150).cumsum()
    assert not beats_of(jam([Note(time, 60) for time in times.tolist()]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("notes_at_once", [1, 3])
@pytest.mark.parametrize("genre", ["blues", "pop"])
def test_it_does_not_join_in_with_random_pitches_or_chords(genre, notes_at_once, seed):
    random = np.random.default_rng(seed)
    times = random.uniform(0.08, 0.9, 100).cumsum().repeat(notes_at_once)
    assert not beats_of(jam([Note(time, int(random.integers(48, 80))) for time in times.tolist()], genre))


def test_its_memory_does_not_grow():
    setup = setup_for("blues")
    tracker = start_tracker(setup.song, setup.tracking, setup.following, None)
    sizes = []
    for note in perform(repeat(SHUFFLE, 150), beat_times([100] * 600), melody):
        tracker.track(Onset((note,)))
        sizes.append(len(pickle.dumps(tracker)))
    assert tracker.timeline.lock is Lock.LOCKED
    assert max(sizes[600:]) < 1.02 * max(sizes[10:200])


def test_one_particle_is_enough_for_plain_playing():
    score = repeat(EIGHTHS, 8)
    assert positions(jam(perform(score, STEADY, drumming), "rock", particles=1, **COUNTED)) == score
