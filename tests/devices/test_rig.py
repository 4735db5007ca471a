"""Sound devices that stop and come back, with stand-ins for the drivers."""

import pytest

from tempotui.devices import rig
from tempotui.devices.sound import mic_connection, sound_card
from tempotui.devices.sound.mic_connection import CHECKS_BETWEEN_TRIES, GONE
from tempotui.devices.sound.sound_card import STALLED_CHECKS
from tempotui.devices.wiring import SILENT, Port, Wiring
from tempotui.errors import UserError


class Gear:
    """A sound card that asks for sound only when told to, and a microphone that can be unplugged."""

    plugged, open_microphones = True, 0

    def start(self, stream):
        self.stream = stream

    def close(self):
        pass

    def microphone(self, part):
        if not self.plugged:
            raise UserError("No microphone.\nPlug one in.")
        return Microphone(self)


class Microphone:
    name = "USB"

    def __init__(self, gear):
        self._gear = gear
        gear.open_microphones += 1

    def has_stalled(self):
        return not self._gear.plugged

    def close(self):
        self._gear.open_microphones -= 1


@pytest.fixture
def gear(monkeypatch):
    def no_midi(api):
        raise UserError("No MIDI system.")

    gear = Gear()
    monkeypatch.setattr(rig, "MidiSystem", no_midi)
    monkeypatch.setattr(rig, "microphones", lambda: ("USB",))
    monkeypatch.setattr(sound_card, "_open_device", lambda: gear)
    monkeypatch.setattr(mic_connection, "Microphone", gear.microphone)
    return gear


def connected(wiring):
    ours = rig.Rig()
    ours.connect(wiring)
    return ours


def test_a_sound_card_that_has_stopped_is_reported_until_it_plays_again(gear):
    ours = connected(Wiring())
    said = ["The sound card has stopped" in ours.watch().problems[-1] for _ in range(STALLED_CHECKS)]
    assert said == [False] * (STALLED_CHECKS - 1) + [True]
    gear.stream.send(240)
    assert ours.watch().problems == ("No MIDI system.",)


def test_a_microphone_that_vanishes_is_reported_and_picked_up_again(gear):
    ours = connected(Wiring(microphone=Port("")))
    ours.output.has_stalled = lambda: False
    assert (ours.watch().source, ours.watch().problems) == ("USB", ())
    gear.plugged = False
    assert {ours.watch().problems for _ in range(2 * CHECKS_BETWEEN_TRIES)} == {(GONE,)}
    assert (gear.open_microphones, ours.microphone.read()) == (0, [])
    gear.plugged = True
    assert [ours.watch().problems for _ in range(CHECKS_BETWEEN_TRIES)][-1] == ()
    assert gear.open_microphones == 1
    ours.connect(Wiring(output=Port(SILENT)))
    assert (gear.open_microphones, ours.watch().microphone) == (0, "")


def test_a_missing_microphone_is_an_error_if_named_and_a_notice_if_remembered(gear):
    gear.plugged, wiring = False, Wiring(microphone=Port("USB"))
    with pytest.raises(UserError, match="No microphone"):
        connected(wiring)
    assert connected(wiring.lenient).connections().problems == ("No microphone.",)
