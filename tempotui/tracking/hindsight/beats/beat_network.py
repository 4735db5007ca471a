"""The beat network, which says where in the beat each onset falls, from the onsets after it as well.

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

CONTEXT = 40  # numbers that describe an onset among its neighbours
HIDDEN = 48  # units in each of the two layers that judge a tempo
HARMONICS = 8  # of the beat, in the odds of a phase
STRIDES = (1, 2, 4, 8)  # onsets: each layer of the context takes in the ones so far before and after
NEIGHBOURS = (-2, -1, 1, 2)  # the onsets whose distance, in beats, is an input
SPANS = (3, 12)  # onsets on each side, whose mean phase against this one is an input

# A phase is measured within two beats, one beat, a half, a third and a quarter.
_RADIANS_A_BEAT = np.array([0.5, 1, 2, 3, 4], np.float32) * np.float32(2 * math.pi)
_PHASE_INPUTS = 2 * len(_RADIANS_A_BEAT)  # a cosine and a sine for each of those
_RHYTHM_INPUTS = 1 + len(NEIGHBOURS) * (1 + _PHASE_INPUTS) + len(SPANS) * _PHASE_INPUTS
_FADE_A_BEAT = 0.25  # of a neighbour's phase, since a long gap is less exact
_LONGEST_GAP_BEATS = 8
_NO_NEIGHBOUR_SECONDS = 9.0  # the gap that stands for a neighbour beyond either end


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
    "rhythm_to_hidden": (_RHYTHM_INPUTS, HIDDEN),
    "hidden_to_second": (HIDDEN, HIDDEN),
    "second_to_odds": (HIDDEN, 2 * HARMONICS + 1),
    "context_to_unrest": (CONTEXT, 3),
    "context_biases": (len(STRIDES), CONTEXT),
    "hidden_biases": (2, HIDDEN),
    "unrest": (3,),
}


def with_genre(features: Floats, genre: Genre, texture: Texture, meter: Meter) -> Floats:
    """The network's inputs: each onset's features, and then those of the genre."""
    prior = lay_out(genre.textures[texture], meter, genre.swing)
    of_genre = setting(prior, (0, 0), False)[:GENRE_FEATURES]
    return np.hstack([features, np.tile(of_genre, (len(features), 1))])


def context_of(network: BeatNetwork, features: Floats) -> Floats:
    """What each onset means among those around it, whatever the tempo, as [onset, CONTEXT]."""
    xp = library_of(features)
    context: Floats = features @ network.features_to_context
    for stride, weights, bias in zip(STRIDES, network.around_to_context, network.context_biases, strict=True):
        padded = xp.pad(xp.maximum(context, 0), ((stride, stride), (0, 0)))
        earlier = padded[: -2 * stride]
        own = padded[stride:-stride]
        later = padded[2 * stride :]
        around = xp.concatenate([earlier, own, later], 1)
        context = context + around @ weights + bias
    return context


def odds_of_phases(network: BeatNetwork, context: Floats, time: Floats, period: Floats) -> Floats:
    """The log odds of each onset's phase at each tempo, as [onset, tempo, term].

    The terms are a constant, then the gain of each harmonic's cosine, then of each one's sine.
    `period` is [onset, tempo], or has one row for all.
    """
    xp = library_of(context)
    hidden = _rhythm(time, period) @ network.rhythm_to_hidden + network.hidden_biases[0]
    hidden = xp.maximum(hidden + (context @ network.context_to_hidden)[:, None], 0)
    second = xp.maximum(hidden @ network.hidden_to_second + network.hidden_biases[1], 0)
    odds: Floats = second @ network.second_to_odds
    return odds


def rotated_back(x: Floats, y: Floats, cos: Floats, sin: Floats) -> tuple[Floats, Floats]:
    """Rotate the points (x, y) back by the angles that have these cosines and sines."""
    return x * cos + y * sin, y * cos - x * sin


def _rhythm(time: Floats, period: Floats) -> Floats:
    """How the onsets around each one fall, in beats of each tempo, as [onset, tempo, input]."""
    xp = library_of(time)
    count = len(time)
    onset = np.arange(count)
    gap_beats = xp.diff(time, prepend=time[:1])[:, None] / period
    angle = (gap_beats.cumsum(axis=0) % 2)[..., None].astype(np.float32) * _RADIANS_A_BEAT
    cos = xp.cos(angle)
    sin = xp.sin(angle)
    inputs = [xp.broadcast_to(xp.log(2 * period), gap_beats.shape)[..., None]]

    for offset in NEIGHBOURS:
        other = (onset + offset).clip(0, count - 1)
        seconds_away = xp.where(other == onset + offset, abs(time[other] - time), _NO_NEIGHBOUR_SECONDS)
        beats_away = xp.minimum(seconds_away[:, None, None] / period[..., None], _LONGEST_GAP_BEATS)
        fade = xp.exp(-_FADE_A_BEAT * beats_away)
        other_cos, other_sin = rotated_back(cos[other], sin[other], cos, sin)
        inputs += [xp.log(2 * beats_away + 0.1), fade * other_cos, fade * other_sin]

    for span in SPANS:
        weights = (abs(onset[:, None] - onset) <= span).astype(np.float32) / span
        around_cos = (weights @ cos.reshape(count, -1)).reshape(cos.shape)
        around_sin = (weights @ sin.reshape(count, -1)).reshape(sin.shape)
        inputs += rotated_back(around_cos, around_sin, cos, sin)
    rhythm: Floats = xp.concatenate(inputs, axis=-1, dtype=np.float32)
    return rhythm
