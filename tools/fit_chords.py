"""Fit the weights that name chords: python -m tools.fit_chords CORPUS RENDERED

It needs fluidsynth, and keeps its renderings in the folder RENDERED. It writes
tempotui/music/harmony/chord_weights.py. Held-out performers and real sound are left out of the fit.
"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tempotui.files.corpus.corpus_index import Performance, read_corpus
from tempotui.files.corpus.labels import read_labels
from tempotui.files.recordings import read_recording
from tempotui.music.harmony import chord_weights
from tempotui.music.harmony.beat_evidence import evidence_of
from tempotui.music.harmony.chords import parse_key
from tempotui.music.harmony.recognition import (
    CHORD_COUNT,
    FEATURE_COUNT,
    KINDS,
    chord_number,
    features_of,
    overall,
    place_of,
)
from tempotui.music.notes import Note, Release
from tempotui.music.take import Take
from tempotui.tracking.arrays import Floats
from tools.arranging import alone
from tools.render_corpus import SECONDS, record
from tools.studio import SOUND_FONT

STEPS = 150  # of Adam
LEARNING_RATE = 0.12
WEIGHT_DECAY = 2e-4  # the penalty on squared weights
PIECE_BEATS = 48  # that are scored together
FORBIDDEN_SCORE = -60  # for a chord that the labels rule out
UNLABELLED = -1

# A loose copy of each guitar part stands for a freer player.
BASS_SHARE = 0.3  # of the notes, from the lowest
DROPPED_BASS_SHARE = 0.6
MOVED_NOTE_SHARE = 0.15
MOVES_SEMITONES = [-2, -1, 2]

FEATURES = FEATURE_COUNT + 12  # those of a beat, and the overall ones
PLACES = 3  # in the bar, as `place_of` tells them apart
# The weights are one vector: a (feature, kind) table, one for each rise of the root, and one for each place.
_TABLE = slice(0, FEATURES * len(KINDS))
_MOVES = slice(_TABLE.stop, _TABLE.stop + 12)
_CHANGES = slice(_MOVES.stop, _MOVES.stop + PLACES)

_ROOTS = np.arange(CHORD_COUNT) // len(KINDS)
_ROOT_RISES = (_ROOTS - _ROOTS[:, None]) % 12  # (from, to)
_IS_CHANGE = ~np.eye(CHORD_COUNT, dtype=bool)


class LabelledBeats(NamedTuple):
    features: Floats  # (beat, root, feature)
    places: NDArray[np.int_]
    chords: NDArray[np.int_]


class ChordExpectations(NamedTuple):
    chords: Floats  # (piece, beat, chord): how likely each is
    moves: Floats  # (place, from, to): how often each is made


def true_chords(performance: Performance, times: Floats) -> list[int]:
    """The number of the labelled chord in the middle of each beat between the `times`."""
    rows = [line.split() for line in performance.path.with_suffix(".chords").read_text().splitlines()]
    starts = [float(start) for start, _ in rows]
    chords = [UNLABELLED, *(_number_of(label) for _, label in rows)]
    middles = (times[:-1] + times[1:]) / 2
    return [chords[begun] for begun in np.searchsorted(starts, middles)]


def _number_of(label: str) -> int:
    """The number of a chord that is labelled like "A:min7". N is no chord, and X an unknown one."""
    root, _, quality = label.partition(":")
    if root in ("N", "X"):
        return UNLABELLED
    if "dim" in quality:
        kind = "dim"
    elif quality.startswith("min"):
        kind = "m"
    else:
        kind = ""
    return chord_number(parse_key(root).pitch_class, kind)


def with_chords(corpus: Path) -> list[Performance]:
    return [each for each in read_corpus(corpus) if each.path.with_suffix(".chords").exists()]


def loosely(take: Take, random: np.random.Generator) -> Take:
    """Play a take as a freer player might: with fewer bass notes, and with some notes a step or two away."""
    bass_below = float(np.quantile([note.pitch or 0 for note in take.notes], BASS_SHARE))
    played = []
    new_pitches: dict[int, int] = {}
    for event in take.played:
        if isinstance(event, Note) and event.pitch is not None:
            move = int(random.choice(MOVES_SEMITONES))
            is_moved = random.random() < MOVED_NOTE_SHARE
            new_pitches[event.pitch] = event.pitch + move if is_moved else event.pitch
            if event.pitch < bass_below and random.random() < DROPPED_BASS_SHARE:
                continue
        if isinstance(event, Note | Release) and event.pitch is not None:
            played.append(replace(event, pitch=new_pitches.get(event.pitch, event.pitch)))
    return Take(tuple(played))


def examples(performance: Performance, take: Take) -> list[LabelledBeats]:
    """Cut a take of this performance into pieces of PIECE_BEATS. The last may overlap the one before."""
    labels = read_labels(performance.path)
    # Only the opening of a performance is rendered as sound.
    times = labels.time[labels.time < SECONDS] if take.chroma else labels.time
    evidence = evidence_of([*take.played, *take.chroma], times.tolist())
    if len(evidence) < PIECE_BEATS:
        return []
    places = np.array([place_of(int(beat) - 1, performance.meter.beats) for beat in labels.beat])
    features = np.zeros((len(evidence), 12, FEATURES))
    for index, beat in enumerate(evidence):
        if beat.features:
            features[index, :, :FEATURE_COUNT] = features_of(evidence, index, places[index])
    strengths = overall(evidence)
    features[:, :, FEATURE_COUNT:] = [np.roll(strengths, -root) for root in range(12)]
    chords = np.array(true_chords(performance, times))
    last_start = len(evidence) - PIECE_BEATS
    starts = sorted({min(start, last_start) for start in range(0, len(evidence), PIECE_BEATS)})
    pieces = (slice(start, start + PIECE_BEATS) for start in starts)
    return [LabelledBeats(features[piece], places[piece], chords[piece]) for piece in pieces]


def expectations(scores: Floats, moves: Floats, places: NDArray[np.int_]) -> ChordExpectations:
    """Run the forward-backward algorithm.

    `scores` is (piece, beat, chord), `moves` is (place, from, to), and `places` is (piece, beat).
    """
    odds = np.exp(scores - scores.max(axis=2, keepdims=True))
    move_odds = np.exp(moves)
    forward = odds.copy()
    backward = np.ones_like(odds)
    pieces = np.arange(len(odds))
    counts = np.zeros_like(moves)
    for beat in range(1, PIECE_BEATS):
        forward[:, beat] *= (forward[:, beat - 1] @ move_odds)[places[:, beat], pieces]
        forward[:, beat] /= forward[:, beat].sum(axis=1, keepdims=True)
    for beat in range(PIECE_BEATS - 1, 0, -1):
        onward = odds[:, beat] * backward[:, beat]
        back = (onward @ move_odds.transpose(0, 2, 1))[places[:, beat], pieces]
        before = forward[:, beat - 1] / (forward[:, beat - 1] * back).sum(axis=1, keepdims=True)
        for place in range(PLACES):
            is_here = places[:, beat] == place
            counts[place] += move_odds[place] * (before[is_here].T @ onward[is_here])
        backward[:, beat - 1] = back / back.sum(axis=1, keepdims=True)
    beliefs = forward * backward
    return ChordExpectations(beliefs / beliefs.sum(axis=2, keepdims=True), counts)


def gradient(weights: Floats, pieces: LabelledBeats) -> Floats:
    """The slope of the labels' log likelihood: what the model expects with them, less what it does without.

    Each array of `pieces` has a first axis for the piece.
    """
    features = pieces.features.reshape(-1, FEATURES)
    labels = pieces.chords[..., None]
    is_allowed = (labels == np.arange(CHORD_COUNT)) | (labels == UNLABELLED)
    scores = (features @ weights[_TABLE].reshape(FEATURES, -1)).reshape(*pieces.chords.shape, CHORD_COUNT)
    moves = np.where(_IS_CHANGE, weights[_MOVES][_ROOT_RISES] + weights[_CHANGES, None, None], 0.0)
    labelled = expectations(np.where(is_allowed, scores, scores + FORBIDDEN_SCORE), moves, pieces.places)
    free = expectations(scores, moves, pieces.places)
    chord_slopes = labelled.chords - free.chords
    move_slopes = np.where(_IS_CHANGE, labelled.moves - free.moves, 0.0)
    slope = np.empty_like(weights)
    slope[_TABLE] = (features.T @ chord_slopes.reshape(-1, len(KINDS))).ravel()
    slope[_MOVES] = np.bincount(_ROOT_RISES.ravel(), move_slopes.sum(axis=0).ravel())
    slope[_CHANGES] = move_slopes.sum(axis=(1, 2))
    return slope / pieces.chords.size


def fit(pieces: list[LabelledBeats]) -> Floats:
    """Fit a conditional random field by Adam, with a learning rate that falls to nothing."""
    stacked = LabelledBeats(*map(np.array, zip(*pieces, strict=True)))
    weights = np.zeros(_CHANGES.stop)
    mean_slope = np.zeros_like(weights)
    mean_square = np.zeros_like(weights)
    for step in range(1, STEPS + 1):
        slope = gradient(weights, stacked) - WEIGHT_DECAY * weights
        mean_slope = 0.9 * mean_slope + 0.1 * slope
        mean_square = 0.99 * mean_square + 0.01 * slope**2
        usual_size = np.sqrt(mean_square / (1 - 0.99**step)) + 1e-8
        weights += LEARNING_RATE * (1 - step / STEPS) * mean_slope / usual_size
    return weights


def as_source(weights: Floats) -> str:
    """Write the weights as the Python source of a ChordWeights."""

    def rows(values: Floats, indent: str) -> str:
        text = "(\n"
        for first in range(0, len(values), 12):
            row = " ".join(f"{value:.2f}," for value in values[first : first + 12])
            text += f"{indent}    {row}\n"
        return f"{text}{indent})"

    def by_kind(part: Floats) -> str:
        indent = " " * 8
        return "(\n" + "".join(f"{indent}{rows(kind, indent)},\n" for kind in part.T) + "    )"

    table = weights[_TABLE].reshape(FEATURES, -1)
    fields = (
        by_kind(table[:FEATURE_COUNT]),
        by_kind(table[FEATURE_COUNT:]),
        rows(weights[_MOVES], "    "),
        rows(weights[_CHANGES], "    "),
    )
    return "ChordWeights(\n" + "".join(f"    {field},\n" for field in fields) + ")"


def main(corpus: Path, rendered: Path) -> None:
    rendered.mkdir(exist_ok=True)
    by_source: dict[str, list[LabelledBeats]] = {"guitar": [], "keyboard": [], "sound": []}
    for number, each in enumerate(with_chords(corpus)):
        if each.path.suffix == ".mid" and not each.held_out:
            random = np.random.default_rng(number)
            sound = rendered / each.path.with_suffix(".wav").name
            if not sound.exists():
                record(alone(each, random), sound, SOUND_FONT, random)
            by_source["sound"] += examples(each, read_recording(sound))
            take = read_recording(each.path)
            is_guitar = each.collection == "guitar-comp"
            by_source["guitar" if is_guitar else "keyboard"] += examples(each, take)
            if is_guitar:
                by_source["guitar"] += examples(each, loosely(take, np.random.default_rng(number)))
    # Some keyboard parts teach it one hand on a keyboard, and more kinds of chord.
    by_source["guitar"] += by_source["keyboard"][::3]
    module = Path(chord_weights.__file__)
    opening = module.read_text(encoding="utf-8").partition("\nWEIGHTS = ")[0]
    fitted = "".join(f'"{source}": {as_source(fit(some))},\n' for source, some in by_source.items())
    module.write_text(f"{opening}\nWEIGHTS = {{\n{fitted}}}\n", encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
