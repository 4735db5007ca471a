"""What the networks are trained on: performances, each varied at random, with their true beats."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from simulation import practice_players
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

GENRES = ("blues", "classical", "funk", "generic", "jazz", "latin", "pop", "rock")
BLUR = 0.3  # the most noise added to the features
IN_THREES = ANY_MUSIC * [1, 0.01, 1, 0.01, 1, 0.01, 0.05, 0.01, 3, 0.001, 1, 0.01]


class ExampleSource(NamedTuple):
    onset_share: float  # of that network's training
    sync_share: float
    beat_share: float
    versions: int  # of each recording, or the number of generated pieces
    rhythm: float  # how far the written rhythm, which `quantise` finds, can be trusted


# The classical set is not here: its licence allows only summary statistics. Rubato stands in for it.
RECORDED = {
    "blues-solo": ExampleSource(0.11, 0.11, 0.09, 8, 0.05),
    "jazz-solo": ExampleSource(0.23, 0.19, 0.18, 5, 0.05),
    "guitar-solo": ExampleSource(0.12, 0.14, 0.13, 12, 0.15),
    "guitar-comp": ExampleSource(0.11, 0.09, 0.08, 9, 0.3),
    "drums": ExampleSource(0.09, 0.09, 0.06, 2, 0.3),
    "pop-piano": ExampleSource(0.07, 0.04, 0.03, 3, 0.6),
    "jazz-duo": ExampleSource(0.04, 0.02, 0.01, 5, 0.1),
    # Its bar lines are often wrong, and only the onset network hears those.
    "trio-piano": ExampleSource(0.0, 0.08, 0.2, 1, 0.0),
}
RUBATO = ExampleSource(0.05, 0.02, 0.0, 3, 0.5)
PIANIST = ExampleSource(0.09, 0.03, 0.0, 450, 0.5)
PRACTISING = ExampleSource(0.2, 0.12, 0.12, 1800, 0.5)
AIMLESS = ExampleSource(0.03, 0.02, 0.01, 200, 0.0)
FROM_AUDIO = ExampleSource(0.14, 0.07, 0.05, 5, 0.1)  # onsets found in audio


class Recording(NamedTuple):
    played: Sequence[Note | Release]
    beat_time: Floats
    beat: Floats  # each beat's position
    genre: str
    meter: Meter
    in_threes: bool = False


class Example(NamedTuple):
    """One performance to train on. Its arrays are by onset, but for the beats."""

    genre: str
    meter: Meter
    time: Floats
    features: NDArray[np.float16]
    texture: Ints
    step: Ints
    beat_time: Floats
    beat: Floats
    rhythm: float
    has_beat: bool


def training_set(
    performances: Sequence[Performance], random: Generator
) -> list[tuple[ExampleSource, list[Example]]]:
    """Each source, and its examples."""
    recordings: dict[str, list[Recording]] = {name: [] for name in (*RECORDED, "heard")}
    for performance in performances:
        if performance.collection in RECORDED or performance.collection.endswith("-band"):
            name = performance.collection if performance.path.suffix == ".mid" else "heard"
            recordings[name].append(_recording(performance))

    def versions(
        source: ExampleSource, name: str, rubato: bool = False
    ) -> tuple[ExampleSource, list[Example]]:
        some = [
            recording._replace(genre="classical") if rubato else recording for recording in recordings[name]
        ]
        return source, [_example(_vary(s, random), source) for s in some for _ in range(source.versions)]

    def generated(
        source: ExampleSource, play: Callable[[float, bool], practice_players.Piece], *genres: str
    ) -> tuple[ExampleSource, list[Example]]:
        pieces = _generate(source.versions, play, genres, random)
        return source, [_example(_vary(recording, random, 3), source) for recording in pieces]

    others = [name for name in GENRES if name != "classical"]
    sources = [
        *(versions(source, name) for name, source in (RECORDED | {"heard": FROM_AUDIO}).items()),
        versions(RUBATO, "pop-piano", rubato=True),
        generated(
            PIANIST, lambda bpm, _: practice_players.pianist(random, bpm), *["classical"] * 6, "generic"
        ),
        generated(
            PRACTISING,
            lambda bpm, swung: practice_players.practising(random, bpm, swung),
            "blues",
            "generic",
            *GENRES,
        ),
        generated(AIMLESS, lambda bpm, _: practice_players.aimless(random, bpm), *others),
    ]
    return [(source, examples) for source, examples in sources if examples]


def blurred(features: NDArray[np.floating], random: Generator) -> Floats:
    """The features with noise, so that a network cannot learn a few players by heart. Zeros stay zero."""
    blur = random.uniform(0, BLUR)
    touch = random.normal(0, blur, features.shape[1]) + random.normal(0, blur, features.shape)
    noisy: Floats = features + touch * features.any(axis=0)
    return noisy


def _recording(performance: Performance) -> Recording:
    labels = read_labels(performance.path)
    meter = performance.meter
    played = [event for event in read_recording(performance.path).played if isinstance(event, Note | Release)]
    beat = labels.positions(meter)
    beat -= round(float(np.interp(performance.start or 0, labels.time, beat)) / meter.beats) * meter.beats
    return Recording(played, labels.time, beat, performance.genre, meter)


def _generate(
    count: int,
    play: Callable[[float, bool], practice_players.Piece],
    genres: Sequence[str],
    random: Generator,
) -> Iterator[Recording]:
    ranges = {name: np.log(load_genre(name).tempo) for name in genres}
    for genre in random.choice(genres, count).tolist():
        swung = random.random() < {"blues": 0.8, "jazz": 0.85, "generic": 0.3, "classical": 0}.get(
            genre, 0.08
        )
        piece = play(math.exp(random.uniform(*ranges[genre])), swung)
        beat = np.arange(len(piece.beats), dtype=float)
        yield Recording(piece.played, piece.beats, beat, genre, piece.meter, piece.in_threes)


def _vary(recording: Recording, random: Generator, mishaps: float = 1) -> Recording:
    """The recording as another player might give it: other tempi, a rest, strays, or fewer features."""

    def happens(chance: float) -> bool:
        return random.random() < chance

    count = len(recording.beat) - 1
    log_stretch = random.normal(0, 0.07) + random.normal(0, random.choice([0, 0.002, 0.005]), count).cumsum()
    if recording.genre == "classical":
        log_stretch += _rubato(recording.beat[1:] % recording.meter.beats == 0, random)
    elif happens(0.1 * mishaps):
        log_stretch += (
            random.choice([-1, 1]) * random.uniform(0.05, 0.18) * (np.arange(count) >= random.integers(count))
        )
    beat_time = recording.beat_time[0] + np.append(
        0, (np.diff(recording.beat_time) * np.exp(log_stretch)).cumsum()
    )

    shift = int(random.integers(-10, 11))
    stays = [e for e in recording.played if e.time > recording.beat_time[0] - 0.1]
    time = np.array([event.time for event in stays])
    time = time + np.interp(time, recording.beat_time, beat_time - recording.beat_time)
    if happens(0.75 / mishaps) or recording.genre == "classical":
        time += _looseness(time, random)
    keep = np.ones(len(time), bool)
    if happens(0.08 * mishaps):
        keep = (np.diff(time, prepend=0) > 0.04).cumsum() % random.integers(7, 20) != 0
    if happens(0.1 * mishaps):
        first = random.integers(count)
        keep &= (time < beat_time[first]) | (time > beat_time[min(count, first + random.integers(4, 17))])
    no_pitch = happens(0.04)
    no_ends = happens(0.25)
    no_touch = happens(0.15)
    tone = np.exp(random.normal(0, 0.2, 3))

    played: list[Note | Release] = []
    for event, at, kept in zip(stays, time.tolist(), keep if keep.mean() > 0.5 else keep | True, strict=True):
        if isinstance(event, Release):
            played += [Release(at, event.pitch)] * int(kept and not (no_ends or no_pitch))
        elif kept:
            pitch = (
                event.pitch
                if event.pitch is None or event.is_drum
                else None
                if no_pitch
                else event.pitch + shift
            )
            bands = tuple(
                min(1.0, band * gain * random.uniform(0.85, 1.15))
                for band, gain in zip(event.bands, tone, strict=False)
            )
            played.append(Note(at, pitch, 80 if no_touch else event.velocity, event.channel, bands))
    if happens(0.08 * mishaps):
        notes = [event for event in played if isinstance(event, Note)]
        strays = random.choice(len(notes), int(count * random.uniform(0.03, 0.2)))
        played += [replace(notes[n], time=notes[n].time + random.uniform(0, 1)) for n in strays]

    genre = (
        random.choice(["generic", "generic", "blues", "rock", "jazz", "funk", "pop", "latin"])
        if happens(0.22)
        else recording.genre
    )
    genre = "classical" if recording.genre == "classical" else str(genre)
    played.sort(key=lambda event: event.time)
    return recording._replace(played=played, beat_time=beat_time, genre=genre)


def _looseness(time: Floats, random: Generator) -> Floats:
    """Seconds to add to each time: a lean of the player's own, phrases that push or drag, and unevenness."""
    grid = np.arange(0, time[-1], 0.12)
    fade = random.uniform(0.7, 0.95)
    phrases = np.convolve(random.normal(size=len(grid) + 59), fade ** np.arange(60), "valid") * math.sqrt(
        1 - fade**2
    )
    uneven = random.normal(size=len(grid))
    late = (
        random.normal(-0.003, 0.012)
        + 0.035 * random.random() ** 1.5 * phrases
        + 0.013 * random.random() * uneven
    )
    looseness: Floats = np.interp(time, grid, late)
    return looseness


