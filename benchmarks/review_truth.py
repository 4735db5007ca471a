"""Check what the review says against labelled beats: python -m benchmarks.review_truth CORPUS

It measures solos that are played with a steady band, the bias of the milliseconds, and the false sentences.
"""

import itertools
import statistics
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.exports.note_table import note_rows
from tempotui.jam.core import run_through
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.band_events import BandEvent
from tempotui.music.choices.options import Choices, Follow
from tempotui.music.choices.setup import Setup
from tempotui.music.take import Take
from tempotui.music.written.sheet import Bar
from tempotui.review.corrections import Corrections
from tempotui.review.figures.remarks import habits, is_readable
from tempotui.review.figures.tempo_drift import Stretch, tempo_of
from tempotui.review.take_review import Review, review_take
from tempotui.study.modes import Mode
from tempotui.study.scoring import measures
from tempotui.study.scoring.listeners import smoothed
from tempotui.study.scoring.trials import Trial, prepare
from tempotui.tracking.arrays import Floats, wrapped

SOLOS = ("blues-solo", "jazz-solo", "guitar-solo", "guitar-comp")
START, LOST_FROM, LOST_FOR = 4.0, 16, 32  # seconds, and then beats
# How a player leaves the band: the length of each of those beats, as a share of the band's.
LOSSES = {
    "rush": [1 / 1.1] * LOST_FOR,
    "drag": [16 / 15] * LOST_FOR,
    "slip": [1.5, *[1] * (LOST_FOR - 2), 0.5],
}


def review_of(take: Take, setup: Setup) -> Review:
    return review_take(take, setup, Corrections(), read_take_back)


def with_steady_band(trial: Trial, loss: Sequence[float] = ()) -> tuple[Review, Floats]:
    """The review of the performance as played in time with a steady band, and the player's true beats."""
    setup = trial.setup.with_song(start=START).with_band(follow=Follow.STEADY).with_rig(audible=True)
    assert setup.song.tempo
    assert trial.setup.song.start is not None
    labelled = smoothed(trial.labels.time[trial.labels.time > trial.setup.song.start - 0.01])
    periods = np.full(len(labelled) - 1, 60 / setup.song.tempo)
    lost = periods[LOST_FROM:][: len(loss)]
    lost *= loss[: len(lost)]
    true = START + np.append(0, periods.cumsum())
    inside = [event for event in trial.take.played if labelled[0] - 0.1 < event.time < labelled[-1]]
    times = np.array([event.time for event in inside])
    times += np.interp(times, labelled, true - labelled)
    take = Take(
        tuple(replace(e, time=time) for e, time in zip(inside, times.tolist(), strict=True)),
        choices=setup.choices,
    )
    band = tuple(event for event in run_through(take, setup) if isinstance(event, BandEvent))
    return review_of(replace(take, band=band), setup), true


def solo_figures(performance: Performance) -> list[float]:
    trial = prepare(performance, Mode.REVIEW, Choices())
    review, true = with_steady_band(trial)
    beats = [beat for beat in review.hindsight.beats if 0 <= beat.position < len(true)]
    lag = review.hindsight.lag or 0
    agree = statistics.fmean(abs(beat.time - lag - true[beat.position]) <= measures.WINDOW for beat in beats)
    judged = sum(len(attack.tones) for attack in review.sheet.judged) / len(review.take.notes)
    accused = statistics.fmean(bar.adrift for bar in review.sheet.bars)
    sheets = (with_steady_band(trial, loss)[0].sheet for loss in LOSSES.values())
    told = (any(bar.adrift and bar.start >= LOST_FROM for bar in sheet.bars) for sheet in sheets)
    return [agree, judged, accused, *told]


def sentence_figures(task: tuple[Performance, Mode]) -> tuple[float | None, list[bool]]:
    """The mean milliseconds of the notes on the beat, and whether each sentence is true."""
    trial = prepare(*task, Choices())
    review = review_of(trial.take, trial.setup)
    on_beat = [
        row["late_ms"]
        for row in note_rows(review)
        if not (row["position"] % 1 or row["stray"] or row["doubtful"])
    ]
    said = [*_tempo_truths(review, trial.labels.time), *_habit_truths(review, trial.labels.time)]
    return statistics.fmean(on_beat) if on_beat else None, said if is_readable(review.sheet) else []


