"""Error before and after a search for parameters: python -m benchmarks.experiments.searching CORPUS"""

from itertools import islice

from benchmarks.experiments.page import panels, publish, read_options
from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.music.choices.tracker_parameters import tuning_of
from tempotui.study.fitting.tracker_tuner import Tuner
from tempotui.study.workers import workers

# One performance in so many is used: of those that may be fitted, and of the others.
FITTED_EVERY = 24
HELD_OUT_EVERY = 2
SEARCHES = (  # the tracker, the measure that is sought, and the most tries
    ("oscillator", "phase_error", 50),
    ("tempo-kalman", "beat_f", 60),
    ("locking-kalman", "beat_f", 40),
)
CHECKS = (1, 15)  # the tries after which the held-out performers are scored, besides the last
MEASURES = {"beat_f": "beat F", "phase_error": "phase error", "period_error": "period error"}


def main() -> None:
    options = read_options(__doc__)
    corpus = [performance for performance in read_corpus(options.corpus) if performance.path.suffix == ".mid"]
    fitted = select(corpus, every=FITTED_EVERY, held_out=False)
    held_out = select(corpus, every=HELD_OUT_EVERY, held_out=True)
    figure, plots = panels(len(SEARCHES))
    rows = []
    with workers(options.jobs) as parallel_map:
        for plot, (tracker, measure, most) in zip(plots, SEARCHES, strict=True):
            tuner = Tuner(tracker, parallel_map=parallel_map)
            path = list(islice(tuner.search(fitted, tuning_of({}, tracker), measure=measure), most))
            checks = [*(tries for tries in CHECKS if tries < len(path)), len(path)]
            tested = [tuner.figures(held_out, path[tries - 1].point) for tries in checks]
            merits = [abs(best.merit) for best in path]
            print(tracker, f"on {len(fitted)} performances, for {measure}:", path[-1].point, flush=True)
            changes = [(merits[0], merits[-1]), *((tested[0][m], tested[-1][m]) for m in MEASURES)]
            rows.append([tracker, MEASURES[measure], len(path), *(f"{a:.1f} → {b:.1f}" for a, b in changes)])
            plot.step(range(1, len(path) + 1), merits, where="post", label="fitted")
            plot.plot(checks, [figures[measure] for figures in tested], "o--", label="held out")
            plot.set(title=tracker, xlabel="tries", ylabel=MEASURES[measure])
    figure.legend(*plots[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    headings = ["tracker", "sought", "tries", "fitted", *(f"held out: {name}" for name in MEASURES.values())]
    publish("searching", headings, rows, figure)


if __name__ == "__main__":
    main()
