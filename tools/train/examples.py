"""What the networks are trained on: performances, each varied at random, with their true beats."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from simulation.practice import practice_players
from simulation.practice.learners import as_learner, primer_piece
from simulation.practice.pieces import Piece
from simulation.practice.strummers import strummer
from tempotui.files.corpus.corpus_index import Performance
from tempotui.files.corpus.labels import read_labels
from tempotui.files.genres.genre_reader import load_genre
from tempotui.files.recordings import read_recording
from tempotui.music.choices.genre import Texture
from tempotui.music.meter import Meter
from tempotui.music.notes import Note, Release
from tempotui.study.fitting.written_rhythm import ANY_MUSIC, quantise
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.features import FeatureExtractor
from tempotui.tracking.onsets import gather
from tools.train.varied_playing import FREE_TIME_GENRE, Recording, vary
from tools.training_output import scaled

GENRES = ("blues", "classical", "funk", "generic", "jazz", "latin", "pop", "rock")
# The weights of a beat's twelve slots, where it is known to be divided in three.
IN_THREES = ANY_MUSIC * [1, 0.01, 1, 0.01, 1, 0.01, 0.05, 0.01, 3, 0.001, 1, 0.01]
SWING_CHANCES = {"blues": 0.8, "jazz": 0.85, "generic": 0.3, "classical": 0}
OTHER_SWING_CHANCE = 0.08
GENERATED_MISHAPS = 3  # times as many as a recording gets, since generated playing has none of its own
PRIMER_BPM = (65, 260)  # A learner's tune may be counted in eighths.

# It plays a piece at a tempo, swung or not.
PieceMaker = Callable[[float, bool], Piece]


@dataclass(frozen=True, eq=False)
class ExampleSource:
    """A kind of playing, and how much each network is trained on it. Only the shares' ratios count."""

    onset_share: float
    sync_share: float
    beat_share: float
    versions: int  # of each recording, or the number of generated pieces
    rhythm_trust: float  # how far the written rhythm, which `quantise` finds, can be trusted
    hesitates: bool = False


# The classical set is not here: its licence allows only summary statistics. Rubato stands in for it.
RECORDED = {
    "blues-solo": ExampleSource(0.14, 0.11, 0.09, 8, 0.05),
    "jazz-solo": ExampleSource(0.27, 0.19, 0.18, 5, 0.05),
    "guitar-solo": ExampleSource(0.16, 0.14, 0.13, 12, 0.15),
    "guitar-comp": ExampleSource(0.11, 0.09, 0.08, 9, 0.3),
    "drums": ExampleSource(0.15, 0.09, 0.06, 6, 0.3),
    "pop-piano": ExampleSource(0.07, 0.04, 0.03, 3, 0.6),
    "jazz-duo": ExampleSource(0.04, 0.02, 0.01, 5, 0.1),
    # Its bar lines are often wrong, and only the onset network is told of those.
    "trio-piano": ExampleSource(0.0, 0.08, 0.2, 1, 0.0),
}
RUBATO = ExampleSource(0.05, 0.02, 0.0, 3, 0.5, hesitates=True)
PIANIST = ExampleSource(0.09, 0.03, 0.0, 450, 0.5)
PRACTISING = ExampleSource(0.2, 0.12, 0.12, 1800, 0.5)
STRUMMER = ExampleSource(0.08, 0.0, 0.0, 1500, 0.5)
# These are learners: of generated first pieces, and of the recorded guitars and pianos.
BEGINNER = ExampleSource(0.12, 0.0, 0.0, 2400, 0.5, hesitates=True)
LEARNER = ExampleSource(0.06, 0.0, 0.0, 5, 0.3, hesitates=True)
AIMLESS = ExampleSource(0.03, 0.02, 0.01, 200, 0.0)
FROM_SOUND = ExampleSource(0.14, 0.07, 0.05, 5, 0.1)  # the onsets that are heard in renderings


class Example(NamedTuple):
    """One performance to train on. Its arrays are by onset, but for the beats."""

    genre: str
    meter: Meter
    time: Floats
    features: NDArray[np.float16]  # [onset, feature]
    texture: Ints
    step: Ints
    beat_time: Floats
    beat: Floats
    rhythm_trust: float
    has_beat: bool
    hesitates: bool


class ExampleGroup(NamedTuple):
    source: ExampleSource
    examples: list[Example]


def source_of(performance: Performance) -> ExampleSource | None:
    """Return the source that a performance belongs to, or None if the networks are not trained on it."""
    is_rendered_band = performance.collection.endswith("-band")
    if performance.collection not in RECORDED and not is_rendered_band:
        return None
    if performance.path.suffix != ".mid":
        return FROM_SOUND
    return RECORDED[performance.collection]


