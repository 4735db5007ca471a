"""Sound devices that stop, move and drop out, on a stand-in for the driver of Windows."""

import numpy as np
import pytest

from tempotui.devices import clock, rig
from tempotui.devices.sound import sound_connection
from tempotui.devices.sound.microphone import GONE
from tempotui.devices.sound.sound_card import STOPPED
from tempotui.devices.sound.sound_connection import STALLED_CHECKS
from tempotui.devices.wiring import BUILT_IN, CHECKS_BETWEEN_TRIES, SILENT, Port, Wiring
from tempotui.errors import UserError
from tempotui.music.band_events import Hit


class Bench:
    """A rig with no MIDI system, whose streams flow on a virtual clock."""

    def __init__(self, sound):
        self.sound = sound
        self.now = 0.0
        self.rig = rig.Rig()

    def connect(self, **wiring):
        self.rig.connect(Wiring(**wiring))
        return self.rig.connections()

    def run(self, checks=2 * CHECKS_BETWEEN_TRIES, flowing=True):
        for _ in range(checks):
            for tick in range(0, 400, 5):
                self.now += 0.005
                if flowing:
                    self._exchange_blocks(tick)
            connections = self.rig.watch()
            sound_connection._lister.submit(int).result()  # This waits for any listing to finish.
        return connections

    def _exchange_blocks(self, tick_ms):
        for stream in self.sound.flowing:
            if tick_ms % stream.period_ms == 0:
                is_input = stream.device.name in self.sound.inputs
                stream.blocks.send(np.zeros((240, 2)) if is_input else 48 * stream.period_ms)


@pytest.fixture
def bench(monkeypatch, sound):
    def no_midi(api):
        raise UserError("No MIDI system.")

    bench = Bench(sound)
    monkeypatch.setattr(rig, "MidiSystem", no_midi)
    monkeypatch.setattr(clock, "now", lambda: bench.now)
    return bench


def test_the_band_moves_to_headphones_at_the_next_check_and_has_their_latency(bench, sound):
    assert bench.connect().route == "Speakers"
    sound.plug_in_headphones("Bluetooth")
    assert bench.run(1).route == "Bluetooth"
    assert [stream.device.name for stream in sound.flowing] == ["Bluetooth"]


def test_a_change_of_the_usual_output_that_stops_nothing_is_noticed_too(bench, sound):
    bench.connect()
    sound.outputs.insert(0, "Bluetooth")
    assert bench.run().route == "Bluetooth"


def test_a_picked_output_is_kept_to_and_another_stands_in_while_it_is_away(bench, sound):
    sound.outputs.append("Interface")
    assert bench.connect(output=Port("face")).output == f"{BUILT_IN}: Interface"
    sound.plug_in_headphones("Bluetooth")
    assert bench.run().route == "Interface"
    sound.outputs.remove("Interface")
    assert bench.run().problems_of("output") == (
        "Interface is not there, so the band plays through Bluetooth.",
    )
    sound.outputs.append("Interface")
    assert (bench.run().route, bench.run().problems_of("output")) == ("Interface", ())


def test_a_remembered_output_is_picked_up_when_it_comes(bench, sound):
    assert bench.connect(output=Port(f"{BUILT_IN}: Interface", required=False)).route == "Speakers"
    sound.outputs.append("Interface")
    assert bench.run().route == "Interface"


def test_a_sound_card_that_has_stopped_is_reported_until_it_plays_again(bench):
    bench.connect()
    said = [STOPPED in bench.run(1, flowing=False).problems for _ in range(STALLED_CHECKS + 2)]
    assert said == [False] * (STALLED_CHECKS - 1) + [True] * 3
    assert bench.run(1).problems == ("No MIDI system.",)


def test_what_was_missed_while_it_was_stopped_does_not_come_in_a_burst(bench):
    bench.connect()
    bench.rig.output.play(0.5, Hit(0, 49, 127))
    bench.run(3, flowing=False)
    bench.run(1)
    assert not any(block.any() for _, block in bench.rig.output.sounded())


@pytest.mark.parametrize(("checks_apart", "period_ms", "buffering"), [(3, 10, 0.01), (50, 5, 0)])
def test_the_buffer_grows_only_when_dropouts_recur(bench, sound, checks_apart, period_ms, buffering):
    bench.connect()
    for _ in range(3):
        bench.run(checks_apart)
        bench.now += 0.02
    assert (bench.run().buffering, [stream.period_ms for stream in sound.flowing]) == (buffering, [period_ms])


def test_a_microphone_that_vanishes_is_reported_and_picked_up_again(bench, sound):
    bench.connect(microphone=Port(""))
    assert (bench.run().source, bench.run().problems) == ("USB", ())
    sound.inputs.clear()
    assert bench.run().problems == (GONE,)
    assert [stream.device.name for stream in sound.streams if stream.running] == ["Speakers"]
    sound.inputs.append("USB")
    assert (bench.run().problems, len(sound.flowing)) == ((), 2)
    assert (bench.connect(output=Port(SILENT)).microphone, sound.flowing) == ("", [])


def test_no_other_microphone_stands_in_for_a_picked_one(bench, sound):
    sound.inputs.append("Interface")
    bench.connect(microphone=Port("face"))
    sound.inputs.remove("Interface")
    assert (bench.run().microphone, bench.run().problems) == ("Interface", (GONE,))


def test_a_missing_microphone_is_an_error_if_named_and_a_notice_if_remembered(bench, sound):
    sound.inputs.clear()
    with pytest.raises(UserError, match="No microphone"):
        bench.connect(microphone=Port("USB"))
    assert "No microphone" in bench.connect(microphone=Port("USB", required=False)).problems[-1]
    sound.inputs.append("USB")
    assert (bench.run().microphone, bench.run().problems) == ("USB", ())


def test_a_microphone_that_will_not_open_hides_no_other(bench, sound):
    sound.inputs.insert(0, "Busy")
    connections = bench.connect(microphone=Port("USB"))
    assert (connections.microphone, connections.microphones) == ("USB", ("Busy", "USB"))
