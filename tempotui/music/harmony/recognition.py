"""Naming the chords that some playing suggests, and its key.

Each beat is described by the pitch classes in it. A linear model, the same for every root, scores each
chord on each beat, and the best path is found. `tools/fit_chords.py` fits its weights.
"""

import itertools
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter, mul
from statistics import mode
from typing import NamedTuple

from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.harmony.chord_weights import WEIGHTS
from tempotui.music.harmony.chords import Chord, Key, key_on
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.notes import CHROMA_LAG, Chroma, Note, Played, Release

KINDS = ("", "m", "dim")  # a chord is a root and one of these, numbered as root × 3 + kind
PUSH = 0.2  # beats: a note this early belongs to the next
SHORTEST, LONGEST = 0.3, 8.0  # beats for which a note is taken to sound
TRAILING = 0.15  # beats: a note that ends so soon after a beat is no part of it
TWO_HANDS = 30  # semitones: a wider chord is beyond a guitar
STRUM = 0.06  # seconds
LOW_BELOW, LOW_RANGE = 64, 24  # the pitch under which a note begins to count as a bass note, and semitones
MELODY_ABOVE, MELODY_RANGE = 76, 16  # likewise for the pitch above which it says little of the chord
SEVENTH = 0.4  # the share of the strength of a triad's notes from which a seventh is named
# How well a chord on each degree speaks for a key, by its kind: for major keys, and for minor ones.
_IN_KEY = (
    {
        (0, ""): 1.3,
        (5, ""): 1,
        (7, ""): 1,
        (2, "m"): 0.8,
        (9, "m"): 0.8,
        (4, "m"): 0.6,
        (11, "dim"): 0.5,
        (10, ""): 0.4,
    },
    {
        (0, "m"): 1.3,
        (5, "m"): 1,
        (7, ""): 1,
        (8, ""): 0.8,
        (10, ""): 0.8,
        (3, ""): 0.7,
        (2, "dim"): 0.9,
        (7, "m"): 0.7,
    },
)
_NUMERALS = ("I", "bII", "II", "bIII", "III", "IV", "#IV", "V", "bVI", "VI", "bVII", "VII")
FIRST_CHORD, LAST_CHORD = 0.2, 0.1  # what it adds to a key that it begins or ends on its tonic

