"""What observation smoothing and lock detection each add: python -m benchmarks.experiments.locking CORPUS"""

from dataclasses import replace
from functools import partial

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
    """Of the filter's own last word on each beat, with no band after it, as in the paper."""
    kalman = LockingKalman(trial.setup.song, trial.setup.song.counted_in)
    found = {}
    locked = {}
    for onset in gather(trial.take.played):
        if timeline := kalman.follow(onset):
            found[timeline.position], locked[timeline.position] = timeline.time, kalman.locked
    beats = np.sort(np.interp(np.arange(min(found), max(found) + 1), list(found), list(found.values())))
    true = trial.labels.time[trial.labels.time >= trial.scored_from]
    beats = beats[(beats >= true[0] - measures.WINDOW) & (beats <= true[-1] + measures.WINDOW)]
    shares = measures.cmlt(true, beats), measures.amlt(true, beats), sum(locked.values()) / len(locked)
    return {name: 100 * share for name, share in zip(MEASURES, shares, strict=False)}


def each_form(performance: Performance, mode: Mode) -> list[Figures]:
    trial = prepare(performance, mode, Choices(tracker=TRACKER))
    genres = (replace(trial.setup.song.genre, tunings={TRACKER: tuning}) for tuning in FORMS.values())
    trials = (replace(trial, setup=trial.setup.with_song(genre=genre)) for genre in genres)
    return [filter_figures(trial) | {MEASURES[-1]: score(trial)["beat_f"]} for trial in trials]


def main() -> None:
    options = read_options(__doc__)
    held_out = select(read_corpus(options.corpus), held_out=True)
    (figure, plots), rows = panels(2), []
    with workers(options.jobs) as share:
        for plot, mode in zip(plots, (Mode.COLD, Mode.COUNTED), strict=True):
            by_form = zip(*share(partial(each_form, mode=mode), held_out), strict=True)
            results = {form: list(means(each).values()) for form, each in zip(FORMS, by_form, strict=True)}
            rows += [[mode, form, *figures] for form, figures in results.items()]
            bars(plot, MEASURES, results)
            plot.set(title=mode, ylabel="percent")
    plots[0].legend(frameon=False, ncols=2)
    publish("locking", ["start", "filter", *MEASURES], rows, figure)


if __name__ == "__main__":
    main()
