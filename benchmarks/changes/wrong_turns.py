"""How the band finds a player after a wrong turn: python -m benchmarks.changes.wrong_turns TABLE CORPUS

`midi` scores the performers who were left out of every fit, unless --fitted is given. `room` plays the real
guitar into a laptop's microphone. docs/methods/place.md explains the tables.
"""

import argparse
from collections.abc import Iterator, Sequence
from statistics import fmean

from benchmarks.changes.charted_pieces import (
    BEATS,
    CHORDAL_SETS,
    ChartedPiece,
    as_notes,
    as_sound,
    pieces_in,
    run_tables,
)
from benchmarks.sound.at_the_laptop import LAPTOPS
from benchmarks.sound.note_detection import Row
from simulation.players import beat_at, beats_of
from simulation.room import jam_at_laptop
from tempotui.jam.core import run_through
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.band_events import Beat
from tempotui.review.corrections import Corrections
from tempotui.review.take_review import review_take
from tempotui.tracking.arrays import Floats

SOLO_SETS = ("guitar-solo", "blues-solo")
EARLIEST_TURN = 4  # bars
LEAPS = (1, 2, 4, -1, -2, -4)  # bars
BARS_AFTER = 16  # that are played after a turn
GRACE_BARS = 6  # of those, which are not scored
OTHER_KEYS = (2, 5, -2, -5)  # semitones


def in_order(piece: ChartedPiece) -> list[int]:
    return [bar % piece.length for bar in range(2 * piece.length)]


def drawn_turn(piece: ChartedPiece) -> tuple[int, int]:
    """A bar at which to turn, and the bars to leap there."""
    random = piece.random()
    return int(random.integers(EARLIEST_TURN, piece.length)), int(random.choice(LEAPS))


def with_turn(piece: ChartedPiece, at: int, leap: int) -> list[int]:
    onward = range(at + leap, at + leap + BARS_AFTER)
    return [*range(at), *(bar % piece.length for bar in onward)]


def percent_right(meant: Sequence[str], chords: Sequence[str | None], first_bar: int = 0) -> float:
    scored = list(zip(meant, chords, strict=False))[BEATS * first_bar :]
    return 100 * fmean(one == other for one, other in scored)


def chords_at(times: Floats, beats: Sequence[Beat]) -> list[str | None]:
    return [beat_at(beats, time).chord if beats else None for time in times]


def percent_leapt(beats: Sequence[Beat]) -> float:
    return 100.0 if any(beat.leapt for beat in beats) else 0.0


def _band_for(piece: ChartedPiece, order: Sequence[int], semitones: int = 0) -> tuple[Floats, list[Beat]]:
    """The times of the player's beats, and the band's beats."""
    take, times = as_notes(piece, order, semitones=semitones)
    return times, beats_of(run_through(take, piece.setup))


def staying(piece: ChartedPiece) -> dict[str, float]:
    order = in_order(piece)
    times, beats = _band_for(piece, order)
    return {
        "stays": percent_right(piece.chords(order), chords_at(times, beats)),
        "leaps": percent_leapt(beats),
    }


def finding(piece: ChartedPiece) -> dict[str, float]:
    at, leap = drawn_turn(piece)
    order = with_turn(piece, at, leap)
    chords = chords_at(*_band_for(piece, order))
    return {"found": percent_right(piece.chords(order), chords, at + GRACE_BARS)}


def reviewing(piece: ChartedPiece) -> dict[str, float]:
    order = with_turn(piece, *drawn_turn(piece))
    take, times = as_notes(piece, order)
    sheet = review_take(take, piece.setup, Corrections(), read_take_back).sheet
    by_position = {bar.start + beat: name for bar in sheet.bars for beat, name in enumerate(bar.chords)}
    chords = [by_position.get(round(sheet.pulse.position_at(time))) for time in times]
    return {"review": percent_right(piece.chords(order), chords)}


def starting_in_mid_song(piece: ChartedPiece) -> dict[str, float]:
    """With no count-in, the band needs two more bars to come in."""
    at, _ = drawn_turn(piece)
    order = with_turn(piece, 0, at)
    uncounted = piece._replace(setup=piece.setup.with_song(tempo=None, start=None))
    chords = chords_at(*_band_for(uncounted, order))
    return {"mid-song": percent_right(piece.chords(order), chords, GRACE_BARS + 2)}


def straying(piece: ChartedPiece) -> dict[str, float]:
    at, leap = drawn_turn(piece)
    wrong = in_order(piece)
    wrong[at] = (at + leap) % piece.length
    _, with_wrong_bar = _band_for(piece, wrong)
    _, in_other_key = _band_for(piece, in_order(piece), OTHER_KEYS[at % len(OTHER_KEYS)])
    return {
        "leaps, wrong bar": percent_leapt(with_wrong_bar),
        "leaps, other key": percent_leapt(in_other_key),
    }


def midi(options: argparse.Namespace) -> Iterator[Row]:
    for name in (*CHORDAL_SETS, *SOLO_SETS):
        for piece in pieces_in(options.corpus, [name], not options.fitted, options.every):
            figures = staying(piece)
            if name in CHORDAL_SETS:
                for measure in (finding, starting_in_mid_song, reviewing, straying):
                    figures |= measure(piece)
            yield name, figures


def room(options: argparse.Namespace) -> Iterator[Row]:
    """The player takes the turn in any case, so a band that leaps for a solo is in error."""
    for piece in pieces_in(options.corpus, ["guitar-mic"], None, options.every):
        kind = "comping" if piece.performance.path.stem.endswith("comp") else "solo"
        at, leap = drawn_turn(piece)
        order = with_turn(piece, at, leap)
        sound, times = as_sound(piece, order)
        for name in ("usual", "loud", "cheap") if kind == "comping" else ("loud",):
            beats = jam_at_laptop(sound, piece.setup.with_rig(audible=True), *LAPTOPS[name]).beats
            chords = chords_at(times, beats)
            figures = {"stays": percent_right(piece.chords(order[:at]), chords)}
            if kind == "comping":
                figures["found"] = percent_right(piece.chords(order), chords, at + GRACE_BARS)
            yield f"{name}, {kind}", figures | {"leaps": percent_leapt(beats)}


if __name__ == "__main__":
    run_tables(__doc__, midi, room)
