"""Runs the `beat_network` and the `beat_grid` over a take, a window at a time so that memory stays small."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tempotui.maths import traced_back
from tempotui.music.choices.setup import Setup
from tempotui.music.network_weights import unpack
from tempotui.music.notes import Onset
from tempotui.tracking.arrays import Floats, single, wrapped
from tempotui.tracking.features import FeatureExtractor
from tempotui.tracking.hindsight.beats import beat_grid, beat_network
from tempotui.tracking.hindsight.beats.beat_grid import FRAME, PHASES, GridTransition
from tempotui.tracking.hindsight.beats.beat_network import SPANS, BeatNetwork

WINDOW, LOOKAHEAD = 600, 200  # frames that are settled at a time, and later ones that are heard first
BATCH = 128  # onsets that the network is asked about at once
# Added to the log odds of a change of tempo, a slip and a jump. With a count-in or a first reading to hold on
# to, as training had not, jumps are rarer. To find where a player left the band, they are commoner.
SETTLED = single([0, 0, -10])
RESTLESS = single([0, 1, 2])
TEMPO_PULL = 3.0  # log odds in each frame, against the square of the log tempo's distance from the middle
HINT_PHASE, HINT_TEMPO = 0.07, 0.05  # the standard deviations of a hint, in beats and in log period
LOOSENESS = 0.035  # seconds: the standard deviation of a player's pulse round the band's
SAME_TEMPO = 0.035  # and of their log period
PHASE_WEIGHT = 2.0  # of one frame's notes, against the tempo of many
NEAR = 0.04  # seconds: the standard deviation within which two phases count as one
BEND = 0.09  # beats by which the path may leave its tempo in a frame, for the price of one sure frame

_APART = wrapped(PHASES - PHASES[:, None])  # [from, to]


class Hint(NamedTuple):
    """Another's word for where the beat is, by frame."""

    beats: Floats
    log_odds: Floats