_NOTHING = [0.0] * 48
_FROM_ROOT = [itemgetter(*(n // 12 * 12 + (root + n) % 12 for n in range(96)), 96) for root in range(12)]

Scores = list[float]  # for each chord


class Evidence(NamedTuple):
    """What one beat holds."""

    features: list[float]  # four for each pitch class, in rows of twelve; none if it is silent
    source: str  # the name of its weights
    notes_at_once: int = 0  # the most that are struck together

    @property
    def pitch_classes(self) -> list[float]:
        """The strength of each."""
        return self.features[:12] or [0.0] * 12

    @property
    def bass(self) -> int:
        """The pitch class that is strongest in the bass."""
        return max(range(12), key=self.features[12:24].__getitem__)


class _Sounding(NamedTuple):
    pitch: int
    share: float  # of the beat
    struck: float | None  # when, if it was in this beat


def evidence_of(events: Iterable[Played | Chroma], times: Sequence[float]) -> list[Evidence]:
    """For each beat between these `times`. Notes that have pitches are preferred to sound."""
    events = list(events)
    count = len(times) - 1
    notes: list[list[_Sounding]] = [[] for _ in range(count)]
    levels: list[list[tuple[int, ...]]] = [[] for _ in range(count)]

    def beats_to(time: float) -> float:
        at = max(0, min(count - 1, bisect_right(times, time) - 1))
        return at + (time - times[at]) / max(1e-6, times[at + 1] - times[at])

    for event in events:
        if isinstance(event, Chroma) and 0 <= (at := beats_to(event.time - CHROMA_LAG)) < count:
            levels[int(at)].append(event.levels)
    for pitch, began, ended in _held(events):
        start = beats_to(began)
        first = math.floor(start + PUSH)
        end = min(start + LONGEST, max(start + SHORTEST, beats_to(ended)))
        for beat in range(max(0, first), min(count, max(first + 1, math.ceil(end - TRAILING)))):
            share = max(PUSH, min(end, beat + 1) - max(start, beat))
            notes[beat].append(_Sounding(pitch, share, began if beat == first else None))
    spans = [max(n.pitch for n in its) - min(n.pitch for n in its) for its in notes if its]
    source = "keyboard" if 10 * sum(span > TWO_HANDS for span in spans) > len(spans) else "guitar"
    return [
        _of_notes(its, source) if its or not sound else _of_sound(sound)
        for its, sound in zip(notes, levels, strict=True)
    ]


def _held(events: Sequence[Played | Chroma]) -> Iterator[tuple[int, float, float]]:
    """The pitch, start and end of each note that has one. An end that is not known is its start."""
    down: dict[int, float] = {}
    for event in events:
        if isinstance(event, Note | Release) and event.pitch is not None and event.channel != DRUM_CHANNEL:
            if event.pitch in down:
                began = down.pop(event.pitch)
                yield event.pitch, began, event.time if isinstance(event, Release) else began
            if isinstance(event, Note):
                down[event.pitch] = event.time
    yield from ((pitch, began, began) for pitch, began in down.items())


def _of_notes(notes: list[_Sounding], source: str) -> Evidence:
    """How much each sounds: in all, as the lowest note, under the top note, and in the bass."""
    if not notes:
        return Evidence([], source)

    def lowness(pitch: int) -> float:
        return min(1.0, (LOW_BELOW - pitch) / LOW_RANGE)

    held, inner, lowest, low = ([0.0] * 12 for _ in range(4))
    top = max(note.pitch for note in notes)
    for pitch, share, _ in notes:
        held[pitch % 12] += share * max(0.02, min(1.0, (MELODY_ABOVE - pitch) / MELODY_RANGE))
        inner[pitch % 12] += share * (pitch < top)
        low[pitch % 12] = max(low[pitch % 12], share * lowness(pitch))
    bass = min(note.pitch for note in notes)
    lowest[bass % 12] = max(0.25, lowness(bass))
    times = sorted(note.struck for note in notes if note.struck is not None)
    at_once = max((bisect_right(times, time + STRUM) - n for n, time in enumerate(times)), default=0)
    return Evidence([*_scaled(held), *lowest, *_scaled(inner), *low], source, at_once)


def _of_sound(levels: list[tuple[int, ...]]) -> Evidence:
    """The lower two registers together, since the third is mostly overtones, and then each alone."""
    means = [sum(each) / (99 * len(levels)) for each in zip(*levels, strict=True)]
    return Evidence(
        [*_scaled([(a + b) ** 2 for a, b in zip(means[:12], means[12:24], strict=True)]), *means], "sound"
    )


def _scaled(totals: list[float]) -> list[float]:
    return [math.sqrt(total / (max(totals) or 1)) for total in totals]


def features_of(evidence: Sequence[Evidence], index: int, place: int) -> list[list[float]]:
    """From each root: those of a beat, those of the other beat in its half of the bar, and a constant."""
    other = index + 1 if place < 2 else index - 1
    own = evidence[index].features
    partner = evidence[other].features if 0 <= other < len(evidence) else []
    row = [*(own or _NOTHING), *(partner or _NOTHING), float(bool(own))]
    return [[*pick(row)] for pick in _FROM_ROOT]


def scores_of(evidence: Sequence[Evidence], index: int, place: int) -> Scores:
    """Those of one beat, before any path is found."""
    if not evidence[index].features:
        return [0.0] * 12 * len(KINDS)
    weights = WEIGHTS[evidence[index].source].beat
    return [
        sum(map(mul, its, features)) for features in features_of(evidence, index, place) for its in weights
    ]


def overall(evidence: Sequence[Evidence]) -> list[float]:
    """The strength of each pitch class over a whole piece, which stands in for its key."""
    totals = [sum(each) for each in zip(*(beat.pitch_classes for beat in evidence), strict=True)]
    return [total / (max(totals) or 1) for total in totals]


def best_chords(scores: Sequence[Scores], evidence: Sequence[Evidence], places: Sequence[int]) -> list[int]:
    """The likeliest chord of each step. For `places`, see `place_of`."""
    strengths = overall(evidence)
    weights = WEIGHTS[mode(beat.source for beat in evidence if beat.features)]
    prior = [
        sum(map(mul, its, (*strengths[root:], *strengths[:root])))
        for root in range(12)
        for its in weights.overall
    ]
    kinds = len(KINDS)
    totals = [0.0] * len(prior)
    trail = []
    for step, place in zip(scores, places, strict=True):
        leaders = [max(range(root * kinds, (root + 1) * kinds), key=totals.__getitem__) for root in range(12)]
        arrivals = [
            max((totals[old] + weights.moves[(root - old // kinds) % 12], old) for old in leaders)
            for root in range(12)
        ]
        change = weights.changes[place]
        best = [
            max((total, chord), (arrivals[chord // kinds][0] + change, arrivals[chord // kinds][1]))
            for chord, total in enumerate(totals)
        ]
        totals = [total + score + usual for (total, _), score, usual in zip(best, step, prior, strict=True)]
        trail.append([old for _, old in best])
    path = [max(range(len(totals)), key=totals.__getitem__)]
    for before in reversed(trail[1:]):
        path.append(before[path[-1]])
    return path[::-1]


def place_of(beat: int, beats: int) -> int:
    """0 for the first beat of a bar, which counts from 0; 1 for the middle of the bar; and 2 elsewhere."""
    return 0 if beat == 0 else 1 if 2 * beat == beats else 2


def with_sixths(path: Sequence[int], evidence: Sequence[Evidence]) -> list[int]:
    """A minor seventh that has its third in the bass throughout is a sixth chord, as in a shuffle riff."""
    mended: list[int] = []
    for chord, run in itertools.groupby(path):
        (root, kind), beats = divmod(chord, len(KINDS)), evidence[len(mended) : len(mended) + len(list(run))]
        strengths = overall(beats)
        third = (root + 3) % 12
        is_sixth = KINDS[kind] == "m" and 2 * strengths[(root + 10) % 12] > strengths[root]
        is_sixth = is_sixth and all(beat.bass == third for beat in beats if beat.features)
        mended += [third * len(KINDS) if is_sixth else chord] * len(beats)
    return mended


def key_of(path: Sequence[int]) -> Key:
    def fit(key: Key) -> float:
        degrees = [
            ((chord // len(KINDS) - key.pitch_class) % 12, KINDS[chord % len(KINDS)]) for chord in path
        ]
        tonic = (0, "m" * key.minor)
        table = _IN_KEY[key.minor]
        ends = FIRST_CHORD * (degrees[0] == tonic) + LAST_CHORD * (degrees[-1] == tonic)
        return sum(table.get(degree, 0.0) for degree in degrees) / len(path) + ends

    return max((key_on(tonic, minor) for minor in (False, True) for tonic in range(12)), key=fit)


def named(path: Sequence[int], evidence: Sequence[Evidence], key: Key) -> list[Chord]:
    """The chord of each beat, with its seventh if that is played enough while it lasts."""
    chords: list[Chord] = []
    for number, run in itertools.groupby(path):
        (root, kind), length = divmod(number, len(KINDS)), len(list(run))
        strengths = overall(evidence[len(chords) : len(chords) + length])
        above = strengths[root:] + strengths[:root]
        triad = (above[0] + above[4 - bool(kind)] + above[7 - (kind == 2)]) / 3
        sevenths = ({10: "7", 11: "maj7"}, {10: "m7"}, {10: "m7b5", 9: "dim7"})[kind]
        strongest = max(sevenths, key=above.__getitem__)
        quality = sevenths[strongest] if above[strongest] > SEVENTH * triad > 0 else KINDS[kind]
        chord = parse_chord(_NUMERALS[(root - key.pitch_class) % 12] + quality, key)
        assert chord
        chords += [chord] * length
    return chords


def suggested_chords(
    events: Iterable[Played | Chroma], times: Sequence[float], positions: Sequence[int], beats: int
) -> list[str | None]:
    """A name for each beat between the `times`, or None where nothing has been played for a bar."""
    evidence = evidence_of(events, times)
    if not any(beat.features for beat in evidence):
        return [None] * len(evidence)
    places = [place_of(position % beats, beats) for position in positions[: len(evidence)]]
    path = best_chords([scores_of(evidence, *each) for each in enumerate(places)], evidence, places)
    path = with_sixths(path, evidence)
    chords = named(path, evidence, key := key_of(path))
    is_heard = (
        any(beat.features for beat in evidence[max(0, n - beats) : n + 1]) for n in range(len(evidence))
    )
    return [chord.name(key) if heard else None for chord, heard in zip(chords, is_heard, strict=True)]