def _tempo_truths(review: Review, labelled: Floats) -> Iterator[bool]:
    """A change is true if the labelled beats make at least half of it, in the same bars."""
    sheet = review.sheet
    drift = review.drift
    counts = np.arange(len(labelled))

    def labelled_bpm(start: int) -> float:
        ends = np.clip(
            [sheet.pulse.time_of(at) for at in (start, start + sheet.meter.beats)], *labelled[[0, -1]]
        )
        beats = float(np.diff(np.interp(ends, labelled, counts))[0])
        return (
            60 * beats / (ends[1] - ends[0]) if beats else sheet.pulse.bpm(start, start + sheet.meter.beats)
        )

    bars = [replace(bar, bpm=labelled_bpm(bar.start)) for bar in sheet.bars]
    for said in filter(None, (drift.recurring, drift.overall, drift.passing)):
        yield (
            _change(
                said,
                [bar for bar in bars if bar.number in said.bars],
                [bar for bar in bars if bar.number in said.against],
            )
            >= 0.5
        )


def _change(said: Stretch, bars: Sequence[Bar], against: Sequence[Bar]) -> float:
    return (tempo_of(bars) / tempo_of(against) - 1) / said.change


def _habit_truths(review: Review, labelled: Floats) -> Iterator[bool]:
    """A habit is true if, against the labelled beats and the notes on them, at least half of it is there.

    Its notes must also be on that part of the labelled beat.
    """
    judged = review.sheet.judged
    grid = labelled if review.setup.song.genre.is_free else smoothed(labelled)
    times = np.array([attack.time for attack in judged])
    beats = np.interp(times, grid, np.arange(len(grid)))
    period = np.interp(times, grid, np.gradient(grid))
    # A reading at half or double time.
    ratio = 2.0 ** round(np.log2(np.median(np.diff(grid)) * review.bpm / 60))
    beats = beats * max(1, ratio)
    period = period / max(1, ratio)
    off = wrapped(beats - [float(attack.position) / min(1, ratio) for attack in judged])
    near = abs(off) < 0.2
    on_beat = np.array([attack.position % 1 == 0 for attack in judged])
    for habit in habits(review.sheet, review.timing):
        its = np.array([habit.is_at(attack.position) for attack in judged])
        late = measures.mean((off * period)[its & near]) - measures.mean((off * period)[on_beat & near])
        yield bool(near[its].mean() > 0.5 and late / habit.lateness >= 0.5)


def main() -> None:
    corpus = read_corpus(Path(sys.argv[1]))
    with ProcessPoolExecutor() as pool:
        print(
            f"{'held out, with a steady band':<30}   agree  judged  accused",
            *(f"{name:>7}" for name in LOSSES),
        )
        for name in SOLOS:
            figures = np.mean(list(pool.map(solo_figures, select(corpus, [name], held_out=True))), axis=0)
            print(f"{name:<30}" + "".join(f"{100 * figure:8.1f}" for figure in figures), flush=True)
        print(f"\n{'every performance':<30}  bias, ms  worst  sentences  false")
        for mode in (Mode.REVIEW, Mode.COLD):
            total: Counter[bool] = Counter()
            for name in sorted({performance.collection for performance in corpus}):
                tasks = zip(select(corpus, [name]), itertools.repeat(mode))
                biases, truths = zip(*pool.map(sentence_figures, tasks), strict=True)
                total += (count := Counter(itertools.chain(*truths)))
                label = name + ", cold" * (mode is Mode.COLD)
                sizes = [abs(bias) for bias in biases if bias is not None]
                figures = (
                    f"{statistics.fmean(sizes):10.1f}{max(sizes):7.1f}{count.total():11}{count[False]:7}"
                )
                print(f"{label:<30}{figures}", flush=True)
            print(
                f"{'all':<47}{total.total():11}{total[False]:7}  {100 * total[False] / total.total():.1f} %"
            )


if __name__ == "__main__":
    main()
