"""Print the WEIGHTS of the accents in free time: python -m tools.accent_weights CORPUS

They are a linear discriminant, and so need only the accents' means on each kind of place and one covariance.
The classical performers who are held out are left out.
"""

import sys
from pathlib import Path

import numpy as np

from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.files.corpus.labels import read_labels
from tempotui.files.recordings import read_recording
from tempotui.tracking.hindsight.beats.accents import accents_of, kind_of
from tempotui.tracking.onsets import gather

PLACES = np.array([1, 1, 3])  # in a beat, of each kind, that are much used


def main() -> None:
    rows = []
    places = []
    for performance in select(read_corpus(Path(sys.argv[1])), ["classical"], held_out=False):
        played = read_recording(performance.path).played
        beats = read_labels(performance.path).time
        onsets = gather(played)
        time = [onset.time for onset in onsets]
        rows.append(accents_of(onsets, played, np.interp(time, beats, np.gradient(beats))))
        places.append(kind_of(np.interp(time, beats, np.arange(len(beats))), reach=0.055))
    accents = np.concatenate(rows)
    kind = np.concatenate(places)
    means = np.array([accents[kind == each].mean(axis=0) for each in range(len(PLACES))])
    weights = np.linalg.solve(np.cov((accents - means[kind]).T), means.T)
    weights = np.vstack([weights, np.log(np.bincount(kind) / PLACES) - (means.T * weights).sum(axis=0) / 2])
    for beat, half in weights[:, :2] - weights[:, 2:]:
        print(f"    [{beat:5.2f}, {half:5.2f}],")


if __name__ == "__main__":
    main()
