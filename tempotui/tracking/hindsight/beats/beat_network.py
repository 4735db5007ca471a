"""The beat network, which says where in the beat each onset falls, having heard what came after it too.

It is asked about many tempi at once, and answers with log odds of each phase, as a sum of harmonics.
`beat_grid` joins the answers up. It runs on numpy's arrays when it reads, and on JAX's when tools/train fits
it.
"""

import math
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import Genre, Texture
from tempotui.music.meter import Meter
from tempotui.tracking.arrays import Floats, library_of
from tempotui.tracking.features import FEATURES
from tempotui.tracking.live.prior import GENRE_FEATURES, lay_out, setting

CONTEXT = 40
HIDDEN = 48
HARMONICS = 8
STRIDES = (1, 2, 4, 8)  # onsets: each layer hears the ones so far before and after
NEIGHBOURS = (-2, -1, 1, 2)  # the onsets whose distance, in beats, is an input
SPANS = (3, 12)  # onsets on each side, whose mean phase against this one is an input

_TURNS = np.array([0.5, 1, 2, 3, 4], np.float32) * np.float32(2 * math.pi)
_FADE = 0.25  # in each beat, since a long gap is less exact


class BeatNetwork(NamedTuple):
    """The network's weights."""

    features_to_context: Floats
    around_to_context: Floats
    context_to_hidden: Floats
    rhythm_to_hidden: Floats
    hidden_to_second: Floats
    second_to_odds: Floats
    context_to_unrest: Floats
    context_biases: Floats
    hidden_biases: Floats
    unrest: Floats  # the usual log odds that `beat_grid.transitions` takes


SHAPES = {
    "features_to_context": (FEATURES + GENRE_FEATURES, CONTEXT),
    "around_to_context": (len(STRIDES), 3 * CONTEXT, CONTEXT),
    "context_to_hidden": (CONTEXT, HIDDEN),
    "rhythm_to_hidden": (2 * len(_TURNS) * (len(NEIGHBOURS) + len(SPANS)) + len(NEIGHBOURS) + 1, HIDDEN),
    "hidden_to_second": (HIDDEN, HIDDEN),
    "second_to_odds": (HIDDEN, 2 * HARMONICS + 1),
    "context_to_unrest": (CONTEXT, 3),
    "context_biases": (len(STRIDES), CONTEXT),
    "hidden_biases": (2, HIDDEN),
    "unrest": (3,),
}


def with_genre(features: Floats, genre: Genre, texture: Texture, meter: Meter) -> Floats:
    """The network's inputs: each onset's features, and then those of the genre."""
    of_genre = setting(lay_out(genre.textures[texture], meter, genre.swing), (0, 0), False)[:GENRE_FEATURES]
    return np.hstack([features, np.tile(of_genre, (len(features), 1))])


def context_of(network: BeatNetwork, features: Floats) -> Floats:
    """What each onset means among those around it, whatever the tempo."""
    xp = library_of(features)
    context: Floats = features @ network.features_to_context
    for stride, weights, bias in zip(STRIDES, network.around_to_context, network.context_biases, strict=True):
        heard = xp.pad(xp.maximum(context, 0), ((stride, stride), (0, 0)))
        around = xp.concatenate([heard[: -2 * stride], heard[stride:-stride], heard[2 * stride :]], 1)
        context = context + around @ weights + bias
    return context


def odds_of_phases(network: BeatNetwork, context: Floats, time: Floats, period: Floats) -> Floats:
    """As [onset, tempo, term]: a constant, then the gains of each harmonic's cosine, then of each one's sine.

    `period` is [onset, tempo], or has one row for all.
    """
    xp = library_of(context)
    hidden = _rhythm(time, period) @ network.rhythm_to_hidden + network.hidden_biases[0]
    hidden = xp.maximum(hidden + (context @ network.context_to_hidden)[:, None], 0)
    second = xp.maximum(hidden @ network.hidden_to_second + network.hidden_biases[1], 0)
    odds: Floats = second @ network.second_to_odds
    return odds


def _rhythm(time: Floats, period: Floats) -> Floats:
    """How the onsets around each one fall, in beats of each tempo."""
    xp = library_of(time)
    count = len(time)
    beats = xp.diff(time, prepend=time[:1])[:, None] / period
    turned = (beats.cumsum(axis=0) % 2)[..., None].astype(np.float32) * _TURNS
    cos = xp.cos(turned)
    sin = xp.sin(turned)
    parts = [xp.broadcast_to(xp.log(2 * period), beats.shape)[..., None]]

    def against_this(other_cos: Floats, other_sin: Floats) -> list[Floats]:
        return [other_cos * cos + other_sin * sin, other_sin * cos - other_cos * sin]

    for step in NEIGHBOURS:
        other = (np.arange(count) + step).clip(0, count - 1)
        gap = xp.where(other == np.arange(count) + step, abs(time[other] - time), 9.0)[:, None, None]
        gap = xp.minimum(gap / period[..., None], 8)
        parts += [
            xp.log(2 * gap + 0.1),
            *(xp.exp(-_FADE * gap) * p for p in against_this(cos[other], sin[other])),
        ]
    for span in SPANS:
        near = (abs(np.arange(count)[:, None] - np.arange(count)) <= span).astype(np.float32) / span
        parts += against_this(*((near @ part.reshape(count, -1)).reshape(part.shape) for part in (cos, sin)))
    rhythm: Floats = xp.concatenate(parts, axis=-1, dtype=np.float32)
    return rhythm
