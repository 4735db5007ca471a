"""Runs the `beat_network` and the `beat_grid` over a take, a window at a time so that memory stays small."""

import math
import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tempotui.maths import traced_back
from tempotui.music.choices.song import Song
from tempotui.music.network_weights import unpack
from tempotui.music.notes import Onset
from tempotui.tracking.arrays import Floats, single, wrapped
from tempotui.tracking.features import FeatureExtractor
from tempotui.tracking.hindsight.beats import beat_grid, beat_network
from tempotui.tracking.hindsight.beats.beat_grid import FRAME, PHASES, TEMPO_STEP, GridTransition
from tempotui.tracking.hindsight.beats.beat_network import SPANS, BeatNetwork

WINDOW_FRAMES = 600  # that are settled at a time
LOOKAHEAD_FRAMES = 200  # later ones that are seen first
BATCH_ONSETS = 128  # that the network is asked about at once
TEMPO_REACH = 0.2  # in log period: how far the grid goes on each side of its reference
TEMPO_PULL = 3.0  # log odds in each frame, against the square of the log period's distance from the reference

# Added to the log odds of a change of tempo, a slip and a jump. With a count-in or the particles to hold on
# to, as training had not, jumps are rarer. To find where a player left the band, they are commoner.
SETTLED = single([0, 0, -10])
RESTLESS = single([0, 1, 2])

KNOWN_LOG_ODDS = 60.0  # of a hint that is certain
MOST_HINT_LOG_ODDS = 40  # against any cell, so that its factor is still above 0 in single precision
# The standard deviations of a hint.
HINT_SPREAD_BEATS = 0.07
HINT_SPREAD_LOG_PERIOD = 0.05
# The standard deviations of a player's pulse around a reference that they are with.
FOLLOWING_SPREAD_SECONDS = 0.035
FOLLOWING_SPREAD_LOG_PERIOD = 0.035
LEAST_TEMPO_CHANCE = 0.01  # that the player has the reference's tempo
PHASE_WEIGHT = 2.0  # of one frame's notes, against the tempo of many

PHASE_BLUR_SECONDS = 0.04  # the standard deviation within which two phases count as one
BEND_BEATS = 0.09  # by which the path may leave its tempo in a frame, for the price of one sure frame
STALLING_PRICE = 100  # in sure frames, of going less than half as far as the tempo would

_BEATS_APART = wrapped(PHASES - PHASES[:, None])  # [from phase, to phase]


class Hint(NamedTuple):
    """Where something other than the network has the beat. The arrays are by frame."""

    beats: Floats  # gone so far
    log_odds: Floats  # that it is right


class GridPath(NamedTuple):
    """A path through the grid. The arrays are by frame."""

    beats: Floats  # gone so far
    chance: Floats  # that the beat is near there


class _Window(NamedTuple):
    """Some frames of the sweep. The arrays are [frame, tempo, phase]."""

    frames: slice
    predicted: Floats  # from the frames before, in any scale
    likelihood: Floats  # of the frame's own notes and hints
    chance: Floats  # given the later frames too


class _PhaseBeliefs(NamedTuple):
    """What is believed near each phase, whatever the tempo. The arrays are [frame, phase]."""

    chance: Floats
    rate: Floats  # the mean, in beats a frame
    phase: Floats  # the mean, which may lie between two cells


