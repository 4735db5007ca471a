"""Rhythm error against the number of particles: python -m benchmarks.experiments.particles CORPUS"""

import sys

from benchmarks.experiments.page import panels, publish, read_options
from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.music.choices.methods import DEFAULT_INFERENCE, DEFAULT_TRACKER
from tempotui.music.choices.options import Choices
from tempotui.study.modes import Mode
from tempotui.study.scoring.evaluation import evaluate, means

SETS = ("classical", "pop-piano")  # only these have scores
EVERY = 2  # One held-out performance in so many is used.
PARTICLES = (1, 10, 20, 50, 100)
READERS = {  # each one's mode, tracker and inference
    "n-best, live": (Mode.COUNTED, "n-best", DEFAULT_INFERENCE),
    "n-best and improvement, offline": (Mode.REVIEW, "n-best", "improvement"),
    "default, live": (Mode.COUNTED, DEFAULT_TRACKER, DEFAULT_INFERENCE),
    "default, offline": (Mode.REVIEW, DEFAULT_TRACKER, DEFAULT_INFERENCE),
}


def main() -> None:
    options = read_options(__doc__)
    chosen = select(read_corpus(options.corpus), SETS, EVERY, held_out=True)
    figure, (plot,) = panels(1)
    rows = []
    for name, (mode, tracker, inference) in READERS.items():
        errors = []
        for particles in PARTICLES:
            asked = Choices(tracker=tracker, particles=particles)
            results = dict(evaluate(chosen, mode, asked, options.jobs, sys.exit, inference))
            errors.append(means(results.values())["rhythm_error"])
        rows.append([name, *errors])
        plot.plot(PARTICLES, errors, "s--" if mode is Mode.REVIEW else "o-", label=name)
    plot.set(xscale="log", xlabel="particles", ylabel="rhythm error", ylim=(0, None))
    plot.set_xticks(PARTICLES, map(str, PARTICLES))
    figure.legend(loc="outside right center", frameon=False)
    publish("particles", [f"{len(chosen)} performances; particles:", *map(str, PARTICLES)], rows, figure)


if __name__ == "__main__":
    main()
