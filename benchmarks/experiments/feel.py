"""What a personal profile gains: python -m benchmarks.experiments.feel CORPUS"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from benchmarks.experiments.page import bars, panels, publish, read_options, spread
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.choices.options import Choices
from tempotui.study.fitting.personal_genre import TakeEvidence, adapt, evidence_of
from tempotui.study.modes import Mode
from tempotui.study.scoring.trials import prepare, score
from tempotui.study.workers import workers

# These count the recordings by one performer in one genre.
FEWEST_RECORDINGS = 4
MOST_RECORDINGS = 12
MODES = (Mode.COUNTED, Mode.COLD)


def players(corpus: Sequence[Performance]) -> list[list[Performance]]:
    found = defaultdict(list)
    for performance in corpus:
        found[performance.collection, performance.performer, performance.genre].append(performance)
    return [spread(some, MOST_RECORDINGS) for some in found.values() if len(some) >= FEWEST_RECORDINGS]


def learn_from(performance: Performance) -> TakeEvidence | None:
    """As from a take: the count-in is known, and the labels are not."""
    trial = prepare(performance, Mode.REVIEW, Choices())
    return evidence_of(read_take_back(trial.take, trial.setup, None), trial.setup.song.meter)


def crossed(recordings: Sequence[Performance]) -> list[tuple[str, list[list[float]]]]:
    """Each one's set, and its beat F by mode, before and after learning from the other half of them."""
    evidence = list(map(learn_from, recordings))
    results = []
    for half in (0, 1):
        others = [found for found in evidence[1 - half :: 2] if found]
        usual = prepare(recordings[0], Mode.COLD, Choices()).setup.song.genre
        adapted = adapt(usual, others) if others else usual
        genres = (usual, adapted)
        for performance in recordings[half::2]:
            trials = [prepare(performance, mode, Choices()) for mode in MODES]
            tried = [[replace(t, setup=t.setup.with_song(genre=genre)) for genre in genres] for t in trials]
            results.append((performance.collection, [[score(t)["beat_f"] for t in pair] for pair in tried]))
    return results


def main() -> None:
    options = read_options(__doc__)
    with workers(options.jobs) as share:
        chosen = players(select(read_corpus(options.corpus), held_out=True))
        results = [result for some in share(crossed, chosen) for result in some]
    sets = {name: np.array([f for s, f in results if s == name]) for name in sorted(dict(results))}
    sets["all"] = np.concatenate(list(sets.values()))  # [performance, mode, before or after]
    rows = [
        [name, len(f), *(cell for n in range(len(MODES)) for cell in _cells(f[:, n]))]
        for name, f in sets.items()
    ]
    figure, plots = panels(len(MODES))
    for n, (plot, mode) in enumerate(zip(plots, MODES, strict=True)):
        before, after = np.transpose([figures[:, n].mean(axis=0) for figures in sets.values()])
        bars(plot, [name.replace("-", "\n") for name in sets], {"the genre": before, "adapted": after})
        plot.set(title=mode, ylabel="beat F")
    figure.legend(*plots[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    publish("feel", ["set", "n", "counted in", "gain", "cold", "gain"], rows, figure)


def _cells(pairs: np.ndarray) -> list[str]:
    before, after = pairs.mean(axis=0)
    gain = pairs[:, 1] - pairs[:, 0]
    error = f" ± {gain.std(ddof=1) / len(gain) ** 0.5:.1f}" if len(gain) > 1 else ""
    return [f"{before:.1f} → {after:.1f}", f"{gain.mean():+.1f}{error}"]


if __name__ == "__main__":
    main()
