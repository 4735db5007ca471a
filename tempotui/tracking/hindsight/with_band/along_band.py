"""Finds the beats of a take with a band: the band's own, and the beat network's where the two were apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.song import Song
from tempotui.music.notes import Onset
from tempotui.tracking.arrays import Flags, Floats, wrapped
from tempotui.tracking.hindsight.bar_lines import moves_to
from tempotui.tracking.hindsight.beats.found_beats import FoundBeats, beats_at, frames_over, whole_beats
from tempotui.tracking.hindsight.beats.grid_sweep import KNOWN_LOG_ODDS, RESTLESS, GridSweep, Hint
from tempotui.tracking.hindsight.with_band.band_beats import BandBeats

PARTING_LOG_ODDS = 3.0  # against leaving the band, and against finding it again
# These are the log odds in each frame that the player is with the band. They get the benefit of the doubt:
# catching half of the horn players who leave it would misplace 4 % of the beats of blues solos.
WITH_LOCKED_BAND_LOG_ODDS = 0.95
WITH_UNSURE_BAND_LOG_ODDS = 0.75
LEAST_BEATS_APART = 0.2  # A player who is never so far from the band has not left it.


class WaysAlongBand(NamedTuple):
    staying: FoundBeats  # with the band wherever it played
    leaving: FoundBeats | None = None  # if the player seems to have left it anywhere


def find_beats_along(band: BandBeats, onsets: Sequence[Onset], song: Song) -> WaysAlongBand:
    frames = frames_over(onsets, song.counted_in)
    sweep = GridSweep(onsets, song, frames, beats_at(frames, band.time))
    nearest_beat = band.nearest(sweep.reference)
    band_played = band.played[nearest_beat]
    staying = _beats_along(band, sweep, band_played)

    together = _frames_together(sweep, band_played, band.locked[nearest_beat] | band.is_steady)
    if together[band_played].all():
        return WaysAlongBand(staying)
    leaving = _beats_along(band, sweep, together)
    beats_apart = abs(wrapped(beats_at(leaving.time, staying.time)))[1:-1]
    if beats_apart.max(initial=0) <= LEAST_BEATS_APART:
        return WaysAlongBand(staying)
    return WaysAlongBand(staying, leaving)


def _frames_together(sweep: GridSweep, band_played: Flags, band_was_sure: Flags) -> Flags:
    """For each frame, whether the player seems to have been with the band."""
    prior_log_odds = np.where(band_was_sure, WITH_LOCKED_BAND_LOG_ODDS, WITH_UNSURE_BAND_LOG_ODDS)
    log_odds = np.where(band_played, sweep.odds_of_reference() + prior_log_odds, -PARTING_LOG_ODDS)
    together = _likeliest_runs(log_odds) & band_played
    together[band_played.argmax()] = True  # They set out together, however briefly.
    return together


def _likeliest_runs(log_odds: Floats) -> Flags:
    """The likeliest sequence of yes and no, by Viterbi's method. Each change, or a first no, is a parting."""
    lead = PARTING_LOG_ODDS  # of the best sequence that ends in yes, over the best that ends in no
    leads = []
    for odds in log_odds.tolist():
        lead = min(max(lead, -PARTING_LOG_ODDS), PARTING_LOG_ODDS) + odds
        leads.append(lead)
    answers = [leads[-1] > 0]
    for lead in reversed(leads[:-1]):
        needed = -PARTING_LOG_ODDS if answers[-1] else PARTING_LOG_ODDS
        answers.append(lead > needed)
    return np.array(answers[::-1])


def _beats_along(band: BandBeats, sweep: GridSweep, together: Flags) -> FoundBeats:
    """The band's own beats in the frames where they are `together`, and the grid's in between."""
    frames = sweep.frames
    band_beats = sweep.reference
    path = sweep.best_path([Hint(band_beats, np.where(together, KNOWN_LOG_ODDS, 0.0))], RESTLESS)
    snapped = np.where(together, band_beats + np.rint(path.beats - band_beats), path.beats)
    whole, time = whole_beats(frames, np.maximum.accumulate(snapped))
    nearest = band.nearest(beats_at(time, band.time))
    is_shared = (np.interp(time, frames, together) > 0.99) & band.played[nearest]
    time = np.where(is_shared, band.time[nearest], time)

    # The count is the band's at the first beat that they had together.
    first = round(float(np.interp(frames[together.argmax()], time, np.arange(len(time)))))
    if not band.played[nearest[first]]:
        first = min(first + 1, len(time) - 1)
    position = whole - whole[first] + band.position[nearest[first]]
    is_downbeat = is_shared & (band.position[nearest] % band.bar_beats == 0)
    moves = moves_to(position[is_downbeat].tolist(), band.bar_beats)
    confidence = np.where(is_shared, 1.0, np.interp(time, frames, path.chance))
    return FoundBeats(time, position, confidence, sweep.texture, moves)
