"""Which sounds start a band, and how a whole band's accents are followed."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.players import beat_times, beats_of, setup_for, together
from tempotui.jam.core import run_through
from tempotui.jam.following.heard_line import HeardLine
from tempotui.music.heard_notes import as_heard
from tempotui.music.notes import ACCENT_LAG, ACCENT_STEP, STRENGTHS_PER_ACCENTS, Accents, Heard, Note
from tempotui.music.take import Take


def sound(times, pitched=0.0, seed=0):
    """A take of attacks, of which a share have a pitch."""
    random = np.random.default_rng(seed)
    attacks = [Note(round(time, 6), None, 80, 0, (0.3, 0.8, 0.5)) for time in times]
    heard = [Heard(a.time + 0.11, replace(a, pitch=57)) for a in attacks if random.random() < pitched]
    return Take(tuple(attacks), heard=tuple(heard))


def beats_for(take, **choices):
    return beats_of(run_through(take, setup_for(**choices)))


def uneven(seconds, gap, seed=0):
    return np.cumsum(0.06 + np.random.default_rng(seed).gamma(2, gap / 2, round(seconds / (gap + 0.06))))


@pytest.mark.parametrize(
    ("gap", "pitched"), [(0.7, 0), (0.12, 0), (0.12, 0.25)], ids=["knocks", "keys", "talk"]
)
def test_noises_start_no_band(gap, pitched):
    assert beats_for(sound(uneven(30, gap), pitched)) == []


def test_steady_claps_start_one_and_so_do_notes_however_loose():
    claps = 1 + np.arange(16) * 0.55 + np.random.default_rng(0).normal(0, 0.012, 16)
    assert beats_for(sound(claps))[0].time < claps[9]
    assert beats_for(sound(uneven(20, 0.4), pitched=0.8))


def test_a_review_has_the_notes_of_an_instrument_but_every_stroke_of_a_drum():
    guitar = sound(uneven(10, 0.2), pitched=0.7)
    drum = sound(uneven(10, 0.2), pitched=0.1)
    assert as_heard(guitar).notes == [Note(each.played.time, 57) for each in guitar.heard]
    assert drum.heard
    assert as_heard(drum) == drum


@pytest.mark.parametrize("bpm", [109, 111])
def test_a_drummer_in_sixteenths_who_is_a_little_off_the_count_is_not_left_behind(bpm):
    beats = beat_times([bpm] * 65)
    strokes = np.interp(np.arange(256) / 4, range(len(beats)), beats)
    strokes += np.random.default_rng(0).normal(0, 0.02, len(strokes))
    played = beats_for(sound(np.sort(strokes)), genre="rock", tempo=110, start=1, audible=True)
    assert together(played, beats[:60])


def test_a_few_knocks_after_the_last_note_do_not_keep_the_band_playing():
    beats = beat_times([120] * 32).tolist()
    notes = replace(sound(beats, pitched=1.0), end=60)
    knocks = sound([beats[-1] + wait for wait in (2.5, 5.1, 7.3)])
    choices = {"genre": "blues", "tempo": 120, "start": 1, "audible": True}
    with_knocks = beats_for(replace(notes, played=notes.played + knocks.played), **choices)
    assert len(with_knocks) == len(beats_for(notes, **choices))


def slurred(times):
    """A line in which only the first note has an attack."""
    heard = (Heard(time + 0.11, Note(time, 57 + 2 * (n % 5), 60)) for n, time in enumerate(times))
    return replace(sound(times[:1]), heard=tuple(heard), end=times[-1] + 0.5)


def test_the_band_plays_on_through_a_line_with_no_attacks():
    beats = beat_times([100] * 48)
    played = beats_for(slurred(beats.tolist()), genre="blues", tempo=100, start=1, audible=True)
    assert together(played, beats[:-1])


@pytest.mark.parametrize(
    ("pitches", "attacks_a_beat", "is_line"),
    [([57], 1, True), ([57, 64], 2, True), ([45, 57, 64], 1, False), ([36], 4, False)],
    ids=["single notes", "double stops among finger noises", "chords", "a kit whose kick has a pitch"],
)
def test_only_a_line_is_timed_by_its_notes(pitches, attacks_a_beat, is_line):
    line = HeardLine()
    for beat in range(8):
        for part in range(attacks_a_beat):
            line.add_attack(beat + part / attacks_a_beat)
        for pitch in pitches:
            line.add_note(Note(beat, pitch))
    assert [time for time, _, _ in line.new_onsets()] == (list(range(8)) if is_line else [])
    assert line.new_onsets() == []


def whole_band(beats, end):
    """Attacks that say nothing of the beat, and accents that do."""
    moments = (
        np.arange(1, round(end / ACCENT_STEP) // STRENGTHS_PER_ACCENTS * STRENGTHS_PER_ACCENTS + 1)
        * ACCENT_STEP
    )
    near = abs(moments[:, None] - ACCENT_LAG - beats).min(axis=1) < ACCENT_STEP
    strengths = np.random.default_rng(0).integers(20, 60, len(moments)) + 35 * near
    rows = zip(
        moments[STRENGTHS_PER_ACCENTS - 1 :: STRENGTHS_PER_ACCENTS].tolist(),
        strengths.reshape(-1, STRENGTHS_PER_ACCENTS).tolist(),
        strict=True,
    )
    accents = tuple(Accents(time, tuple(row)) for time, row in rows)
    return replace(sound(uneven(end, 0.2)), accents=accents)


@pytest.mark.parametrize("counted", [{}, {"tempo": 100, "start": 1}])
def test_a_whole_band_is_followed_by_its_accents_as_it_speeds_up(counted):
    beats = beat_times(np.linspace(100, 112, 32))
    played = beats_for(whole_band(beats, beats[-1]), genre="rock", **counted)
    assert together(played, beats[10:-2])


def test_the_band_stops_when_the_record_does():
    beats = beat_times([120] * 16)
    played = beats_for(replace(whole_band(beats, beats[-1]), end=30), genre="rock")
    assert beats[-1] < played[-1].time < beats[-1] + 14


def test_after_a_count_in_strong_off_beats_do_not_turn_the_band_round():
    beats = beat_times([120] * 32)
    take = replace(sound(beats), accents=whole_band(beats + 0.25, beats[-1]).accents)
    assert together(beats_for(take, genre="rock", tempo=120, start=1), beats[:-1])


def test_a_band_that_is_heard_keeps_its_count_in_through_a_wall_of_sound():
    beats = beat_times([120] * 48)
    take = whole_band(beat_times([126] * 50), beats[-1])
    assert together(beats_for(take, genre="rock", tempo=120, start=1, audible=True), beats[:24])
