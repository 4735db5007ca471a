"""Finds the beats of a whole take on the `beat_grid`, with the help of a first reading and of any band."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import Texture
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight
from tempotui.tracking.arrays import Flags, Floats, Ints, wrapped
from tempotui.tracking.hindsight.bar_lines import BarLineMove
from tempotui.tracking.hindsight.beats.band_beats import BandBeats
from tempotui.tracking.hindsight.beats.beat_grid import FRAME, TEMPO_STEP
from tempotui.tracking.hindsight.beats.grid_sweep import RESTLESS, GridSweep, Hint

TEMPO_REACH, MOST_REACH = 0.2, 0.45  # in log period: how far the grid goes on each side, at least and at most
# Log odds in each frame for the first reading's beat, where that is sure. It is seldom wrong but in a solo.
FIRST_READING = {Texture.LINE: 0.6, Texture.CHORDS: 2.0, Texture.DRUMS: 2.0}
GIVEN = 60.0  # the same for a beat that is known
# Log odds: against leaving the band or finding it again; and for being with it in each frame, by its lock.
PARTING = 3.0
WITH_LOCKED = 0.95
WITH_UNSURE = 0.75
APART = 0.2  # beats from the band, within which a player has not left it
SMOOTHING = 4  # beats on each side


class FoundBeats(NamedTuple):
    """An unbroken count of beats, from before the first onset to after the last."""

    time: Floats
    position: Ints
    confidence: Floats
    texture: Texture  # the usual one
    moves: Sequence[BarLineMove] = ()
    left_band: bool = False  # anywhere


def find_beats(
    onsets: Sequence[Onset], setup: Setup, first: Hindsight, band: BandBeats | None
) -> list[FoundBeats]:
    """One way to hear the beats; or two, if the player may have left the band."""
    time, position, confidence = np.transpose([(b.time, b.position, b.confidence) for b in first.beats])
    given = setup.song.counted_in
    began = min(onsets[0].time, given.time if given else math.inf)
    frames = np.arange(began - FRAME, max(began, onsets[-1].time) + 3 * FRAME, FRAME)
    if band:
        sweep = GridSweep(onsets, setup, frames, _beats_at(frames, band.time), _ratios(TEMPO_REACH))
        heard, together = _with_band(sweep, band)
        on_band = _along_band(sweep, band, heard)
        if together[heard].all():
            return [on_band]
        free = _along_band(sweep, band, together)._replace(left_band=True)
        off = wrapped(_beats_at(free.time, on_band.time))
        return [on_band, free] if abs(off[1:-1]).max(initial=0) > APART else [on_band]

    log_periods = np.log(np.diff(time).clip(0.1))
    middle = math.log(given.period) if given else float(np.median(log_periods))
    reach = np.clip(
        abs(log_periods - middle)[confidence[1:] > 0.8].max(initial=0) + 0.05, TEMPO_REACH, MOST_REACH
    )
    sweep = GridSweep(onsets, setup, frames, (frames - frames[0]) / math.exp(middle), _ratios(reach))
    counted = (
        [Hint((frames - given.time) / given.period, GIVEN * (abs(frames - given.time) <= FRAME / 2))]
        if given
        else []
    )
    found, sureness = sweep.best_path([_hint_of(first, sweep), *counted])
    whole, at = _whole_beats(frames, found)
    if given:
        origin = round(float(np.interp(given.time, frames, found)))
    else:  # the bar line is the one that the first reading mostly had
        apart = np.rint(np.interp(time, frames, found)).astype(int) - position.astype(int)
        phase = np.bincount(apart % setup.song.meter.beats, confidence + 1e-6).argmax()
        origin = (
            apart[0]
            + (phase - apart[0] + setup.song.meter.beats // 2) % setup.song.meter.beats
            - setup.song.meter.beats // 2
        )
    return [FoundBeats(_smoothed(at), whole - origin, np.interp(at, frames, sureness), sweep.texture)]


def _hint_of(first: Hindsight, sweep: GridSweep) -> Hint:
    time, confidence = np.transpose([(beat.time, beat.confidence) for beat in first.beats])
    sureness = np.interp(sweep.frames, time, confidence)
    return Hint(_beats_at(sweep.frames, time), FIRST_READING[sweep.texture] * sureness)


def _with_band(sweep: GridSweep, band: BandBeats) -> tuple[Flags, Flags]:
    """For each frame, whether the band was playing, and whether the player seems to have been with it."""
    nearest = np.rint(sweep.reference).astype(int).clip(0, len(band.time) - 1)
    heard = band.played[nearest]
    favour = np.where(band.locked[nearest] | band.is_steady, WITH_LOCKED, WITH_UNSURE)
    together = _runs_of(np.where(heard, sweep.odds_of_reference() + favour, -PARTING)) & heard
    together[heard.argmax()] = True  # they set out together, however briefly
    return heard, together


def _along_band(sweep: GridSweep, band: BandBeats, together: Flags) -> FoundBeats:
    """The band's own beats in the frames where they are `together`, and the grid's in between."""
    frames = sweep.frames
    beats = sweep.reference
    found, sureness = sweep.best_path([Hint(beats, GIVEN * together)], RESTLESS)
    found = np.where(together, beats + np.rint(found - beats), found)
    whole, time = _whole_beats(frames, np.maximum.accumulate(found))
    theirs = np.rint(_beats_at(time, band.time)).astype(int).clip(0, len(band.time) - 1)
    shared = (np.interp(time, frames, together) > 0.99) & band.played[theirs]
    time = np.where(shared, band.time[theirs], time)
    start = round(float(np.interp(frames[together.argmax()], time, np.arange(len(time)))))
    start = min(start + (not band.played[theirs[start]]), len(time) - 1)
    position = whole - whole[start] + band.position[theirs[start]]
    moves = []
    skipped = 0
    for beat in np.flatnonzero(shared & (band.position[theirs] % band.bar == 0)):
        if lacking := -(position[beat] + skipped) % band.bar:
            moves.append(BarLineMove(int(position[beat]), int(lacking)))
            skipped += lacking
    confidence = np.where(shared, 1.0, np.interp(time, frames, sureness))
    return FoundBeats(time, position, confidence, sweep.texture, moves)


def _runs_of(log_odds: Floats) -> Flags:
    """The likeliest sequence of yes and no, where each change costs PARTING.

    It begins with yes, if it can.
    """
    leads = [PARTING]
    for odds in log_odds.tolist():
        leads.append(min(max(leads[-1], -PARTING), PARTING) + odds)
    answers = [leads[-1] > 0]
    for lead in reversed(leads[1:-1]):
        answers.append(lead > (-PARTING if answers[-1] else PARTING))
    return np.array(answers[::-1])


def _ratios(reach: float) -> Floats:
    count = math.ceil(reach / TEMPO_STEP)
    ratios: Floats = np.exp(TEMPO_STEP * np.arange(-count, count + 1))
    return ratios


def _beats_at(time: Floats, beat_times: Floats) -> Floats:
    """How many beats after the first each time is, going on at the end tempi."""
    far = 1e7
    count = len(beat_times)
    before = beat_times[0] - far * (beat_times[1] - beat_times[0])
    after = beat_times[-1] + far * (beat_times[-1] - beat_times[-2])
    beats: Floats = np.interp(time, [before, *beat_times, after], [-far, *range(count), count - 1 + far])
    return beats


def _whole_beats(frames: Floats, beats: Floats) -> tuple[Ints, Floats]:
    """Every whole beat from before the first frame to after the last, and its time."""
    whole = np.arange(math.floor(beats[0]), math.ceil(beats[-1]) + 1)
    opening, closing = np.diff(beats)[[0, -1]].clip(0.05)
    ends = frames[0] - FRAME / opening, frames[-1] + FRAME / closing
    time: Floats = np.interp(whole, [beats[0] - 1, *beats, beats[-1] + 1], [ends[0], *frames, ends[1]])
    return whole, time


def _smoothed(time: Floats) -> Floats:
    """Each beat on the parabola that best fits its neighbours, since the grid has only so many phases."""
    near = np.arange(-SMOOTHING, SMOOTHING + 1.0)
    weights = np.linalg.pinv(np.vander(near, 3))[-1]
    return np.convolve(np.pad(time, SMOOTHING, "reflect", reflect_type="odd"), weights, "valid")
