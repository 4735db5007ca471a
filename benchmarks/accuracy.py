"""How well the band follows performers who were left out of the fit: python -m benchmarks.accuracy CORPUS

docs/measurements.md defines the measures.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from tempotui.files.library import resolve
from tempotui.files.recordings import read_recording
from tempotui.live.jam import run_through
from tempotui.music.band_events import Beat
from tempotui.music.setup import Choices
from tempotui.tracking.kalman import Floats
from tools.corpus import Performance, read_corpus

WINDOW = 0.07  # seconds within which a beat is right
WARM_UP = 5.0  # seconds that are not scored


def f_measure(labelled: Floats, played: list[float]) -> float:
    """Beats are further apart than two windows, so no played beat can match two labels."""
    found = (np.abs(labelled[:, None] - played) <= WINDOW).any(axis=1).sum()
    return float(200 * found / (len(labelled) + len(played)))


def score(performance: Performance, counted: bool) -> tuple[float, float]:
    """Beat F and downbeat F, in percent."""
    tempo, start = (performance.bpm, performance.start) if counted else (None, None)
    setup = resolve(
        Choices(performance.genre, None, str(performance.meter), None, tempo, start), Choices(), print
    )
    time, position = performance.beats()
    scored = time >= performance.start + WARM_UP
    time, on_one = time[scored], position[scored] % performance.meter.beats == 0
    events = run_through(read_recording(performance.path), setup)
    beats = [e for e in events if isinstance(e, Beat) and time[0] - WINDOW <= e.time <= time[-1] + WINDOW]
    return f_measure(time, [b.time for b in beats]), f_measure(
        time[on_one], [b.time for b in beats if b.beat == 1]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus = [performance for performance in read_corpus(parser.parse_args().corpus) if performance.held_out]
    print("| set | n | beat F, counted in | downbeat F, counted in | beat F, cold | downbeat F, cold |")
    print("|---" * 6 + "|")
    with ProcessPoolExecutor() as pool:
        for name in sorted({performance.collection for performance in corpus}):
            some = [performance for performance in corpus if performance.collection == name]
            means = [np.mean(list(pool.map(partial(score, counted=c), some)), axis=0) for c in (True, False)]
            print(f"| {name} | {len(some)} |", *(f"{figure:.1f} |" for figure in np.ravel(means)))


if __name__ == "__main__":
    main()
