"""Adapting a genre to one player, from readings of their playing alone."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import NamedTuple

import numpy as np

from tempotui.files.genres.genre_reader import NOISE_RANGES
from tempotui.music.choices.genre import SWING_RANGE, SWUNG_SLOT, Genre, Noise, Table, Texture, TextureModel
from tempotui.music.meter import Meter
from tempotui.music.readings import Hindsight
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.review.sheet_writer import SURE
from tempotui.study.fitting.noise_fit import fit_noise
from tempotui.study.fitting.position_counts import MOST_ONSETS, as_table, count
from tempotui.study.fitting.written_rhythm import Score, score_of
from tempotui.tracking.grid import PER_BEAT

GENRE_TAKES = 4.0  # the genre counts as this many of the player's takes
GENRE_SWUNG = 100  # and as this many swung notes


class TakeEvidence(NamedTuple):
    """What one take shows of the player."""

    score: Score
    bpm: float
    swung: tuple[float, ...]  # where in the beat each swung off-beat fell

    @property
    def weight(self) -> float:
        """How many takes it counts as: a short one is less than one."""
        return min(1.0, len(self.score.step) / MOST_ONSETS * 2)


def evidence_of(hindsight: Hindsight, meter: Meter) -> TakeEvidence | None:
    """Gather evidence from the longest stretch that was read with confidence. None if that is too short."""
    time, beat, confidence = np.array([astuple(beat) for beat in hindsight.beats]).T
    edges = np.flatnonzero(np.diff(np.r_[False, confidence >= SURE, False])).reshape(-1, 2)
    sure = slice(*max(edges.tolist(), key=lambda run: run[1] - run[0], default=(0, 0)))
    time = time[sure]
    beat = beat[sure]
    if len(time) <= 2 * meter.beats:
        return None
    if not (score := score_of([placed.onset for placed in hindsight.placed], time, beat, "", meter)):
        return None
    swung = (score.step % PER_BEAT == SWUNG_SLOT) & (not meter.compound)
    places = np.interp(score.time[swung], time, beat) % 1
    return TakeEvidence(score, 60 / float(np.median(np.diff(time))), tuple(places.tolist()))


def adapt(genre: Genre, takes: Sequence[TakeEvidence]) -> Genre:
    """Move each part of a genre towards the player's own values, as far as the takes warrant."""
    textures = {
        texture: _texture_model(
            model, texture, [one for one in takes if statistics.mode(one.score.texture) == texture]
        )
        for texture, model in genre.textures.items()
    }
    swung = [place for take in takes for place in take.swung]
    swing = (GENRE_SWUNG * genre.swing + sum(swung)) / (GENRE_SWUNG + len(swung))
    swing = round(float(np.clip(swing, *SWING_RANGE)), 3)
    return replace(genre, tempo=_tempo(genre.tempo, takes), swing=swing, textures=textures)


def _texture_model(model: TextureModel, texture: Texture, takes: Sequence[TakeEvidence]) -> TextureModel:
    if not takes:
        return model
    scores = [take.score for take in takes]
    share = _share(takes)
    noise = np.array(astuple(model.noise)) ** (1 - share) * np.array(astuple(fit_noise(scores))) ** share
    noise = noise.round(4).clip(*np.transpose(list(NOISE_RANGES.values())))
    model = replace(model, noise=Noise(*noise.tolist()))
    if not (tables := count(scores, "", texture)):
        return model
    usual = 100 * np.divide(model.position, np.sum(model.position))
    position = (1 - share) * usual + share * np.array(tables[0])
    return replace(model, position=as_table(position), interval=_between(model.interval, tables[1], share))


def _between(usual: Table, own: Table, share: float) -> Table:
    """A table that is a `share` of the way to the player's own.

    Weights are factors, so the mean is geometric.
    """
    return as_table(np.maximum(np.power(usual, 1 - share) * np.power(own, share), 0.01))


def _tempo(usual: tuple[float, float], takes: Sequence[TakeEvidence]) -> tuple[float, float]:
    """The range of a mixture of the genre's tempi and the player's. A range spans three deviations."""
    (slow, fast), share = np.log(usual), _share(takes)
    own = np.log([take.bpm for take in takes])
    weights = [take.weight for take in takes]
    middle = (1 - share) * (slow + fast) / 2 + share * np.average(own, weights=weights)
    variance = (1 - share) * (((fast - slow) / 3) ** 2 + ((slow + fast) / 2 - middle) ** 2)
    reach = 1.5 * math.sqrt(variance + share * np.average((own - middle) ** 2, weights=weights))
    return (
        min(max(SLOWEST_BPM, math.floor(math.exp(middle - reach))), FASTEST_BPM - 1),
        max(min(FASTEST_BPM, math.ceil(math.exp(middle + reach))), SLOWEST_BPM + 1),
    )


def _share(takes: Sequence[TakeEvidence]) -> float:
    weight = sum(take.weight for take in takes)
    return weight / (weight + GENRE_TAKES)