def _rubato(ends_bar: Floats, random: Generator) -> Floats:
    """The log stretch of each beat: a drift, a sway over a few beats, and a breath before some bar lines."""
    count = len(ends_bar)
    freedom = math.exp(random.uniform(-1.4, 0.6))
    drift, sway = (
        np.convolve(random.normal(0, size, count + 60), fade ** np.arange(61), "valid")
        for size, fade in ((0.018, 0.95), (0.055, 0.4))
    )
    breath = ends_bar * (0.03 + (random.random(count) < 0.2) * random.exponential(0.18, count))
    stretch: Floats = freedom * (drift + sway + np.convolve(breath, [0.15, 0.4, 1, 0.25, 0.05], "same"))
    return stretch.clip(-0.4, 0.8)


def _example(recording: Recording, source: ExampleSource) -> Example:
    onsets = [onset for onset in gather(recording.played) if onset.time < recording.beat_time[-1]]
    reader = FeatureExtractor()
    time = np.array([onset.time for onset in onsets])
    textures, features = zip(*map(reader.read, onsets), strict=True)
    position = np.interp(time, recording.beat_time, recording.beat)
    period = float(np.median(np.diff(recording.beat_time)))
    step = quantise(position, period, IN_THREES if recording.in_threes else ANY_MUSIC)
    texture = np.array([list(Texture).index(texture) for texture in textures])
    beats = recording.beat_time, recording.beat
    return Example(
        recording.genre,
        recording.meter,
        time,
        np.array(features, np.float16),
        texture,
        step,
        *beats,
        source.rhythm,
        source is not AIMLESS,
    )
