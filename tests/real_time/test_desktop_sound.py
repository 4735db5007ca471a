"""Real PulseAudio and PipeWire servers. How exactly the sound keeps time is for `benchmarks.dropouts`."""

import contextlib
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from tempotui.cli import checkup
from tempotui.cli.main import main
from tempotui.devices import clock
from tempotui.devices.sound.microphone import Microphone
from tempotui.devices.sound.sound_card import SoundCard
from tempotui.music.band_events import Hit
from tests.real_time.processes import listening, wait_until


def is_heard(card, microphone):
    card.watch()
    microphone.connection.watch()
    card.play(clock.now(), Hit(0, 38, 127))
    time.sleep(0.1)
    return any(np.abs(block).max() > 0.1 for _, block in microphone.read())


# PipeWire's null sink has a dead monitor after this, for any program, so nothing could be heard there.
@pytest.mark.parametrize("desktop", ["pulseaudio"], indirect=True)
def test_sound_and_microphone_go_on_after_a_suspended_sink(desktop):
    with contextlib.closing(SoundCard()) as card, listening() as microphone:
        wait_until(lambda: is_heard(card, microphone))
        desktop.pactl("suspend-sink", "Speakers", 1)
        time.sleep(0.2)
        microphone.read()
        desktop.pactl("suspend-sink", "Speakers", 0)
        wait_until(lambda: is_heard(card, microphone))


@pytest.mark.parametrize("picked", [True, False])
def test_the_band_goes_to_headphones_and_comes_back_when_they_are_unplugged(desktop, picked):
    with contextlib.closing(SoundCard("Headphones" * picked)) as card:
        headphones = desktop.plug_in("Headphones")
        if not picked:
            wait_until(lambda: desktop.set_default("Headphones"))
        with listening("Headphones") as microphone:
            wait_until(lambda: is_heard(card, microphone) and card.name == "Headphones")
            desktop.unplug(headphones)
            with listening("Speakers") as room:
                wait_until(lambda: is_heard(card, room) and card.name == "Speakers")
            wait_until(lambda: microphone.connection.watch() or microphone.problem)


@pytest.mark.parametrize("layout", ["aux0,aux1,aux2,aux3", "front-left,front-right,rear-left,rear-right"])
def test_each_input_of_an_interface_comes_unmixed(desktop, layout):
    desktop.plug_in("Interface", layout)
    levels = np.float32([0.99, -0.99, 0, 0.25])
    options = f"--format=float32le --rate=48000 --channels=4 --latency-msec=50 --channel-map={layout}"
    with listening("Interface") as microphone:
        steady = np.tile(levels, 20_000).tobytes()
        subprocess.run(["pacat", "-d", "Interface", *options.split()], input=steady, check=True)
        heard = np.concatenate([block for _, block in microphone.read()])
    assert np.median(heard[heard.any(axis=1)], axis=0) == pytest.approx(levels, abs=0.001)


@pytest.mark.parametrize("desktop", ["pipewire"], indirect=True)
def test_microphones_have_their_names_under_pipewires_jack(desktop):
    (folder,) = Path("/usr/lib").glob("*/pipewire-0.3/jack")
    command = [sys.executable, "-m", "tempotui", "devices"]
    listed = subprocess.check_output(command, env=os.environ | {"LD_LIBRARY_PATH": str(folder)}, text=True)
    assert "Monitor of Speakers" in listed
    assert " jack " in listed


@pytest.mark.parametrize("desktop", ["pulseaudio"], indirect=True)
def test_the_doctor_finds_the_speakers_and_a_silent_microphone(desktop, capsys, monkeypatch):
    monkeypatch.setattr(checkup, "LEAST_CHECK_SECONDS", 0.5)
    desktop.plug_in("Empty")
    desktop.pactl("set-default-source", "Empty.monitor")
    assert main(["doctor"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "ok Sound The band plays through Speakers." in said
    assert "FAULT Microphone Monitor of Empty is silent. Unmute it" in said


@pytest.mark.parametrize("desktop", ["pulseaudio"], indirect=True)
def test_a_bluetooth_microphone_is_known_by_the_servers_name_for_it(desktop):
    source = "source_name=bluez_input.00_11", "source_properties=device.description=Headset"
    desktop.pactl("load-module", "module-remap-source", "master=Speakers.monitor", *source)
    for name, is_bluetooth in (("Headset", True), ("Monitor of Speakers", False)):
        with contextlib.closing(Microphone(name)) as microphone:
            microphone.open()
            assert microphone.is_bluetooth == is_bluetooth
