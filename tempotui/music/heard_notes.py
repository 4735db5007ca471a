"""Joining the attacks in a sound, which are known at once, to its pitches, which are known a moment later."""

import heapq
import itertools
from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace

from tempotui.music.notes import (
    DATA_ENTRY,
    HEARD_BEND_RANGE,
    RPN_HIGH,
    RPN_LOW,
    Bend,
    ControlChange,
    Note,
    Onset,
    Played,
    Release,
)
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.take import Take

LEAST_PITCHED_SHARE = 0.35  # of the attacks, from which those with no pitch are taken for noises
RECENT_ATTACKS = 16  # the attacks over which that share is taken during a jam
BRUSHED_SECONDS = 0.075  # A shorter note was most likely a string that was touched in passing.


def as_heard(take: Take) -> Take:
    """The take with the notes that were heard in place of its attacks, unless those are drums or claps."""
    meant = _without_brushed([each.played for each in take.heard])
    heard = sorted(meant, key=lambda event: event.time)
    starts = {event.time for event in heard if isinstance(event, Note)}
    attacks = [note for note in take.notes if note.is_attack]
    if not starts or len(starts) < LEAST_PITCHED_SHARE * len(attacks):
        return take
    others = (event for event in take.played if not (isinstance(event, Note) and event.is_attack))
    # Without their bands the notes are read as MIDI is, which gives the better reading.
    plain = (replace(event, bands=()) if isinstance(event, Note) else event for event in heard)
    played: list[Played] = [*heapq.merge(others, plain, key=lambda event: event.time)]
    if any(isinstance(event, Bend) for event in heard):
        played = [*_setting_bend_range(played[0].time), *played]
    return replace(take, played=tuple(played))


def _setting_bend_range(time: float) -> list[ControlChange]:
    """The MIDI messages that set the bend range to that of heard bends."""
    return [
        ControlChange(time, RPN_HIGH, 0),
        ControlChange(time, RPN_LOW, 0),
        ControlChange(time, DATA_ENTRY, HEARD_BEND_RANGE),
    ]


def _without_brushed(heard: Sequence[Played]) -> Iterator[Played]:
    """Leave out each note that is too short to have been meant, and its release."""
    began: dict[int | None, int] = {}  # the index of each sounding note, by pitch
    brushed: set[int] = set()
    for index, event in enumerate(heard):
        if isinstance(event, Note):
            began[event.pitch] = index
        elif isinstance(event, Release) and event.pitch in began:
            first = began.pop(event.pitch)
            if event.time - heard[first].time < BRUSHED_SECONDS:
                brushed |= {first, index}
    return (event for index, event in enumerate(heard) if index not in brushed)


def with_pitches(events: Sequence[PlacedOnset | PlacedPitch], newest_too: bool = False) -> list[PlacedOnset]:
    """The onsets of a jam, each with the pitches that were heard in it.

    An attack with none is left out as a noise, if enough of those before it had one. With `newest_too`
    the last attack is kept, since its pitch may be on the way.
    """
    onsets = [event for event in events if isinstance(event, PlacedOnset)]
    chords: dict[float, list[PlacedPitch]] = defaultdict(list)
    for event in events:
        if isinstance(event, PlacedPitch):
            chords[event.struck].append(event)
    if not chords:
        return onsets
    pitched = []
    for chord in chords.values():
        onset = Onset(tuple(placed.note for placed in chord))
        pitched.append(PlacedOnset(onset, chord[0].reading))
    unpitched = list(_unpitched_playing(onsets, chords))
    newest = events[-1]
    if newest_too and isinstance(newest, PlacedOnset) and newest not in unpitched[-1:]:
        unpitched.append(newest)
    merged = sorted([*unpitched, *pitched], key=lambda placed: placed.onset.time)
    return [_after(before, placed) for before, placed in itertools.pairwise([merged[0], *merged])]


def _unpitched_playing(
    onsets: Iterable[PlacedOnset], pitched_times: Container[float]
) -> Iterator[PlacedOnset]:
    """The onsets that no heard pitch stands in for, and that are not noises among pitched notes."""
    recent: deque[bool] = deque(maxlen=RECENT_ATTACKS)  # whether each attack had a pitch
    for placed in onsets:
        first = placed.onset.notes[0]
        if not first.is_attack:
            yield placed
            continue
        has_pitch = first.time in pitched_times
        is_among_pitches = recent.count(True) > LEAST_PITCHED_SHARE * len(recent)
        if not (has_pitch or is_among_pitches):
            yield placed
        recent.append(has_pitch)


def _after(before: PlacedOnset, placed: PlacedOnset) -> PlacedOnset:
    """Measure an onset's interval afresh, from the one that now comes before it."""
    interval = max(0.0, placed.reading.position - before.reading.position)
    return replace(placed, reading=replace(placed.reading, interval=interval))
