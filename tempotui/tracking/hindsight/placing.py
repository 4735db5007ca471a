"""Writes a rhythm on beats that are already known, by the likeliest path through the nearest steps."""

import math
from collections.abc import Sequence

import numpy as np

from tempotui.maths import traced_back
from tempotui.music.choices.genre import SWING_RANGE, SWUNG_SLOT
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight, PlacedOnset, Reading, SmoothBeat
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import PER_BEAT, REACH, as_played, position_of
from tempotui.tracking.hindsight.bar_lines import with_short_bars
from tempotui.tracking.hindsight.beats.beat_finder import FoundBeats
from tempotui.tracking.live.branching import log_stray, student_t
from tempotui.tracking.live.prior import Prior, interval_index, lay_out, log_transition
from tempotui.tracking.tempo_model import DECAY_BEATS

NEAREST = np.arange(-4, 3)  # the allowed steps that are tried, from the first after the onset
ROUNDS = 3  # each learns the player's lag, swing and habits from the one before
# Seconds: found beats are less exact than the tracker's own, for which the noise was fitted.
LEAST_TIMING = 0.014


def place_on(
    found: FoundBeats, onsets: Sequence[Onset], setup: Setup, allowed: Ints
) -> tuple[Hindsight, float]:
    """The reading, and the log density of the onsets' times in it."""
    model = setup.song.genre.textures[found.texture]
    prior = lay_out(model, setup.song.meter, setup.song.genre.swing)
    time = np.array([onset.time for onset in onsets])
    period = np.interp(time, found.time, np.gradient(found.time))
    usual = prior.usual
    lag = 0.0
    swing = setup.song.genre.swing
    for _ in range(ROUNDS):
        beats = np.interp(time - lag, found.time, found.position)
        step, log_density = _best_steps(beats, period, prior._replace(usual=usual), np.array(swing), allowed)
        placed = np.append(True, np.diff(step) > 0)
        late = (beats - as_played(step, np.array(swing)))[placed]
        on_beat, swung = (late[step[placed] % PER_BEAT == slot] for slot in (0, SWUNG_SLOT))
        shift = on_beat.sum() / (len(on_beat) + 4)
        lag += shift * float(np.median(period))
        swing = float(np.clip(swing + (swung - shift).sum() / (len(swung) + 2), *SWING_RANGE))
        # Habits are by the beat, since the bar line may move.
        slots = np.bincount(step[placed] % PER_BEAT, minlength=PER_BEAT)
        usual = prior.usual + np.tile(slots, setup.song.meter.beats) / setup.song.meter.beats
    # Notes that are no likelier in this rhythm than at random say nothing for a beat. A band's is certain.
    gaps = np.diff(time)
    if log_density < -len(gaps) * (1 + np.log(gaps.mean())):
        found = found._replace(confidence=np.floor(found.confidence + 1e-9))
    position = position_of(step)
    lateness = time - np.interp(as_played(step, np.array(swing)), found.position, found.time)
    interval = np.diff(position, prepend=position[0])
    readings = map(Reading, position.tolist(), interval.tolist(), lateness.tolist(), (~placed).tolist())
    first = min(position[0], 0) if setup.song.start is not None else position[0]
    kept = (found.position >= math.floor(first)) & (
        found.position <= math.floor(max(position[-1], first)) + 1
    )
    smooth = map(SmoothBeat, *(column[kept].tolist() for column in found[:3]))
    reading = Hindsight(
        tuple(map(PlacedOnset, onsets, readings)), tuple(smooth), setup.song.genre.name, lag=0.0
    )
    return with_short_bars(reading, found.moves), log_density


def _best_steps(
    beats: Floats, period: Floats, prior: Prior, swing: Floats, allowed: Ints
) -> tuple[Ints, float]:
    """A step for each onset, and the log density of their times. A stray has the step of the onset before it.

    A player's lag lasts some beats, so each error is judged by how it differs from the one before.
    """
    slots = as_played(allowed, swing)
    whole, within = np.divmod(beats, 1)
    beat, slot = np.divmod(np.sort(slots).searchsorted(within)[:, None] + NEAREST, len(allowed))
    step = (whole[:, None].astype(int) + beat) * PER_BEAT + allowed[slot]
    error = (beats[:, None] - as_played(step, swing)) * period[:, None]
    (timing, *_, lag) = prior.noise
    variance = max(timing, LEAST_TIMING) ** 2 + lag**2
    kept = (lag**2 / variance * np.exp(-np.diff(beats) / DECAY_BEATS))[:, None, None]
    before, after = np.broadcast_arrays(step[:-1, :, None], step[1:, None])
    merits = student_t(error[1:, None] - kept * error[:-1, :, None], variance * (1 - kept**2))[0]
    for first in range(0, len(merits), 1000):
        rows = slice(first, first + 1000)
        merits[rows] += _log_rhythm(before[rows], after[rows], prior)
    strays = [log_stray(gap, prior.stray) for gap in (np.diff(beats) * period[1:]).tolist()]
    merits = np.where(after > before, merits, np.where(after == before, np.reshape(strays, (-1, 1, 1)), -1e6))
    total = student_t(error[0], np.array(variance))[0] + np.log(prior.usual[step[0] % prior.bar])
    choices = []
    for merit in merits:
        choices.append((sums := total[:, None] + merit).argmax(axis=0))
        total = sums.max(axis=0)
    path = traced_back(int(total.argmax()), choices)
    return np.maximum.accumulate(step[np.arange(len(step)), path]), float(total.max())


def _log_rhythm(before: Ints, after: Ints, prior: Prior) -> Floats:
    interval = interval_index(before, (after - before).clip(0, REACH)).ravel()
    usual = np.broadcast_to(prior.usual, (after.size, prior.bar))
    log_chance = log_transition(prior, usual, before.ravel() % prior.bar, after.ravel() % prior.bar, interval)
    return log_chance.reshape(after.shape)
