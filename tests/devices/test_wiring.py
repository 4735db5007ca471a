import pytest

from tempotui.devices.wiring import match, stable_port_name
from tempotui.errors import UserError

PORTS = ("Piano 2", "Piano", "Drum Pads")


@pytest.mark.parametrize(("part", "name"), [("pads", "Drum Pads"), ("PIANO", "Piano"), ("pia", "Piano 2")])
def test_a_port_is_found_by_part_of_its_name(part, name):
    assert match("input", part, PORTS) == name


def test_a_port_that_is_not_there_lists_those_that_are():
    with pytest.raises(UserError, match="Choose from: Piano 2, Piano, Drum Pads"):
        match("input", "organ", PORTS)


def test_a_remembered_port_is_found_in_another_socket():
    assert match("input", stable_port_name("Piano:Piano MIDI 1 20:0"), ("Piano:Piano MIDI 1 24:0",))
