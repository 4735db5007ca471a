"""What the tracker is told of the band's beat."""

import pytest

from simulation.players import EIGHTHS, beat_times, beats_of, comping, jam, perform, repeat
from tempotui.tracking.live.particle_filter import ParticleFilter


@pytest.mark.parametrize(("count_in", "is_advised"), [({"tempo": 100, "start": 1.0}, True), ({}, False)])
def test_a_band_that_guessed_its_beat_leaves_the_tracker_free_to_put_it_right(
    monkeypatch, count_in, is_advised
):
    advice = []
    monkeypatch.setattr(ParticleFilter, "advise", lambda _, beat, *__: advice.append(beat))
    notes = perform(repeat(EIGHTHS, 12), beat_times([100] * 48), comping)
    events = jam(notes, "pop", audible=True, **count_in)
    assert beats_of(events)[-1].locked
    assert bool(advice) is is_advised
