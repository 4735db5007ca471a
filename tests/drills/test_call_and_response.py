"""The band calls a lick, the player answers, and the band goes on by the answer."""

import numpy as np
import pytest

from simulation.laptop import USUAL_LAPTOP
from simulation.players import beat_times, beats_of, hits_of, jam, setup_for
from simulation.room import guitar, jam_at_laptop
from simulation.virtual_engine import VirtualDispatcher
from tempotui.engine.messages import Ended, Snapshot, Start
from tempotui.engine.restarts import ChangeOutcome, outcome_of_change
from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.drill_files import lick_presets
from tempotui.files.takes.open_take import open_take
from tempotui.jam.drill_rounds import course_of
from tempotui.jam.ensemble import Phase
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.band_events import RoundOutcome
from tempotui.music.choices.drill import RoundResult
from tempotui.music.choices.parts import CHANNELS, Part
from tempotui.music.notes import Note
from tempotui.review.report import tables

ONE = 2.6  # after a breath and a bar of clicks at 120 BPM
LICKS = {
    "up": 'key = "A"\nfeel = "swung"\nchords = "A7"\nnotes = "A3:1/2 C4:1/2 D4^E4:1 G4:1"',
    "down": 'key = "A"\nfeel = "straight"\nchords = "D7"\nnotes = "A4:1 F#4:1/2 E4:1/2 D4:1"',
}
UP = [(0, 57), (2 / 3, 60), (1, 64), (2, 67)]
DOWN = [(0, 69), (1, 66), (1.5, 64), (2, 62)]


@pytest.fixture
def own_licks():
    folder = folders.data_folder() / "licks"
    folder.mkdir(parents=True)
    for name, keys in LICKS.items():
        (folder / f"{name}.toml").write_text(f"version = 1\n{keys}\n")
    return folder


def answer(lick, start, beats, semitones=0):
    times = np.interp([start + position for position, _ in lick], range(len(beats)), beats)
    return [Note(float(time), pitch + semitones) for time, (_, pitch) in zip(times, lick, strict=True)]


