"""Reading a take in which the band waited: the waits are cut out, and put back when it has been read."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from tempotui.jam.changes.retimed_takes import retimed, with_own_notes
from tempotui.music.notes import Note, Onset
from tempotui.music.readings import Hindsight, PlacedOnset, Reading
from tempotui.music.take import Take
from tempotui.music.written.running_clock import RunningClock
from tempotui.tracking.onsets import gather


def read_without_waits(take: Take, read: Callable[[Take], Hindsight]) -> Hindsight:
    """Read a take in its running time. The notes of its waits come back as strays."""
    clock = RunningClock(take.waits)
    tries = [note for note in take.notes if clock.at(note.time)]
    if len(tries) == len(take.notes):
        return read(replace(take, waits=()))
    kept = [event for event in take.played if not (isinstance(event, Note) and clock.at(event.time))]
    resumed = (replace(beat, time=clock.as_resumed(beat.time)) for beat in take.beats)
    without_tries = replace(take, played=tuple(kept), band=tuple(resumed))
    reading = read(retimed(without_tries, clock.running))
    placed = list(with_own_notes(reading.placed, without_tries.notes))
    with_tries = _with_tries(placed, gather(tries))
    beats = (replace(beat, time=clock.real(beat.time)) for beat in reading.beats)
    return replace(reading, placed=tuple(with_tries), beats=tuple(beats), waits=take.waits)


def _with_tries(placed: Sequence[PlacedOnset], tries: Sequence[Onset]) -> Iterator[PlacedOnset]:
    """Put each try at the position of the onset that follows it, which then has no interval of its own."""
    waiting = deque(tries)
    for each in placed:
        reading = each.reading
        while waiting and waiting[0].time < each.onset.time:
            yield PlacedOnset(waiting.popleft(), Reading(reading.position, reading.interval, 0.0, stray=True))
            reading = replace(reading, interval=0.0)
        yield PlacedOnset(each.onset, reading)
    for onset in waiting:
        yield PlacedOnset(onset, Reading(placed[-1].reading.position, 0.0, 0.0, stray=True))
