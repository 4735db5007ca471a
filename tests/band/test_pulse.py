import itertools

import numpy as np
import pytest

from simulation.players import beats_of, gaps, hits_of
from tempotui.band.timing.timekeeper import SUPPORTIVE, Timekeeper, keep_time
from tempotui.files.midi.loop_files import load_loop
from tempotui.music.band_events import Beat
from tempotui.music.timeline import Lock, Sync, Timeline
from tests.band.rehearsal import band_alone


def sure(time, position, bpm):
    return Timeline(time, position, 60 / bpm, Lock.LOCKED, 1.0, 1.0)


def play(loop, beliefs, until):
    """The band comes in on the first belief, and hears of each of the others at its time."""
    band = band_alone(beliefs[0], loop=loop)
    events = []
    for belief in [*beliefs[1:], sure(until, 0, 100)]:
        while band.next_time < belief.time:
            events.append(band.play(Lock.LOCKED))
        band.hear_belief(belief, (), belief.time)
    return events


def test_a_loop_does_not_drift_in_an_hour():
    loop = load_loop("shuffle")
    hits = hits_of(play("shuffle", [sure(0, 0, 120)], until=3599.9))
    due = [(16 * n + stroke.position) / 2 for n in range(450) for stroke in loop.strokes]
    np.testing.assert_allclose([hit.time for hit in hits], due, atol=1e-6)


def test_the_click_is_one_note_a_beat_with_the_first_accented():
    events = play("click", [sure(0, 0, 120)], until=3.9)
    assert [hit.time for hit in hits_of(events)] == [beat.time for beat in beats_of(events)]
    assert [(hit.pitch, hit.velocity) for hit in hits_of(events)] == [
        (76, 120),
        (77, 90),
        (77, 90),
        (77, 90),
    ] * 2


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", ["click", "funk", "shuffle"])
def test_no_change_of_mind_doubles_drops_or_bunches_hits(name, seed):
    random = np.random.default_rng(seed)
    beliefs = [sure(0, 0, 100)]
    for time in random.exponential(0.4, 300).cumsum():
        held = beliefs[-1]
        fresh = sure(time, random.uniform(0, 50), random.uniform(50, 220))
        beliefs.append(fresh if random.random() < 0.15 else sure(time, held.position_at(time), held.bpm))
    events = play(name, beliefs, until=beliefs[-1].time)
    loop = load_loop(name)

    beats = beats_of(events)
    hits = hits_of(events)
    counts = [(beat.bar, beat.beat) for beat in beats]
    assert counts == sorted(set(counts))
    lengths = gaps(beats)
    assert np.abs(np.log(lengths[1:] / lengths[:-1])).max() < np.log(1.35)
    uncounted = 0  # bars that were cut to half or less
    for beat, following in itertools.pairwise(beats):
        position = (4 * (beat.bar - 1 - uncounted) + beat.beat - 1) % (4 * loop.bars)
        uncounted += following.beat == 1 and beat.beat <= 2
        written = [stroke for stroke in loop.strokes if int(stroke.position) == position]
        played = [hit for hit in hits if beat.time - 1e-9 <= hit.time < following.time - 1e-9]
        assert [hit.pitch for hit in played] == [stroke.pitch for stroke in written]
        spacing = np.diff([*(hit.time for hit in played), following.time]) * beat.bpm / 60
        assert all(
            spacing >= 0.749 * np.diff([*(stroke.position for stroke in written), position + 1]) - 1e-9
        )


def test_a_click_follows_more_closely_than_a_drummer():
    late = [sure(0, 0, 100), sure(2.5, 2.45 / 0.6, 100)]  # the player has slipped 50 ms
    click, drums = (beats_of(play(name, late, until=8)) for name in ("click", "rock"))
    assert click[5].time == pytest.approx(3.05)
    assert 3.03 < drums[5].time < 3.045
    assert drums[10].time == pytest.approx(6.05, abs=0.002)


def test_in_doubt_the_band_holds_its_tempo():
    doubtful = Timeline(2.5, 4.4, 0.4, Lock.UNSURE, confidence=0.04)
    assert gaps(beats_of(play("rock", [sure(0, 0, 100), doubtful], until=6))) == pytest.approx(0.6, rel=0.02)


def test_a_new_bar_line_cuts_one_bar_short_and_leaves_the_pulse_alone():
    beats = beats_of(play("rock", [sure(0, 0, 120), sure(1.1, 3.2, 120)], until=6.9))
    assert [beat.beat for beat in beats] == [1, 2, 3, 4, 1, 2, 3, 1, 2, 3, 4, 1, 2, 3]
    assert gaps(beats) == pytest.approx(0.5)


def test_a_band_that_keeps_giving_way_spreads_that_over_the_whole_beat():
    band = band_alone(sure(0, 0, 120), loop="click", audible=True)
    band.keep_own_time()
    behind = Sync(ahead=-0.3, faster=0.0, leading=0.0, ignoring=0.0, confidence=1.0, played=1.0)
    starts = []
    middles = []
    while len(starts) < 6:
        if band.must_settle_next_beat:
            middles.append(band.position_at(starts[-1] + 0.25) % 1)
            band.keep_time(behind, band.next_time)
        if isinstance(beat := band.play(Lock.LOCKED), Beat):
            starts.append(beat.time)
    last_length = starts[-1] - starts[-2]
    assert last_length > 0.505
    assert middles[-1] == pytest.approx(0.25 / last_length, abs=0.001)


def test_a_band_that_was_pushed_but_not_led_goes_back_to_its_home_tempo():
    keeper = Timekeeper(tempo=-0.01, home=0.0, lead_evidence=0.0)
    together = Sync(ahead=0.0, faster=0.0, leading=0.0, ignoring=0.0, confidence=1.0, played=1.0)
    for _ in range(64):
        keeper, _ = keep_time(keeper, together, SUPPORTIVE)
    assert keeper.tempo == pytest.approx(0, abs=0.001)


@pytest.mark.parametrize(("faster", "is_led"), [(0.0, False), (0.08, True)])
def test_a_soloist_who_ignores_the_band_leads_it_only_at_another_tempo(faster, is_led):
    keeper = Timekeeper(tempo=0.0, home=0.0, lead_evidence=0.0)
    ignoring = Sync(ahead=0.0, faster=faster, leading=1.0, ignoring=1.0, confidence=1.0, played=1.0)
    for _ in range(32):
        keeper, _ = keep_time(keeper, ignoring, SUPPORTIVE)
    assert (keeper.lead_evidence > SUPPORTIVE.led_fully) is is_led


@pytest.mark.parametrize(("confidence", "beats_left"), [(0.0, 0.0), (1.0, 0.075)])
def test_in_doubt_a_band_that_has_slipped_makes_for_where_a_metronome_would_be(confidence, beats_left):
    keeper = Timekeeper(tempo=0.0, home=0.0, lead_evidence=0.0, behind=0.075)
    unclear = Sync(ahead=0.0, faster=0.0, leading=0.0, ignoring=0.0, confidence=confidence, played=1.0)
    behind = keeper.behind
    for _ in range(16):
        keeper, stretch = keep_time(keeper, unclear, SUPPORTIVE)
        behind += stretch
    assert behind == pytest.approx(beats_left, abs=0.005)
