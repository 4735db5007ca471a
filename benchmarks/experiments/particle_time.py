"""Time against the number of particles: python -m benchmarks.experiments.particle_time CORPUS"""

import time
import timeit

from benchmarks.experiments.page import panels, publish, read_options
from benchmarks.experiments.particles import READERS
from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Onset
from tempotui.study.modes import Mode
from tempotui.study.scoring.trials import prepare
from tempotui.tracking.hindsight.read_back import read_back
from tempotui.tracking.onsets import gather
from tempotui.tracking.trackers import start_tracker

ONSETS = 293  # as in the thesis
PARTICLES = (1, 10, 25, 50, 100, 250, 500, 1000)


def ms_per_onset(onsets: list[Onset], setup: Setup, mode: Mode) -> float:
    """The processor time that reading each onset takes, at the best of three runs."""

    def review() -> None:
        read_back([note for onset in onsets for note in onset.notes], setup.song, setup.tracking)

    def track() -> None:
        tracker = start_tracker(setup.song, setup.tracking, setup.following, setup.song.counted_in)
        for onset in onsets:
            tracker.track(onset)

    read = review if mode is Mode.REVIEW else track
    seconds = min(timeit.repeat(read, timer=time.process_time, repeat=3, number=1))
    return 1000 * seconds / len(onsets)


def main() -> None:
    corpus = read_corpus(read_options(__doc__, jobs=False).corpus)
    pianists = select(corpus, ["classical"], held_out=True)
    trials = (prepare(performance, Mode.COUNTED, Choices()) for performance in pianists)
    trial = next(trial for trial in trials if len(gather(trial.take.played)) >= ONSETS)
    onsets = gather(trial.take.played)[:ONSETS]
    figure, (plot,) = panels(1)
    rows = []
    for name, (mode, tracker, inference) in READERS.items():
        setup = trial.setup.with_tracking(tracker=tracker, inference=inference)
        times = [ms_per_onset(onsets, setup.with_tracking(particles=count), mode) for count in PARTICLES]
        rows.append([name, *(f"{ms:.2f}" for ms in times)])
        plot.plot(PARTICLES, times, "s--" if mode is Mode.REVIEW else "o-", label=name)
    plot.set(xscale="log", xlabel="particles", ylabel="ms for each onset", ylim=(0, None))
    plot.set_xticks(PARTICLES, map(str, PARTICLES))
    figure.legend(loc="outside right center", frameon=False)
    publish("timing", ["ms for each onset; particles:", *map(str, PARTICLES)], rows, figure)


if __name__ == "__main__":
    main()
