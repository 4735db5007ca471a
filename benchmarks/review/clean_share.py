"""How often real playing is called clean: python -m benchmarks.review.clean_share CORPUS [SET...]

Each performance is judged as it was played, with each attack moved at random, and a semitone sharp.
"""

import zlib
from dataclasses import replace

import numpy as np

from benchmarks.review.coached_notes import asked_options, charted, transposed
from benchmarks.review.no_band import review_of
from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.music.take import Take
from tempotui.review.figures.clean_takes import flaws
from tempotui.tracking.onsets import gather

SETS = ("guitar-comp", "guitar-solo", "blues-solo", "drums", "learners")
MOST_OF_A_SET = 20  # performances
SLOPPY_SECONDS = 0.05  # the standard deviation of the error that is added


def sloppy(take: Take, seed: int) -> Take:
    random = np.random.default_rng(seed)
    notes = []
    for onset in gather(take.played):
        error = random.normal(0, SLOPPY_SECONDS)
        notes += [replace(note, time=max(0.0, note.time + error)) for note in onset.notes]
    return Take(tuple(sorted(notes, key=lambda note: note.time)))


def main() -> None:
    options = asked_options(__doc__, SETS)
    corpus = read_corpus(options.corpus)
    for name in options.sets:
        performances = select(corpus, [name], held_out=not options.fitted)
        every = max(1, len(performances) // MOST_OF_A_SET)
        are_clean: dict[str, list[bool]] = {}
        for performance in performances[::every][:MOST_OF_A_SET]:
            trial = charted(performance, corpus)
            takes = {
                "as played": trial.take,
                "sloppy": sloppy(trial.take, zlib.crc32(performance.path.name.encode())),
            }
            if trial.setup.song.chart:
                takes["sharp"] = transposed(trial.take, 1)
            for way, take in takes.items():
                are_clean.setdefault(way, []).append(not flaws(review_of(take, trial.setup)))
        print(f"{name:14}", *(f"{way} {sum(found)} of {len(found)}," for way, found in are_clean.items()))


if __name__ == "__main__":
    main()
