"""The beats of the band in a take, as evidence of the player's."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.band_events import Beat
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import TAPS
from tempotui.music.choices.setup import Setup
from tempotui.music.meter import METERS
from tempotui.music.notes import Count
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline, playable_period
from tempotui.tracking.arrays import Flags, Floats, Ints

LOCKED, UNSURE = 0.9, 0.25  # the chance that a beat of the band is the player's, as the particles are told
BREAK = 2.6  # periods between two beats, beyond which the band had stopped; half time takes two
CORRECTING_BARS = 48  # within which a cue puts a guess right; after them it is a change in the music
TOGETHER, MOSTLY = 0.05, 0.98  # seconds, and the share of the beats that must be so near
STEADY = 0.01  # the most by which a steady band's beats differ, as a share


class BandBeats(NamedTuple):
    """An unbroken run of beats, over the whole take. Where the band was silent they are filled in."""

    time: Floats
    position: Ints  # as the band counted, if it `played`
    played: Flags
    locked: Flags
    bar: int  # beats
    knew_bars: bool  # whether a count-in or a cue gave it the bar line

    @property
    def is_steady(self) -> bool:
        periods = np.diff(self.time)[self.played[1:] & self.played[:-1]]
        return bool(np.percentile(abs(periods / np.median(periods) - 1), 90) < STEADY)

    @property
    def advice(self) -> list[Timeline]:
        columns = self.time, self.position, np.diff(self.time), self.locked
        beats = zip(*(column.tolist() for column in columns), strict=False)
        return [advice_of(*beat) for beat in itertools.compress(beats, self.played)]

    def agrees_with(self, reading: Hindsight) -> bool:
        """Whether a reading has the band's beats, and its bar lines if the band knew them."""
        time, position = np.transpose([(beat.time, beat.position) for beat in reading.beats])
        ours = self.played & (self.time > time[0]) & (self.time < time[-2])
        nearest = np.rint(np.interp(self.time[ours], time, np.arange(len(time)))).astype(int)
        together = (abs(time[nearest] - self.time[ours]) < TOGETHER) & (np.diff(nearest, prepend=-1) > 0)
        together &= ((position[nearest] - self.position[ours]) % self.bar == 0) | (not self.knew_bars)
        entry = self.time[self.played][0]  # before it, they must at least count at the same rate
        if abs((time < entry).sum() - ((time[0] < self.time) & (self.time < entry)).sum()) > self.bar / 2:
            return False
        return bool(together.sum() >= MOSTLY * max(len(nearest), np.ptp(nearest) if len(nearest) else 0))


def advice_of(time: float, position: int, period: float, locked: bool) -> Timeline:
    """A beat of a band, as the particles are told of it."""
    return Timeline(time, position, period, confidence=LOCKED if locked else UNSURE)


def band_beats(take: Take, setup: Setup) -> BandBeats | None:
    """None if the take has no band to go by.

    A drill that tests whether the player keeps the beat has none.
    """
    beats = sorted({beat.time: beat for beat in take.beats}.values(), key=lambda beat: beat.time)
    if (
        len(beats) < 2 * setup.song.meter.beats
        or (setup.band.drill and not setup.band.drill.band_shows_beat)
        or _overruled(beats[0], take, setup)
    ):
        return None
    cues = [event for event in take.controls if isinstance(event, ControlEvent)]
    bar = METERS.get(take.choices.meter or "", setup.song.meter).beats
    rows = []
    knew_bars = False
    for number, run in enumerate(_runs(beats)):
        counted = _was_counted(run[0], cues, take) or (number == 0 and take.choices.start is not None)
        own = [(beat.time, beat.position(bar), beat.locked) for beat in run]
        corrected = own if counted else _recounted(own, cues, bar)
        knew_bars |= counted or corrected != own
        rows.append(corrected)
    time, position, played, locked = _filled(rows, take.notes[0].time, take.notes[-1].time)
    if not (played[1:] & played[:-1]).any():
        return None
    if bar != setup.song.meter.beats:  # the musician has corrected the meter
        position = np.arange(len(time)) + (position - np.arange(len(time)))[played][0]
    return BandBeats(time, position, played, locked, setup.song.meter.beats, knew_bars)