def test_the_call_is_in_the_key_and_the_keys_make_room_for_it(own_licks):
    events = jam([], "blues", end=ONE + 5.9, tempo=120, start=ONE, key="C", mute="melody", drill="lick:up")

    def played_by(part):
        return [hit for hit in hits_of(events) if hit.channel == CHANNELS[part]]

    call = played_by(Part.MELODY)
    assert [hit.pitch for hit in call] == [60, 63, 65, 67, 70]
    assert [2 * (hit.time - ONE) for hit in call] == pytest.approx([0, 2 / 3, 1, 1.1, 2])
    assert {(hit.time - ONE) // 2 for hit in played_by(Part.KEYS)} == {1}
    assert [beat.chord for beat in beats_of(events)[::4]] == ["C7", "C7", "N.C."]


def test_a_missed_lick_comes_again_slower_and_the_take_is_scored_without_its_files(own_licks):
    beats = beat_times([120] * 9 + [102] * 12 + [120] * 40, ONE)
    notes = [
        *answer(UP, 4, beats, semitones=1),
        *answer(UP, 16, beats),
        *answer(UP, 28, beats, semitones=-12),
        *answer(DOWN, 52, beats),
    ]
    bench = VirtualDispatcher(Start(setup_for("blues", tempo=120, drill="lick:up,down")))
    bench.run(beats[-1] + 3, notes, step=0.05)
    statuses = [snapshot.drill for snapshot in bench.reported(Snapshot) if snapshot.drill]
    assert list(dict.fromkeys(status.cue for status in statuses if status.cue not in ("", "…"))) == [
        "LISTEN",
        "YOUR TURN",
        "in time, notes off: again, slower",
        "right: now up to tempo",
        "right: next lick",
        "no answer: once more",
        "right: that's all",
    ]
    (ended,) = bench.reported(Ended)
    for name in LICKS:
        (own_licks / f"{name}.toml").unlink()
    review = open_take(ended.take, read_take_back, pytest.fail).review()
    assert review.timing.own.spread < 0.002  # The band's steps of tempo are not the player's unevenness.
    assert review.soloing is None
    score = review.drill
    assert [(row["bar"], row["lick"], row["bpm"], row["passed"]) for row in score.rows] == [
        (2, "up", 120, False),
        (5, "up", 102, True),
        (8, "up", 120, True),
        (14, "down", 120, True),
    ]
    assert (score.licks_passed, score.licks_missed, score.score) == (("up", "down"), (), 100)


def test_a_lick_that_is_had_only_slowly_is_missed_and_one_never_reached_is_not(own_licks):
    beats = beat_times([120] * 9 + [102] * 12, ONE)
    bench = VirtualDispatcher(Start(setup_for("blues", tempo=120, drill="lick:up,down")))
    take = bench.run(beats[-1], [*answer(DOWN, 4, beats), *answer(UP, 16, beats)], step=0.1).stop()
    review = open_take(take, read_take_back, pytest.fail).review()
    assert next(tables(review)).rows[1] == ("5", "up", "102", "100", "100", "yes")
    score = review.drill
    assert (score.licks_passed, score.licks_missed) == ((), ("up",))
    assert score.verdict == "You played 0 of 2 licks back at 120 BPM. Come back to “up”."


def test_by_microphone_the_echo_of_the_call_is_no_answer_but_the_players_is(own_licks):
    beats = beat_times([180] * 22, 1.5)
    setup = setup_for("blues", tempo=180, start=1.5, drill="lick:down")
    sound = guitar(answer(DOWN, 16, beats), beats[-1])
    band = jam_at_laptop(sound, setup, USUAL_LAPTOP, decibels=12).beats
    assert [beat.outcome for beat in band if beat.outcome] == [RoundOutcome.SILENT, RoundOutcome.PASSED]


def test_the_band_moves_on_after_five_misses(own_licks):
    tries = [course_of(setup_for(tempo=100, start=3.0, drill="lick:up,down")).round]
    missed = RoundResult(RoundOutcome.MISSED, {"notes_percent": 0, "rhythm_percent": 0})
    while following := tries[-1].after(missed).round:
        tries.append(following)
    assert [(each.lick.name, each.bpm) for each in tries] == [
        (name, bpm) for name in LICKS for bpm in (100, 85, 70, 70, 70)
    ]


def test_the_band_takes_another_style_only_for_a_lick_of_another_feel(own_licks):
    assert list(setup_for("blues", drill="lick:up,down").band.section_styles) == ["rock-blues"]
    assert list(setup_for("rock", drill="lick:up,down").band.section_styles) == ["shuffle"]


def test_another_key_needs_another_take():
    old, new = (setup_for(tempo=100, key=key, drill="lick:first-bend") for key in "AC")
    outcome = outcome_of_change(old, new, phase=Phase.PLAYING, is_live=True, has_notes=True)
    assert outcome is ChangeOutcome.STOP


def test_plain_lick_is_the_first_of_the_list_and_has_its_own_tempo():
    setup = setup_for(drill="lick").with_drill_tempo()
    licks = setup.band.drill.licks
    assert {(lick.genre, lick.grade) for lick in licks} == {("blues", 1)}
    assert setup.song.tempo == min(lick.tempo for lick in licks)
    assert setup.choices.drill == lick_presets(pytest.fail)[0].text


@pytest.mark.parametrize(
    ("choices", "says"),
    [
        ({"drill": "lick:,"}, "Say which lick"),
        ({"drill": "lick:blues-9"}, "blues-9"),
        ({"drill": "lick", "meter": "3/4"}, "cannot be played in 3/4"),
        ({"drill": "lick", "key": "A", "choruses": 2}, "cannot take --choruses"),
    ],
)
def test_what_does_not_go_with_licks_is_refused(choices, says):
    with pytest.raises(UserError, match=says):
        setup_for(**choices)
