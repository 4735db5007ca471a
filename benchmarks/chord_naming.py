"""How well chords are named and forms are learnt: python -m benchmarks.chord_naming CORPUS

Only performers who were left out of the fit are scored, unless --fitted is given. No key is given.
docs/methods/chords.md explains the tables.
"""

import argparse
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from tempotui import review_file
from tempotui.files.corpus.corpus_index import Performance
from tempotui.files.corpus.labels import read_labels
from tempotui.files.recordings import read_recording
from tempotui.files.resolve_setup import resolve
from tempotui.jam.core import JamCore
from tempotui.music.choices.options import Choices
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import Form
from tempotui.music.harmony.recognition import KINDS, suggested_chords
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.notes import Played
from tempotui.study.workers import ParallelMap, workers
from tools.fit_chords import UNLABELLED, true_chords, with_chords

_C = Key("C")


def share_right(names: list[str | None], truth: list[int]) -> tuple[float, float]:
    """Of the labelled beats: those with the right root, and those with the right third and fifth too."""
    roots = []
    triads = []
    for name, number in zip(names, truth, strict=True):
        if number != UNLABELLED:
            chord = parse_chord(name or "", _C)
            (root, kind) = divmod(number, len(KINDS))
            roots.append(bool(chord and chord.root.semitones == root))
            triads.append(bool(chord and roots[-1] and chord.is_minor + (chord.tones[1] == 6) == kind))
    return float(np.mean(roots)), float(np.mean(triads))


def naming(each: Performance) -> tuple[float, ...]:
    """Over the true beats, and then over those of a review that is counted in, and one that is not."""
    take = read_recording(each.path)
    labels = read_labels(each.path)
    truth = true_chords(each, labels.time)
    middles = (labels.time[:-1] + labels.time[1:]) / 2
    positions = labels.positions(each.meter).astype(int).tolist()
    shares = [
        *share_right(
            suggested_chords([*take.played, *take.chroma], labels.time.tolist(), positions, each.meter.beats),
            truth,
        )
    ]
    for tempo, start in ((each.bpm, each.start), (None, None)):
        beats = review_file(each.path, genre=each.genre, meter=str(each.meter), tempo=tempo, start=start)[
            "beats"
        ]
        heard = [None, *(beat["heard"] for beat in beats)]
        shares.append(
            share_right([heard[n] for n in np.searchsorted([b["time"] for b in beats], middles)], truth)[0]
        )
    return tuple(shares)


def learning(pair: tuple[Performance, Performance]) -> tuple[str, float]:
    """One guitarist plays a piece, and another goes on. Gives the verdict, and the share of right roots."""
    first, second = pair
    times, their_times = (read_labels(each.path).time for each in pair)
    times, their_times = (np.append(its, 2 * its[-1] - its[-2]) for its in (times, their_times))
    bars = round((len(times) - 1) / first.meter.beats)
    joint = times[min(len(times) - 1, bars * first.meter.beats)]
    period = times[-1] - times[-2]
    notes = [note for note in read_recording(first.path).played if note.time < joint - period / 5]
    for note in read_recording(second.path).played:
        beat = float(np.interp(note.time, their_times, np.arange(len(their_times))))
        notes.append(replace(note, time=joint + beat * period))
    form = _learnt(notes, Choices(first.genre, form="learn", tempo=first.bpm, start=first.start))
    if not form or not form.key:
        return "not found", 0.0
    truth = true_chords(first, times)
    length = len(form.major) * first.meter.beats
    names: list[str | None] = [chord.name(form.key) for bar in form.major for chord in bar]
    is_right = len(form.major) == bars or (bars % len(form.major) == 0 and truth[length:] == truth[:-length])
    return "right" if is_right else "wrong", share_right((names * bars)[: len(truth)], truth)[0]


def _learnt(notes: list[Played], choices: Choices) -> Form | None:
    jam = JamCore(resolve(choices, Choices(), print))
    for note in sorted(notes, key=lambda note: note.time):
        jam.handle(note)
    return jam.learner.form if jam.learner else None


def print_naming(sets: dict[str, list[Performance]], in_parallel: ParallelMap) -> None:
    print("| set | pieces | root, true beats | whole triad | root, review counted in | root, review cold |")
    print("|---" * 6 + "|")
    for name, some in sets.items():
        print(
            f"| {name} | {len(some)} |",
            *(f"{100 * mean:.0f} |" for mean in np.mean([*in_parallel(naming, some)], axis=0)),
        )


def print_learning(leaders: list[Performance], corpus: list[Performance], in_parallel: ParallelMap) -> None:
    guitars = [each for each in corpus if each.collection == "guitar-comp"]
    pairs = [
        (first, second)
        for first in leaders
        for second in guitars
        if second != first and second.path.name[2:] == first.path.name[2:]
    ]
    results = [*in_parallel(learning, pairs)]
    print(f"\nThe form's length, in {len(pairs)} pairs: {dict(Counter(verdict for verdict, _ in results))}.")
    shares = [share for verdict, share in results if verdict == "right"]
    print(f"Where it is right, so are {np.mean(shares):.0%} of the roots.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--fitted", action="store_true", help="score the performers of the fit, for tuning")
    options = parser.parse_args()
    sets = defaultdict(list)
    corpus = with_chords(options.corpus)
    for each in corpus:
        if (each.held_out or each.path.suffix != ".mid") != options.fitted:
            sets[each.collection].append(each)
    with workers(None) as in_parallel:
        print_naming(sets, in_parallel)
        print_learning(sets["guitar-comp"], corpus, in_parallel)


if __name__ == "__main__":
    main()
