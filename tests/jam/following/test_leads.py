"""A plain lead is taken at once, and a band that missed one gets back to the player's count."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.bandmate import START
from simulation.players import (
    EIGHTHS,
    QUARTERS,
    SHUFFLE,
    beat_times,
    comping,
    drumming,
    melody,
    perform,
    repeat,
    setup_for,
)
from simulation.virtual_screen import virtual_screen
from tempotui.band.timing import response
from tempotui.band.timing.bar_line import BarLineWatch
from tempotui.band.timing.timekeeper import SUPPORTIVE
from tempotui.jam.core import JamCore
from tempotui.jam.following import guide
from tempotui.jam.following.beat_run import BeatRun
from tempotui.jam.following.plain_lead import PlainLead
from tempotui.music.choices.genre import Texture
from tempotui.music.notes import Note
from tempotui.music.timeline import Lead, Sync, Timeline
from tempotui.study.scoring.listeners import MeantChange
from tempotui.tracking.sync import slip_counter
from tests.band.test_closed_loop import DEAF, EAGER, USUAL, drift, in_step, listening
from tests.ui.test_changes import count_in

BAND = Timeline(0.0, 0, 0.5)
LAID_BACK = pytest.mark.xfail(strict=True, reason="part of a steady lateness is still taken for a habit")


def run_of(beats):
    run = BeatRun()
    for beat in beats:
        run.add(BAND.time_of(beat), BAND)
    return run.beat_at(BAND.time_of(round(beats[-1])))


def test_a_run_keeps_its_count_when_it_is_a_whole_beat_ahead():
    beat = run_of([0.9 * n for n in range(11)])
    assert (beat.time, beat.position, beat.period) == pytest.approx((4.5, 10, 0.45))


def test_an_ornament_does_not_break_a_run():
    assert run_of([0, 1, 1.1, 2, 3, 4]).position == 4


@pytest.mark.parametrize(
    "beats",
    [[0, 1, 2, 3], [0, 1, 2, 2.5, 3, 4, 5], np.arange(8) + 0.5, np.arange(8) * 0.75, np.arange(8) * 2],
    ids=["too few", "a note between", "off-beats", "dotted eighths", "half notes"],
)
def test_other_rhythms_are_no_run(beats):
    assert run_of(beats) is None


def with_plain_bars(rhythm):
    return [*repeat(rhythm, 8), *range(32, 48), *np.add(repeat(rhythm, 12), 48)]


@pytest.mark.parametrize("listener", [USUAL, DEAF], ids=["listening", "deaf"])
@pytest.mark.parametrize("factor", [1.1, 0.9])
@pytest.mark.parametrize(
    ("score", "voice"),
    [
        (with_plain_bars(SHUFFLE), melody),
        (repeat(SHUFFLE, 24), comping),
        (repeat(EIGHTHS, 24), drumming),
    ],
    ids=["a line on the beat", "chords", "drums"],
)
def test_four_bars_of_a_plain_lead_are_enough(score, voice, factor, listener):
    own, band = listening(score, voice, listener, MeantChange(32, 8, 8, factor), bars=24)
    assert band[48].bpm == pytest.approx(100 * factor, rel=0.03)
    assert 60 / np.diff(own[-17:]).mean() == pytest.approx(100 * factor, rel=0.03)
    assert in_step(own, band)


@pytest.mark.parametrize("listener", [USUAL, EAGER], ids=["usual", "eager"])
@pytest.mark.parametrize("late", [-0.07, 0.07])
def test_notes_on_every_beat_that_only_sit_off_it_are_no_lead(listener, late):
    own, band = listening(repeat(QUARTERS, 48), melody, listener, bars=48, late=late)
    assert drift(band) < 0.05
    assert in_step(own, band)


@pytest.mark.parametrize("texture", [Texture.DRUMS, Texture.CHORDS, None])
def test_a_busy_groove_is_no_run_of_notes_on_the_beat(texture):
    lead = PlainLead()
    with_band = Sync(0.0, 0.0, leading=0.1, ignoring=0.0, confidence=1.0, played=True)
    for position in range(12):
        band = Timeline.certain(BAND.time_of(position), position, BAND.period)
        strokes = [BAND.time_of(0.9 * position)]
        assert lead.measure(band, strokes, texture, band, with_band) is None


def lead_after(textures, confidence, period_share=0.95):
    """The lead noticed when only the tracker hears the player pull ahead, in the last four of these beats."""
    lead = PlainLead()
    with_band = Sync(0.0, 0.0, leading=0.1, ignoring=0.0, confidence=1.0, played=True)
    for position, texture in enumerate(textures):
        band = Timeline.certain(BAND.time_of(position), position, BAND.period)
        ahead = Timeline(band.time, position + 0.2, period_share * band.period, confidence=confidence)
        lead.measure(band, [], texture, ahead if position >= len(textures) - 4 else band, with_band)
    return lead.direction


@pytest.mark.parametrize(
    ("texture", "confidence", "lead"),
    [
        (Texture.CHORDS, 0.75, Lead.FASTER),
        (Texture.CHORDS, 0.4, None),
        (Texture.DRUMS, 0.75, None),
        (Texture.DRUMS, 0.9, Lead.FASTER),
        (Texture.LINE, 0.9, None),
    ],
)
def test_chords_lead_on_less_certainty_than_drums(texture, confidence, lead):
    assert lead_after([texture] * 12, confidence) is lead


@pytest.mark.parametrize(("texture", "lead"), [(Texture.CHORDS, Lead.FASTER), (Texture.DRUMS, None)])
def test_a_drummers_slight_push_is_no_lead(texture, lead):
    assert lead_after([texture] * 12, 0.9, period_share=0.977) is lead


@pytest.mark.parametrize(("single_beats", "lead"), [(8, Lead.FASTER), (24, None)])
def test_broken_chords_lead_as_chords_do_until_they_have_become_a_solo(single_beats, lead):
    assert lead_after([Texture.CHORDS] * 8 + [Texture.LINE] * single_beats, 0.9) is lead


def leads_shown(bpms, **choices):
    core = JamCore(setup_for("blues", tempo=100, start=START, audible=True, **choices))
    shown = []
    for note in perform(range(len(bpms)), beat_times(bpms, START), melody):
        core.handle(note)
        shown.append(core.status_at(note.time).lead)
    return shown


@pytest.mark.parametrize(("bpm", "lead"), [(108, Lead.FASTER), (92, Lead.SLOWER)])
def test_a_lead_is_shown_within_two_bars_and_until_the_band_has_it(bpm, lead):
    shown = leads_shown([100] * 16 + [bpm] * 32)
    assert set(shown[:17]) == {None}
    assert set(shown[24:28]) == {lead}
    assert set(shown[-8:]) == {None}


def test_a_steady_band_shows_no_lead():
    assert set(leads_shown([100] * 16 + [108] * 16, follow="steady")) == {None}


def counts_after_a_missed_lead(factor):
    """A free line leads for ten bars, falls in again, and plays on. Return the band's place at bar 36."""
    random = np.random.default_rng(0)
    score = [at for at in repeat(SHUFFLE, 36) if random.random() < 0.8]
    lead = MeantChange(32, 24, 16, factor)
    own, band = listening(score, melody, USUAL._replace(memory=0), lead, bars=36, key="A")
    beat = min(band, key=lambda beat: abs(beat.time - own[140]))
    return beat.position(4), beat.chart_bar


