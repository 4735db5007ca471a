"""Reading a whole performance: by the particle filter, and then again wherever there is a better opinion."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tempotui.music.choices.genre import SLOTS, SWUNG_SLOT, Texture
from tempotui.music.choices.methods import DEFAULT_INFERENCE
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Played
from tempotui.music.readings import Hindsight
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Floats, Ints, wrapped
from tempotui.tracking.hindsight.beats.band_beats import BandBeats
from tempotui.tracking.hindsight.beats.beat_finder import find_beats
from tempotui.tracking.hindsight.particle_reading import coarser, read_by_particles
from tempotui.tracking.hindsight.placing import place_on
from tempotui.tracking.onsets import gather

SAME_BEAT, MOSTLY = 0.04, 0.92  # seconds within which two readings agree, and the share of beats that must
TIGHT = 0.012  # seconds from the pulse, within which only a machine or a drill plays every note
SURE_OF_ALL = 0.66  # the median confidence from which the particles' reading needs no second opinion
LEAVING = 5.0  # log odds by which the rhythm must read better off the band, for the player to have left it
FEWEST_ONSETS = 12  # from which there can be one


def read_back(
    played: Sequence[Played],
    setup: Setup,
    finest: int | None = None,
    band: BandBeats | None = None,
    advice: Sequence[Timeline] = (),
) -> Hindsight:
    """The best reading of one or more notes, dividing a beat into at most `finest` parts.

    The `band` is one that the player heard. The `advice` is any band's beats, in order.
    """
    onsets = gather(played)
    allowed = _allowed_slots(finest)
    first = read_by_particles(played, setup, allowed, advice)
    if setup.tracking.inference != DEFAULT_INFERENCE or len(onsets) < FEWEST_ONSETS:
        return first
    genre = setup.song.genre.named(first.genre)
    setup = setup.with_song(genre=coarser(genre, allowed))
    if genre.is_free and not (band and band.is_steady):
        return first
    if not band and np.median([beat.confidence for beat in first.beats]) >= SURE_OF_ALL:
        return first
    ways = [
        (found, *place_on(found, onsets, setup, allowed)) for found in find_beats(onsets, setup, first, band)
    ]
    found, second, _ = max(ways, key=lambda way: way[2] - LEAVING * way[0].left_band)
    if band and not found.left_band and band.agrees_with(first):
        return _as_sure_as(first, band.time, 1.0 * band.played)
    time, confidence = np.transpose([(beat.time, beat.confidence) for beat in second.beats])
    # The particles' pulse is the more exact, and they know of short bars. But it leans with a soloist.
    leans = (
        found.texture is Texture.LINE and max(abs(placed.reading.lateness) for placed in first.placed) > TIGHT
    )
    return _as_sure_as(first, time, confidence) if _has_beats(first, time) and not (band or leans) else second


def _has_beats(reading: Hindsight, time: Floats) -> bool:
    own = np.array([beat.time for beat in reading.beats])
    off = wrapped(np.interp(time, own, np.arange(len(own))))
    return abs(len(own) - len(time)) <= 2 and bool(
        np.mean(abs(off) * np.gradient(time) < SAME_BEAT) >= MOSTLY
    )


def _as_sure_as(reading: Hindsight, time: Floats, confidence: Floats) -> Hindsight:
    """The reading, with the confidence of another that agrees with it wherever that is greater."""
    others = np.interp([beat.time for beat in reading.beats], time, confidence).tolist()
    beats = (
        replace(beat, confidence=max(beat.confidence, other))
        for beat, other in zip(reading.beats, others, strict=True)
    )
    return replace(reading, beats=tuple(beats))


def _allowed_slots(finest: int | None) -> Ints:
    """The slots that divide the beat into at most `finest` parts. A swung off-beat divides it in two."""
    parts = [
        2 if slot == SWUNG_SLOT else Fraction(at).limit_denominator(24).denominator
        for slot, at in enumerate(SLOTS)
    ]
    return np.flatnonzero(np.array(parts) <= (finest or max(parts)))
