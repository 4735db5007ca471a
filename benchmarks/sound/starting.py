"""What starts the band: python -m benchmarks.sound.starting SOUNDS

SOUNDS has the folders claps, counting, talk, typing and singing. docs/methods/starting.md explains the table.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from simulation import before_playing
from simulation.before_playing import BASS, GUITAR, laid_out, through_microphone
from simulation.players import beats_of, setup_for
from simulation.room import save_wav
from tempotui.audio import RATE
from tempotui.errors import UserError
from tempotui.files.sound.sound_reader import detect_notes, read_sound
from tempotui.jam.core import JamCore
from tempotui.music.band_events import Beat
from tempotui.music.take import end_of, inputs_of
from tempotui.tracking.arrays import Floats

COUNTS = 40  # of each kind
TUNINGS = 20
LONGEST_SECONDS = 20  # of each recording
ROOMS = 2  # in which each recording is heard, besides as it is
BPM_RANGE = (60, 180)
UNEVENNESS_SECONDS = 0.015  # by which a stroke is out, as a standard deviation
ON_TIME_SECONDS = 0.1  # the most by which beat one may be out
MOST_TEMPO_ERROR_SHARE = 0.05  # the most by which the band's tempo may miss the count's

Strokes = Callable[[Generator], list[Floats]]


def jam_with(sound: Floats) -> tuple[list[Beat], bool]:
    """The band's beats, and whether the take would be kept."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            take = detect_notes(save_wav(Path(folder, "sound.wav"), sound))
        except UserError:  # It has no attack at all.
            return [], False
    jam = JamCore(setup_for("generic"))
    events = [event for each in inputs_of(take) for event in jam.handle(each)]
    return beats_of([*events, *jam.finish(end_of(take))]), jam.may_have_heard_playing


def is_counted_in(strokes: Strokes, seed: int) -> bool:
    """Whether beat one comes on the beat after the count, at its tempo. Every other count is in a room."""
    random = np.random.default_rng(seed)
    bpm = random.uniform(*BPM_RANGE)
    *times, one = random.uniform(0.5, 2) + np.arange(5) * 60 / bpm
    sounds = [stroke / np.abs(stroke).max() * random.lognormal(0, 0.2) for stroke in strokes(random)]
    sounds = [faded(sound[: round(60 / bpm * RATE)]) for sound in sounds]
    count = laid_out(zip(times + random.normal(0, UNEVENNESS_SECONDS, 4), sounds, strict=True), one + 0.5)
    beats, _ = jam_with(through_microphone(count, random, is_dry=seed % 2 == 0))
    if not beats or (beats[0].bar, beats[0].beat) != (1, 1):
        return False
    return bool(
        abs(beats[0].time - one) < ON_TIME_SECONDS and abs(beats[0].bpm / bpm - 1) < MOST_TEMPO_ERROR_SHARE
    )


def faded(sound: Floats) -> Floats:
    """In a quick count each word is cut short by the next."""
    return np.asarray(sound * np.minimum(1, np.arange(len(sound))[::-1] / (0.03 * RATE)))


def counts(sounds: Path) -> dict[str, Strokes]:
    def drawn(choices: Sequence[Sequence[Floats]], random: Generator) -> list[Floats]:
        return [some[int(random.integers(len(some)))] for some in choices]

    return {
        "claps": partial(drawn, 4 * [read_all(sounds, "claps/handclap*")]),
        "snaps": partial(drawn, 4 * [read_all(sounds, "claps/snap*")]),
        "words": partial(drawn, [read_all(sounds, f"counting/{number}_*") for number in range(1, 5)]),
        "muted strums, generated": lambda random: [before_playing.muted_strum(random) for _ in range(4)],
    }


def recordings(sounds: Path, folder: str) -> Iterator[Floats]:
    random = np.random.default_rng(0)
    for sound in read_all(sounds, f"{folder}/*.flac"):
        sound = sound[: LONGEST_SECONDS * RATE]
        yield sound
        yield from (through_microphone(np.pad(sound, RATE), random) for _ in range(ROOMS))


def tunings() -> Iterator[Floats]:
    for seed in range(TUNINGS):
        random = np.random.default_rng(seed)
        plucks = before_playing.tuning_up((GUITAR, GUITAR[::-1], GUITAR, BASS)[seed % 4], random)
        yield through_microphone(laid_out(plucks, plucks[-1][0] + 3), random)


def read_all(folder: Path, pattern: str) -> list[Floats]:
    return [np.concatenate(list(read_sound(path))).astype(float) for path in sorted(folder.glob(pattern))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sounds", type=Path)
    sounds = parser.parse_args().sounds
    print("| count | counted in |\n|---|---|")
    for name, strokes in counts(sounds).items():
        print(f"| {name} | {sum(is_counted_in(strokes, seed) for seed in range(COUNTS))} of {COUNTS} |")
    print("\n| sound | tries | starts the band | leaves a take |\n|---|---|---|---|")
    others = {folder: recordings(sounds, folder) for folder in ("talk", "typing", "singing")}
    for name, tries in (others | {"tuning up, generated": tunings()}).items():
        jams = [jam_with(sound) for sound in tries]
        started = sum(bool(beats) for beats, _ in jams)
        print(f"| {name} | {len(jams)} | {started} | {sum(is_kept for _, is_kept in jams)} |")


if __name__ == "__main__":
    main()