def training_set(
    performances: Sequence[Performance], random: Generator, effort: float = 1.0
) -> list[ExampleGroup]:
    """Make the examples of each source that has any. `effort` is a factor for their number."""
    recordings: dict[ExampleSource, list[Recording]] = {
        source: [] for source in (*RECORDED.values(), FROM_SOUND)
    }
    for performance in performances:
        if source := source_of(performance):
            recordings[source].append(_recording(performance))
    pop_piano = recordings[RECORDED["pop-piano"]]
    recordings[RUBATO] = [recording._replace(genre=FREE_TIME_GENRE) for recording in pop_piano]

    def varied(source: ExampleSource, originals: Sequence[Recording]) -> ExampleGroup:
        versions = scaled(source.versions, effort)
        varied_recordings = (vary(original, random) for original in originals for _ in range(versions))
        return ExampleGroup(source, [_example(recording, source) for recording in varied_recordings])

    def generated(source: ExampleSource, play: PieceMaker, genres: Sequence[str]) -> ExampleGroup:
        pieces = _generate(scaled(source.versions, effort), play, genres, random)
        varied_pieces = (vary(piece, random, GENERATED_MISHAPS) for piece in pieces)
        return ExampleGroup(source, [_example(piece, source) for piece in varied_pieces])

    def stumbled(source: ExampleSource, originals: Iterable[Recording]) -> ExampleGroup:
        attempts = (_as_learner(vary(original, random), random) for original in originals)
        return ExampleGroup(source, [_example(attempt, source) for attempt in attempts])

    def primer(_: float, swung: bool) -> Piece:
        return primer_piece(random, math.exp(random.uniform(*np.log(PRIMER_BPM))), swung)

    # A genre is drawn as often as it is listed.
    pianists_genres = [FREE_TIME_GENRE] * 6 + ["generic"]
    practice_genres = ["blues", "generic", *GENRES]
    strict_genres = [name for name in GENRES if name != FREE_TIME_GENRE]
    primer_genres = ["pop", "pop", "pop", "generic", "generic", "blues", "rock"]
    accompaniments = pop_piano + recordings[RECORDED["guitar-comp"]]
    groups = [
        *(varied(source, originals) for source, originals in recordings.items()),
        generated(PIANIST, lambda bpm, _: practice_players.pianist(random, bpm), pianists_genres),
        generated(
            PRACTISING, lambda bpm, swung: practice_players.practising(random, bpm, swung), practice_genres
        ),
        generated(AIMLESS, lambda bpm, _: practice_players.aimless(random, bpm), strict_genres),
        generated(STRUMMER, functools.partial(strummer, random), strict_genres),
        stumbled(BEGINNER, _generate(scaled(BEGINNER.versions, effort), primer, primer_genres, random)),
        stumbled(LEARNER, accompaniments * scaled(LEARNER.versions, effort)),
    ]
    return [group for group in groups if group.examples]


def draw_group(groups: Sequence[ExampleGroup], shares: Floats, random: Generator) -> ExampleGroup:
    return groups[random.choice(len(groups), p=shares / shares.sum())]


def draw_example(group: ExampleGroup, random: Generator) -> Example:
    return group.examples[random.integers(len(group.examples))]


def _recording(performance: Performance) -> Recording:
    """Read a performance, and count its beats from the bar line at which it starts."""
    labels = read_labels(performance.path)
    meter = performance.meter
    played = [event for event in read_recording(performance.path).played if isinstance(event, Note | Release)]
    beat = labels.positions(meter)
    start = float(np.interp(performance.start or 0, labels.time, beat))
    beat -= round(start / meter.beats) * meter.beats
    return Recording(played, labels.time, beat, performance.genre, meter)


def _generate(count: int, play: PieceMaker, genres: Sequence[str], random: Generator) -> Iterator[Recording]:
    log_bpm_ranges = {name: np.log(load_genre(name).tempo) for name in genres}
    for genre in random.choice(genres, count).tolist():
        swung = random.random() < SWING_CHANCES.get(genre, OTHER_SWING_CHANCE)
        bpm = math.exp(random.uniform(*log_bpm_ranges[genre]))
        piece = play(bpm, swung)
        beat = np.arange(len(piece.beats), dtype=float)
        yield Recording(piece.played, piece.beats, beat, genre, piece.meter, piece.in_threes)


def _as_learner(recording: Recording, random: Generator) -> Recording:
    first = int(np.flatnonzero(recording.beat % recording.meter.beats == 0)[0])
    beats = recording.beat_time[first:]
    played = [event for event in recording.played if beats[0] - 0.1 < event.time < beats[-1]]
    attempt = as_learner(played, beats, recording.meter, random)
    beat = recording.beat[first] + attempt.position
    return recording._replace(played=attempt.played, beat_time=attempt.time, beat=beat)


def _example(recording: Recording, source: ExampleSource) -> Example:
    onsets = [onset for onset in gather(recording.played) if onset.time < recording.beat_time[-1]]
    extractor = FeatureExtractor()
    textures, features = zip(*map(extractor.read, onsets), strict=True)
    time = np.array([onset.time for onset in onsets])
    position = np.interp(time, recording.beat_time, recording.beat)
    period = float(np.median(np.diff(recording.beat_time)))
    return Example(
        genre=recording.genre,
        meter=recording.meter,
        time=time,
        features=np.array(features, np.float16),
        texture=np.array([list(Texture).index(texture) for texture in textures]),
        step=quantise(position, period, IN_THREES if recording.in_threes else ANY_MUSIC),
        beat_time=recording.beat_time,
        beat=recording.beat,
        rhythm_trust=source.rhythm_trust,
        has_beat=source is not AIMLESS,
        hesitates=source.hesitates,
    )
