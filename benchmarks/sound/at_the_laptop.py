"""The band in a laptop's microphone: python -m benchmarks.sound.at_the_laptop TABLE FOLDER

`devices` takes a folder of real recordings, each NAME-loudspeaker.flac with its NAME-microphone.flac.
`guitar`, `instruments` and `synthesiser` take the corpus. docs/methods/echo.md explains the tables.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.sound.note_detection import Row, labelled, note_figures, print_table
from simulation.laptop import CHEAP_LAPTOP, USUAL_LAPTOP
from simulation.players import setup_for
from simulation.room import Outcome, jam_at_laptop, jam_with_synthesiser
from tempotui.audio import RATE, Samples
from tempotui.audio.analyser import SoundAnalyser
from tempotui.audio.echo.suppressor import Suppressor
from tempotui.audio.framing import Halver
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.corpus.labels import read_labels
from tempotui.files.sound.sound_reader import read_sound
from tempotui.files.weights_file import sound_weights
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Heard, Note
from tempotui.tracking.arrays import Floats
from tempotui.tracking.sync.sync_network import TOGETHER_SECONDS

BLOCK = RATE // 50  # samples
LEAD_IN_SECONDS = 6.0  # before beat one
SILENCE_SECONDS = 20  # after the guitar has stopped
UNLABELLED = ("guitar-amp", "bass-line", "kit-mic")  # the sets of one player that have no labelled notes
LAPTOPS = {  # each with the decibels by which the band is louder than the player
    "headphones": (USUAL_LAPTOP, None),
    "usual": (USUAL_LAPTOP, 12),
    "loud": (USUAL_LAPTOP, 22),
    "cheap": (CHEAP_LAPTOP, 12),
    "drifting": (replace(USUAL_LAPTOP, drift=80e-6), 6),
}


class RecordedPlayer(NamedTuple):
    """A recording whose beat one is at LEAD_IN_SECONDS."""

    sound: Samples
    setup: Setup
    beats: Floats
    notes: Floats | None  # the start, the end and the pitch of each


def devices(folder: Path) -> Iterator[Row]:
    """The decibels are those by which the second half of the recording is made quieter."""
    for path in sorted(folder.glob("*-loudspeaker.flac")):
        name = path.name.removesuffix("-loudspeaker.flac")
        played = _whole(path)
        heard = _whole(folder / f"{name}-microphone.flac")
        analyser = SoundAnalyser(sound_weights())
        suppressor = Suppressor()
        cancelled = []
        kept = []
        events = []
        round_trips: list[float] = []
        for at in range(0, min(len(played), len(heard)) - BLOCK, BLOCK):
            analyser.add_played(at / RATE, np.repeat(played[at : at + BLOCK, None], 2, axis=1))
            hearing = analyser.analyse(at / RATE, heard[at : at + BLOCK])
            events += hearing.events
            if analyser.round_trip:
                round_trips.append(analyser.round_trip)
            for sound in hearing.sounds:
                cancelled.append(sound.samples)
                kept.append(
                    suppressor.suppress(sound.samples, sound.residue.shares if sound.residue else None)
                )
        before = Halver().feed(heard[:at])
        notes = [event for event in events if isinstance(event, Heard) and isinstance(event.played, Note)]
        figures = {
            "round trip, ms": 1000 * float(np.median(round_trips)),
            "subtracted, dB": _decibels(before, np.concatenate(cancelled)),
            "in the take, dB": _decibels(before, np.concatenate(kept)),
            "attacks": sum(isinstance(event, Note) for event in events),
            "notes": len(notes),
        }
        yield name, figures


def guitar(corpus: Path) -> Iterator[Row]:
    for kind, player in _guitarists(corpus):
        for name, (laptop, decibels) in LAPTOPS.items():
            outcome = jam_at_laptop(player.sound, player.setup, laptop, decibels)
            yield f"{name}, {kind}", _figures(player, outcome)


def instruments(corpus: Path) -> Iterator[Row]:
    for each in select(read_corpus(corpus), UNLABELLED):
        player = recorded_player(each)
        for name in ("headphones", "usual", "loud"):
            outcome = jam_at_laptop(player.sound, player.setup, *LAPTOPS[name])
            yield f"{name}, {each.collection}", _figures(player, outcome)


def synthesiser(corpus: Path) -> Iterator[Row]:
    for kind, player in _guitarists(corpus):
        for decibels in (-10, 0):
            outcome = jam_with_synthesiser(player.sound, player.setup, USUAL_LAPTOP, decibels)
            yield f"{decibels} dB, {kind}", _figures(player, outcome)


def _guitarists(corpus: Path) -> Iterator[tuple[str, RecordedPlayer]]:
    for each, kind, _, notes in labelled(read_corpus(corpus)):
        yield kind, recorded_player(each, notes[:, :3])


def recorded_player(performance: Performance, notes: Floats | None = None) -> RecordedPlayer:
    """A recording cannot hear the band, so that is counted in at the tempo of its first two bars."""
    wait = LEAD_IN_SECONDS - (performance.start or 0.0)
    sound = np.pad(_whole(performance.path), (round(wait * RATE), SILENCE_SECONDS * RATE))
    beats = read_labels(performance.path).time + wait
    beats = beats[beats > LEAD_IN_SECONDS - TOGETHER_SECONDS]
    chart = performance.path.with_suffix(".chart")
    form = str(chart) if chart.exists() else None
    tempo = 60 / np.diff(beats[:9]).mean()
    setup = setup_for(performance.genre, form=form, tempo=tempo, start=LEAD_IN_SECONDS, audible=True)
    return RecordedPlayer(sound, setup, beats, None if notes is None else notes + np.array([wait, wait, 0]))


def _figures(player: RecordedPlayer, outcome: Outcome) -> dict[str, float]:
    end = len(player.sound) / RATE - SILENCE_SECONDS if player.notes is None else player.notes[:, 1].max()
    notes = [note for note in outcome.notes if note.time < end + 1]
    band = np.array([beat.time for beat in outcome.beats])
    apart = abs(player.beats[player.beats < end, None] - band).min(axis=1)
    figures = {
        "together": 100 * float(np.mean(apart <= TOGETHER_SECONDS)),
        "notes after the end": len(outcome.notes) - len(notes),
        "stops, %": 100 if band[-1] < end + SILENCE_SECONDS - 2 else 0,
    }
    if player.notes is None:
        return figures
    return {"note F": note_figures(player.notes, notes)["note F"]} | figures


def _whole(path: Path) -> Samples:
    return np.concatenate(list(read_sound(path)))


def _decibels(before: Samples, after: Samples) -> float:
    half = len(before) // 2
    return float(20 * np.log10(before[-half:].std() / after[-half:].std()))


def main() -> None:
    tables = {table.__name__: table for table in (devices, guitar, instruments, synthesiser)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    print_table(list(tables[options.table](options.folder)))


if __name__ == "__main__":
    main()
