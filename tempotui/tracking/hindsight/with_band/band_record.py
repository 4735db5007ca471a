"""Makes one unbroken run of `BandBeats` from a take's record of its band, which may stop and be corrected."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.band_events import Beat
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import TAPS, Choices
from tempotui.music.choices.song import Song
from tempotui.music.meter import METERS
from tempotui.music.notes import Count
from tempotui.music.take import Take
from tempotui.music.timeline import playable_period
from tempotui.tracking.arrays import Floats
from tempotui.tracking.hindsight.with_band.band_beats import BandBeats

FEWEST_BARS = 2  # of a band that the review can go by
STOPPED_PERIODS = 2.6  # between two beats, beyond which the band had stopped; half time takes two
# A review overrules the band if it is given a tempo or a beat one that is further than this from the band's.
OVERRULING_LOG_TEMPO = 0.1
OVERRULING_SECONDS = 0.1
CORRECTING_BARS = 48  # within which a cue puts a guess right; after them it is a change in the music
OBEYING_BARS = 3  # within which the band acts on a cue
PERIOD_FACTORS = {Action.HALF: 2, Action.DOUBLE: 0.5, Action.ONE: 1}  # of the cues that put a guess right
OBEYING_LOG_PERIOD = 0.25  # within which a change of the band's period is the one that was asked for
FILLING_BEATS = 16  # at the near end of a run, whose tempo fills a silence
MARGIN_BEATS = 2  # that are filled in before the first note, and after the last


class _RecordedBeat(NamedTuple):
    time: float
    position: int
    locked: bool


_Run = list[_RecordedBeat]  # two or more beats, played without a stop


def band_beats_of(take: Take, song: Song) -> BandBeats | None:
    """The beats of the take's band, for a review of it as this song. None if it has no band to go by."""
    by_time = {beat.time: beat for beat in take.beats}
    beats = sorted(by_time.values(), key=lambda beat: beat.time)
    bar_beats = song.meter.beats
    if len(beats) < FEWEST_BARS * bar_beats or _is_overruled(beats[0], take.choices, song):
        return None

    cues = [event for event in take.controls if isinstance(event, ControlEvent)]
    played_bar_beats = METERS.get(take.choices.meter or "", song.meter).beats
    runs = []
    knew_bar_line = False
    for number, run_beats in enumerate(_split_at_stops(beats)):
        run = [_RecordedBeat(beat.time, beat.position(played_bar_beats), beat.locked) for beat in run_beats]
        was_clicked_in = number == 0 and take.choices.start is not None
        if was_clicked_in or _was_counted_off(run_beats[0], cues, take):
            knew_bar_line = True
        elif (recounted := _recounted(run, cues, played_bar_beats)) != run:
            knew_bar_line = True
            run = recounted
        runs.append(run)

    notes = take.notes
    time = _filled_times(runs, notes[0].time, notes[-1].time)
    band = _laid_on(time, runs, bar_beats, knew_bar_line)
    if not (band.played[1:] & band.played[:-1]).any():
        return None
    return band if played_bar_beats == bar_beats else _counted_straight_on(band)


def _is_overruled(first: Beat, played_with: Choices, song: Song) -> bool:
    """Whether the review was given another tempo or beat one than the band had."""
    if song.tempo is None or (song.tempo, song.start) == (played_with.tempo, played_with.start):
        return False
    if abs(math.log(song.tempo / first.bpm)) > OVERRULING_LOG_TEMPO:
        return True
    beat_one = first.time - first.position(song.meter.beats) * 60 / first.bpm
    return song.start is not None and abs(song.start - beat_one) > OVERRULING_SECONDS


def _split_at_stops(beats: Sequence[Beat]) -> list[list[Beat]]:
    """The runs of two or more beats. If there is none, all the beats count as one run."""
    runs = [[beats[0]]]
    for before, beat in itertools.pairwise(beats):
        if beat.time - before.time > STOPPED_PERIODS * 60 / before.bpm:
            runs.append([])
        runs[-1].append(beat)
    return [run for run in runs if len(run) > 1] or [list(beats)]


def _was_counted_off(first: Beat, cues: Sequence[ControlEvent], take: Take) -> bool:
    """Whether the player's own count brought the band in on this beat."""
    if take.choices.count_in == TAPS:
        return True
    counts = [cue.time for cue in cues if cue.action is Action.COUNT_OFF]
    counts += [event.time for event in take.starts if isinstance(event, Count)]
    return any(0 < first.time - time < STOPPED_PERIODS * 60 / first.bpm for time in counts)


