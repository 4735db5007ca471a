"""The particle filter's published forms: python -m benchmarks.experiments.forms CORPUS"""

from benchmarks.experiments.page import panels, publish, read_options
from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.files.genres.genre_reader import parse_tunings
from tempotui.music.choices.options import Choices
from tempotui.study.fitting.tracker_tuner import Tuner
from tempotui.study.scoring.evaluation import evaluate, means
from tempotui.study.workers import workers

EVERY = 3  # One held-out performance in so many is used.
TRACKER = "n-best"
FORMS = {  # each differs from the tracker's defaults in one setting
    "n-best: genre's prior, greedy, order 2": {},
    "no prior": {"prior": "none"},
    "subdivision prior": {"prior": "subdivision"},
    "sampled": {"selection": "sampled"},
    "hybrid": {"selection": "hybrid"},
    "order 3": {"order": 3},
}
MEASURES = {"beat_f": "beat F", "rhythm_error": "rhythm error", "lock_right": "lock right"}


def main() -> None:
    options = read_options(__doc__)
    chosen = select(read_corpus(options.corpus), every=EVERY, held_out=True)
    with workers(options.jobs) as parallel_map:
        tunings = {name: parse_tunings({TRACKER: form})[TRACKER] for name, form in FORMS.items()}
        results = {
            name: Tuner(TRACKER, parallel_map=parallel_map).figures(chosen, tuning)
            for name, tuning in tunings.items()
        }
    results["the default tracker"] = means(
        dict(evaluate(chosen, asked=Choices(), jobs=options.jobs)).values()
    )
    figure, plots = panels(2)
    for plot, measure in zip(plots, MEASURES, strict=False):
        plot.barh(list(results), [figures[measure] for figures in results.values()])
        plot.set(xlabel=MEASURES[measure], xlim=(0, 100))
        plot.invert_yaxis()
    plots[1].set_yticks([])
    rows = [[name, *(figures[measure] for measure in MEASURES)] for name, figures in results.items()]
    publish("forms", [f"{len(chosen)} performances", *MEASURES.values()], rows, figure)


if __name__ == "__main__":
    main()
