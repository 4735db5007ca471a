"""A folder of labelled performances, as docs/measurements.md describes it."""

import csv
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tempotui.files.midi import read_performance
from tempotui.music.meter import Meter, parse_meter
from tempotui.music.notes import Note, Onset
from tempotui.tracking.kalman import Floats
from tempotui.tracking.onsets import OnsetGatherer

# The drummers and guitarists are too few to be drawn by lot.
_HELD_OUT = {"drummer3", "drummer9", "drummer10", "04"}


@dataclass(frozen=True)
class Performance:
    path: Path
    collection: str
    genre: str
    meter: Meter
    bpm: float  # the opening tempo
    start: float  # the time of the first downbeat

    @property
    def performer(self) -> str:
        """A name begins with its performer, or in the classical set ends with one and a take number."""
        parts = self.path.stem.replace("-", "_").split("_")
        return parts[-1].rstrip("M0123456789") if self.collection == "classical" else parts[0]

    @property
    def held_out(self) -> bool:
        """Whether the fit must never see it. About a quarter of the performers are kept for scoring."""
        if self.collection.startswith(("drums", "guitar")):
            return self.performer in _HELD_OUT
        return zlib.crc32(self.performer.encode()) % 4 == 0

    def onsets(self) -> list[Onset]:
        gatherer, onsets = OnsetGatherer(), []
        for note in read_performance(self.path):
            if isinstance(note, Note):
                if note.time >= gatherer.closes:
                    onsets.append(gatherer.close())
                gatherer.add(note)
        return [*onsets, gatherer.close()]

    def beats(self) -> tuple[Floats, Floats]:
        """The labelled beats: their times, and their positions since a bar line."""
        time, beat = np.loadtxt(self.path.with_suffix(".beats")).T
        forward = (np.diff(beat) - 1) % self.meter.beats + 1
        return time, beat[0] - 1 + np.concatenate(([0], forward.cumsum()))


def read_corpus(folder: Path) -> list[Performance]:
    """The performances that are MIDI files."""
    with (folder / "index.csv").open(newline="") as index:
        return [
            Performance(
                folder / r["file"],
                r["set"],
                r["genre"],
                parse_meter(r["meter"]),
                float(r["count_in_bpm"]),
                float(r["start"]),
            )
            for r in csv.DictReader(index)
            if r["file"].endswith(".mid")
        ]
