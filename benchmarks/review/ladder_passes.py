"""What the ladder makes of real playing, and of the same playing spoilt.

Run `python -m benchmarks.review.ladder_passes CORPUS`. The band's beat is each recording's labelled one.
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tempotui.drills.ladder import Ladder
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.corpus.labels import read_labels
from tempotui.files.recordings import read_recording
from tempotui.music.band_events import RoundOutcome
from tempotui.music.choices.drill import Opening
from tempotui.music.heard_notes import as_heard
from tempotui.music.instruments.instrument import Instrument
from tempotui.music.licks.answers import PlayedNote
from tempotui.study.scoring.listeners import smoothed
from tempotui.tracking.arrays import Floats
from tempotui.tracking.onsets import gather

MIDI_SETS = ("drums", "guitar-comp", "pop-piano", "guitar-solo", "blues-solo", "jazz-solo")
SOUND_SETS = ("guitar-mic", "guitar-amp", "bass-line", "kit-mic")  # No constant was chosen on these.
UNEVENNESS_SECONDS = 0.045
DRAGGING_FACTOR = 1.03


def passes(performance: Performance) -> Iterator[tuple[Opening, Floats]]:
    """The tempo of each whole pass in a recording, and the positions of its onsets."""
    beats = smoothed(read_labels(performance.path).time)
    times = [onset.notes[0].time for onset in gather(as_heard(read_recording(performance.path)).played)]
    positions = np.interp(times, beats, np.arange(len(beats)), left=np.nan, right=np.nan)
    length = Ladder().bars * performance.meter.beats
    for start in range(0, len(beats) - length, length):
        bpm = 60 * length / (beats[start + length] - beats[start])
        yield Opening(bpm, performance.meter, None, Instrument()), positions - start


def outcome(opening: Opening, positions: Floats) -> RoundOutcome:
    rung = Ladder().first_round(opening)
    begin, end = rung.listens
    notes = [PlayedNote(position, None) for position in np.sort(positions) if begin <= position < end]
    return rung.judge(notes, by_microphone=False).outcome


def main(folder: Path) -> None:
    corpus = read_corpus(folder)
    random = np.random.default_rng(0)
    outcomes: dict[str, Counter[RoundOutcome]] = defaultdict(Counter)
    for performance in select(corpus, MIDI_SETS, held_out=True) + select(corpus, SOUND_SETS):
        for opening, positions in passes(performance):
            outcomes[performance.collection][outcome(opening, positions)] += 1
            errors = random.normal(0, UNEVENNESS_SECONDS * opening.bpm / 60, len(positions))
            outcomes["all, made uneven"][outcome(opening, positions + errors)] += 1
            outcomes["all, made to drag"][outcome(opening, positions * DRAGGING_FACTOR)] += 1
    print("| playing | passes |", " | ".join(RoundOutcome), "|")
    for name, counts in outcomes.items():
        percents = (f"{100 * counts[each] / counts.total():.0f}" for each in RoundOutcome)
        print(f"| {name} | {counts.total()} |", " | ".join(percents), "|")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
