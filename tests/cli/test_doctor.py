"""What the musician is told when something fails."""

import ctypes
import os
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from tempotui.cli import checkup, main
from tempotui.cli.checkup import Finding, Verdict
from tempotui.devices.wiring import BUILT_IN, Connections, Fault
from tempotui.engine.messages import CheckStep, Died, Level, SoundChecked
from tempotui.files import log
from tempotui.files.common.folders import log_file

WORKING = Connections(
    output=BUILT_IN, midi_api="core", microphone="USB", instruments=("Piano",), sound_card="Speakers"
)


class ScriptedEngine:
    """Stands in for the link to an engine, and gives the reports that it was made with."""

    def __init__(self, connections, reports):
        self._connections = connections
        self._reports = reports

    def connect(self, wiring):
        return self._connections

    def reports(self):
        return self._reports

    def send(self, command):
        pass

    def close(self):
        pass


@pytest.fixture
def doctor(monkeypatch, capsys):
    """A function that runs the doctor on a scripted engine, and returns its words on one line."""

    def run(connections, *reports):
        monkeypatch.setattr(checkup, "EngineLink", lambda: ScriptedEngine(connections, reports))
        monkeypatch.setattr(checkup, "LEAST_CHECK_SECONDS", 0)
        monkeypatch.setattr(checkup, "LONGEST_CHECK_SECONDS", 0)
        assert main.main(["doctor"]) == 0
        return " ".join(capsys.readouterr().out.split())

    return run


def test_working_gear_is_named(doctor):
    said = doctor(WORKING, Level(9, channel=2))
    for words in ("hearing Piano", "plays through Speakers", "USB hears sound, on input 2", "No faults"):
        assert words in said


def test_each_fault_is_under_its_subject(doctor, home):
    (home / "takes").write_text("a file in the way")
    (home / "settings.toml").write_text("version = 1\nchanel = 3")
    faults = Fault("midi", "Held."), Fault("output", "No sound card.")
    said = doctor(
        Connections(midi_api="winmm", microphone="USB", faults=faults), Level(20, advice="Too loud")
    )
    for words in (
        "MIDI Held.",
        "Sound No sound card.",
        "Microphone Too loud",
        "Takes Cannot write",
        "Your files",
    ):
        assert f"FAULT {words}" in said
    assert "5 faults" in said


ONLY_MICROPHONE = replace(WORKING, instruments=())


def test_a_latency_that_the_echo_gives_is_not_asked_for(doctor):
    said = doctor(ONLY_MICROPHONE, Level(9), SoundChecked(latency_ms=62))
    assert "ok Sound The microphone hears it after 62 ms" in said
    assert "not measured" not in said
    said = doctor(ONLY_MICROPHONE, SoundChecked())
    assert "not measured, which matters over Bluetooth. Press z" in said
    said = doctor(WORKING, SoundChecked(latency_ms=62))
    assert "not measured, which matters over Bluetooth. Press u" in said


@pytest.mark.parametrize(
    ("system", "words"),
    [("darwin", "not Voice Isolation"), ("win32", "Audio enhancements to Off"), ("linux", "echo-cancel")],
)
def test_noise_suppression_is_named_as_each_system_names_it(system, words, doctor, monkeypatch):
    monkeypatch.setattr("tempotui.ui.sound_advice.sys", SimpleNamespace(platform=system))
    said = doctor(ONLY_MICROPHONE, Level(9), SoundChecked(is_gated=True))
    assert "FAULT Microphone Noise suppression" in said
    assert words in said


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Headset (WH-1000XM3 Hands-Free AG Audio)", "FAULT Microphone A Bluetooth headset's"),
        ("AirPods Pro", "FAULT Microphone A Bluetooth headset's"),
        ("Built-in Audio (echo cancelled with Built-in Audio)", "FAULT Microphone This input is cleaned up"),
        ("Noise Canceling source", "FAULT Microphone This input is cleaned up"),
        ("Headset Microphone (Realtek(R) Audio)", "No faults"),
        ("Echo AudioFire4", "No faults"),
    ],
)
def test_a_microphones_name_can_show_that_it_is_for_calls(name, words, doctor):
    assert words in doctor(replace(ONLY_MICROPHONE, microphone=name), Level(9), SoundChecked())


def test_a_spoilt_microphone_is_no_fault_for_a_midi_player(doctor):
    said = doctor(WORKING, Level(9), SoundChecked(telephone_limit=8000))
    assert "note Microphone Nothing above 8 kHz" in said
    assert "No faults" in said


def test_a_band_that_clips_is_blamed_on_the_speakers(doctor):
    reports = Level(20, advice="Too loud"), CheckStep.WAITING, SoundChecked(band_is_too_loud=True)
    said = doctor(ONLY_MICROPHONE, *reports)
    assert "Turn the speakers down" in said
    assert "1 fault." in said


@pytest.mark.parametrize(("window", "is_old"), [("ConsoleWindowClass", True), ("PseudoConsoleWindow", False)])
def test_the_old_windows_console_is_known_by_its_window(window, is_old, monkeypatch):
    def class_name(handle, name, size):
        name.value = {7: window}[handle.value]

    windows = SimpleNamespace(
        kernel32=SimpleNamespace(GetConsoleWindow=lambda: 7), user32=SimpleNamespace(GetClassNameW=class_name)
    )
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    monkeypatch.setattr(checkup.terminal, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(checkup.terminal, "is_there", lambda: True)
    monkeypatch.delenv("WT_SESSION", raising=False)
    assert any("old Windows console" in found.text for found in checkup.check_terminal()) == is_old


def test_a_driver_that_crashes_does_not_stop_the_other_checks(doctor):
    said = doctor(WORKING, Died())
    assert "FAULT Devices The engine stopped" in said
    assert "ok Takes" in said


def test_a_small_terminal_is_a_fault(monkeypatch):
    monkeypatch.setattr(checkup.terminal, "is_there", lambda: True)
    monkeypatch.setattr(checkup.shutil, "get_terminal_size", lambda: os.terminal_size((60, 30)))
    expected = Finding(Verdict.FAULT, "Terminal", "It is 60 by 30. Make the window at least 80 by 24.")
    assert expected in checkup.check_terminal()


def test_a_fault_of_our_own_is_logged_with_its_traceback_and_the_doctor_knows(monkeypatch, capsys, doctor):
    with monkeypatch.context() as patch:
        patch.setattr(main, "main", lambda: 1 / 0)
        patch.setattr(sys, "argv", ["tempotui", "takes"])
        assert main.run() == main.OWN_FAULT
    assert str(log_file()) in capsys.readouterr().err
    assert "in <lambda>" in log_file().read_text()
    assert "The last failure: ZeroDivisionError" in doctor(WORKING)


def test_the_log_stays_small_and_keeps_the_latest(home):
    for number in range(100):
        log.record(f"{number} 100% " + "x" * 20_000)
    assert sum(path.stat().st_size for path in home.iterdir()) <= 2 * log.LARGEST_BYTES
    assert " 99 100% " in log_file().read_text()


def test_a_log_that_cannot_be_written_is_no_further_fault(home, capsys):
    log_file().mkdir()
    log.record("lost")
    assert capsys.readouterr() == ("", "")
