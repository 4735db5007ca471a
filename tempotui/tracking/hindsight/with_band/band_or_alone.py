"""Sets a band's beats against the reading of the same notes `alone`, as if there had been no band."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tempotui.music.choices.song import Song
from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight
from tempotui.tracking.arrays import Floats, Ints, wrapped
from tempotui.tracking.features import FeatureExtractor
from tempotui.tracking.hindsight.allowed_slots import restricted_to
from tempotui.tracking.hindsight.beats.found_beats import FoundBeats, beat_columns, beats_at
from tempotui.tracking.hindsight.beats.placing import place_on
from tempotui.tracking.hindsight.with_band.band_beats import IN_COUNT_BEATS, BandBeats

# A lock outlasts the start of a parting, so a locked band need only be so near, in this share of its beats.
LOCKED_NEAR_BEATS = 0.3
LEAST_LOCKED_NEAR_SHARE = 0.8
SHARED_BEATS = 0.1  # A beat that is so near to one of the band's is the same beat.
LOST_LOG_ODDS = 7.0  # by which the rhythm must read better alone, for the band to have lost the player
FITTED_LOG_ODDS_AN_ONSET = 0.03  # Beats that were fitted to the notes suit them so much better in any case.
AMBIGUOUS_SPREADS = 3.0  # A note that is so far from its place may have been meant for another.


def was_lost(band: BandBeats, alone: Hindsight, onsets: Sequence[Onset], song: Song, allowed: Ints) -> bool:
    """Whether the two differ only while the band was unsure, and the rhythm reads worse on its beats."""
    if not _agrees_while_locked(band, alone):
        return False
    song = replace(song, genre=restricted_to(allowed, song.genre.named(alone.genre)))
    extractor = FeatureExtractor()
    textures, _ = zip(*(extractor.read(onset) for onset in onsets), strict=True)

    def log_density(time: Floats, first_position: int) -> float:
        position = first_position + np.arange(len(time))
        found = FoundBeats(time, position, np.ones(len(time)), statistics.mode(textures))
        return place_on(found, onsets, song, allowed).log_density

    entry = band.played.argmax()
    on_band = log_density(band.time, band.position[entry] - entry)
    on_own = log_density(_with_shared_beats(band, alone), alone.beats[0].position)
    return on_own - on_band > LOST_LOG_ODDS + FITTED_LOG_ODDS_AN_ONSET * len(onsets)


def borne_out(alone: Hindsight, band: BandBeats) -> Hindsight:
    """Be sure of each beat on which the band was locked too, unless the rhythm of its bar is in doubt."""
    read = beat_columns(alone)
    beats = beats_at(read.time, band.time)
    nearest = band.nearest(beats)
    is_shared = band.locked[nearest] & (abs(beats - nearest) < IN_COUNT_BEATS)
    readings = [placed.reading for placed in alone.placed if not placed.reading.stray]
    most_seconds = AMBIGUOUS_SPREADS * np.std([reading.lateness for reading in readings])
    ambiguous = np.array([reading.position for reading in readings if abs(reading.lateness) > most_seconds])
    is_sure = is_shared & ~np.isin(read.position // band.bar_beats, ambiguous // band.bar_beats)
    return _with_confidence(alone, np.where(is_sure, 1.0, read.confidence))


def doubted(reading: Hindsight, band: BandBeats, alone: Hindsight) -> Hindsight:
    """Doubt each beat that has only a band that was unsure to go by, while the notes alone have another.

    A steady band is exempt, since it follows nobody, and the player goes by it whatever it believes.
    """
    if band.is_steady:
        return reading
    read = beat_columns(reading)
    beats = beats_at(read.time, band.time)
    nearest = band.nearest(beats)
    is_on_unsure_band = band.played[nearest] & ~band.locked[nearest] & (abs(beats - nearest) < IN_COUNT_BEATS)
    is_disputed = abs(wrapped(beats_at(read.time, beat_columns(alone).time))) > IN_COUNT_BEATS
    return _with_confidence(reading, np.where(is_on_unsure_band & is_disputed, 0.0, read.confidence))


def _agrees_while_locked(band: BandBeats, alone: Hindsight) -> bool:
    """Whether the reading has the band's tempo and beats wherever the band was sure of the player.

    It needs the band's bar lines only until the two first part, since they may meet again on any beat.
    """
    read = beat_columns(alone)
    beats = beats_at(band.time, read.time)
    nearest = np.rint(beats).astype(int)
    is_near = abs(beats - nearest) < LOCKED_NEAR_BEATS
    together = is_near & (np.rint(np.gradient(beats)) == 1)
    if band.knew_bar_line:
        position = read.position[nearest.clip(0, len(read.time) - 1)]
        has_parted = np.logical_or.accumulate(band.played & ~band.locked & ~is_near)
        together &= has_parted | ((position - band.position) % band.bar_beats == 0)
    compared = band.locked & (band.time > read.time[0]) & (band.time < read.time[-2])
    return bool(together[compared].sum() >= LEAST_LOCKED_NEAR_SHARE * compared.sum())


def _with_shared_beats(band: BandBeats, alone: Hindsight) -> Floats:
    """The reading's beat times, with the band's wherever they are near, so that only the partings differ."""
    time = np.array([beat.time - beat.wander for beat in alone.beats])
    beats = beats_at(time, band.time)
    nearest = band.nearest(beats)
    return np.where(abs(beats - nearest) < SHARED_BEATS, band.time[nearest], time)


def _with_confidence(reading: Hindsight, confidence: Floats) -> Hindsight:
    pairs = zip(reading.beats, confidence.tolist(), strict=True)
    return replace(reading, beats=tuple(replace(beat, confidence=chance) for beat, chance in pairs))
