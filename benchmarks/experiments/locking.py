"""What observation smoothing and lock detection each add: python -m benchmarks.experiments.locking CORPUS"""

from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np

from benchmarks.experiments.page import bars, panels, publish, read_options
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.music.choices.options import Choices
from tempotui.study.modes import Mode
from tempotui.study.scoring import measures
from tempotui.study.scoring.evaluation import means
from tempotui.study.scoring.trials import Figures, Trial, prepare, score
from tempotui.study.workers import workers
from tempotui.tracking.onsets import gather
from tempotui.tracking.papers.locking_kalman import LockingKalman

TRACKER = "locking-kalman"
FORMS = {
    "plain": {"smoothing": False, "lock_detection": False},
    "smoothing": {"smoothing": True, "lock_detection": False},
    "lock detection": {"smoothing": False, "lock_detection": True},
    "both": {"smoothing": True, "lock_detection": True},
}
MEASURES = ("CMLt", "AMLt", "locked", "band's beat F")


def filter_figures(trial: Trial) -> Figures:
    """Score the filter's own last word on each beat, with no band after it, as the paper does."""
    kalman = LockingKalman(trial.setup.song, trial.setup.song.counted_in)
    time_by_beat = {}
    locked_by_beat = {}
    for onset in gather(trial.take.played):
        if timeline := kalman.follow(onset):
            time_by_beat[timeline.position] = timeline.time
            locked_by_beat[timeline.position] = kalman.locked

    # A beat with no onset near it lies between those that have one.
    every_beat = np.arange(min(time_by_beat), max(time_by_beat) + 1)
    beats = np.sort(np.interp(every_beat, list(time_by_beat), list(time_by_beat.values())))
    true = trial.labels.time[trial.labels.time >= trial.scored_from]
    beats = beats[
        (beats >= true[0] - measures.WINDOW_SECONDS) & (beats <= true[-1] + measures.WINDOW_SECONDS)
    ]
    return {
        "CMLt": 100 * measures.cmlt(true, beats),
        "AMLt": 100 * measures.amlt(true, beats),
        "locked": 100 * fmean(locked_by_beat.values()),
    }


def each_form(performance: Performance, mode: Mode) -> list[Figures]:
    """The `MEASURES` of one performance, for each of the filter's `FORMS`."""
    trial = prepare(performance, mode, Choices(tracker=TRACKER))
    figures = []
    for tuning in FORMS.values():
        genre = replace(trial.setup.song.genre, tunings={TRACKER: tuning})
        tuned = replace(trial, setup=trial.setup.with_song(genre=genre))
        figures.append(filter_figures(tuned) | {"band's beat F": score(tuned)["beat_f"]})
    return figures


def main() -> None:
    options = read_options(__doc__)
    held_out = select(read_corpus(options.corpus), held_out=True)
    figure, plots = panels(2)
    rows = []
    with workers(options.jobs) as parallel_map:
        for plot, mode in zip(plots, (Mode.COLD, Mode.COUNTED), strict=True):
            by_performance = parallel_map(partial(each_form, mode=mode), held_out)
            by_form = zip(*by_performance, strict=True)
            results = {form: list(means(each).values()) for form, each in zip(FORMS, by_form, strict=True)}
            rows += [[mode, form, *figures] for form, figures in results.items()]
            bars(plot, MEASURES, results)
            plot.set(title=mode, ylabel="percent")
    plots[0].legend(frameon=False, ncols=2)
    publish("locking", ["start", "filter", *MEASURES], rows, figure)


if __name__ == "__main__":
    main()
