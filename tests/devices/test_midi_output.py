import pytest

from tempotui.devices import clock
from tempotui.devices.midi.midi_clock import MidiClock
from tempotui.devices.midi.midi_output import MidiOutput
from tempotui.devices.midi.thru_filter import ThruFilter
from tempotui.music.band_events import Hit, Locate, Tick
from tempotui.music.notes import ControlChange, Note, Release


class Port(list):
    send_message = list.append


def test_each_part_gets_its_program_and_each_note_its_end():
    port = Port()
    output = MidiOutput(port, ThruFilter())
    port.clear()
    output.play(1.0, Hit(0, 33, 90, channel=1, length=0.5))
    output.play(1.2, Hit(0, 33, 80, channel=1, length=0.5))
    output.end_due_notes(1.6)
    output.play(1.6, Hit(0, 61, 70, channel=2, length=9))
    output.end_due_notes(1.7)
    output.keep_time(Locate(0, 0))
    output.silence()
    assert port == [
        (0xC1, 33), (0x91, 33, 90), (0x81, 33, 0), (0x91, 33, 80), (0xC2, 4), (0x92, 61, 70), (0x81, 33, 0),
        (0xFA,), (0x82, 61, 0), (0xFC,),
    ]  # fmt: skip


@pytest.mark.parametrize(("level", "velocity"), [(0.5, 45), (1.5, 127), (0.001, 1)])
def test_a_port_gets_a_parts_level_in_the_velocity(level, velocity):
    port = Port()
    MidiOutput(port, ThruFilter()).play(0, Hit(0, 36, 90, level=level))
    assert port[-1] == (0x99, 36, velocity)


@pytest.mark.parametrize(("bar", "data"), [(2, (16, 0)), (10, (16, 1)), (962, (16, 0))])
def test_a_song_position_counts_sixteenths_low_byte_first(bar, data):
    midi = MidiClock()
    assert midi.messages(Tick(0)) == []
    assert midi.messages(Locate(0, 96 * (bar - 1))) == [(0xF2, *data), (0xFB,)]


def test_a_note_comes_back_once_and_only_as_it_was_sent():
    echo = ThruFilter()
    MidiOutput(Port(), echo).play(0, Hit(0, 36, 101))
    now = clock.now()
    events = [
        Note(now, 36, 100, 9),
        Note(now, 36, 101, 9),
        Note(now, 36, 101, 9),
        Release(now, 36, 9),
        Release(now, 36, 9),
    ]
    assert list(map(echo.is_echo, events)) == [False, True, False, True, False]
    assert echo.is_echo(ControlChange(now, 123, 0))


def test_a_note_long_after_is_the_players():
    echo = ThruFilter()
    echo.expect(1.0, 36, 101, 9)
    assert not echo.is_echo(Note(1.3, 36, 101, 9))


def test_echoes_on_another_channel_are_known_from_the_second_on():
    echo = ThruFilter()
    verdicts = []
    for time in range(3):
        echo.expect(time, 36, 101, 9)
        verdicts.append(echo.is_echo(Note(time + 0.01, 36, 101, 0)))
    assert verdicts == [False, True, True]
