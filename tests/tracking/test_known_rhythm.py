import numpy as np
import pytest

from simulation.players import beat_times, perform, taps
from tempotui.drills.table import parse_drill
from tempotui.music.notes import Note, Onset
from tempotui.music.timeline import Lock, Timeline
from tempotui.tracking.known_rhythm.alignment import align
from tempotui.tracking.known_rhythm.rhythm_follower import RhythmFollower

CLAVE = parse_drill("rhythm:8:0,3/2,3,5,6").rhythm
WRITTEN = [CLAVE.position(n) for n in range(60)]
BEATS = beat_times(np.linspace(100, 112, 100))
COUNTED = Timeline(1.0, 0.0, 0.6, Lock.LOCKED)


def onsets(positions, timing=0.015, seed=0):
    return [Onset((note,)) for note in perform(positions, BEATS, taps, timing, seed)]


def test_the_thesis_example_of_a_known_score():
    times = [0.0719, 0.6825, 0.9825, 1.2750, 2.1769, 2.79, 3.0719, 3.3725]
    follower = RhythmFollower(parse_drill("rhythm:8:0,1,3/2,2,7/2,9/2,5,11/2").rhythm, 80, None)
    positions = [follower.track(Onset((Note(time),))).position for time in times]
    assert positions[2:] == [1.5, 2, 3.5, 4.5, 5, 5.5]
    assert follower.timeline.period == pytest.approx(0.5988, abs=0.005)


@pytest.mark.parametrize("given", [COUNTED, None])
def test_a_faithful_player_is_followed_as_the_tempo_moves(given):
    follower = RhythmFollower(CLAVE, 110, given)
    assert [follower.track(onset).position for onset in onsets(WRITTEN)] == WRITTEN
    assert follower.timeline.lock is Lock.LOCKED
    assert follower.timeline.bpm == pytest.approx(111, abs=1.5)


@pytest.mark.parametrize("seed", range(5))
def test_missed_and_extra_notes_are_told_from_the_written_ones(seed):
    extra = [4, 18.25, 47, 47.5]
    missed = (0, 7, 21, 22, *range(35, 43))
    played = sorted([position for number, position in enumerate(WRITTEN) if number not in missed] + extra)
    hindsight = align(onsets(played, seed=seed), CLAVE, 100, COUNTED, "latin")
    readings = [placed.reading for placed in hindsight.placed]
    written = [position for position in played if position not in extra]
    assert [reading.position for reading in readings if not reading.stray] == written
    assert [reading.position for reading in readings if reading.stray] == pytest.approx(extra, abs=0.1)
    assert max(abs(beat.time - BEATS[beat.position]) for beat in hindsight.beats) < 0.04


def test_another_rhythm_altogether_loses_the_lock():
    follower = RhythmFollower(CLAVE, 100, COUNTED)
    locks = []
    for onset in onsets(np.arange(0.25, 30, 0.5).tolist()):
        follower.track(onset)
        locks.append(follower.timeline.lock)
    assert locks.count(Lock.LOCKED) < 10


@pytest.mark.parametrize("positions", [[0], [0.75], [4, 4.2]])
def test_a_few_notes_still_give_a_reading(positions):
    hindsight = align(onsets(positions, timing=0), CLAVE, 100, COUNTED, "latin")
    assert len(hindsight.placed) == len(positions)
    assert len(hindsight.beats) >= 2
