import time
from collections import Counter

import numpy as np
import pytest

from tempotui.devices.midi.midi_ports import load_rtmidi


class JackBench:
    """An instrument and a synthesiser, each with a port."""

    def __init__(self):
        self.received = []
        self.thru = False
        self.plug_in()

    def plug_in(self):
        rtmidi = load_rtmidi()
        api = rtmidi.get_compiled_api_by_name("jack")
        self.piano = rtmidi.MidiOut(api, "Test Piano").open_virtual_port("keys")
        self.synth = rtmidi.MidiIn(api, "Test Synth").open_virtual_port("voices")
        self.synth.ignore_types(False, False, False)

    def unplug(self):
        self.piano.delete()
        self.synth.delete()

    def listen(self):
        for message, _ in iter(self.synth.get_message, None):
            self.received.append((time.perf_counter(), *message))
            if self.thru:
                self.piano.send_message(message)
        return self.received

    def play(self, notes, between=lambda: None):
        """Gives the times of the drums that came meanwhile, from the start of this."""
        began = time.perf_counter()
        self.received = []
        for note in notes:
            while time.perf_counter() < began + note.time:
                self.listen()
                between()
                time.sleep(0.001)
            self.piano.send_message([0x90 | note.channel, note.pitch, note.velocity])
        return np.array([at - began for at, status, *_ in self.received if status == 0x99])

    def hanging(self):
        notes = [message[1:3] for message in self.listen() if message[1] < 0xA0]
        ons, offs = (Counter((s & 15, pitch) for s, pitch in notes if s >> 4 == kind) for kind in (9, 8))
        return ons - offs


@pytest.fixture
def bench(jack):
    bench = JackBench()
    yield bench
    bench.unplug()
