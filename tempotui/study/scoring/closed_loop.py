"""Scoring the band with a player who hears it. docs/reference/evaluating.md defines the measures."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.errors import UserError
from tempotui.music.band_events import Beat
from tempotui.music.meter import Meter
from tempotui.music.notes import Note, Release
from tempotui.study.modes import LISTENERS, WayToLead
from tempotui.study.scoring import measures
from tempotui.study.scoring.listeners import (
    Listener,
    MeantChange,
    PlacedNotes,
    looped_part,
    record_along,
    smoothed,
    spelt_out,
)
from tempotui.study.scoring.trials import Figures, Trial
from tempotui.tracking.arrays import Flags, Floats

START_SECONDS = 4.0
BARS = 48  # in each run

# In two of the runs, the player leads the band to another tempo.
TEMPO_FACTORS = (1.1, 0.9)
BARS_BEFORE_LEAD = 16
# The tempo changes over so many bars, and they insist on it for as many more.
RAMP_BARS = {WayToLead.GRADUAL: 8, WayToLead.BRIEF: 2, WayToLead.PLAIN: 2}
REACHED_AFTER_BARS = 32  # from the start

TEMPO_BARS = 4  # over which a tempo is measured
REACHED_TEMPO_BARS = 8  # over which it is measured after a lead
MOST_DRIFT_SHARE = 0.05  # of the tempo, for the band to have held it
MOST_MISS_SHARE = 0.03  # of a new tempo, for the band to have followed to it
CLOSING_BARS = 4
FORM_KEPT_SHARE = 0.9  # of the closing bars' beats, which the band must count as the player does


class _Agreement(NamedTuple):
    """How the band's nearest beat stood to each of the player's."""

    on_time: Flags
    same_count: Flags  # It had the same bar and beat.
    locked: Flags


def score_with_listener(trial: Trial, kind: str, name: str, way: WayToLead = WayToLead.GRADUAL) -> Figures:
    """Score the band over three runs: with a player who is content with the tempo, and who leads it each way.

    The player's traits are drawn from those of this `kind`, by the performance's `name`.
    """
    setup = trial.setup.with_song(start=START_SECONDS).with_rig(audible=True)
    assert setup.song.tempo
    meter = setup.song.meter
    beats = BARS * meter.beats
    seed = zlib.crc32(name.encode())
    listener = drawn_listener(kind, seed)
    part = part_of(trial, name)

    own, take = record_along(setup, part, beats, listener, seed=seed)
    agreement = _compared(own, take.beats, meter)
    band_times = np.array([beat.time for beat in take.beats])
    drift = _drift(band_times, setup.song.tempo, meter)
    holds = drift <= MOST_DRIFT_SHARE and _keeps_form(agreement, meter)
    wobble = np.sqrt(measures.mean(np.diff(band_times, 2) ** 2) / 2)

    agreements = [agreement]
    follows = []
    ramp = RAMP_BARS[way] * meter.beats
    for factor in TEMPO_FACTORS:
        lead = MeantChange(BARS_BEFORE_LEAD * meter.beats, ramp, ramp, factor)
        leading_part = spelt_out(part, range(lead.first, lead.end), seed) if way is WayToLead.PLAIN else part
        own, take = record_along(setup, leading_part, beats, listener, lead, seed)
        agreement = _compared(own, take.beats, meter)
        agreements.append(agreement)
        follows.append(_reaches_tempo(own, lead, meter) and _keeps_form(agreement, meter))

    on_time, same_count, locked = np.concatenate(agreements, axis=1)
    shares = {
        "holds": float(holds),
        "follows": float(np.mean(follows)),
        "form_kept": float(np.mean([_keeps_form(each, meter) for each in agreements])),
        "together": float(np.mean(on_time & same_count)),
        "drift": drift,
        "lock_right": measures.mean(on_time[locked]),
        "lock_share": measures.mean(locked[on_time]),
    }
    percentages = {measure: 100 * share for measure, share in shares.items()}
    return percentages | {"wobble_ms": 1000 * float(wobble)}


def drawn_listener(kind: str, seed: int) -> Listener:
    random = np.random.default_rng(seed)
    return Listener(*(random.uniform(lowest, highest) for lowest, highest in LISTENERS[kind]))


def part_of(trial: Trial, name: str) -> PlacedNotes:
    """The performance's whole bars, or whole choruses if it has any, looped to last a run."""
    song = trial.setup.song
    labelled = trial.beats_from_start()
    bars = (len(labelled) + 1) // song.meter.beats
    if not bars:
        raise UserError(f"{name} has less than a bar of labelled beats after its start.")
    if song.chart and bars >= len(song.chart.bars):
        bars -= bars % len(song.chart.bars)
    played = [event for event in trial.take.played if isinstance(event, Note | Release)]
    return looped_part(played, smoothed(labelled), bars * song.meter.beats, BARS * song.meter.beats)


def _compared(own: Floats, band: Sequence[Beat], meter: Meter) -> _Agreement:
    band_times = np.array([beat.time for beat in band])
    nearest = [band[index] for index in measures.nearest(own, band_times)]
    on_time = np.abs(own - [beat.time for beat in nearest]) <= measures.WINDOW_SECONDS
    same_count = [(beat.bar, beat.beat) == meter.bar_and_beat(at) for at, beat in enumerate(nearest)]
    return _Agreement(on_time, np.array(same_count), np.array([beat.locked for beat in nearest]))


def _drift(band_times: Floats, bpm: float, meter: Meter) -> float:
    """The furthest that the band's tempo went from the count-in's, as a share of that."""
    beats = TEMPO_BARS * meter.beats
    tempi = beats * 60 / (band_times[beats:] - band_times[:-beats])
    return float(np.abs(tempi / bpm - 1).max(initial=0))


def _reaches_tempo(own: Floats, lead: MeantChange, meter: Meter) -> bool:
    """Whether the player was still at the tempo that they meant, once they had stopped insisting on it."""
    periods = np.diff(own)
    before = periods[lead.first - TEMPO_BARS * meter.beats : lead.first].mean()
    after = periods[REACHED_AFTER_BARS * meter.beats :][: REACHED_TEMPO_BARS * meter.beats].mean()
    return bool(abs(before / after / lead.factor - 1) <= MOST_MISS_SHARE)


def _keeps_form(agreement: _Agreement, meter: Meter) -> bool:
    closing = agreement.same_count[-CLOSING_BARS * meter.beats :]
    return bool(closing.mean() > FORM_KEPT_SHARE)
