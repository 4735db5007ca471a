"""Writes a rhythm on beats that are already known, by the likeliest path through the nearest steps."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.maths import traced_back
from tempotui.music.choices.genre import SWUNG_SLOT
from tempotui.music.choices.song import Song
from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight, SmoothBeat
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import PER_BEAT, as_played, position_of
from tempotui.tracking.hindsight.bar_lines import with_short_bars
from tempotui.tracking.hindsight.beats.found_beats import FoundBeats
from tempotui.tracking.hindsight.path_reading import placed_onsets
from tempotui.tracking.hindsight.score_path import log_chance_of_steps, refitted_swing
from tempotui.tracking.live.branching import log_stray, student_t
from tempotui.tracking.live.prior import Prior, lay_out
from tempotui.tracking.tempo_model import DECAY_BEATS

TRIED_STEPS = np.arange(-4, 3)  # counted among the allowed ones, from the first after the onset
LEARNING_ROUNDS = 3  # Each learns the player's lag, swing and habits from the one before.
LAG_PRIOR_NOTES = 4  # The lag so far counts as so many notes on the beat.
BACKWARD_LOG_CHANCE = -1e6  # of an onset that is written before the one that it follows
BATCH_ONSETS = 1000  # whose score prior is worked out at once, so that memory stays small


class WeighedReading(NamedTuple):
    reading: Hindsight
    log_density: float  # of the onsets' times in it, by which two sets of beats can be compared


class _WrittenRhythm(NamedTuple):
    step: Ints  # for each onset; a stray has the step of the onset before it
    swing: float
    log_density: float


def place_on(found: FoundBeats, onsets: Sequence[Onset], song: Song, allowed: Ints) -> WeighedReading:
    """Read the onsets against these beats, using only the `allowed` slots."""
    time = np.array([onset.time for onset in onsets])
    rhythm = _learn_rhythm(found, time, song, allowed)
    if rhythm.log_density < _log_density_at_random(time):
        # Such notes say nothing for a beat. Only a band's, which is certain, keeps its confidence.
        found = found._replace(confidence=np.floor(found.confidence + 1e-9))
    position = position_of(rhythm.step)
    played = as_played(rhythm.step, np.array(rhythm.swing))
    lateness = time - np.interp(played, found.position, found.time)
    beats = _beats_around(position, found, counted_in=song.start is not None)
    reading = Hindsight(placed_onsets(onsets, position, lateness), beats, song.genre.name, lag=0.0)
    return WeighedReading(with_short_bars(reading, found.moves), rhythm.log_density)


def _learn_rhythm(found: FoundBeats, time: Floats, song: Song, allowed: Ints) -> _WrittenRhythm:
    """Write the rhythm several times, each with what the last showed of how this player plays."""
    genre_prior = lay_out(song.genre.textures[found.texture], song.meter, song.genre.swing)
    period = np.interp(time, found.time, np.gradient(found.time))
    prior = genre_prior
    lag_seconds = 0.0
    swing = song.genre.swing
    for _ in range(LEARNING_ROUNDS):
        beats = np.interp(time - lag_seconds, found.time, found.position)
        step, log_density = _best_steps(beats, period, prior, np.array(swing), allowed)

        placed = np.append(True, np.diff(step) > 0)
        slot = step[placed] % PER_BEAT
        beats_late = (beats - as_played(step, np.array(swing)))[placed]
        on_beat_late = beats_late[slot == 0]
        more_lag_beats = on_beat_late.sum() / (len(on_beat_late) + LAG_PRIOR_NOTES)
        lag_seconds += more_lag_beats * float(np.median(period))
        swing = refitted_swing(swing, beats_late[slot == SWUNG_SLOT] - more_lag_beats)
        # Habits are by the beat, since the bar line may move.
        habits = np.tile(np.bincount(slot, minlength=PER_BEAT), song.meter.beats) / song.meter.beats
        prior = genre_prior._replace(usual=genre_prior.usual + habits)
    return _WrittenRhythm(step, swing, log_density)


def _log_density_at_random(time: Floats) -> float:
    """The log density of these times if they came at random, as often as they do."""
    gaps = np.diff(time)
    return float(-len(gaps) * (1 + np.log(gaps.mean())))


def _beats_around(position: Floats, found: FoundBeats, counted_in: bool) -> tuple[SmoothBeat, ...]:
    """The found beats from the first position, or a count-in's beat one, to just after the last."""
    first = min(position[0], 0) if counted_in else position[0]
    kept = (found.position >= math.floor(first)) & (found.position <= math.floor(position[-1]) + 1)
    columns = found.time[kept], found.position[kept], found.confidence[kept]
    return tuple(map(SmoothBeat, *(column.tolist() for column in columns)))


def _best_steps(
    beats: Floats, period: Floats, prior: Prior, swing: Floats, allowed: Ints
) -> tuple[Ints, float]:
    """The likeliest step for each onset at these `beats`, by Viterbi's method, and their log density."""
    tried = _steps_near(beats, swing, allowed)
    first_merit, merits = _log_timings(beats, tried, period, prior, swing)
    before, after = np.broadcast_arrays(tried[:-1, :, None], tried[1:, None])
    for first in range(0, len(merits), BATCH_ONSETS):
        rows = slice(first, first + BATCH_ONSETS)
        merits[rows] += log_chance_of_steps(before[rows], after[rows], prior)
    gaps = np.diff(beats) * period[1:]
    log_strays = np.reshape([log_stray(gap, prior.stray) for gap in gaps.tolist()], (-1, 1, 1))
    merits = np.where(after == before, log_strays, merits)
    merits = np.where(after < before, BACKWARD_LOG_CHANCE, merits)

    total = first_merit + np.log(prior.usual[tried[0] % prior.bar])
    sources = []
    for merit in merits:
        totals = total[:, None] + merit
        sources.append(totals.argmax(axis=0))
        total = totals.max(axis=0)
    path = traced_back(int(total.argmax()), sources)
    step = tried[np.arange(len(tried)), path]
    return np.maximum.accumulate(step), float(total.max())


def _steps_near(beats: Floats, swing: Floats, allowed: Ints) -> Ints:
    """The allowed steps around each onset, as [onset, try]."""
    whole_beat, within_beat = np.divmod(beats, 1)
    next_allowed = np.sort(as_played(allowed, swing)).searchsorted(within_beat)
    more_beats, index = np.divmod(next_allowed[:, None] + TRIED_STEPS, len(allowed))
    step: Ints = (whole_beat[:, None].astype(int) + more_beats) * PER_BEAT + allowed[index]
    return step


def _log_timings(
    beats: Floats, tried: Ints, period: Floats, prior: Prior, swing: Floats
) -> tuple[Floats, Floats]:
    """The log density of the first onset's time, by try, and of the others', as [onset, try before, try].

    A player's lag lasts some beats, so each error is judged by how it differs from the one before.
    """
    error = (beats[:, None] - as_played(tried, swing)) * period[:, None]
    timing, *_, lag = prior.noise
    variance = timing**2 + lag**2
    correlation = (lag**2 / variance * np.exp(-np.diff(beats) / DECAY_BEATS))[:, None, None]
    new_error = error[1:, None] - correlation * error[:-1, :, None]
    first, _ = student_t(error[0], np.array(variance))
    later, _ = student_t(new_error, variance * (1 - correlation**2))
    return first, later
