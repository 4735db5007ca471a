"""Renders part of a corpus as sound, alone and with a band: python -m tools.render_corpus CORPUS OUT

Needs fluidsynth. OUT is laid out like the corpus, and beside each NAME.wav is NAME.mid: all that was played.
A held-out performer is only ever joined by others who are held out.
"""

import argparse
import csv
import wave
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from tempotui.files.corpus.corpus_index import Performance, read_corpus
from tools.arranging import INSTRUMENTS, alone, with_band
from tools.studio import SOUND_FONT, Stem, produce, synthesise, write_parts

RATE = 22_050
SECONDS = 45
PLAYED_ALONE_A_SET = 12
# Each kind of band: the set that its leader comes from, and how many there are.
BANDS = {
    "guitar-band": ("guitar-comp", 36),
    "pop-band": ("pop-piano", 24),
    "blues-band": ("blues-solo", 16),
    "jazz-band": ("jazz-solo", 8),
    "trio-band": ("jazz-duo", 8),
}


def sample(some: list[Performance], count: int, random: np.random.Generator) -> Iterator[Performance]:
    """Draw so many performances, a quarter of them by held-out performers."""
    for held_out, wanted in ((False, count - count // 4), (True, count // 4)):
        pool = [performance for performance in some if performance.held_out == held_out]
        yield from (pool[i] for i in random.permutation(len(pool))[:wanted])


def line_ups(corpus: list[Performance]) -> Iterator[tuple[str, Performance, list[Stem]]]:
    """Yield what to record: its set, the performance that gives its name and beats, and its parts."""
    random = np.random.default_rng(0)
    for name in INSTRUMENTS:
        for performance in sample([p for p in corpus if p.collection == name], PLAYED_ALONE_A_SET, random):
            yield name, performance, alone(performance, random)
    for name, (source, count) in BANDS.items():
        leaders = [p for p in corpus if p.collection == source and p.meter.beats == 4]
        for leader in sample(leaders, count, random):
            yield (
                name,
                leader,
                with_band(leader, [p for p in corpus if p.held_out == leader.held_out], random),
            )


def record(parts: list[Stem], path: Path, sound_font: Path, random: np.random.Generator) -> None:
    parts = [replace(part, notes=part.notes[part.notes[:, 0] < SECONDS - 0.5]) for part in parts]
    write_parts(parts, path.with_suffix(".mid"))
    sound = produce(synthesise(path.with_suffix(".mid"), RATE, sound_font)[: SECONDS * RATE], RATE, random)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes((sound * 32767).astype("<i2").tobytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--sound-font", type=Path, default=SOUND_FONT)
    options = parser.parse_args()
    random = np.random.default_rng(1)
    options.out.mkdir(parents=True, exist_ok=True)
    with (options.out / "index.csv").open("w", newline="", buffering=1) as file:
        index = csv.writer(file)
        index.writerow(["set", "file", "genre", "meter", "count_in_bpm", "start", "key", "form"])
        midi = [
            performance for performance in read_corpus(options.corpus) if performance.path.suffix == ".mid"
        ]
        for name, source, parts in line_ups(midi):
            path = options.out / name / source.path.with_suffix(".wav").name
            path.parent.mkdir(exist_ok=True)
            record(parts, path, options.sound_font, random)
            beats = np.loadtxt(source.path.with_suffix(".beats"))
            np.savetxt(path.with_suffix(".beats"), beats[beats[:, 0] < SECONDS - 0.5], "%.4f\t%d")
            index.writerow(
                [name, f"{name}/{path.name}", source.genre, source.meter, source.bpm, source.start, "", ""]
            )


if __name__ == "__main__":
    main()
