"""Naming the chords that some playing suggests, and its key.

Each beat is described by the pitch classes in it. A linear model, the same for every root, scores each
chord on each beat, and the best path is found. `tools/fit_chords.py` fits its weights.
"""

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter, mul
from statistics import mode
from typing import NamedTuple

from tempotui.maths import traced_back
from tempotui.music.harmony.beat_evidence import Evidence, evidence_of
from tempotui.music.harmony.chord_weights import WEIGHTS
from tempotui.music.harmony.chords import Chord, Key, key_on
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.notes import Chroma, Played

KINDS = ("", "m", "dim")  # A chord is a root and one of these, and its number is root × 3 + kind.
CHORD_COUNT = 12 * len(KINDS)

LEAST_SEVENTH_SHARE = 0.4  # of the strength of a triad's notes, from which a seventh is named
# For each kind of chord, these have the semitones of its triad, and the name that each seventh gives it.
_TRIADS = {"": (0, 4, 7), "m": (0, 3, 7), "dim": (0, 3, 6)}
_SEVENTHS = {"": {10: "7", 11: "maj7"}, "m": {10: "m7"}, "dim": {10: "m7b5", 9: "dim7"}}
_NUMERALS = ("I", "bII", "II", "bIII", "III", "IV", "#IV", "V", "bVI", "VI", "bVII", "VII")

# These say how well a chord speaks for a key, by its semitones above the tonic and its kind.
_IN_MAJOR_KEY = {
    (0, ""): 1.3,
    (5, ""): 1,
    (7, ""): 1,
    (2, "m"): 0.8,
    (9, "m"): 0.8,
    (4, "m"): 0.6,
    (11, "dim"): 0.5,
    (10, ""): 0.4,
}
_IN_MINOR_KEY = {
    (0, "m"): 1.3,
    (5, "m"): 1,
    (7, ""): 1,
    (8, ""): 0.8,
    (10, ""): 0.8,
    (3, ""): 0.7,
    (2, "dim"): 0.9,
    (7, "m"): 0.7,
}
OPENING_TONIC_BONUS = 0.2  # for a key on whose tonic the playing begins
CLOSING_TONIC_BONUS = 0.1

# These are the places in a bar, each of which has its own weight for a change of chord.
FIRST_BEAT = 0
MIDDLE_BEAT = 1
OTHER_BEAT = 2

