"""The live path, on a virtual clock."""

import tempfile
from dataclasses import replace

import numpy as np
import pytest

from simulation.players import SHUFFLE, beat_times, comping, hits_of, jam, perform, repeat, setup_for
from simulation.virtual_engine import RecordingOutput
from tempotui.engine.messages import Notice, Player, Snapshot, Start
from tempotui.engine.playing.live_jam import LiveJam
from tempotui.files.takes.take_reader import read_take
from tempotui.music.notes import ControlChange, Note, Release
from tempotui.music.take import Take
from tools.fuzz.readers import LATER_SAMPLES

BEGAN = 1000.0
NOTES = perform(repeat(SHUFFLE, 8), beat_times(np.linspace(100, 110, 32), start=3.0), comping)


def live(start, played=(), ticks=None):
    """Runs a performance as the engine does, on a clock that ticks unevenly."""
    ticks = np.random.default_rng(0).uniform(0.001, 0.02, 2400).cumsum() if ticks is None else ticks
    reports = []
    output = RecordingOutput()
    played = list(played)
    performance = LiveJam(start, BEGAN, reports.append)
    for now in (BEGAN + ticks).tolist():
        while played and BEGAN + played[0].time <= now:
            event = played.pop(0)
            performance.add_input(replace(event, time=BEGAN + event.time))
        performance.advance(now, output)
        performance.send(now, output)
        if performance.is_over(now):
            break
    return performance.close(now), output, reports


@pytest.mark.parametrize("tempo", [None, 100])
def test_track_agrees_with_what_the_band_played_live(tempo, cli_json):
    path, output, _ = live(Start(setup_for("blues", tempo=tempo, loop="texas-shuffle")), NOTES)
    take = read_take(path)
    assert take.notes == NOTES
    assert len(take.beats) > 30
    tracked = cli_json("track", path)["beats"]
    assert [(b["time"], b["bar"], b["beat"], b["locked"]) for b in tracked] == [
        (b.time, b.bar, b.beat, b.locked) for b in take.beats
    ]
    offline = jam(NOTES, "blues", take.end, loop="texas-shuffle", tempo=tempo, start=take.choices.start)
    for hits in (hits_of(offline), hits_of(take.band)):
        sent = [(h.time - BEGAN, h.pitch, h.velocity) for h in output.hits]
        np.testing.assert_allclose(sent, [(h.time, h.pitch, h.velocity) for h in hits], atol=1e-6)


def test_a_replay_is_heard_in_the_musicians_place_and_ends_by_itself():
    path, output, _ = live(Start(setup_for("blues"), Player.REPLAY, Take(tuple(NOTES))), [Note(5.0, 99)])
    take = read_take(path)
    assert take.notes == output.voiced == NOTES
    assert (take.player, take.end) == ("replay", pytest.approx(NOTES[-1].time + 1))


def test_a_replay_moves_to_follow_the_count_in():
    start = Start(
        setup_for("blues", tempo=100), Player.REPLAY, Take(tuple(replace(n, time=n.time + 50) for n in NOTES))
    )
    take = read_take(live(start)[0])
    assert take.notes[0].time == pytest.approx(take.beats[0].time, abs=1e-5)


def test_the_pedal_is_kept_but_is_no_onset():
    played = [Note(1.0, 60), ControlChange(1.5, 64, 127)]
    assert read_take(live(Start(setup_for()), played)[0]).played == tuple(played)


def test_a_stall_does_not_end_in_a_burst():
    ticks = np.arange(0, 12, 0.005)
    _, output, _ = live(Start(setup_for("blues"), Player.DEMO), ticks=ticks[(ticks < 6) | (ticks > 9)])
    assert not [hit for hit in output.hits if 6.01 < hit.time - BEGAN < 8.9]
    assert [hit for hit in output.hits if hit.time - BEGAN > 9]


def test_with_nowhere_to_save_it_says_so_once_plays_on_and_rescues_the_take(home, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (home / "takes").write_text("in the way")
    path, output, reports = live(Start(setup_for("blues")), NOTES)
    assert (path.parent, read_take(path).notes) == (tmp_path, NOTES)
    assert len(output.hits) > 50
    first, last = (report.text for report in reports if isinstance(report, Notice))
    assert first.startswith("Cannot save this take")
    assert str(path) in last
    assert [report for report in reports if isinstance(report, Snapshot)][-1].recorded is None


def test_a_take_without_its_sound_is_replayed_as_the_notes_that_were_heard():
    take = read_take(LATER_SAMPLES / "takes/heard.take")
    output = RecordingOutput()
    replay = LiveJam(Start(setup_for(), Player.REPLAY, take), BEGAN, lambda _: None)
    for time in np.arange(0, 2, 0.005):
        replay.advance(BEGAN + time, output)
    replay.close(BEGAN + 2)
    assert [e for e in output.voiced if not isinstance(e, ControlChange)] == [
        Note(1.0, 57, 90),
        Release(1.58, 57),
    ]
