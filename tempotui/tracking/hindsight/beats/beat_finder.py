"""Finds the beats of a take with no band, by the beat network and with the particles' reading as a hint."""

from collections.abc import Sequence

import numpy as np

from tempotui.music.choices.genre import Texture
from tempotui.music.choices.song import Song
from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Floats
from tempotui.tracking.hindsight.beats.beat_grid import FRAME
from tempotui.tracking.hindsight.beats.found_beats import (
    BeatColumns,
    FoundBeats,
    beat_columns,
    beats_at,
    frames_over,
    whole_beats,
)
from tempotui.tracking.hindsight.beats.grid_sweep import KNOWN_LOG_ODDS, GridSweep, Hint

SHORTEST_PERIOD_SECONDS = 0.1  # The beats of a reading that was lost may have no time between them.
# Log odds in each frame for the particles' beat, where they are sure. They are seldom wrong but in a solo.
PARTICLES_LOG_ODDS = {Texture.LINE: 0.6, Texture.CHORDS: 2.0, Texture.DRUMS: 2.0}


def find_beats(onsets: Sequence[Onset], song: Song, particles: Hindsight) -> FoundBeats:
    """Find the beats, and count them from the count-in, or else by the particles' bar lines."""
    hinted = beat_columns(particles)
    given = song.counted_in
    frames = frames_over(onsets, given)
    period = given.period if given else _usual_period(hinted)
    sweep = GridSweep(onsets, song, frames, reference=(frames - frames[0]) / period)

    hints = []
    # In a solo with no count-in the particles are too often wrong, and would lead the network astray.
    if given or sweep.texture is not Texture.LINE:
        hints.append(_hint_of_particles(hinted, frames, sweep.texture))
    if given:
        hints.append(_hint_of_count_in(given, frames))
    path = sweep.best_path(hints)
    whole, time = whole_beats(frames, path.beats)
    if given:
        beat_one = round(float(np.interp(given.time, frames, path.beats)))
    else:
        beat_one = _beat_one_of(hinted, np.interp(hinted.time, frames, path.beats), song.meter.beats)
    return FoundBeats(time, whole - beat_one, np.interp(time, frames, path.chance), sweep.texture)


def _usual_period(hinted: BeatColumns) -> float:
    return float(np.median(np.diff(hinted.time).clip(SHORTEST_PERIOD_SECONDS)))


def _hint_of_particles(hinted: BeatColumns, frames: Floats, texture: Texture) -> Hint:
    confidence = np.interp(frames, hinted.time, hinted.confidence)
    return Hint(beats_at(frames, hinted.time), PARTICLES_LOG_ODDS[texture] * confidence)


def _hint_of_count_in(given: Timeline, frames: Floats) -> Hint:
    """A count-in makes the beat certain, but only in the frame of beat one."""
    at_beat_one = abs(frames - given.time) <= FRAME / 2
    return Hint((frames - given.time) / given.period, np.where(at_beat_one, KNOWN_LOG_ODDS, 0.0))


def _beat_one_of(hinted: BeatColumns, found: Floats, bar_beats: int) -> int:
    """The found beat that is beat one of bar one, given the beats `found` at each of the particles'.

    It has the bar line that the particles mostly had, and is the nearest such to their own beat one.
    """
    ahead = np.rint(found).astype(int) - hinted.position
    usually_ahead = np.bincount(ahead % bar_beats, hinted.confidence + 1e-6).argmax()
    half_bar = bar_beats // 2
    to_usual_bar_line = (usually_ahead - ahead[0] + half_bar) % bar_beats - half_bar
    return int(ahead[0] + to_usual_bar_line)
