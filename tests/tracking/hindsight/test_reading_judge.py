"""Which reader wins on which evidence, and that no other is run for nothing."""

from dataclasses import replace

import pytest

from simulation.players import EIGHTHS, beat_times, comping, perform, repeat, setup_for
from tempotui.drills.table import parse_drill
from tempotui.music.readings import TakeReader
from tempotui.tracking.hindsight import read_back
from tempotui.tracking.hindsight.reading_judge import (
    BandFindings,
    NetworkFindings,
    ParticleFindings,
    ReadingEvidence,
    judge,
)

SURE = ParticleFindings(confidence=0.9, is_free_time=False, worst_lateness=0.04)
UNSURE = replace(SURE, confidence=0.4)
MACHINE = replace(UNSURE, worst_lateness=0.002)
RUBATO = replace(UNSURE, is_free_time=True)

OTHER_BEATS = NetworkFindings(agrees_with_particles=False, is_single_line=False)
SAME_BEATS_IN_CHORDS = NetworkFindings(agrees_with_particles=True, is_single_line=False)
SAME_BEATS_IN_SOLO = NetworkFindings(agrees_with_particles=True, is_single_line=True)


def alone(particles=None, network=None, onsets=100, **more):
    return ReadingEvidence(onsets, particles=particles, network=network, **more)


def with_band(particles=None, band=None, onsets=100, **more):
    return ReadingEvidence(onsets, has_band=True, particles=particles, band=band, **more)


VERDICTS = {
    "a known rhythm": (alone(rhythm_is_known=True), "known rhythm"),
    "a known rhythm comes first": (
        with_band(rhythm_is_known=True, search_was_asked_for=True),
        "known rhythm",
    ),
    "a search, even with a band": (with_band(search_was_asked_for=True), "search"),
    "nothing has run": (alone(), "particles"),
    "nothing has run, with a band": (with_band(), "particles"),
    "a few notes": (alone(UNSURE, onsets=11), "particles"),
    "a few notes, with a band": (with_band(UNSURE, onsets=11), "particles"),
    "free time": (alone(RUBATO), "particles"),
    "free time, with a band that follows": (with_band(RUBATO), "particles"),
    "free time, with a steady band": (with_band(RUBATO, band_is_steady=True), "band"),
    "sure particles": (alone(SURE), "particles"),
    "unsure particles": (alone(UNSURE, onsets=12), "network"),
    "the network finds other beats": (alone(UNSURE, OTHER_BEATS), "network"),
    "the network confirms chords": (alone(UNSURE, SAME_BEATS_IN_CHORDS), "particles"),
    "the network confirms a soloist": (alone(UNSURE, SAME_BEATS_IN_SOLO), "network"),
    "the network confirms a machine's line": (alone(MACHINE, SAME_BEATS_IN_SOLO), "particles"),
    "even sure particles are checked against a band": (with_band(SURE), "band"),
    "the particles have the band's beats": (with_band(UNSURE, BandFindings(True)), "particles"),
    "the particles have other beats": (with_band(SURE, BandFindings(False)), "band"),
    "the player may have left the band": (with_band(SURE, BandFindings(False, 5.0)), "band"),
    "the player left the band": (with_band(SURE, BandFindings(False, 5.1)), "band and network"),
    "they left it, whatever the particles say": (
        with_band(SURE, BandFindings(True, 20.0)),
        "band and network",
    ),
}


@pytest.mark.parametrize("case", VERDICTS)
def test_the_verdict(case):
    evidence, winner = VERDICTS[case]
    assert judge(evidence) is TakeReader(winner)


@pytest.mark.parametrize(
    ("genre", "inference", "drill", "winner", "work"),
    [
        ("pop", "particle", None, TakeReader.PARTICLES, ["imagine_band", "read_by_particles"]),
        ("classical", "particle", None, TakeReader.PARTICLES, ["read_by_particles"]),
        ("pop", "improvement", None, TakeReader.SEARCH, ["read_by_search"]),
        ("pop", "particle", "rhythm:1:0,1/2", TakeReader.KNOWN_RHYTHM, ["align"]),
    ],
)
def test_the_winner_is_recorded_and_no_other_reader_runs(monkeypatch, genre, inference, drill, winner, work):
    done = []

    def noted(name, function):
        def run(*arguments, **keywords):
            done.append(name)
            return function(*arguments, **keywords)

        return run

    for name in ("align", "read_by_search", "read_by_particles", "find_beats", "find_beats_along"):
        monkeypatch.setattr(read_back, name, noted(name, getattr(read_back, name)))
    setup = setup_for(genre, tempo=100, start=1.0).with_tracking(inference=inference)
    rhythm = parse_drill(drill).rhythm if drill else None
    circumstances = read_back.Circumstances(rhythm, imagine_band=noted("imagine_band", list))
    notes = perform(repeat(EIGHTHS, 8), beat_times([100] * 32), comping)
    reading = read_back.read_back(notes, setup.song, setup.tracking, circumstances=circumstances)
    assert reading.reader is winner
    assert done == work
