"""Reading a take on another clock, on which its beat runs on evenly."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from tempotui.music.notes import Note, Onset
from tempotui.music.readings import Hindsight, PlacedOnset
from tempotui.music.take import Take
from tempotui.music.written.tempo_map import TempoMap


def retimed(take: Take, convert: Callable[[float], float]) -> Take:
    """Move all that a reader goes by to other times."""
    return replace(
        take,
        played=tuple(replace(event, time=convert(event.time)) for event in take.played),
        band=tuple(replace(beat, time=convert(beat.time)) for beat in take.beats),
        controls=tuple(replace(event, time=convert(event.time)) for event in take.controls),
        starts=tuple(replace(event, time=convert(event.time)) for event in take.starts),
        heard=(),
        waits=(),
    )


def with_own_notes(placed: Iterable[PlacedOnset], notes: Iterable[Note]) -> Iterator[PlacedOnset]:
    """Give the onsets of a retimed take their notes as they were played."""
    coming = iter(notes)
    for each in placed:
        yield PlacedOnset(Onset(tuple(next(coming) for _ in each.onset.notes)), each.reading)


def read_at_one_tempo(take: Take, read: Callable[[Take], Hindsight]) -> Hindsight:
    """Read a take whose band stepped from tempo to tempo, as if it had kept its first.

    A reader expects a tempo to glide, and would charge each step to the player as unevenness.
    """
    beats = take.beats
    if len(beats) < 2:
        return read(take)
    start = beats[0].time
    period = 60 / beats[0].bpm
    band = TempoMap(tuple(range(len(beats))), tuple(beat.time for beat in beats))

    def real(even_time: float) -> float:
        return band.time_of((even_time - start) / period)

    even = retimed(take, lambda time: start + period * band.position_at(time))
    reading = read(replace(even, band=tuple(replace(beat, bpm=beats[0].bpm) for beat in even.beats)))
    in_real_seconds = []
    for each in reading.placed:
        lateness = real(each.onset.time) - real(each.onset.time - each.reading.lateness)
        in_real_seconds.append(PlacedOnset(each.onset, replace(each.reading, lateness=lateness)))
    return replace(
        reading,
        placed=tuple(with_own_notes(in_real_seconds, take.notes)),
        beats=tuple(replace(beat, time=real(beat.time)) for beat in reading.beats),
    )
