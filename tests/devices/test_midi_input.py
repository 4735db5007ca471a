from dataclasses import replace
from unittest.mock import Mock

import pytest

from tempotui.devices.midi.midi_input import MidiInput
from tempotui.devices.midi.thru_filter import ThruFilter
from tempotui.music.choices.controls import ProgramChange
from tempotui.music.notes import Bend, ControlChange, Note, Release


def events_from(*messages):
    port = Mock(get_message=Mock(side_effect=[*((message, 0.0) for message in messages), None]))
    return [replace(event, time=0) for event in MidiInput(port, ThruFilter()).read()]


def test_notes_pedals_bends_and_programs_are_read():
    messages = [0x91, 60, 90], [0x91, 60, 0], [0x80, 61, 64], [0xB2, 64, 127], [0xE0, 0, 0], [0xC3, 5]
    assert events_from(*messages) == [
        Note(0, 60, 90, 1),
        Release(0, 60, 1),
        Release(0, 61),
        ControlChange(0, 64, 127, 2),
        Bend(0, -8192),
        ProgramChange(0, 5, 3),
    ]


@pytest.mark.parametrize(
    "message",
    [[], [0xF8], [0xF0, 1, 2, 0xF7], [0xA0, 60, 9], [0xD0, 9], [0x90, 60], [0x90, 200, 1], [60, 1, 1]],
)
def test_anything_else_is_passed_over(message):
    assert events_from(message) == []
