"""Onsets, beats and speed on sound, beside aubio: python -m benchmarks.sound.onset_detection CORPUS RENDERED

RENDERED is what tools.render_corpus made of CORPUS. Its held-out performers are scored, and all of the
corpus's own sound files. docs/methods/sound.md defines the measures.
"""

import argparse
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import aubio
import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.analyser import SoundAnalyser
from tempotui.audio.detection.onset_detector import OnsetDetector
from tempotui.audio.detection.spectrum import Spectrograph
from tempotui.audio.framing import Halver
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.corpus.labels import read_labels
from tempotui.files.midi.midi_performance import read_performance
from tempotui.files.sound.sound_reader import detect_notes, read_sound
from tempotui.files.weights_file import sound_weights
from tempotui.music.choices.methods import DETECTORS
from tempotui.music.choices.options import Choices
from tempotui.music.take import Take
from tempotui.study.modes import Mode
from tempotui.study.scoring import measures
from tempotui.study.scoring.trials import prepare, score, setup_for
from tempotui.tracking.arrays import Floats
from tempotui.tracking.onsets import gather

ONSET_TOLERANCE_SECONDS = 0.05
# These are aubio's own defaults, in samples.
AUBIO_SIZE = 1024
AUBIO_HOP = 512
TIMED_EVERY = 12  # One recording in so many is timed.

Scores = dict[str, float]


def sound_in(path: Path) -> Samples:
    return np.concatenate(list(read_sound(path)))


