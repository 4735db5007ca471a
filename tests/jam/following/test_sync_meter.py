"""When the sync filter is told of the tracker's belief."""

import pytest

from simulation.players import setup_for
from tempotui.jam.following.sync_meter import SyncMeter
from tempotui.music.notes import Note, Onset
from tempotui.music.timeline import Timeline
from tempotui.tracking.live.particle_filter import ParticleFilter


def measured_ahead(believed_ahead, supports_player):
    """Each note is a sixth of a beat after the band's, so it may be late, or an early sixteenth."""
    setup = setup_for("jazz", tempo=120, start=0)
    particle_filter = ParticleFilter(setup.song, 20, setup.following, setup.song.counted_in)
    meter = SyncMeter(setup.song.genre.weights, is_guess=False)
    for beat in range(12):
        onset = Onset((Note((beat + 1 / 6) / 2, 60 + beat % 5),))
        particle_filter.update(onset)
        meter.notice(onset)
        meter.add_onset(onset, particle_filter)
        belief = Timeline.certain(beat / 2, beat + believed_ahead, 0.5)
        sync = meter.measure(Timeline(beat / 2, beat, 0.5), belief, particle_filter, supports_player)
    return sync.ahead


def test_the_tracker_settles_what_the_notes_leave_open():
    assert measured_ahead(-1 / 6, False) < measured_ahead(1 / 12, False) - 0.02


def test_but_not_for_a_player_who_leans_on_the_band():
    assert measured_ahead(-1 / 6, True) == pytest.approx(measured_ahead(1 / 12, True))
