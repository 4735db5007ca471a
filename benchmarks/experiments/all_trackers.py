"""Every tracker on every set: python -m benchmarks.experiments.all_trackers CORPUS"""

import sys

from benchmarks.experiments.page import bars, panels, publish, read_options, spread
from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.music.choices.methods import TRACKERS
from tempotui.music.choices.options import Choices
from tempotui.study.modes import Mode
from tempotui.study.scoring.evaluation import by_set, evaluate

# Its one performer is not held out, but the other sets of lone players in sound are tiny.
SET_OF_SOUND = "guitar-mic"
MOST_PERFORMANCES_A_SET = 13


def main() -> None:
    options = read_options(__doc__)
    unseen = [p for p in read_corpus(options.corpus) if p.held_out or p.collection == SET_OF_SOUND]
    sets = sorted({performance.collection for performance in unseen})
    samples = [spread(select(unseen, [name]), MOST_PERFORMANCES_A_SET) for name in sets]
    chosen = [performance for sample in samples for performance in sample]

    def beat_f(tracker: str, mode: Mode) -> list[float]:
        figures = by_set(dict(evaluate(chosen, mode, Choices(tracker=tracker), options.jobs, warn=sys.exit)))
        return [figures[name]["beat_f"] for name in sets]

    counted, cold = ({name: beat_f(name, mode) for name in TRACKERS} for mode in (Mode.COUNTED, Mode.COLD))
    rows = [
        [
            name,
            len(samples[n]),
            *(f"{counted[tracker][n]:.0f} / {cold[tracker][n]:.0f}" for tracker in TRACKERS),
        ]
        for n, name in enumerate(sets)
    ]
    figure, (plot,) = panels(1)
    bars(plot, sets, counted)
    plot.set(ylabel="beat F, counted in")
    figure.legend(loc="outside lower center", ncols=len(TRACKERS), frameon=False)
    publish("trackers", ["set", "n", *TRACKERS], rows, figure)


if __name__ == "__main__":
    main()
