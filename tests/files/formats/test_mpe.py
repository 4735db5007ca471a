"""Instruments with a channel for each note or string."""

import itertools

import pytest

from tempotui.files.midi.mpe import ChannelMerger
from tempotui.music.notes import Bend, ControlChange, Note, Release
from tempotui.review.note_ends import sounding_ends


def zone(manager, count):
    return [ControlChange(0, number, value, manager) for number, value in ((101, 0), (100, 6), (6, count))]


def melody(channels, prepared=False):
    events = []
    for time, channel in enumerate(channels):
        if prepared:
            events.append(Bend(time, 0, channel))
        events += [Note(time, 50 + time, 90, channel), Release(time + 0.5, 50 + time, channel)]
    return events


def merged(events):
    merger = ChannelMerger()
    in_order = sorted(events, key=lambda event: event.time)
    return [each for event in in_order for each in merger.merge(event)]


@pytest.mark.parametrize(
    "events",
    [
        zone(0, 15) + melody([9, 3, 9]),
        zone(15, 15) + melody([9, 3, 9]),
        melody([*range(1, 16)] * 2),
        melody([*range(14, 0, -1)] * 2),
        melody([4, 6, 5, 9, 7, 9, 9], prepared=True),
    ],
    ids=["lower zone", "upper zone", "in turn", "in turn downwards", "guitar strings"],
)
def test_notes_that_fall_on_channel_ten_are_no_drums(events):
    stream = merged(events)
    notes = [event for event in stream if isinstance(event, Note)]
    assert len(notes) == sum(isinstance(event, Note) for event in events)
    assert not any(note.is_drum for note in notes)
    assert [end.time for end in sounding_ends(stream)] == [note.time + 0.5 for note in notes]


@pytest.mark.parametrize("declared", [[], zone(0, 5)])
def test_a_band_on_many_channels_keeps_its_drummer(declared):
    resets = [Bend(0, 0, channel) for channel in range(12)]
    parts = itertools.product(range(8), range(12))
    events = [*declared, *resets, *(Note(time, 40, 90, channel) for time, channel in parts)]
    assert merged(events) == events


@pytest.mark.parametrize(("declared", "manager"), [(True, 0), (False, 0), (True, 15), (False, 15)])
def test_the_managers_pedal_sustains_every_note(declared, manager):
    pedal = [ControlChange(0.2, 64, 127, manager), ControlChange(20, 64, 0, manager)]
    declaration = zone(manager, 15) if declared else []
    stream = merged(declaration + melody(range(1, 15)) + pedal)
    assert set(sounding_ends(stream)) == {(20, True)}


def test_a_pianos_pedal_leaves_the_bass_on_another_channel_alone():
    events = [*melody([0, 1]), ControlChange(0.2, 64, 127, 0), ControlChange(9, 64, 0, 0)]
    assert [end.time for end in sounding_ends(merged(events))] == [9, 1.5]
