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
from tempotui.music.harmony.chords import parse_key
from tempotui.music.harmony.recognition import KINDS, evidence_of, features_of, overall, place_of
from tempotui.music.notes import Note, Release
from tempotui.music.take import Take
from tempotui.tracking.arrays import Floats
from tools.arranging import alone
from tools.render_corpus import SECONDS, record
from tools.studio import SOUND_FONT

STEPS, RATE, DECAY = 150, 0.12, 2e-4  # of Adam; and the penalty on squared weights
PIECE = 48  # beats that are scored together
CHORDS = 12 * len(KINDS)
FEATURES = 97 + 12  # those of a beat, and the overall ones
UNLABELLED = -1
_ROOTS = np.arange(CHORDS) // len(KINDS)
_INTERVALS = (_ROOTS - _ROOTS[:, None]) % 12
_IS_CHANGE = ~np.eye(CHORDS, dtype=bool)


class LabelledBeats(NamedTuple):
    features: Floats  # as [beat, root, feature]
    places: NDArray[np.int_]
    chords: NDArray[np.int_]


def true_chords(performance: Performance, times: Floats) -> list[int]:
    """The labelled chord in the middle of each beat between the `times`."""
    rows = [line.split() for line in performance.path.with_suffix(".chords").read_text().splitlines()]

    def number(label: str) -> int:
        root, _, quality = label.partition(":")
        kind = "dim" if "dim" in quality else "m" * quality.startswith("min")
        return UNLABELLED if root in "NX" else len(KINDS) * parse_key(root).pitch_class + KINDS.index(kind)

    chords = [UNLABELLED, *(number(label) for _, label in rows)]
    return [chords[n] for n in np.searchsorted([float(row[0]) for row in rows], (times[:-1] + times[1:]) / 2)]


def with_chords(corpus: Path) -> list[Performance]:
    return [each for each in read_corpus(corpus) if each.path.with_suffix(".chords").exists()]


def loosely(take: Take, random: np.random.Generator) -> Take:
    """As a freer player might have it: with fewer bass notes, and with some notes a step or two away."""
    lowest = float(np.quantile([note.pitch or 0 for note in take.notes], 0.3))
    played = []
    moved = dict[int, int]()
    for event in take.played:
        if isinstance(event, Note) and event.pitch is not None:
            moved[event.pitch] = event.pitch + int(random.choice([-2, -1, 2])) * (random.random() < 0.15)
            if event.pitch < lowest and random.random() < 0.6:
                continue
        if isinstance(event, Note | Release) and event.pitch is not None:
            played.append(replace(event, pitch=moved.get(event.pitch, event.pitch)))
    return Take(tuple(played))


def examples(performance: Performance, take: Take) -> list[LabelledBeats]:
    labels = read_labels(performance.path)
    times = labels.time[labels.time < (SECONDS if take.chroma else np.inf)]
    evidence = evidence_of([*take.played, *take.chroma], times.tolist())
    places = np.array([place_of(int(beat) - 1, performance.meter.beats) for beat in labels.beat])
    features = np.zeros((len(evidence), 12, FEATURES))
    for index in (index for index, beat in enumerate(evidence) if beat.features):
        features[index, :, :-12] = features_of(evidence, index, places[index])
    features[:, :, -12:] = [np.roll(overall(evidence), -root) for root in range(12)]
    chords = np.array(true_chords(performance, times))
    starts = sorted({min(start, len(evidence) - PIECE) for start in range(0, len(evidence), PIECE)})
    return [
        LabelledBeats(features[at:][:PIECE], places[at:][:PIECE], chords[at:][:PIECE])
        for at in starts
        if at >= 0
    ]


def expectations(scores: Floats, moves: Floats, places: NDArray[np.int_]) -> tuple[Floats, Floats]:
    """How likely each chord is on each beat, and how often each move is made at each kind of place."""
    odds = np.exp(scores - scores.max(axis=2, keepdims=True))
    steps = np.exp(moves)
    forward = odds.copy()
    backward = np.ones_like(odds)
    rows = np.arange(len(odds))
    counts = np.zeros_like(moves)
    for beat in range(1, PIECE):
        forward[:, beat] *= (forward[:, beat - 1] @ steps)[places[:, beat], rows]
        forward[:, beat] /= forward[:, beat].sum(axis=1, keepdims=True)
    for beat in range(PIECE - 1, 0, -1):
        onward = odds[:, beat] * backward[:, beat]
        back = (onward @ steps.transpose(0, 2, 1))[places[:, beat], rows]
        before = forward[:, beat - 1] / (forward[:, beat - 1] * back).sum(axis=1, keepdims=True)
        for place, step in enumerate(steps):
            counts[place] += step * (before[places[:, beat] == place].T @ onward[places[:, beat] == place])
        backward[:, beat - 1] = back / back.sum(axis=1, keepdims=True)
    beliefs = forward * backward
    return beliefs / beliefs.sum(axis=2, keepdims=True), counts


def fit(some: list[LabelledBeats]) -> Floats:
    """A conditional random field, by the difference between what it expects with the labels and without."""
    features, places, chords = map(np.array, zip(*some, strict=True))
    allowed = np.where((chords[..., None] == np.arange(CHORDS)) | (chords[..., None] == UNLABELLED), 0, -60)
    flat = features.reshape(-1, FEATURES)
    size = FEATURES * len(KINDS)
    weights, mean, square = np.zeros((3, size + 12 + 3))
    for step in range(1, STEPS + 1):
        scores = (flat @ weights[:size].reshape(FEATURES, -1)).reshape(*chords.shape, CHORDS)
        moves = _IS_CHANGE * (weights[size:-3][_INTERVALS] + weights[-3:, None, None])
        wanted, free = (expectations(scores + limit, moves, places) for limit in (allowed, 0))
        beliefs = wanted[0] - free[0]
        counts = (wanted[1] - free[1]) * _IS_CHANGE
        by_interval = np.bincount(_INTERVALS.ravel(), counts.sum(axis=0).ravel())
        slope = np.r_[
            (flat.T @ beliefs.reshape(-1, len(KINDS))).ravel(), by_interval, counts.sum(axis=(1, 2))
        ]
        slope = slope / chords.size - DECAY * weights
        mean = 0.9 * mean + 0.1 * slope
        square = 0.99 * square + 0.01 * slope**2
        weights += RATE * (1 - step / STEPS) * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
    return weights


def as_source(weights: Floats) -> str:
    def rows(values: Floats, indent: str) -> str:
        lines = (
            " ".join(f"{value:.2f}," for value in values[at : at + 12]) for at in range(0, len(values), 12)
        )
        return "(\n" + "".join(f"{indent}    {line}\n" for line in lines) + f"{indent})"

    def by_kind(part: Floats) -> str:
        return "(\n" + "".join(f"        {rows(its, ' ' * 8)},\n" for its in part.T) + "    )"

    table = weights[:-15].reshape(FEATURES, -1)
    fields = (
        by_kind(table[:-12]),
        by_kind(table[-12:]),
        rows(weights[-15:-3], "    "),
        rows(weights[-3:], "    "),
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
    by_source["guitar"] += by_source["keyboard"][::3]  # one hand on a keyboard, and more kinds of chord
    module = Path(chord_weights.__file__)
    opening = module.read_text(encoding="utf-8").partition("\nWEIGHTS = ")[0]
    fitted = "".join(f'"{source}": {as_source(fit(some))},\n' for source, some in by_source.items())
    module.write_text(f"{opening}\nWEIGHTS = {{\n{fitted}}}\n", encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