class GridSweep:
    """The grid over one take. Its tempi lie around that of a reference, such as the band."""

    def __init__(self, onsets: Sequence[Onset], song: Song, frames: Floats, reference: Floats) -> None:
        """`frames` are times, and `reference` is the beats gone at each."""
        self.frames = frames
        self.reference = reference
        self._period = FRAME / np.gradient(reference)
        steps = math.ceil(TEMPO_REACH / TEMPO_STEP)
        self._ratios = np.exp(TEMPO_STEP * np.arange(-steps, steps + 1))  # of each period to the reference's

        extractor = FeatureExtractor()
        textures, features = zip(*(extractor.read(onset) for onset in onsets), strict=True)
        self.texture = statistics.mode(textures)
        self._network = unpack(BeatNetwork, beat_network.SHAPES, song.genre.weights, "beat")
        inputs = beat_network.with_genre(np.array(features), song.genre, self.texture, song.meter)
        self._context = beat_network.context_of(self._network, inputs)
        self._onset_time = np.array([onset.time for onset in onsets])
        self._onset_frame = np.rint((self._onset_time - frames[0]) / FRAME).astype(int)
        self._unrest = np.tile(self._network.unrest, (len(frames), 1))
        np.add.at(self._unrest, self._onset_frame, self._context @ self._network.context_to_unrest)

    def odds_of_reference(self) -> Floats:
        """For each frame, the log odds that the player is on the reference's beat, rather than on another.

        One term is for its tempo, and the other for how well this frame's notes fit its phase.
        """
        near_tempo = _bell(np.log(self._ratios), FOLLOWING_SPREAD_LOG_PERIOD)
        own_tempo = len(self._ratios) // 2
        log_odds = []
        for frames, predicted, likelihood, chance in self._windows((), RESTLESS):
            seconds_off = _beats_off(self.reference[frames]) * self._period[frames, None]
            near_phase = _bell(seconds_off, FOLLOWING_SPREAD_SECONDS)
            if_following = (likelihood[:, own_tempo] * near_phase).sum(axis=1) / near_phase.sum(axis=1)
            if_free = (predicted * likelihood).sum(axis=(1, 2)) / predicted.sum(axis=(1, 2))
            of_tempo = np.log(chance.sum(axis=2) @ near_tempo + LEAST_TEMPO_CHANCE)
            log_odds.append(of_tempo + PHASE_WEIGHT * np.log(if_following / if_free))
        return np.concatenate(log_odds)

    def best_path(self, hints: Sequence[Hint], unrest: Floats = SETTLED) -> GridPath:
        """The smooth path that is on the beat in the most frames."""
        by_window = [self._by_phase(window) for window in self._windows(hints, unrest)]
        beliefs = _PhaseBeliefs._make(np.concatenate(parts) for parts in zip(*by_window, strict=True))
        cells = _best_cells(beliefs)
        chance, rate, phase = (part[np.arange(len(cells)), cells] for part in beliefs)
        # The rates say how many whole beats went by between two phases.
        expected = np.append(0, (rate[:-1] + rate[1:]).cumsum() / 2)
        return GridPath(expected + np.unwrap(phase - expected, period=1), chance)

    def _by_phase(self, window: _Window) -> _PhaseBeliefs:
        period = self._period[window.frames]
        blur = _bell(_BEATS_APART * np.median(period), PHASE_BLUR_SECONDS)
        at_phase = window.chance.sum(axis=1)
        chance = at_phase @ blur
        tempo_ratio = (1 / self._ratios) @ window.chance @ blur / chance
        rate = tempo_ratio * FRAME / period[:, None]
        phase = PHASES - at_phase @ (blur * _BEATS_APART) / chance
        return _PhaseBeliefs(single(chance), single(rate), single(phase))

    def _windows(self, hints: Sequence[Hint], unrest: Floats) -> Iterator[_Window]:
        """Sweep forward through the take, and back over each window from a little beyond its end."""
        uniform = np.ones((len(self._ratios), len(PHASES)), np.float32)
        belief = uniform
        for first in range(0, len(self.frames), WINDOW_FRAMES):
            settled = slice(first, first + WINDOW_FRAMES)
            seen = slice(first, first + WINDOW_FRAMES + LOOKAHEAD_FRAMES)
            seen_likelihood = self._of_notes(seen) * self._of_hints(hints, seen)
            likelihood = seen_likelihood[:WINDOW_FRAMES]
            forward, belief = _sweep(belief, likelihood, self._transitions(settled, unrest))
            transitions_back = self._transitions(seen, unrest, backwards=True)
            backward, _ = _sweep(uniform, seen_likelihood[::-1], transitions_back)
            predicted = np.array(forward, float)
            chance = predicted * likelihood * backward[::-1][:WINDOW_FRAMES] + 1e-300
            yield _Window(settled, predicted, likelihood, chance / chance.sum(axis=(1, 2), keepdims=True))

    def _of_notes(self, rows: slice) -> Floats:
        """The likelihood of each cell of these frames, by the network."""
        frames = range(len(self.frames))[rows]
        odds = np.zeros((len(frames), len(self._ratios), 2 * beat_network.HARMONICS + 1), np.float32)
        first, end = self._onset_frame.searchsorted([frames.start, frames.stop])
        for start in range(first, end, BATCH_ONSETS):
            stop = min(start + BATCH_ONSETS, end)
            np.add.at(odds, self._onset_frame[start:stop] - frames.start, self._odds_of_onsets(start, stop))
        pull = single(np.exp(-TEMPO_PULL * np.log(self._ratios) ** 2))
        return beat_grid.likelihoods(odds) * pull[:, None]

    def _odds_of_onsets(self, start: int, stop: int) -> Floats:
        """What these onsets say of their frames' phases. The network is shown their neighbours too."""
        first_shown = max(0, start - max(SPANS))
        shown = slice(first_shown, stop + max(SPANS))
        time = self._onset_time[shown]
        frame = self._onset_frame[shown]
        period = self._period[frame, None] * self._ratios
        odds = beat_network.odds_of_phases(self._network, self._context[shown], time, period)
        odds = beat_grid.at_frame(odds, (time - self.frames[frame])[:, None] / period)
        return odds[start - first_shown : stop - first_shown]

    def _of_hints(self, hints: Sequence[Hint], rows: slice) -> Floats:
        """The likelihood of each cell of these frames, by the hints. The nearest cell to a hint has 1."""
        log_odds = np.zeros((len(self.frames[rows]), len(self._ratios), len(PHASES)), np.float32)
        for hint in hints:
            reference_over_hint = self._period * np.gradient(hint.beats).clip(1e-3) / FRAME
            log_period_off = np.log(reference_over_hint)[rows, None] + np.log(self._ratios)
            near_tempo = _bell(log_period_off, HINT_SPREAD_LOG_PERIOD)
            near_phase = _bell(_beats_off(hint.beats[rows]), HINT_SPREAD_BEATS)
            near = near_tempo[..., None] * near_phase[:, None]
            log_odds += hint.log_odds[rows, None, None] * (near - near.max(axis=(1, 2), keepdims=True))
        return single(np.exp(log_odds.clip(-MOST_HINT_LOG_ODDS)))

    def _transitions(self, rows: slice, unrest: Floats, backwards: bool = False) -> GridTransition:
        """The transitions that lead on from each of these frames. The ends of the take lead to themselves."""
        frames = np.arange(len(self.frames))[rows]
        visited = np.append(frames[::-1], frames[0] - 1) if backwards else np.append(frames, frames[-1] + 1)
        visited = visited.clip(0, len(self.frames) - 1)
        earlier = np.minimum(visited[:-1], visited[1:])
        beats = self.reference[visited, None] / self._ratios
        return beat_grid.transitions(beats, unrest + self._unrest[earlier])