_Row = tuple[float, int, bool]  # a beat's time and position, and whether it was locked


def _overruled(first: Beat, take: Take, setup: Setup) -> bool:
    """Whether the review was given another tempo or beat one than the band had."""
    if setup.song.tempo is None or (setup.song.tempo, setup.song.start) == (
        take.choices.tempo,
        take.choices.start,
    ):
        return False
    one = first.time - first.position(setup.song.meter.beats) * 60 / first.bpm
    return abs(math.log(setup.song.tempo / first.bpm)) > 0.1 or (
        setup.song.start is not None and abs(setup.song.start - one) > 0.1
    )


def _runs(beats: Sequence[Beat]) -> list[list[Beat]]:
    runs = [[beats[0]]]
    for before, beat in itertools.pairwise(beats):
        if beat.time - before.time > BREAK * 60 / before.bpm:
            runs.append([])
        runs[-1].append(beat)
    return [run for run in runs if run[1:]] or [list(beats)]


def _was_counted(first: Beat, cues: Sequence[ControlEvent], take: Take) -> bool:
    counts = [cue.time for cue in cues if cue.action is Action.COUNT_OFF]
    counts += [event.time for event in take.starts if isinstance(event, Count)]
    came_just_before = (0 < first.time - time < BREAK * 60 / first.bpm for time in counts)
    return take.choices.count_in == TAPS or any(came_just_before)


def _recounted(run: list[_Row], cues: Sequence[ControlEvent], bar: int) -> list[_Row]:
    """The run as it would have been, had the band guessed what the player's cues then told it."""
    until = run[min(len(run) - 1, CORRECTING_BARS * bar)][0]
    for cue in (cue for cue in cues if run[0][0] < cue.time < until):
        times = [row[0] for row in run]
        gaps = np.diff([row[0] for row in run])
        soon = [
            n for n in range(1, len(gaps)) if cue.time - gaps[n] < times[n] < cue.time + 3 * bar * gaps[n - 1]
        ]
        if cue.action in (Action.HALF, Action.DOUBLE):
            factor = 2 if cue.action is Action.HALF else 0.5
            at = next((n for n in soon if abs(math.log(gaps[n] / gaps[n - 1] / factor)) < 0.25), 0)
        else:
            factor = 1
            leaps = (n for n in soon if run[n][1] != run[n - 1][1] + 1)
            at = next(leaps, 0) if cue.action is Action.ONE else 0
        if at:
            earlier = np.interp(np.arange(at, -0.1, -factor)[:0:-1], range(len(times)), times).tolist()
            first = run[at][1] - len(earlier)
            more = round((run[0][1] / factor - first) / bar) * bar  # so that bar 1 stays where it was
            later = [(time, position + more, locked) for time, position, locked in run[at:]]
            run = [(time, first + more + n, True) for n, time in enumerate(earlier)] + later
    return run


def _filled(runs: Sequence[list[_Row]], first: float, last: float) -> tuple[Floats, Ints, Flags, Flags]:
    """The runs joined up, and carried on to beyond the `first` and `last` notes at the nearest tempo."""

    def period(run: list[_Row]) -> float:
        return playable_period((run[-1][0] - run[0][0]) / (len(run) - 1))

    times = [[min(first, runs[0][0][0]) - 2 * period(runs[0])]]
    for run in (*runs, [(max(last, runs[-1][-1][0]) + 2 * period(runs[-1]), 0, False)]):
        near = period((run if run[1:] else runs[-1])[:16])
        since = times[-1][-1]
        until = run[0][0]
        count = max(1, round((until - since) / near))
        if run is runs[0]:
            times[0][0] = since = until - count * near
        times += [np.linspace(since, until if run[1:] else since + count * near, count + 1)[1:].tolist()]
        times += [[row[0] for row in run[1:]]] * bool(run[1:])
    time = np.concatenate(times)
    rows = np.array([row for run in runs for row in run])
    at = np.rint(np.interp(rows[:, 0], time, np.arange(len(time)))).astype(int)
    position = np.zeros(len(time), int)
    played = np.zeros(len(time), bool)
    locked = np.zeros(len(time), bool)
    position[at], played[at], locked[at] = rows[:, 1], True, rows[:, 2]
    return time, position, played, locked
