"""How the band waits for late chords: python -m benchmarks.changes.late_chords TABLE CORPUS

The tables are `midi` and `room`, as for wrong turns, and `learner`, which is generated and needs fluidsynth.
docs/methods/place.md explains them.
"""

import argparse
import itertools
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from benchmarks.changes.charted_pieces import (
    BEATS,
    CHORDAL_SETS,
    START_SECONDS,
    ChartedPiece,
    as_notes,
    as_sound,
    pieces_in,
    run_tables,
)
from benchmarks.sound.at_the_laptop import LAPTOPS
from benchmarks.sound.note_detection import Row
from simulation.players import beats_of, setup_for
from simulation.room import jam_at_laptop
from tempotui.audio import RATE
from tempotui.files.recordings import read_recording
from tempotui.jam.core import run_through
from tempotui.music.band_events import Beat
from tempotui.music.choices.options import Follow
from tempotui.tracking.arrays import Floats
from tools.studio import Stem, synthesise, write_parts

PAUSED_SHARE = 1 / 3  # of the changes at a bar line
PAUSE_SECONDS = (1.0, 3.0)
TOGETHER_SECONDS = 0.1
ROOMS = ("usual", "loud", "cheap")

# These are the generated learner's.
OPEN_CHORDS = {
    "G": (43, 47, 50, 55, 59, 67),
    "Em": (40, 47, 52, 55, 59, 64),
    "C": (48, 52, 55, 60, 64),
    "D": (50, 57, 62, 66),
    "Am": (45, 52, 57, 60, 64),
    "F": (53, 57, 60, 65),
}
LEARNERS_SONG = ("G", "Em", "C", "D", "G", "Am", "F", "C") * 2
LEARNER_BPM = 90
STRUMMING = (0, 1, 1.5, 2.5, 3, 3.5)
STRING_SECONDS = 0.008  # from one to the next, in a strum
LEARNERS_SPREAD_SECONDS = 0.025
GUITARS = (24, 25, 27)  # General MIDI's: nylon, steel and clean electric


def drawn_pauses(piece: ChartedPiece) -> list[float]:
    """The seconds for which the player stops before each bar."""
    random = piece.random()
    chords = piece.chords(range(piece.length))
    pauses = [0.0]
    for bar_line in range(BEATS, len(chords), BEATS):
        is_late = chords[bar_line] != chords[bar_line - 1] and random.random() < PAUSED_SHARE
        pauses.append(random.uniform(*PAUSE_SECONDS) if is_late else 0.0)
    return pauses


def figures(chords: Sequence[str], times: Floats, beats: Sequence[Beat]) -> dict[str, float]:
    """How often the band last played the player's chord, and has their very beat of the bar with them."""
    has_chord = []
    has_beat = []
    for position, (time, chord) in enumerate(zip(times, chords, strict=True)):
        played = [beat for beat in beats if beat.time < time + TOGETHER_SECONDS]
        has_chord.append(bool(played) and played[-1].chord == chord)
        near = [beat for beat in played if beat.time > time - TOGETHER_SECONDS]
        has_beat.append(any(beat.position(BEATS) == position for beat in near))
    return {"chord": 100 * fmean(has_chord), "beat": 100 * fmean(has_beat)}


def midi(options: argparse.Namespace) -> Iterator[Row]:
    for name in CHORDAL_SETS:
        for piece in pieces_in(options.corpus, [name], not options.fitted, options.every):
            chords = piece.chords(range(piece.length))
            take, times = as_notes(piece, range(piece.length), drawn_pauses(piece))
            for follow in (Follow.SUPPORTIVE, Follow.WAIT):
                setup = piece.setup.with_band(follow=follow).with_rig(audible=True)
                yield (
                    f"{name}, {follow}",
                    figures(chords, times, beats_of(run_through(take, setup))),
                )


def room(options: argparse.Namespace) -> Iterator[Row]:
    for piece in pieces_in(options.corpus, ["guitar-mic"], None, options.every):
        if piece.performance.path.stem.endswith("comp"):
            chords = piece.chords(range(piece.length))
            sound, times = as_sound(piece, range(piece.length), drawn_pauses(piece))
            setup = piece.setup.with_band(follow=Follow.WAIT).with_rig(audible=True)
            for name in ROOMS:
                yield name, figures(chords, times, jam_at_laptop(sound, setup, *LAPTOPS[name]).beats)


def _learner(random: np.random.Generator) -> tuple[Floats, Floats]:
    """The notes of a strummer, as a Stem has them, and the times of their beats.

    At a late change they first play the old chord again, or the new one a fret too high.
    """
    period = 60 / LEARNER_BPM
    strums: list[tuple[float, Sequence[int]]] = []
    beats: list[float] = []
    time = START_SECONDS
    for before, name in itertools.pairwise([LEARNERS_SONG[0], *LEARNERS_SONG]):
        if name != before and random.random() < PAUSED_SHARE:
            too_high = [pitch + 1 for pitch in OPEN_CHORDS[name]]
            strums.append((time, OPEN_CHORDS[before] if random.random() < 0.5 else too_high))
            time += random.uniform(*PAUSE_SECONDS)
        for position in STRUMMING:
            strings = OPEN_CHORDS[name] if position % 1 == 0 else OPEN_CHORDS[name][:-5:-1]
            strums.append((time + position * period + random.normal(0, LEARNERS_SPREAD_SECONDS), strings))
        beats += [time + beat * period for beat in range(BEATS)]
        time += BEATS * period
    notes = [
        (start + STRING_SECONDS * string, end, pitch, random.normal(85, 10))
        for (start, pitches), (end, _) in itertools.pairwise([*strums, (time, ())])
        for string, pitch in enumerate(pitches)
    ]
    return np.array(notes), np.array(beats)


def learner(options: argparse.Namespace) -> Iterator[Row]:
    chords = [name for name in LEARNERS_SONG for _ in range(BEATS)]
    with tempfile.TemporaryDirectory() as folder:
        chart = Path(folder, "chart.txt")
        chart.write_text(" | ".join(LEARNERS_SONG), encoding="utf-8")
        choices: dict[str, Any] = {"tempo": LEARNER_BPM, "start": START_SECONDS, "audible": True}
        setup = setup_for("pop", form=str(chart), follow="wait", **choices)
        for program in GUITARS:
            notes, times = _learner(np.random.default_rng(program))
            write_parts([Stem(notes, program, channel=0)], played := Path(folder, "learner.mid"))
            yield "MIDI", figures(chords, times, beats_of(run_through(read_recording(played), setup)))
            sound = synthesise(played, RATE).astype(np.float32)
            for name in ROOMS:
                yield name, figures(chords, times, jam_at_laptop(sound, setup, *LAPTOPS[name]).beats)


if __name__ == "__main__":
    run_tables(__doc__, midi, room, learner)