def _sweep(belief: Floats, likelihoods: Floats, transitions: GridTransition) -> tuple[list[Floats], Floats]:
    """The belief before each frame is seen, and the one after the last."""
    beliefs = []
    for likelihood, *transition in zip(likelihoods, *transitions, strict=True):
        beliefs.append(belief)
        belief = beat_grid.predict(belief * likelihood + 1e-35, GridTransition(*transition))
    return beliefs, belief


def _best_cells(beliefs: _PhaseBeliefs) -> list[int]:
    """A phase for each frame, by Viterbi's method: the chances of being right add up, and bends cost."""
    chance, rate, phase = beliefs
    cells = np.arange(len(PHASES))
    merit = chance[0]
    sources = []
    for frame in range(1, len(chance)):
        expected = (rate[frame - 1][:, None] + rate[frame]) / 2  # [from, to]
        bend = wrapped(phase[frame] - phase[frame - 1][:, None] - expected)
        stalling = np.where(bend < -expected / 2, STALLING_PRICE, 0)
        merits = merit[:, None] - (bend / BEND_BEATS) ** 2 - stalling
        source = merits.argmax(axis=0).astype(np.uint8)
        sources.append(source)
        merit = merits[source, cells] + chance[frame]
    return traced_back(int(merit.argmax()), sources)


def _beats_off(beats: Floats) -> Floats:
    """How far each phase is from that of each frame's `beats`, as [frame, phase]."""
    return wrapped(PHASES - beats[:, None])


def _bell(distance: Floats, spread: float) -> Floats:
    return np.exp(-0.5 * (distance / spread) ** 2) + 1e-30
