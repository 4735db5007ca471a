"""What the coach says of real players: python -m benchmarks.review.coached_notes CORPUS [SET...]

Each performance is reviewed as it was played. One with a chart is reviewed a semitone sharp and a semitone
flat too, and each blues solo is also given a pianist's left hand, which stays in the right key.
"""

import argparse
import itertools
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks.changes.charted_pieces import CUT_SECONDS, chord_of
from benchmarks.review.no_band import review_of
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.corpus.labels import read_labels
from tempotui.music.choices.options import Choices
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import Form, plain_bars
from tempotui.music.notes import Heard, Note, Played, Release
from tempotui.music.take import Take
from tempotui.music.written.note_fits import Fit
from tempotui.review.coaching.advice import Topic
from tempotui.review.take_review import Review
from tempotui.study.modes import Mode
from tempotui.study.scoring.trials import Trial, prepare
from tools.fit_chords import true_chords

SETS = (
    "blues-solo",
    "jazz-solo",
    "guitar-solo",
    "guitar-comp",
    "pop-piano",
    "guitar-mic",
    "guitar-amp",
    "drums",
)
WAYS = {0: "as played", 1: "sharp", -1: "flat"}  # by semitones
LOWEST_LEFT_HAND = 40  # the pitch from which its roots go up
RIGHT_HAND_SEMITONES = 12  # by which a solo is raised to be played over it
SHELL_BEATS = 3  # for which it holds each chord

Event = TypeVar("Event", bound=Played | Heard)


def charted(performance: Performance, corpus: Sequence[Performance]) -> Trial:
    """Give a piece that is no blues its labelled chords. A guitar solo has those of its tune's comping."""
    trial = prepare(performance, Mode.REVIEW, Choices())
    if performance.collection.startswith("guitar"):
        tune = performance.path.stem.split("_")[1]
        sources = [
            each for each in corpus if each.collection == "guitar-comp" and f"_{tune}_" in each.path.name
        ]
    else:
        sources = [performance] if performance.path.with_suffix(".chords").exists() else []
    if performance.key or not sources:
        return trial
    times = read_labels(sources[-1].path).time
    times = times[times > (sources[-1].start or 0) - CUT_SECONDS]
    chords = [chord_of(number) for number in true_chords(sources[-1], np.append(times, times[-1]))]
    beats = performance.meter.beats
    bars = plain_bars(chords[first : first + beats] for first in range(0, len(chords), beats))
    return replace(trial, setup=trial.setup.with_song(key=Key("C"), form=Form("labelled", "", bars)))


def transposed(take: Take, semitones: int) -> Take:
    """In a recording it is the notes that were heard that move, mistakes and all."""

    def moved(event: Event) -> Event:
        if isinstance(event, Heard):
            return replace(event, played=moved(event.played))
        if isinstance(event, Note | Release) and event.pitch is not None:
            return replace(event, pitch=event.pitch + semitones)
        return event

    return replace(take, played=tuple(map(moved, take.played)), heard=tuple(map(moved, take.heard)))


def over_left_hand(trial: Trial, semitones: int) -> Take:
    right_hand = transposed(trial.take, RIGHT_HAND_SEMITONES + semitones).played
    return Take(tuple(sorted([*right_hand, *_shells(trial)], key=lambda event: event.time)))


def _shells(trial: Trial) -> Iterator[Played]:
    """The root, the third and the seventh, on each labelled bar line."""
    chart = trial.setup.song.chart
    assert chart
    times = trial.beats_from_start().tolist()
    beats = trial.setup.song.meter.beats
    for bar, first in enumerate(range(0, len(times) - SHELL_BEATS, beats)):
        chord, *_ = chart.chords(bar % len(chart.bars), beats)
        third, _, seventh = chord.tones
        root = LOWEST_LEFT_HAND + (chart.key.pitch_of(chord.root) - LOWEST_LEFT_HAND) % 12
        for pitch in (root, root + third, root + seventh):
            yield Note(times[first], pitch)
            yield Release(times[first + SHELL_BEATS], pitch)


def print_rows(name: str, reviews: Sequence[Review]) -> None:
    """Print how many takes were told of their notes and of a semitone, and then of each topic."""
    coached = [review.coaching for review in reviews if review.coaching]
    faults = [coaching.findings for coaching in coached]
    topics = Counter(topic for found in faults for topic in {advice.topic for advice in found})
    texts = [advice.text for advice in itertools.chain(*faults)]
    told = {way: sum(f"a semitone {way}" in text for text in texts) for way in ("sharp", "flat", "out")}
    judged = [[each for part in review.note_choice.parts for each in part.judged] for review in reviews]
    outside = [statistics.fmean(each.fit is Fit.OUTSIDE for each in notes) for notes in judged if notes]
    print(
        f"{name:<36} takes {len(reviews)}, coached {len(coached)},",
        f"outside {100 * statistics.fmean(outside or [0]):.0f} %, notes {topics[Topic.NOTES]},",
        *(f"{way} {count}," for way, count in told.items()),
        f"comping faulted {sum(text.startswith('Your comping') for text in texts)}",
    )
    if name.endswith(WAYS[0]):
        faster = sum("a step at a time" in text for text in texts)
        print("   ", *(f"{topic} {count}," for topic, count in topics.most_common()), f"only faster {faster}")


def asked_options(description: str | None, usual_sets: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("sets", nargs="*", default=usual_sets)
    parser.add_argument("--fitted", action="store_true", help="score the performers of the fit, for tuning")
    return parser.parse_args()


def main() -> None:
    options = asked_options(__doc__, SETS)
    corpus = read_corpus(options.corpus)
    for name in options.sets:
        trials = [charted(each, corpus) for each in select(corpus, [name], held_out=not options.fitted)]
        for semitones, way in WAYS.items():
            playable = [trial for trial in trials if trial.setup.song.chart or not semitones]
            if playable:
                takes = (transposed(trial.take, semitones) for trial in playable)
                print_rows(f"{name}, {way}", list(map(review_of, takes, (each.setup for each in playable))))
            if name == "blues-solo":
                reviews = [review_of(over_left_hand(trial, semitones), trial.setup) for trial in trials]
                print_rows(f"over a left hand, {way}", reviews)


if __name__ == "__main__":
    main()
