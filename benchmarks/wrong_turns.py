"""Whether the band finds a player who leaves the chart's order: python -m benchmarks.wrong_turns TABLE CORPUS

`midi` scores the performers who were left out of every fit, unless --fitted is given. `room` plays the real
guitar into a laptop's microphone. docs/methods/place.md explains the tables.
"""

import argparse
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from benchmarks.sound.at_the_laptop import LAPTOPS
from benchmarks.sound.note_detection import Row, print_table
from simulation.players import beat_at, beats_of, setup_for
from simulation.room import jam_at_laptop
from tempotui.audio import RATE, Samples
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.corpus.labels import read_labels
from tempotui.files.recordings import read_recording
from tempotui.files.sound.sound_reader import read_sound
from tempotui.jam.core import run_through
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.band_events import Beat
from tempotui.music.choices.setup import Setup
from tempotui.music.harmony.beat_evidence import PUSH_BEATS, held_notes
from tempotui.music.harmony.chords import NO_CHORD, PITCH_NAMES, Chord, Key
from tempotui.music.harmony.form import CHORUS_BARS, Form
from tempotui.music.harmony.recognition import root_and_kind
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.notes import Note, Release
from tempotui.music.take import Take
from tempotui.review.corrections import Corrections
from tempotui.review.take_review import review_take
from tempotui.tracking.arrays import Floats
from tools.fit_chords import UNLABELLED, true_chords

CHORDAL_SETS = ("guitar-comp", "pop-piano")
SOLO_SETS = ("guitar-solo", "blues-solo")
BEATS = 4  # in a bar
SONG_BARS = 16  # of a piece that is no blues
START_SECONDS = 6.0
LEAPS = (1, 2, 4, -1, -2, -4)  # bars
BARS_AFTER = 16  # that are played after a turn
GRACE_BARS = 6  # of those, which are not scored
OTHER_KEYS = (2, 5, -2, -5)  # semitones
CUT_SECONDS = 0.04  # before a bar line, where sound is spliced
_C = Key("C")


class ChartedPiece(NamedTuple):
    """One time through a chart."""

    performance: Performance
    setup: Setup  # with that chart, and counted in
    times: Floats  # of its beats, and of its end

    @property
    def length(self) -> int:
        return len(self.times) // BEATS

    def in_order(self) -> list[int]:
        return [bar % self.length for bar in range(2 * self.length)]

    def drawn_turn(self) -> tuple[int, int]:
        """A bar at which to turn, and the bars to leap there. A piece always has the same."""
        random = np.random.default_rng(zlib.crc32(self.performance.path.name.encode()))
        return int(random.integers(4, self.length)), int(random.choice(LEAPS))

    def with_turn(self, at: int, leap: int) -> list[int]:
        onward = range(at + leap, at + leap + BARS_AFTER)
        return [*range(at), *(bar % self.length for bar in onward)]


def piece_of(performance: Performance) -> ChartedPiece | None:
    """There is none if its chords are not known, or it is too short."""
    length = CHORUS_BARS if performance.key else SONG_BARS
    labelled = read_labels(performance.path).time
    # The labels may stop within the last bar.
    times = np.append(labelled, labelled[-1] + (labelled[-1] - labelled[-2]) * np.arange(1, BEATS + 1))
    times = times[times > (performance.start or 0) - CUT_SECONDS][: BEATS * length + 1]
    if performance.meter.beats != BEATS or len(times) <= BEATS * length:
        return None
    tempo = 60 / np.diff(times).mean()
    setup = setup_for(performance.genre, key=performance.key, tempo=tempo, start=START_SECONDS)
    if performance.path.with_suffix(".chords").exists():
        chords = [_chord_of(number) for number in true_chords(performance, times)]
        bars = tuple(tuple(chords[first : first + BEATS]) for first in range(0, len(chords), BEATS))
        setup = setup.with_song(key=_C, form=Form("labelled", "", bars, bars))
    return ChartedPiece(performance, setup, times) if setup.song.chart else None


def _chord_of(number: int) -> Chord:
    if number == UNLABELLED:
        return NO_CHORD
    root, kind = root_and_kind(number)
    return parse_chord(PITCH_NAMES[root] + kind, _C) or NO_CHORD


def take_of(piece: ChartedPiece, order: Sequence[int], semitones: int = 0) -> Take:
    """Play the piece's bars in this order, on a steady beat, with each note as long as it was."""
    period = float(np.diff(piece.times).mean())
    times = [piece.times[0] - period, *piece.times]
    events: list[Note | Release] = []
    for pitch, began, ended in held_notes(read_recording(piece.performance.path).played):
        start, end = np.interp([began, ended], times, np.arange(len(times)) - 1).tolist()
        for count, bar in enumerate(order):
            if (start + PUSH_BEATS) // BEATS == bar:
                time = START_SECONDS + (start + BEATS * (count - bar)) * period
                events += [
                    Note(time, pitch + semitones),
                    Release(time + (end - start) * period, pitch + semitones),
                ]
    return Take(tuple(sorted(events, key=lambda event: event.time)))


def steady_times(piece: ChartedPiece, order: Sequence[int]) -> Floats:
    return START_SECONDS + np.arange(BEATS * len(order)) * float(np.diff(piece.times).mean())


def percent_right(
    piece: ChartedPiece, order: Sequence[int], chords: Sequence[str | None], first_bar: int
) -> float:
    """The share of the beats, from `first_bar` on, whose `chords` are those of the bars in this order."""
    chart = piece.setup.song.chart
    assert chart
    meant = [chord.name(chart.key) for bar in order for chord in chart.chords(bar, BEATS)]
    scored = list(zip(meant, chords, strict=True))[BEATS * first_bar :]
    return 100 * fmean(one == other for one, other in scored)