class GridSweep:
    """The grid's tempi are `ratios` of the period of a reference, which is at so many beats in each frame."""

    def __init__(
        self, onsets: Sequence[Onset], setup: Setup, frames: Floats, reference: Floats, ratios: Floats
    ) -> None:
        self.frames = frames
        self.reference = reference
        self._ratios = ratios
        self._period = FRAME / np.gradient(reference)
        self._network = network = unpack(BeatNetwork, beat_network.SHAPES, setup.song.genre.weights, "beat")
        textures, features = zip(*map(FeatureExtractor().read, onsets), strict=True)
        self.texture = texture = max(dict.fromkeys(textures), key=textures.count)
        inputs = beat_network.with_genre(np.array(features), setup.song.genre, texture, setup.song.meter)
        self._context = beat_network.context_of(network, inputs)
        self._time = np.array([o.time for o in onsets])
        self._frame = np.rint((self._time - frames[0]) / FRAME).astype(int)
        self._unrest = np.tile(network.unrest, (len(frames), 1))
        np.add.at(self._unrest, self._frame, self._context @ network.context_to_unrest)

    def odds_of_reference(self) -> Floats:
        """For each frame, the log odds that the player is on the reference's beat, rather than on another.

        One term is for its tempo, and the other for how well this frame's notes fit its phase.
        """
        odds = []
        same_tempo = _bell(np.log(self._ratios), SAME_TEMPO)
        for rows, predicted, seen, chance in self._windows((), RESTLESS):
            near = _bell(_off(self.reference[rows]) * self._period[rows, None], LOOSENESS)
            on_it = (seen[:, len(self._ratios) // 2] * near).sum(axis=1) / near.sum(axis=1)
            free = (predicted * seen).sum(axis=(1, 2)) / predicted.sum(axis=(1, 2))
            odds.append(np.log(chance.sum(axis=2) @ same_tempo + 0.01) + PHASE_WEIGHT * np.log(on_it / free))
        return np.concatenate(odds)

    def best_path(self, hints: Sequence[Hint], unrest: Floats = SETTLED) -> tuple[Floats, Floats]:
        """The beats gone at each frame on the smooth path that is right most often, and its chance there."""
        near, rate, phase = map(np.concatenate, zip(*self._beliefs(hints, unrest), strict=True))
        merit = near[0]
        choices = []
        cells = np.arange(len(PHASES))
        for frame in range(1, len(near)):
            expected = (rate[frame - 1][:, None] + rate[frame]) / 2
            bend = wrapped(phase[frame] - phase[frame - 1][:, None] - expected)
            merits = merit[:, None] - (bend / BEND) ** 2 - 100 * (bend < -expected / 2)
            choices.append(best := merits.argmax(axis=0).astype(np.uint8))
            merit = merits[best, cells] + near[frame]
        path = traced_back(int(merit.argmax()), choices)
        near, rate, phase = (part[np.arange(len(path)), path] for part in (near, rate, phase))
        expected = np.append(0, (rate[:-1] + rate[1:]).cumsum() / 2)
        return expected + np.unwrap(phase - expected, period=1), near

    def _beliefs(self, hints: Sequence[Hint], unrest: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
        """For each window, as [frame, phase]: the chance near there, and its mean beats a frame and phase."""
        for rows, _, _, chance in self._windows(hints, unrest):
            blur = _bell(_APART * np.median(self._period[rows]), NEAR)
            by_phase = chance.sum(axis=1)
            near = by_phase @ blur
            rate = (1 / self._ratios) @ chance @ blur / near * FRAME / self._period[rows, None]
            yield single(near), single(rate), single(PHASES - by_phase @ (blur * _APART) / near)

    def _windows(
        self, hints: Sequence[Hint], unrest: Floats
    ) -> Iterator[tuple[slice, Floats, Floats, Floats]]:
        """Each window's frames, and every cell's predicted chance, likelihood and smoothed chance."""
        belief = blank = np.ones((len(self._ratios), len(PHASES)), np.float32)
        for first in range(0, len(self.frames), WINDOW):
            rows = slice(first, first + WINDOW)
            heard = slice(first, first + WINDOW + LOOKAHEAD)
            seen = self._likelihoods(heard) * self._favoured(hints, heard)
            *forward, belief = _sweep(belief, seen[:WINDOW], self._transitions(rows, unrest))
            backward = _sweep(blank, seen[::-1], self._transitions(heard, unrest, backwards=True))[-2::-1]
            predicted = np.array(forward, float)
            chance = predicted * seen[:WINDOW] * backward[:WINDOW] + 1e-300
            yield rows, predicted, seen[:WINDOW], chance / chance.sum(axis=(1, 2), keepdims=True)

    def _likelihoods(self, rows: slice) -> Floats:
        frames = range(len(self.frames))[rows]
        odds = np.zeros((len(frames), len(self._ratios), 2 * beat_network.HARMONICS + 1), np.float32)
        first, last = self._frame.searchsorted([frames.start, frames.stop])
        for start in range(first, last, BATCH):
            count = min(BATCH, last - start)
            before = min(start, max(SPANS))
            heard = slice(start - before, start + count + max(SPANS))
            time = self._time[heard]
            frame = self._frame[heard]
            period = self._period[frame, None] * self._ratios
            some = beat_network.odds_of_phases(self._network, self._context[heard], time, period)
            some = beat_grid.at_frame(some, (time - self.frames[frame])[:, None] / period)
            np.add.at(odds, frame[before:][:count] - frames.start, some[before:][:count])
        pull = single(np.exp(-TEMPO_PULL * np.log(self._ratios) ** 2))
        return beat_grid.likelihoods(odds) * pull[:, None]

    def _favoured(self, hints: Sequence[Hint], rows: slice) -> Floats:
        log_odds = np.zeros((len(self.frames[rows]), len(self._ratios), len(PHASES)), np.float32)
        for beats, weight in hints:
            slower = np.log(self._period * np.gradient(beats).clip(1e-3) / FRAME)[rows, None] + np.log(
                self._ratios
            )
            near = _bell(slower, HINT_TEMPO)[..., None] * _bell(_off(beats[rows]), HINT_PHASE)[:, None]
            log_odds += weight[rows, None, None] * (near - near.max(axis=(1, 2), keepdims=True))
        return single(np.exp(log_odds.clip(-40)))

    def _transitions(self, rows: slice, unrest: Floats, backwards: bool = False) -> GridTransition:
        """Those that lead on from each of the frames. The ends of the take lead to themselves."""
        frames = np.arange(len(self.frames))[rows]
        visited = np.append(frames[::-1], frames[0] - 1) if backwards else np.append(frames, frames[-1] + 1)
        visited = visited.clip(0, len(self.frames) - 1)
        unrest = unrest + self._unrest[np.minimum(visited[:-1], visited[1:])]
        return beat_grid.transitions(self.reference[visited, None] / self._ratios, unrest)


def _sweep(belief: Floats, seen: Floats, transitions: GridTransition) -> list[Floats]:
    """The belief before each frame is seen, and then the one after the last."""
    beliefs = [belief]
    for likelihood, *transition in zip(seen, *transitions, strict=True):
        beliefs.append(beat_grid.predict(beliefs[-1] * likelihood + 1e-35, GridTransition(*transition)))
    return beliefs


def _off(beats: Floats) -> Floats:
    """How far each phase is from these beats', as [frame, phase]."""
    return wrapped(PHASES - beats[:, None])


def _bell(distance: Floats, spread: float) -> Floats:
    return np.exp(-0.5 * (distance / spread) ** 2) + 1e-30
