"""Keeping a reading to the slots that the musician allows, when they limit how finely a beat is divided."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from tempotui.music.choices.genre import SLOTS, SWUNG_SLOT, Genre
from tempotui.tracking.arrays import Ints
from tempotui.tracking.grid import PER_BEAT, TICKS
from tempotui.tracking.live.prior import BARRED


def allowed_slots(finest: int | None) -> Ints:
    """The slots that divide the beat into at most `finest` parts, or all of them for None."""
    parts = np.array([Fraction(place).limit_denominator(TICKS).denominator for place in SLOTS])
    parts[SWUNG_SLOT] = 2  # A swung off-beat is still half of a beat.
    return np.flatnonzero(parts <= (finest or parts.max()))


def restricted_to(allowed: Ints, genre: Genre) -> Genre:
    """The genre, and any that compete within it, with next to no chance of a note on any other slot."""
    weight = np.where(np.isin(np.arange(PER_BEAT), allowed), 1.0, BARRED)
    textures = {}
    for texture, model in genre.textures.items():
        position = tuple(tuple(row) for row in weight * model.position)
        textures[texture] = replace(model, position=position)
    candidates = tuple(restricted_to(allowed, candidate) for candidate in genre.candidates)
    return replace(genre, textures=textures, candidates=candidates)


def nearest_allowed(step: Ints, allowed: Ints) -> Ints:
    """Move each step to the nearest that is on an allowed slot, which may be the next beat."""
    slots = np.append(allowed, PER_BEAT)
    distance = np.abs(step[:, None] % PER_BEAT - slots)
    nearest: Ints = slots[distance.argmin(axis=1)]
    return step // PER_BEAT * PER_BEAT + nearest
