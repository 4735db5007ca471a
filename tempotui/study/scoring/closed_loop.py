"""Scoring the band with a player who hears it. docs/reference/evaluating.md defines the measures."""

import zlib
from collections.abc import Sequence

import numpy as np

from tempotui.errors import UserError
from tempotui.music.band_events import Beat
from tempotui.music.meter import Meter
from tempotui.music.notes import Note, Release
from tempotui.study.modes import LISTENERS
from tempotui.study.scoring import measures
from tempotui.study.scoring.listeners import Lead, Listener, looped_part, play_along, smoothed
from tempotui.study.scoring.trials import Figures, Trial
from tempotui.tracking.arrays import Flags, Floats

START = 4.0  # seconds
BARS, LEAD_FROM, RAMP, INSISTING = 48, 16, 8, 8  # bars
CHANGES = (1.1, 0.9)
HELD, REACHED = 0.05, 0.03  # shares of the tempo
FORM_KEPT = 0.9  # of the last four bars' beats


def score_with_listener(trial: Trial, kind: str, name: str) -> Figures:
    """The performance is played three times: content with the tempo, and leading it each way.

    The player's traits are drawn from those of this `kind`, by the performance's `name`.
    """
    setup = trial.setup.with_song(start=START).with_rig(audible=True)
    seed = zlib.crc32(name.encode())
    listener = Listener(*np.random.default_rng(seed).uniform(*np.transpose(LISTENERS[kind])).tolist())
    assert trial.setup.song.start is not None
    assert setup.song.tempo
    bar = setup.song.meter.beats
    beats = trial.labels.time[trial.labels.time > trial.setup.song.start - 0.01]
    if not (bars := (len(beats) + 1) // bar):
        raise UserError(f"{name} has less than a bar of labelled beats after its start.")
    if setup.song.chart and bars >= len(setup.song.chart.bars):
        bars -= bars % len(setup.song.chart.bars)
    played = [event for event in trial.take.played if isinstance(event, Note | Release)]
    part = looped_part(played, smoothed(beats), bars * bar, BARS * bar)

    own, band = play_along(setup, part, BARS * bar, listener, seed=seed)
    near, counted, locked = _compared(own, band, setup.song.meter)
    times = np.array([beat.time for beat in band])
    drift = np.abs(4 * bar * 60 / (times[4 * bar :] - times[: -4 * bar]) / setup.song.tempo - 1).max(
        initial=0
    )
    holds = drift <= HELD and _keeps_form(counted, bar)
    runs = [(near, counted, locked)]
    follows = []
    for factor in CHANGES:
        lead = Lead(LEAD_FROM * bar, RAMP * bar, INSISTING * bar, factor)
        own, band = play_along(setup, part, BARS * bar, listener, lead, seed)
        runs.append(run := _compared(own, band, setup.song.meter))
        ended = sum(lead[:3])
        periods = np.diff(own)
        reached = periods[lead.first - 4 * bar : lead.first].mean() / periods[ended : ended + 8 * bar].mean()
        follows.append(abs(reached / factor - 1) <= REACHED and _keeps_form(run[1], bar))

    all_near, all_counted, all_locked = np.concatenate(runs, axis=1)
    shares = {
        "holds": float(holds),
        "follows": float(np.mean(follows)),
        "together": float(np.mean(all_near & all_counted)),
        "drift": float(drift),
        "lock_right": measures.mean(all_near[all_locked]),
        "lock_share": measures.mean(all_locked[all_near]),
    }
    wobble = np.sqrt(measures.mean(np.diff(times, 2) ** 2) / 2)
    return {name: 100 * share for name, share in shares.items()} | {"wobble_ms": 1000 * float(wobble)}


def _compared(own: Floats, band: Sequence[Beat], meter: Meter) -> tuple[Flags, Flags, Flags]:
    """For each of the player's beats: whether the band's nearest was on time, had its count, was locked."""
    nearest = [band[row] for row in measures.nearest(own, np.array([beat.time for beat in band]))]
    near = np.abs(own - [beat.time for beat in nearest]) <= measures.WINDOW
    counted = [(beat.bar, beat.beat) == meter.bar_and_beat(n) for n, beat in enumerate(nearest)]
    return near, np.array(counted), np.array([beat.locked for beat in nearest])


def _keeps_form(counted: Flags, bar: int) -> bool:
    return bool(counted[-4 * bar :].mean() > FORM_KEPT)