def by_aubio(kind: str, sound: Samples) -> Floats:
    """The times that its "onset" detector or its "tempo" tracker gives."""
    finder = getattr(aubio, kind)("default", AUBIO_SIZE, AUBIO_HOP, RATE)
    blocks = sound[: len(sound) // AUBIO_HOP * AUBIO_HOP].reshape(-1, AUBIO_HOP)
    return np.array([finder.get_last_s() for block in blocks if finder(block)[0]])


def true_onsets(path: Path, source: Path) -> Floats:
    """From the MIDI beside a rendering, or else from the same performance's, bent from its beats to these."""
    beside = path.with_suffix(".mid")
    times = np.array(
        [o.notes[0].time for o in gather(read_performance(beside if beside.exists() else source))]
    )
    if beside.exists():
        return times
    theirs = read_labels(source).time
    ours = read_labels(path).time
    count = min(len(theirs), len(ours))
    return np.asarray(times + np.interp(times, theirs[:count], ours[:count] - theirs[:count]))


def onset_figures(true: Floats, heard: Floats) -> Scores:
    errors = []
    waiting = 0
    for onset in heard:
        waiting += int(np.searchsorted(true[waiting:], onset - ONSET_TOLERANCE_SECONDS))
        if waiting < len(true) and true[waiting] <= onset + ONSET_TOLERANCE_SECONDS:
            errors.append(onset - true[waiting])
            waiting += 1
    return {
        "F": 200 * len(errors) / (len(true) + len(heard)),
        "precision": 100 * len(errors) / len(heard),
        "recall": 100 * len(errors) / len(true),
        "error, ms": 1000 * float(np.median(np.abs(errors))),
    }


def onset_row(performance: Performance, source: Path | None) -> Scores:
    if not source:
        return {}
    sound = sound_in(performance.path)
    true = true_onsets(performance.path, source)
    heard = {
        name: np.array([note.time for note in detect_notes(performance.path, name).notes])
        for name in DETECTORS
    }
    figures = {
        name: onset_figures(true, t) for name, t in (heard | {"aubio": by_aubio("onset", sound)}).items()
    }
    rivals = {f"{name} F": figures[name]["F"] for name in ("cepstral", "aubio")}
    return {f"flux {name}": figure for name, figure in figures["flux"].items()} | rivals


def beat_row(performance: Performance, source: Path | None) -> Scores:
    trial = prepare(performance, Mode.COUNTED, Choices())
    cold = replace(trial, setup=setup_for(performance, Mode.COLD, Choices()))
    end = trial.take.end or math.inf
    labelled = trial.labels.time[trial.labels.time >= trial.scored_from]
    theirs = by_aubio("tempo", sound_in(performance.path))
    theirs = theirs[
        (theirs >= labelled[0] - measures.WINDOW_SECONDS) & (theirs <= labelled[-1] + measures.WINDOW_SECONDS)
    ]
    by_midi = math.nan
    if source and source.parent.name == performance.collection:  # rendered alone
        midi = Take(tuple(event for event in read_performance(source) if event.time < end), end=end)
        by_midi = score(replace(trial, take=midi))["beat_f"]
    by_cepstrum = replace(trial, take=detect_notes(performance.path, "cepstral"))
    return {
        "counted in": score(trial)["beat_f"],
        "its MIDI, counted in": by_midi,
        "cepstral, counted in": score(by_cepstrum)["beat_f"],
        "cold": score(cold)["beat_f"],
        "aubio, cold": 100 * measures.f_measure(labelled, theirs),
    }


def speed_row(performance: Performance, _: Path | None) -> Scores:
    """Times faster than real time, by the process's own clock."""
    sound = sound_in(performance.path)
    trial = prepare(performance, Mode.COLD, Choices())

    def speed(work: Callable[[], object]) -> float:
        began = time.process_time()
        work()
        return len(sound) / RATE / (time.process_time() - began)

    def blocks(size: int) -> Iterator[Samples]:
        return (sound[at : at + size] for at in range(0, len(sound), size))

    def attacks(method: str) -> None:
        halver = Halver()
        spectrograph = Spectrograph()
        detector = OnsetDetector(method)
        for block in blocks(RATE // 3):
            detector.detect(spectrograph.feed(halver.feed(block)))

    def live() -> None:
        """It hears its own band, which is the most work."""
        analyser = SoundAnalyser(sound_weights())
        before = np.zeros(RATE // 100, np.float32)
        for number, block in enumerate(blocks(len(before))):
            analyser.add_played(number / 100, np.column_stack((block, block)))
            analyser.analyse(number / 100, before)
            before = block

    return {
        "flux": speed(lambda: attacks("flux")),
        "cepstral": speed(lambda: attacks("cepstral")),
        "aubio's tempo": speed(lambda: by_aubio("tempo", sound)),
        "file to notes": speed(lambda: detect_notes(performance.path)),
        "file to beats": speed(lambda: score(replace(trial, take=detect_notes(performance.path)))),
        "live, with an echo": speed(live),
    }


def print_table(sets: Mapping[str, Sequence[Scores]]) -> None:
    columns = list(next(iter(sets.values()))[0])
    print("", "| set | n | " + " | ".join(columns) + " |", "|---" * (len(columns) + 2) + "|", sep="\n")
    for name, rows in sets.items():
        means = (f"{np.mean([row[column] for row in rows]):.1f}".replace("nan", "") for column in columns)
        print(f"| {name} | {len(rows)} | " + " | ".join(means) + " |", flush=True)


def main() -> None:
    tables = {"onsets": onset_row, "beats": beat_row, "speed": speed_row}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("rendered", type=Path)
    parser.add_argument("--table", choices=tables, action="append", help="only this one")
    options = parser.parse_args()
    corpus = read_corpus(options.corpus)
    sources = {p.path.stem: p.path for p in corpus if p.path.suffix == ".mid"}
    scored = [p for p in corpus if p.path.suffix != ".mid"] + select(
        read_corpus(options.rendered), held_out=True
    )
    for table in options.table or tables:
        sets: dict[str, list[Scores]] = defaultdict(list)
        for performance in scored[::TIMED_EVERY] if table == "speed" else scored:
            if row := tables[table](performance, sources.get(performance.path.stem)):
                for name in ["all"] if table == "speed" else [performance.collection, "all"]:
                    sets[name].append(row)
        print_table(dict(sorted(sets.items(), key=lambda pair: pair[0] == "all")))


if __name__ == "__main__":
    main()
