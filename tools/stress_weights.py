"""Print the WEIGHTS of the stresses in free time: python -m tools.stress_weights CORPUS

They are a linear discriminant, and so need only the stresses' means on each kind of place and one covariance.
They are fitted to the corpus's classical set, without the performers who are held out. That set is from ASAP
(Foscarin et al.), which is licensed CC BY-NC-SA 4.0.
"""

import sys
from pathlib import Path

import numpy as np

from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.corpus.labels import read_labels
from tempotui.files.recordings import read_recording
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.hindsight.beats.stresses import ELSEWHERE, kind_of_place, stresses_of
from tempotui.tracking.onsets import gather

PLACES_OF_KIND = np.array([1, 1, 3])  # in a beat, that are much used
LABEL_REACH_BEATS = 0.055  # within which an onset is on a labelled beat, or half way between two


def labelled_stresses(performance: Performance) -> tuple[Floats, Ints]:
    """Each onset's stresses, and its kind of place among the labelled beats."""
    played = read_recording(performance.path).played
    beats = read_labels(performance.path).time
    onsets = gather(played)
    time = [onset.time for onset in onsets]
    period = np.interp(time, beats, np.gradient(beats))
    position = np.interp(time, beats, np.arange(len(beats)))
    return stresses_of(onsets, played, period), kind_of_place(position, LABEL_REACH_BEATS)


def discriminant(stresses: Floats, kind: Ints) -> Floats:
    """The weights of the log odds of one place of each kind, as [stress, kind]. A last row is constant."""
    means = np.array([stresses[kind == each].mean(axis=0) for each in range(len(PLACES_OF_KIND))])
    covariance = np.cov((stresses - means[kind]).T)
    weights = np.linalg.solve(covariance, means.T)
    log_prior = np.log(np.bincount(kind) / PLACES_OF_KIND)
    return np.vstack([weights, log_prior - (means.T * weights).sum(axis=0) / 2])


def main() -> None:
    pianists = select(read_corpus(Path(sys.argv[1])), ["classical"], held_out=False)
    stresses, kinds = zip(*map(labelled_stresses, pianists), strict=True)
    weights = discriminant(np.concatenate(stresses), np.concatenate(kinds))
    for beat, half_beat in weights[:, :ELSEWHERE] - weights[:, ELSEWHERE:]:
        print(f"    [{beat:5.2f}, {half_beat:5.2f}],")


if __name__ == "__main__":
    main()
