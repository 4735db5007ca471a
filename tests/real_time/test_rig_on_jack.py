"""What goes wrong with real gear, on real ports."""

import itertools
import re
import signal
import subprocess

import numpy as np
import pytest

from tempotui.files.takes.take_reader import read_take, take_files
from tempotui.music.notes import Note
from tests.real_time.processes import headless, wait_until

BOTH = ("--midi-api", "jack", "--in", "piano", "--out", "synth")
BAND = ("--key", "A", "--tempo", 240, "--count-in", 0, "--follow", "steady")


def the_take():
    (path,) = take_files()
    return read_take(path)


def test_an_independent_client_gets_24_ticks_for_every_beat(jack):
    with subprocess.Popen(
        ["stdbuf", "-oL", "jack_midi_dump", "-a"], stdout=subprocess.PIPE, text=True
    ) as dump:
        try:
            wait_until(lambda: b"midi-monitor" in subprocess.run(["jack_lsp"], capture_output=True).stdout)
            demo = ("--demo", "--tempo", 200, "--count-in", 0, "--loop", "click", "--seconds", 4)
            with headless("--midi-api", "jack", "--out", "midi-monitor", "--clock", *demo) as process:
                assert process.wait(60) == 0
        finally:
            dump.send_signal(signal.SIGINT)
        seen = re.findall(r"\d+: ([0-9a-f]{2})", dump.stdout.read())
    start, *middle, stop = (byte for byte in seen if byte in ("fa", "f8", "99", "fc", "fb", "f2"))
    runs = [len(list(run)) for byte, run in itertools.groupby(middle) if byte == "f8"]
    beats = the_take().beats
    assert (start, stop, set(middle)) == ("fa", "fc", {"f8", "99"})
    assert np.ptp([beat.bpm for beat in beats]) > 1
    # The first tick comes just before the first click.
    assert runs[0] == 1
    assert 24 * (len(beats) - 1) < sum(runs) <= 24 * len(beats)
    assert all(run % 24 == 0 for run in runs[1:-1])  # a stall may cost a click, but never a tick


def test_the_bands_own_notes_come_back_by_thru_and_are_not_heard(bench):
    bench.thru = True
    notes = [Note(0.3 + 0.25 * n, 90 + n, 100) for n in range(6)]
    with headless(*BOTH, *BAND, "--clock"):
        bench.play(notes)
        wait_until(lambda: take_files() and len(the_take().notes) >= len(notes))
        bench.thru = False
    assert sum(message[1] & 0xF0 == 0x90 for message in bench.received) > 20
    assert [event.pitch for event in the_take().played] == [note.pitch for note in notes]


def test_floods_neither_reach_the_take_nor_move_its_notes(bench):
    def flood():
        for message in ([0xF8], [0xFE], [0xD0, 64], [0xA0, 60, 64]):
            bench.piano.send_message(message)

    notes = [Note(0.2 + 0.2 * n, 60 + n) for n in range(8)]
    with headless(*BOTH):
        bench.play(notes, between=flood)
        wait_until(lambda: take_files() and len(the_take().notes) == len(notes))
    played = the_take().played
    assert [event.pitch for event in played] == [note.pitch for note in notes]
    assert np.median(np.diff([event.time for event in played])) == pytest.approx(0.2, abs=0.025)


def test_unplugged_ports_are_reported_and_picked_up_again_while_the_band_plays_on(bench):
    with headless(*BOTH, *BAND, "--clock") as process:
        wait_until(lambda: len(bench.listen()) > 50)
        bench.unplug()
        said = process.stderr.readline() + process.stderr.readline()
        assert "input, Test Piano:keys, is unplugged" in said
        assert "output, Test Synth:voices, is unplugged" in said
        bench.received.clear()
        bench.plug_in()
        wait_until(lambda: 0xF8 in (message[1] for message in bench.listen()))
        wait_until(lambda: bench.piano.send_message([0x90, 99, 99]) or take_files())
    assert [message[1] for message in bench.received if message[1] > 0xF0][:3] == [0xF2, 0xFB, 0xF8]
    assert np.diff([beat.time for beat in the_take().beats]) == pytest.approx(0.25, abs=1e-5)


def test_an_instrument_comes_back_while_the_built_in_sound_plays(bench):
    with headless("--midi-api", "jack", "--in", "piano", *BAND) as process:
        bench.unplug()
        assert "is unplugged" in process.stderr.readline()
        bench.plug_in()
        wait_until(lambda: bench.piano.send_message([0x90, 99, 99]) or take_files())
        wait_until(lambda: b"tempotui-sound" in subprocess.run(["jack_lsp"], capture_output=True).stdout)