def _recounted(run: _Run, cues: Sequence[ControlEvent], bar_beats: int) -> _Run:
    """The run as it would have been, had the band guessed what the player's cues then told it."""
    until = run[min(len(run) - 1, CORRECTING_BARS * bar_beats)].time
    for cue in cues:
        if cue.action in PERIOD_FACTORS and run[0].time < cue.time < until:
            obeyed = _beat_that_obeys(cue, run, bar_beats)
            if obeyed is not None:
                run = _counted_back(run, obeyed, PERIOD_FACTORS[cue.action], bar_beats)
    return run


def _beat_that_obeys(cue: ControlEvent, run: _Run, bar_beats: int) -> int | None:
    """The index of the beat at which the band's count or period changed as the cue asked, if it did."""
    periods = np.diff([beat.time for beat in run])
    for index in range(1, len(periods)):
        old_period = periods[index - 1]
        new_period = periods[index]
        if not cue.time - new_period < run[index].time < cue.time + OBEYING_BARS * bar_beats * old_period:
            continue
        if cue.action is Action.ONE:
            obeys = run[index].position != run[index - 1].position + 1
        else:
            obeys = abs(math.log(new_period / old_period / PERIOD_FACTORS[cue.action])) < OBEYING_LOG_PERIOD
        if obeys:
            return index
    return None


def _counted_back(run: _Run, index: int, period_factor: float, bar_beats: int) -> _Run:
    """Replace the beats before this one with beats so many times as long, counted back from it."""
    backwards = np.arange(index, -0.1, -period_factor)[1:]
    earlier_times = np.interp(backwards[::-1], range(len(run)), [beat.time for beat in run]).tolist()
    first_position = run[index].position - len(earlier_times)
    # Whole bars are added, so that bar one stays where it was.
    added = round((run[0].position / period_factor - first_position) / bar_beats) * bar_beats
    earlier = [
        _RecordedBeat(time, position, locked=True)
        for position, time in enumerate(earlier_times, start=first_position + added)
    ]
    return earlier + [beat._replace(position=beat.position + added) for beat in run[index:]]


def _filled_times(runs: Sequence[_Run], first_note: float, last_note: float) -> Floats:
    """The runs' times, with even beats in the silences between them, and on to beyond the notes."""
    entry = runs[0][0].time
    period = _mean_period(runs[0][:FILLING_BEATS])
    earliest = min(first_note, entry) - MARGIN_BEATS * _mean_period(runs[0])
    times = [entry - _beats_in(entry - earliest, period) * period]
    for run in runs:
        period = _mean_period(run[:FILLING_BEATS])
        count = _beats_in(run[0].time - times[-1], period)
        times += np.linspace(times[-1], run[0].time, count + 1)[1:].tolist()
        times += [beat.time for beat in run[1:]]
    stop = times[-1]
    period = _mean_period(runs[-1][-FILLING_BEATS:])
    latest = max(last_note, stop) + MARGIN_BEATS * _mean_period(runs[-1])
    count = _beats_in(latest - stop, period)
    times += np.linspace(stop, stop + count * period, count + 1)[1:].tolist()
    return np.array(times)


def _mean_period(run: _Run) -> float:
    return playable_period((run[-1].time - run[0].time) / (len(run) - 1))


def _beats_in(seconds: float, period: float) -> int:
    return max(1, round(seconds / period))


def _laid_on(time: Floats, runs: Sequence[_Run], bar_beats: int, knew_bar_line: bool) -> BandBeats:
    """Mark which of these times are the runs' own beats, and how the band counted them."""
    recorded = [beat for run in runs for beat in run]
    rows = np.rint(np.interp([beat.time for beat in recorded], time, np.arange(len(time)))).astype(int)
    position = np.zeros(len(time), int)
    position[rows] = [beat.position for beat in recorded]
    played = np.zeros(len(time), bool)
    played[rows] = True
    locked = np.zeros(len(time), bool)
    locked[rows] = [beat.locked for beat in recorded]
    return BandBeats(time, position, played, locked, bar_beats, knew_bar_line)


def _counted_straight_on(band: BandBeats) -> BandBeats:
    """Keep only the count of the band's first beat, since the musician has corrected its meter."""
    entry = band.played.argmax()
    return band._replace(position=np.arange(len(band.time)) - entry + band.position[entry])