@pytest.mark.parametrize("factor", [1.12, 0.88])
def test_the_band_gets_back_to_the_count_of_a_soloist_whose_lead_it_missed(factor, monkeypatch):
    # A real solo is not followed so soon as this clean line, nor is its bar line so plain to the tracker.
    gains = SUPPORTIVE._replace(evidence_rate=0.01)
    monkeypatch.setattr(response, "DRUMMER", replace(response.DRUMMER, gains=gains))
    monkeypatch.setattr(guide, "DISSENT_CONFIDENCE", np.inf)
    monkeypatch.setattr(BarLineWatch, "beats_to_skip", lambda *_: 0)
    assert counts_after_a_missed_lead(factor) == (140, 12)
    monkeypatch.setattr(slip_counter, "LEAST_LED_BEATS", np.inf)
    assert counts_after_a_missed_lead(factor) != (140, 12)


@pytest.mark.parametrize("voice", [comping, drumming])
@pytest.mark.parametrize("late", [-0.04, pytest.param(0.04, marks=LAID_BACK)])
def test_the_band_closes_a_steady_gap_to_a_player_who_takes_no_notice_of_it(voice, late):
    own, band = listening(repeat(EIGHTHS, 16), voice, DEAF, bars=16, late=late)
    gaps = (own + late - [beat.time for beat in band])[-16:]
    assert abs(gaps.mean()) < 0.015


async def test_the_screen_tells_a_leader_to_keep_it_up():
    async with virtual_screen(tempo=120) as shown:
        await count_in(shown)
        engine = shown.engine
        for seconds in [0.5] * 8 + [0.46] * 7:
            engine.dispatcher.handle_input(Note(engine.now, 60), engine.now)
            engine.run_for(seconds)
        await shown.wait()
        assert "▲ FASTER   keep it up" in shown.text