def chords_at(times: Floats, beats: Sequence[Beat]) -> list[str | None]:
    return [beat_at(beats, time).chord if beats else None for time in times]


def percent_leapt(beats: Sequence[Beat]) -> float:
    return 100.0 if any(beat.leapt for beat in beats) else 0.0


def _band_for(piece: ChartedPiece, order: Sequence[int], semitones: int = 0) -> list[Beat]:
    return beats_of(run_through(take_of(piece, order, semitones), piece.setup))


def staying(piece: ChartedPiece) -> dict[str, float]:
    order = piece.in_order()
    beats = _band_for(piece, order)
    stays = percent_right(piece, order, chords_at(steady_times(piece, order), beats), 0)
    return {"stays": stays, "leaps": percent_leapt(beats)}


def finding(piece: ChartedPiece) -> dict[str, float]:
    at, leap = piece.drawn_turn()
    order = piece.with_turn(at, leap)
    chords = chords_at(steady_times(piece, order), _band_for(piece, order))
    return {"found": percent_right(piece, order, chords, at + GRACE_BARS)}


def reviewing(piece: ChartedPiece) -> dict[str, float]:
    order = piece.with_turn(*piece.drawn_turn())
    sheet = review_take(take_of(piece, order), piece.setup, Corrections(), read_take_back).sheet
    by_position = {bar.start + beat: name for bar in sheet.bars for beat, name in enumerate(bar.chords)}
    positions = (round(sheet.pulse.position_at(time)) for time in steady_times(piece, order))
    return {"review": percent_right(piece, order, [by_position.get(at) for at in positions], 0)}


def starting_in_mid_song(piece: ChartedPiece) -> dict[str, float]:
    """With no count-in, the band needs two more bars to come in."""
    at, _ = piece.drawn_turn()
    order = piece.with_turn(0, at)
    uncounted = piece._replace(setup=piece.setup.with_song(tempo=None, start=None))
    chords = chords_at(steady_times(piece, order), _band_for(uncounted, order))
    return {"mid-song": percent_right(piece, order, chords, GRACE_BARS + 2)}


def straying(piece: ChartedPiece) -> dict[str, float]:
    at, leap = piece.drawn_turn()
    wrong = piece.in_order()
    wrong[at] = (at + leap) % piece.length
    semitones = OTHER_KEYS[at % len(OTHER_KEYS)]
    return {
        "leaps, wrong bar": percent_leapt(_band_for(piece, wrong)),
        "leaps, other key": percent_leapt(_band_for(piece, piece.in_order(), semitones)),
    }


def pieces_in(corpus: Path, sets: Sequence[str], held_out: bool | None, every: int = 1) -> list[ChartedPiece]:
    pieces = map(piece_of, select(read_corpus(corpus), sets, held_out=held_out))
    return [piece for piece in pieces if piece][::every]


def midi(options: argparse.Namespace) -> Iterator[Row]:
    for name in (*CHORDAL_SETS, *SOLO_SETS):
        for piece in pieces_in(options.corpus, [name], not options.fitted, options.every):
            figures = staying(piece)
            if name in CHORDAL_SETS:
                for measure in (finding, starting_in_mid_song, reviewing, straying):
                    figures |= measure(piece)
            yield name, figures


def room(options: argparse.Namespace) -> Iterator[Row]:
    """The player takes the turn in any case, so the band that leaps for a solo is in error."""
    for piece in pieces_in(options.corpus, ["guitar-mic"], None, options.every):
        kind = "comping" if piece.performance.path.stem.endswith("comp") else "solo"
        at, leap = piece.drawn_turn()
        order = piece.with_turn(at, leap)
        sound, times = _spliced(piece, order)
        for name in ("usual", "loud", "cheap") if kind == "comping" else ("loud",):
            beats = jam_at_laptop(sound, piece.setup.with_rig(audible=True), *LAPTOPS[name]).beats
            chords = chords_at(times, beats)
            figures = {"stays": percent_right(piece, order[:at], chords[: BEATS * at], 0)}
            if kind == "comping":
                figures["found"] = percent_right(piece, order, chords, at + GRACE_BARS)
            yield f"{name}, {kind}", figures | {"leaps": percent_leapt(beats)}


def _spliced(piece: ChartedPiece, order: Sequence[int]) -> tuple[Samples, Floats]:
    """The sound of the piece's bars in this order, and the times of their beats."""
    whole = np.pad(np.concatenate(list(read_sound(piece.performance.path))), (0, RATE))
    cuts = np.rint((piece.times[::BEATS] - CUT_SECONDS) * RATE).astype(int)
    lead_in = np.zeros(round((START_SECONDS - CUT_SECONDS) * RATE), np.float32)
    sound = np.concatenate([lead_in, *(whole[cuts[bar] : cuts[bar + 1]] for bar in order)])
    lengths = np.diff(piece.times).reshape(-1, BEATS)[list(order)].ravel()
    return sound, START_SECONDS + np.cumsum(lengths) - lengths


def main() -> None:
    tables = {table.__name__: table for table in (midi, room)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--fitted", action="store_true", help="score the performers of the fit, for tuning")
    parser.add_argument("--every", type=int, default=1, help="take every Nth piece")
    options = parser.parse_args()
    rows = list(tables[options.table](options))
    for columns in dict.fromkeys(tuple(figures) for _, figures in rows):
        print_table([(name, figures) for name, figures in rows if tuple(figures) == columns])


if __name__ == "__main__":
    main()
