"""MIDI ports that come and go, on stand-ins for the drivers of Windows and macOS."""

import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from simulation.fake_drivers import FakeRtMidi
from tempotui.devices.midi import midi_ports
from tempotui.devices.rig import Rig
from tempotui.devices.wiring import BUILT_IN, CHECKS_BETWEEN_TRIES, EVERY_INSTRUMENT, SILENT, Port, Wiring
from tempotui.errors import UserError
from tempotui.music.band_events import Hit


@pytest.fixture
def connect(monkeypatch, sound):
    def connect(gear, source=None, sink=SILENT, required=False):
        monkeypatch.setattr(midi_ports, "load_rtmidi", lambda: gear)
        rig = Rig()
        rig.connect(Wiring(source and Port(source, required), Port(sink, required)))
        return rig

    return connect


def devices_read(rig, gear):
    """The names of the devices whose notes get through."""
    for number, device in enumerate(gear.devices):
        device.play((0x90, number, 99))
    return sorted(gear.devices[note.pitch].name for note in rig.read())


def after_a_while(rig):
    for _ in range(CHECKS_BETWEEN_TRIES):
        rig.watch()
    return rig.watch()


@pytest.mark.parametrize("api", ["winmm", "core"])
def test_by_default_every_real_instrument_is_read_as_it_comes(connect, api):
    loopbacks = "loopMIDI Port", "IAC Driver Bus 1", "Midi Through:Midi Through Port-0", "Network Session 1"
    gear = FakeRtMidi(api, *loopbacks, "Piano", "Pads DAW Port", "Maniac Pads")
    rig = connect(gear)
    assert devices_read(rig, gear) == ["Maniac Pads", "Piano"]
    gear.unplug("Piano")
    gear.plug_in("Guitar")
    assert (rig.watch().source, rig.watch().problems) == ("Maniac Pads + Guitar", ())
    assert devices_read(rig, gear) == ["Guitar", "Maniac Pads"]


def test_a_loopback_is_read_when_it_is_asked_for(connect):
    gear = FakeRtMidi("winmm", "Piano", "loopMIDI Port")
    assert devices_read(connect(gear, "loop"), gear) == ["loopMIDI Port"]


def test_a_windows_port_keeps_its_name_when_another_goes(connect):
    gear = FakeRtMidi("winmm", "Pads", "Piano")
    rig = connect(gear, "piano", "piano")
    gear.unplug("Pads")
    connections = rig.watch()
    assert (connections.problems, connections.route, devices_read(rig, gear)) == ((), "Piano", ["Piano"])


def test_two_of_a_kind_are_both_read(connect):
    gear = FakeRtMidi("winmm", "Piano", "Piano")
    rig = connect(gear)
    assert (rig.watch().instruments, devices_read(rig, gear)) == (("Piano", "Piano #2"), ["Piano", "Piano"])


def test_a_name_and_a_latency_that_were_stored_with_an_index_still_serve(connect):
    connections = connect(FakeRtMidi("winmm", "Pads", "Piano"), "Piano 3", "Piano 4").connections()
    assert (connections.input, connections.output, connections.problems) == ("Piano", "Piano", ())
    assert connections.with_route_named({"Piano 4": 30, "Pads 1": 9}) == {"Piano": 30, "Pads 1": 9}


@pytest.mark.parametrize("noticed_gone", [True, False])
def test_the_band_plays_on_into_an_unplugged_port_and_is_audible_when_it_is_back(connect, noticed_gone):
    gear = FakeRtMidi("winmm", "Piano")
    rig = connect(gear, "piano", "piano")
    gear.unplug("Piano")
    rig.output.play(0, Hit(0, 36, 100))
    if noticed_gone:
        assert [text.partition(",")[0] for text in rig.watch().problems] == ["The input", "The output"]
    gear.plug_in("Piano")
    assert after_a_while(rig).problems == ()
    rig.output.play(0, Hit(0, 38, 100))
    assert gear["Piano"].received[-1] == (0x99, 38, 100)
    assert devices_read(rig, gear) == ["Piano"]
    gear.unplug("Piano")
    rig.close()


def test_a_port_that_another_program_holds_is_named_as_such_and_picked_up_when_let_go(connect):
    gear = FakeRtMidi("winmm", "Piano")
    gear["Piano"].is_held = True
    with pytest.raises(UserError, match="another program has it"):
        connect(gear, "piano", required=True)
    rig = connect(gear, "Piano", "Piano")
    assert ["another program has it" in text for text in rig.connections().problems] == [True, True]
    assert rig.connections().output == BUILT_IN
    gear["Piano"].is_held = False
    connections = after_a_while(rig)
    assert (connections.problems, connections.output, devices_read(rig, gear)) == ((), "Piano", ["Piano"])


def test_the_others_stand_in_for_the_usual_instrument_until_it_comes(connect):
    gear = FakeRtMidi("core", "Pads")
    rig = connect(gear, "Piano")
    assert (rig.watch().input, devices_read(rig, gear)) == (EVERY_INSTRUMENT, ["Pads"])
    assert "usual input, Piano, is not there" in rig.watch().problems[0]
    gear.plug_in("Piano")
    assert (rig.watch().problems, devices_read(rig, gear)) == ((), ["Piano"])


def test_a_port_may_be_unplugged_while_the_ports_are_listed(connect):
    gear = FakeRtMidi("core", "Piano", "tempotui in")
    rig = connect(gear)
    gear.failing_listings = 1
    assert (rig.watch().instruments, rig.watch().problems) == (("Piano",), ())


def test_a_listing_that_always_fails_is_not_taken_for_an_empty_one(connect):
    gear = FakeRtMidi("winmm", "Piano")
    rig = connect(gear)
    gear.failing_listings = 1000
    assert "cannot be listed" in rig.watch().problems[0]
    assert devices_read(rig, gear) == ["Piano"]


@pytest.mark.parametrize("system", ["linux", "darwin", "win32"])
@pytest.mark.parametrize("minor", [11, 12, 13, 14])
def test_each_system_installs_and_loads_the_one_binding_that_is_right_there(monkeypatch, system, minor):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    where = {"sys_platform": system, "python_version": f"3.{minor}"}
    needs = map(Requirement, project["dependencies"])
    installed = [need.name for need in needs if "midi" in need.name and need.marker.evaluate(where)]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        patch.setattr(sys, "version_info", (3, minor))
        patch.setattr(midi_ports.importlib, "import_module", str)
        loaded = midi_ports.load_rtmidi()
    if system == "linux" and minor < 13:
        assert (installed, loaded) == (["python-rtmidi"], "rtmidi")
    else:
        assert (installed, loaded) == (["supriya-midi"], "supriya_midi")
