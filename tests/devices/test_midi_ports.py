from unittest.mock import Mock

import pytest

from tempotui.devices.midi import midi_ports


def system(monkeypatch, listings):
    rtmidi = Mock()
    rtmidi.MidiOut().get_ports.side_effect = listings
    monkeypatch.setattr(midi_ports, "load_rtmidi", lambda: rtmidi)
    return midi_ports.MidiSystem("alsa")


def test_a_port_may_be_unplugged_while_the_ports_are_listed(monkeypatch):
    assert system(monkeypatch, [ValueError("no such port"), ["Piano", "tempotui:in"]]).outputs() == ["Piano"]


def test_a_listing_that_always_fails_is_not_taken_for_an_empty_one(monkeypatch):
    with pytest.raises(ValueError, match="no driver"):
        system(monkeypatch, ValueError("no driver")).outputs()
