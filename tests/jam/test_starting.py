"""How the jam acts on sources, on counts, and on the accents of a lone player."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.players import beat_times, together
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.notes import (
    ACCENT_LAG,
    ACCENT_STEP,
    RISE_ROWS,
    STRENGTHS_PER_ACCENTS,
    Count,
    Identified,
    LoneAccents,
    Note,
    Source,
)
from tempotui.music.take import Take
from tests.jam.test_heard_sound import beats_for, sound

STEADY = beat_times([110] * 24)


def made_by(sources, times=STEADY):
    named = (Identified(time + 0.2, sources[n % len(sources)]) for n, time in enumerate(times))
    return replace(sound(times, pitched=1), starts=tuple(named))


@pytest.mark.parametrize("source", [Source.TALK, Source.NOISE, Source.TUNING])
def test_only_playing_is_joined_however_steady_the_rest(source):
    assert beats_for(made_by([source])) == []
    assert beats_for(made_by([source, source, Source.PLAYING, Source.PLAYING])) == []
    assert together(beats_for(made_by([*[Source.PLAYING] * 7, source])), STEADY[9:-1])


def test_midi_is_joined_whatever_the_microphone_heard():
    notes = tuple(Note(time, 60) for time in STEADY)
    assert together(beats_for(Take(notes, starts=(Identified(0.5, Source.TALK),))), STEADY[9:-1])


def test_a_count_that_is_known_too_late_for_beat_one_brings_the_band_in_on_two():
    take = Take((), end=4, starts=(Count(2.0, 4, 0.3, 0.05),))
    assert [(b.time, b.beat) for b in beats_for(take)[:1]] == [(pytest.approx(2.05), 1)]
    assert [(b.time, b.beat) for b in beats_for(take, latency=0.1)[:1]] == [(pytest.approx(2.35), 2)]


def test_a_count_does_not_move_a_band_that_is_playing():
    take = made_by([Source.PLAYING])
    counted = replace(take, starts=tuple(sorted([*take.starts, Count(9, 4, 0.4, 0.2)], key=lambda e: e.time)))
    assert beats_for(counted) == beats_for(take)


RIFF_BEATS = beat_times([110] * 48)


def riff():
    """Its attacks are three to every two beats, and its sound comes round every four."""
    period = RIFF_BEATS[1] - RIFF_BEATS[0]
    take = made_by([Source.PLAYING], np.arange(RIFF_BEATS[0], RIFF_BEATS[-1], period * 2 / 3))
    moments = (
        np.arange(1, round(RIFF_BEATS[-1] / ACCENT_STEP) // STRENGTHS_PER_ACCENTS * STRENGTHS_PER_ACCENTS + 1)
        * ACCENT_STEP
    )
    apart = np.abs(moments[:, None] - ACCENT_LAG - RIFF_BEATS)
    near = apart.min(axis=1) < ACCENT_STEP
    strengths = (40 + 40 * near).reshape(-1, STRENGTHS_PER_ACCENTS).tolist()
    rises = (50 * near[:, None] * np.eye(RISE_ROWS, dtype=int)[apart.argmin(axis=1) % 4]).reshape(
        len(strengths), -1
    )
    rows = zip(
        moments[STRENGTHS_PER_ACCENTS - 1 :: STRENGTHS_PER_ACCENTS].tolist(),
        strengths,
        rises.tolist(),
        strict=True,
    )
    return replace(take, accents=tuple(LoneAccents(time, tuple(a), tuple(b)) for time, a, b in rows))


def test_a_lone_player_is_joined_at_the_tempo_at_which_they_repeat():
    assert not together(beats_for(replace(riff(), accents=()), genre="rock"), RIFF_BEATS[16:32])
    beats = beats_for(riff(), genre="rock")
    assert together(beats, RIFF_BEATS[16:32])
    assert np.diff([beat.time for beat in beats]).min() > 0.25
    assert (np.diff([beat.position(4) for beat in beats]) > 0).all()


@pytest.mark.parametrize(
    ("choices", "controls"),
    [({"tempo": 165, "start": 1}, ()), ({}, (ControlEvent(4.5, Action.ONE),))],
    ids=["a count-in", "a control"],
)
def test_a_beat_that_the_player_gave_is_not_second_guessed(choices, controls):
    take = replace(riff(), controls=controls)
    assert beats_for(take, genre="rock", **choices) == beats_for(
        replace(take, accents=()), genre="rock", **choices
    )
