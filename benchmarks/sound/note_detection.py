"""The notes that are heard in sound: python -m benchmarks.sound.note_detection CORPUS FONT

FONT is a SoundFont that the network was not trained on. docs/methods/notes.md explains the tables.
"""

import argparse
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import mir_eval
import numpy as np

from simulation.players import setup_for
from simulation.room import save_wav
from tempotui.audio import RATE, Samples
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.sound.sound_reader import detect_notes, read_sound
from tempotui.jam.core import run_through
from tempotui.music.heard_notes import as_heard, with_pitches
from tempotui.music.notes import Note, Played
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.take import Take
from tempotui.review.note_ends import sounding_ends
from tempotui.tracking.arrays import Floats
from tools.arranging import notes_of
from tools.studio import Stem, produce, synthesise, write_parts
from tools.train_sound.playing.real_guitar import is_fitted

RENDERING_SECONDS = 20
PIECES_AN_INSTRUMENT = 6
ONSET_TOLERANCE_SECONDS = 0.05
# General MIDI programs from 0, the set that each plays, and the semitones by which that is moved.
INSTRUMENTS = {
    "harmonica": (22, "blues-solo", 12),
    "trumpet": (56, "jazz-solo", 0),
    "tenor saxophone": (66, "jazz-solo", 0),
    "voice": (53, "blues-solo", 0),
    "clean electric guitar": (27, "guitar-solo", 0),
    "overdriven guitar": (29, "guitar-solo", 0),
    "bass": (33, "guitar-solo", -12),
    "nylon guitar, comping": (24, "guitar-comp", 0),
    "piano": (0, "pop-piano", 0),
}

Scores = dict[str, float]
Row = tuple[str, Scores]


def note_figures(
    true: Floats, played: Sequence[Played], seconds: float = ONSET_TOLERANCE_SECONDS, cents: float = 50
) -> Scores:
    """`true` has a row for each note: its start, its end and its pitch."""
    notes = [event for event in played if isinstance(event, Note)]
    ends = (end.time if end else 0 for end in sounding_ends(played))
    rows = [(n.time, max(end, n.time + 0.01), n.pitch) for n, end in zip(notes, ends, strict=True) if n.pitch]
    sides = [(x[:, :2], mir_eval.util.midi_to_hz(x[:, 2])) for x in (true, np.reshape(rows, (-1, 3)))]
    compare = partial(
        mir_eval.transcription.precision_recall_f1_overlap, onset_tolerance=seconds, pitch_tolerance=cents
    )
    precision, recall, f, _ = compare(*sides[0], *sides[1], offset_ratio=None)
    shares = {
        "note F": f,
        "precision": precision,
        "recall": recall,
        "with ends": compare(*sides[0], *sides[1])[2],
    }
    return {name: 100 * share for name, share in shares.items()}


def no_note(true: Floats, times: Iterable[float]) -> float:
    return 100 * float(np.mean([abs(true[:, 0] - time).min() > ONSET_TOLERANCE_SECONDS for time in times]))


def heard_in(sound: Floats | Samples) -> Take:
    with tempfile.TemporaryDirectory() as folder:
        return detect_notes(save_wav(Path(folder, "sound.wav"), sound))


def labelled(corpus: Sequence[Performance]) -> Iterator[tuple[Performance, str, Samples, Floats]]:
    """The recordings with labelled notes that the networks were not fitted to."""
    for each in corpus:
        if (labels := each.path.with_suffix(".notes")).exists() and not is_fitted(each):
            kind = "comping" if each.path.stem.endswith("comp") else "solos"
            yield each, kind, np.concatenate(list(read_sound(each.path))), np.loadtxt(labels)


def real_guitar(corpus: Sequence[Performance], _: Path) -> Iterator[Row]:
    for each, kind, _sound, true in labelled(corpus):
        take = detect_notes(each.path)
        events = run_through(take, setup_for(each.genre))
        live = with_pitches([event for event in events if isinstance(event, PlacedOnset | PlacedPitch)])
        heard = _as_they_came(take)
        reviewed = as_heard(take)
        attacks = {"of the attacks": no_note(true, (note.time for note in take.notes))}
        for name, played, onsets in (
            ("live", heard, {placed.onset.time for placed in live}),
            ("review", reviewed.played, {note.time for note in reviewed.notes}),
        ):
            yield f"{kind}, {name}", note_figures(true, played) | {"no note": no_note(true, onsets)} | attacks


def out_of_tune(corpus: Sequence[Performance], _: Path) -> Iterator[Row]:
    for _each, kind, sound, true in labelled(corpus):
        for cents in (-30, 30):
            speed = 2 ** (cents / 1200)
            take = heard_in(np.fft.irfft(np.fft.rfft(sound), round(len(sound) / speed)))
            yield (
                f"{kind}, {cents:+} cents",
                note_figures(true[:, :3] / np.array([speed, speed, 1]), as_heard(take).played),
            )


def singers(folder: Path) -> Iterator[Row]:
    """Recordings with a file of notes each. A sung note is less exact in time and in pitch."""
    for path in sorted(folder.glob("*.flac")):
        true = np.loadtxt(path.with_suffix(".notes"))
        take = detect_notes(path)
        for name, played in (("live", _as_they_came(take)), ("review", as_heard(take).played)):
            yield name, note_figures(true, played, seconds=0.1, cents=80)


def _as_they_came(take: Take) -> list[Played]:
    return sorted((each.played for each in take.heard), key=lambda event: event.time)


def renderings(corpus: Sequence[Performance], font: Path) -> Iterator[Row]:
    random = np.random.default_rng(0)
    for name, (program, collection, shift) in INSTRUMENTS.items():
        held_out = select(corpus, [collection], held_out=True)
        for each in held_out[:: len(held_out) // PIECES_AN_INSTRUMENT][:PIECES_AN_INSTRUMENT]:
            notes = notes_of(each) + np.array([0, 0, shift, 0])
            notes[:, :2] += 1 - notes[0, 0]
            notes = notes[notes[:, 1] < RENDERING_SECONDS]
            with tempfile.TemporaryDirectory() as folder:
                midi = Path(folder, "notes.mid")
                write_parts([Stem(notes, program, 0)], midi)
                take = heard_in(produce(synthesise(midi, RATE, font), RATE, random))
            yield name, note_figures(notes, as_heard(take).played)


def print_table(rows: Sequence[Row]) -> None:
    columns = list(rows[0][1])
    print("", "| | n | " + " | ".join(columns) + " |", "|---" * (len(columns) + 2) + "|", sep="\n")
    for name in dict(rows):
        its = [figures for other, figures in rows if other == name]
        means = (f"{np.mean([figures[column] for figures in its]):.1f}" for column in columns)
        print(f"| {name} | {len(its)} | " + " | ".join(means) + " |", flush=True)


def main() -> None:
    tables = {table.__name__: table for table in (real_guitar, out_of_tune, renderings)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("font", type=Path)
    parser.add_argument("--table", choices=tables, action="append", help="only this one")
    parser.add_argument("--singers", type=Path, help="a folder of NAME.flac and NAME.notes")
    options = parser.parse_args()
    if options.singers:
        print_table(list(singers(options.singers)))
    for table in options.table or tables:
        print_table(list(tables[table](read_corpus(options.corpus), options.font)))


if __name__ == "__main__":
    main()
