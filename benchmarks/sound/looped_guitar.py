"""The looper on real guitars and basses: python -m benchmarks.sound.looped_guitar TABLE CORPUS

`attacks` plays a loop at other tempi, and finds its attacks again in the sound that comes out.
`room` loops at a laptop, and has the player rest and then play over it.
docs/methods/looper.md explains the tables.
"""

import argparse
import itertools
import math
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.sound.at_the_laptop import RecordedPlayer, recorded_player
from benchmarks.sound.note_detection import Row, print_table
from simulation.laptop import CHEAP_LAPTOP, USUAL_LAPTOP
from simulation.players import beats_of
from simulation.room import save_wav
from simulation.virtual_laptop import counted_in_at_laptop
from tempotui.audio import RATE, Samples
from tempotui.files.common.saving import save_new
from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.files.sound.mixdown import mix_down
from tempotui.files.sound.sound_reader import detect_notes, read_sound
from tempotui.files.takes.take_reader import TakeSounds, loop_sound_of, read_take
from tempotui.jam.core import run_through
from tempotui.music.band_events import LoopSlice
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import Follow
from tempotui.music.notes import Note

SETS = ("guitar-mic", "guitar-amp", "bass-line")
LOOP_BARS = 4
LAPTOPS = {"usual": USUAL_LAPTOP, "cheap": CHEAP_LAPTOP}
BAND_DECIBELS = 12  # above the player
NUDGES = {
    "20 % slower": (Action.SLOWER, 11),
    "as played": (Action.FASTER, 0),
    "20 % faster": (Action.FASTER, 9),
}
SAME_ATTACK_SECONDS = 0.04
LIMIT_SECONDS = 0.01


def _rhythm_parts(corpus: Path) -> Iterator[tuple[str, RecordedPlayer]]:
    """Each recording up to the end of the loop's bars, and then silence."""
    for performance in select(read_corpus(corpus), SETS):
        player = recorded_player(performance)
        beats = LOOP_BARS * player.setup.song.meter.beats
        if len(player.beats) > beats:
            end = player.beats[beats] - 0.1
            fade = np.clip((end - np.arange(round(end * RATE)) / RATE) / 0.05, 0, 1)
            sound = (player.sound[: len(fade)] * fade).astype(np.float32)
            setup = player.setup.with_band(looper=LOOP_BARS)
            yield performance.collection, RecordedPlayer(sound, setup, player.beats[: beats + 1], None)


def attacks(corpus: Path, scratch: Path) -> Iterator[Row]:
    for collection, player in _rhythm_parts(corpus):
        source = save_wav(scratch / "played.wav", np.pad(player.sound, (0, RATE)).astype(float))
        take = detect_notes(source)
        seconds = player.beats[-1] - player.beats[0]
        loop_beats = len(player.beats) - 1
        for name, (action, count) in NUDGES.items():
            presses = (ControlEvent(player.beats[-1] + (1 + n) * seconds / 12, action) for n in range(count))
            nudged = replace(take, controls=tuple(presses), end=player.beats[-1] + 5 * seconds)
            events = list(run_through(nudged, player.setup.with_band(follow=Follow.STEADY), has_sound=True))
            slices = [event for event in events if isinstance(event, LoopSlice)]
            save_new(scratch / "loop.wav", mix_down(slices, None, TakeSounds(loop=source)), overwrite=True)
            heard = np.array([note.time for note in detect_notes(scratch / "loop.wav").notes])

            beats = [beat.time for beat in beats_of(events)]
            numbers = np.arange(len(beats))
            played = [note.time for note in take.notes if beats[0] < note.time < beats[loop_beats] - 0.1]
            due = np.interp(np.interp(played, beats, numbers) + 3 * loop_beats, numbers, beats)
            errors = abs(heard[:, None] - due).min(axis=0)
            found = errors[errors < SAME_ATTACK_SECONDS]
            in_pass = heard[(heard > due[0]) & (heard < due[-1])]
            added = abs(in_pass[:, None] - due).min(axis=1) >= SAME_ATTACK_SECONDS
            figures = {
                "added, %": 100 * float(added.sum()) / len(due),
                "found again, %": 100 * len(found) / len(errors),
                "within 10 ms, %": 100 * float(np.mean(found <= LIMIT_SECONDS)),
                "median, ms": 1000 * float(np.median(found)),
            }
            yield f"{name}, {collection}", figures


def room(corpus: Path, scratch: Path) -> Iterator[Row]:
    """The player plays the bars, rests for as long, and then plays their second half and their first."""
    os.environ["TEMPOTUI_HOME"] = str(scratch)
    for _, player in _rhythm_parts(corpus):
        seconds = player.beats[-1] - player.beats[0]
        bars = np.pad(player.sound, (0, RATE))[round(player.beats[0] * RATE) :][: round(seconds * RATE)]
        rest = np.zeros(round((player.beats[-1] + seconds) * RATE) - len(player.sound), np.float32)
        sound = np.concatenate((player.sound, rest, np.roll(bars, len(bars) // 2)))
        for name, looper in itertools.product(LAPTOPS, (LOOP_BARS, None)):
            setup = player.setup.with_band(looper=looper, follow=Follow.STEADY)
            engine, heard = counted_in_at_laptop(sound, setup, LAPTOPS[name], BAND_DECIBELS)
            engine.hear(heard)
            path = engine.stop()
            assert path
            yield f"{name}, {'with' if looper else 'no'} loop", _heard_in(path, seconds)


def _heard_in(path: Path, seconds: float) -> dict[str, float]:
    take = read_take(path)
    start = take.beats[0].time
    end = start + seconds
    notes = [each.played for each in take.heard if isinstance(each.played, Note)]

    def in_rest(events: list[Note]) -> float:
        return 60 * sum(end + 0.2 < note.time < end + seconds - 0.2 for note in events) / seconds

    figures = {
        "attacks a minute in the rest": in_rest(take.notes),
        "notes a minute in the rest": in_rest(notes),
        "notes heard after it": sum(note.time > end + seconds for note in notes),
        "band under the player, dB": math.nan,
    }
    if loop_sound_of(path).exists():
        kept = np.concatenate(list(read_sound(loop_sound_of(path))))
        ringing_bar = _level(kept, end + 0.5, end + seconds / LOOP_BARS)
        figures["band under the player, dB"] = _level(kept, start, end) - ringing_bar
    return figures


def _level(sound: Samples, start: float, end: float) -> float:
    return 20 * math.log10(float(sound[round(start * RATE) : round(end * RATE)].std()))


def main() -> None:
    tables = {table.__name__: table for table in (attacks, room)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("corpus", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print_table(list(tables[options.table](options.corpus, Path(scratch))))


if __name__ == "__main__":
    main()