_SILENT_BEAT = [0.0] * 4 * 12
_ROTATED_FEATURES = 2 * len(_SILENT_BEAT)  # those of a beat and of its partner, which a constant follows
FEATURE_COUNT = _ROTATED_FEATURES + 1
# For each root, this rotates every row of twelve features so that the root comes first.
_FROM_ROOT = [
    itemgetter(*(n // 12 * 12 + (root + n) % 12 for n in range(_ROTATED_FEATURES)), _ROTATED_FEATURES)
    for root in range(12)
]

Scores = list[float]  # by the number of the chord


class _ChordRun(NamedTuple):
    """The steps of a path for which one chord lasts."""

    root: int
    kind: str
    start: int
    end: int


def place_of(beat: int, beats: int) -> int:
    """The kind of place that a beat, counting from 0, has in a bar of so many `beats`."""
    if beat == 0:
        return FIRST_BEAT
    return MIDDLE_BEAT if 2 * beat == beats else OTHER_BEAT


def features_of(evidence: Sequence[Evidence], index: int, place: int) -> list[list[float]]:
    """The features of a beat as seen from each root, in the shape (12, FEATURE_COUNT).

    They are its own, those of the other beat in its half of the bar, and a 1 unless it is silent.
    """
    features = features_from_c(evidence, index, place)
    return [list(from_root(features)) for from_root in _FROM_ROOT]


def scores_of(evidence: Sequence[Evidence], index: int, place: int) -> Scores:
    """Score every chord on one beat, with no regard to the chords around it."""
    if not evidence[index].features:
        return [0.0] * CHORD_COUNT
    features = features_from_c(evidence, index, place)
    # A beat has few pitch classes, so most of its features are 0 and can be left out.
    present = list(itertools.compress(features, features))
    by_feature = itertools.compress(weights_by_feature(evidence[index].source), features)
    return [sum(map(mul, weights, present)) for weights in zip(*by_feature, strict=True)]


def features_from_c(evidence: Sequence[Evidence], index: int, place: int) -> list[float]:
    """The first row of `features_of`, from which the others are rotated."""
    other = index - 1 if place == OTHER_BEAT else index + 1
    own = evidence[index].features
    partner = evidence[other].features if 0 <= other < len(evidence) else []
    return [*(own or _SILENT_BEAT), *(partner or _SILENT_BEAT), 1.0 if own else 0.0]


@functools.cache
def weights_by_feature(source: str) -> list[tuple[float, ...]]:
    """What each feature, as seen from C, adds to each chord, in the shape (FEATURE_COUNT, CHORD_COUNT)."""
    # To turn the features up to a root is to turn the weights down by as much.
    by_chord = [_FROM_ROOT[-root](weights) for root in range(12) for weights in WEIGHTS[source].beat]
    return list(zip(*by_chord, strict=True))


def overall(evidence: Sequence[Evidence]) -> list[float]:
    """The strength of each pitch class over all these beats. Over a whole piece, it stands in for the key."""
    totals = [sum(each) for each in zip(*(beat.pitch_classes for beat in evidence), strict=True)]
    return [total / (max(totals) or 1) for total in totals]


def best_chords(scores: Sequence[Scores], evidence: Sequence[Evidence], places: Sequence[int]) -> list[int]:
    """Find the number of the likeliest chord at each step, by Viterbi's algorithm.

    Each step has its `scores`, and its place as `place_of` gives it. `evidence` is that of the whole piece.
    """
    strengths = overall(evidence)
    weights = WEIGHTS[mode(beat.source for beat in evidence if beat.features)]
    priors = [_dot(kind, _from_root(strengths, root)) for root in range(12) for kind in weights.overall]
    totals = [0.0] * CHORD_COUNT
    trail = []
    for step, place in zip(scores, places, strict=True):
        arrivals = _best_arrivals(totals, weights.moves)
        sources = []
        for chord in range(CHORD_COUNT):
            arrival, left = arrivals[chord // len(KINDS)]
            staying = (totals[chord], chord)
            changing = (arrival + weights.changes[place], left)
            total, source = max(staying, changing)
            totals[chord] = total + step[chord] + priors[chord]
            sources.append(source)
        trail.append(sources)
    return traced_back(totals.index(max(totals)), trail[1:])


def _best_arrivals(totals: Sequence[float], moves: Sequence[float]) -> list[tuple[float, int]]:
    """For each root, the best total with which a change arrives there, and the chord that it leaves."""
    kinds = len(KINDS)
    best_on_each_root = [
        max(range(n, n + kinds), key=totals.__getitem__) for n in range(0, CHORD_COUNT, kinds)
    ]
    return [
        max((totals[left] + moves[(root - left // kinds) % 12], left) for left in best_on_each_root)
        for root in range(12)
    ]


def with_sixths(path: Sequence[int], evidence: Sequence[Evidence]) -> list[int]:
    """Turn each minor seventh that has its third in the bass throughout into a sixth chord on that third.

    That is what it is in a shuffle riff.
    """
    mended: list[int] = []
    for run in _runs(path):
        beats = evidence[run.start : run.end]
        above_root = _from_root(overall(beats), run.root)
        third = (run.root + 3) % 12
        is_minor_seventh = run.kind == "m" and 2 * above_root[10] > above_root[0]
        is_sixth = is_minor_seventh and all(beat.bass == third for beat in beats if beat.features)
        chord = chord_number(third, "") if is_sixth else chord_number(run.root, run.kind)
        mended += [chord] * len(beats)
    return mended


def key_of(path: Sequence[int]) -> Key:
    """The key that these chords speak for best."""
    chords = [root_and_kind(number) for number in path]

    def fit(key: Key) -> float:
        degrees = [((root - key.pitch_class) % 12, kind) for root, kind in chords]
        tonic = (0, "m" if key.minor else "")
        table = _IN_MINOR_KEY if key.minor else _IN_MAJOR_KEY
        bonus = 0.0
        if degrees[0] == tonic:
            bonus += OPENING_TONIC_BONUS
        if degrees[-1] == tonic:
            bonus += CLOSING_TONIC_BONUS
        return sum(table.get(degree, 0.0) for degree in degrees) / len(path) + bonus

    return max((key_on(tonic, minor) for minor in (False, True) for tonic in range(12)), key=fit)


def named(path: Sequence[int], evidence: Sequence[Evidence], key: Key) -> list[Chord]:
    """The chord of each beat, with its seventh if that is played enough while it lasts."""
    chords: list[Chord] = []
    for run in _runs(path):
        above_root = _from_root(overall(evidence[run.start : run.end]), run.root)
        root, third, fifth = (above_root[semitones] for semitones in _TRIADS[run.kind])
        triad = (root + third + fifth) / 3
        seventh = max(_SEVENTHS[run.kind], key=above_root.__getitem__)
        has_seventh = triad > 0 and above_root[seventh] > LEAST_SEVENTH_SHARE * triad
        quality = _SEVENTHS[run.kind][seventh] if has_seventh else run.kind
        chord = parse_chord(_NUMERALS[(run.root - key.pitch_class) % 12] + quality, key)
        assert chord
        chords += [chord] * (run.end - run.start)
    return chords


def suggested_chords(
    events: Iterable[Played | Chroma], times: Sequence[float], positions: Sequence[int], beats: int
) -> list[str | None]:
    """Name the chord of each beat between the `times`, or give None where nothing has been played for a bar.

    `positions` are those of the times, and a bar has so many `beats`.
    """
    evidence = evidence_of(events, times)
    if not any(beat.features for beat in evidence):
        return [None] * len(evidence)
    places = [place_of(position % beats, beats) for position in positions[: len(evidence)]]
    scores = [scores_of(evidence, index, place) for index, place in enumerate(places)]
    path = with_sixths(best_chords(scores, evidence, places), evidence)
    key = key_of(path)
    names: list[str | None] = []
    for index, chord in enumerate(named(path, evidence, key)):
        last_bar = evidence[max(0, index - beats) : index + 1]
        names.append(chord.name(key) if any(beat.features for beat in last_bar) else None)
    return names


def chord_number(root: int, kind: str) -> int:
    return root * len(KINDS) + KINDS.index(kind)


def kinds_of(chord: Chord) -> tuple[str, ...]:
    """The KINDS for which a chart's chord may be taken. One with no third may be major or minor."""
    third, fifth, *_ = chord.tones
    if chord.is_minor:
        return ("dim",) if fifth == 6 else ("m",)
    return ("",) if third == 4 else ("", "m")


def root_and_kind(number: int) -> tuple[int, str]:
    """The pitch class and the kind of the chord that has this number."""
    root, kind = divmod(number, len(KINDS))
    return root, KINDS[kind]


def _runs(path: Sequence[int]) -> Iterator[_ChordRun]:
    start = 0
    for number, steps in itertools.groupby(path):
        end = start + len(list(steps))
        yield _ChordRun(*root_and_kind(number), start, end)
        start = end


def _from_root(strengths: list[float], root: int) -> list[float]:
    """Rotate the twelve pitch classes, so that an index is the semitones above this root."""
    return strengths[root:] + strengths[:root]


def _dot(weights: Sequence[float], features: Sequence[float]) -> float:
    total: float = sum(map(mul, weights, features))
    return total
