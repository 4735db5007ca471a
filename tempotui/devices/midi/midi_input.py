"""Reads what the musician plays from a MIDI port."""

import contextlib
from collections.abc import Sequence
from typing import Any

from tempotui.devices import clock
from tempotui.devices.midi.thru_filter import ThruFilter
from tempotui.files.midi.midi_performance import played
from tempotui.files.midi.midi_track import PROGRAM
from tempotui.files.midi.mpe import ChannelMerger
from tempotui.music.choices.controls import ProgramChange
from tempotui.music.notes import Played


class MidiInput:
    """Reads an input port. Its messages wait in the driver's queue, each with the time since the last."""

    def __init__(self, port: Any, thru_filter: ThruFilter) -> None:
        self._port = port
        self._thru_filter = thru_filter
        self._merger = ChannelMerger()
        # On JACK, a message that the driver ignores takes its share of the time between notes with it.
        port.ignore_types(False, False, False)
        self._clock = clock.DriverClock()

    def read(self) -> list[Played | ProgramChange]:
        """Return what has come since the last call, timed on the shared clock."""
        waiting = list(iter(self._port.get_message, None))
        times = self._clock.stamp([delta for _, delta in waiting], clock.now())
        events: list[Played | ProgramChange] = []
        for (message, _), time in zip(waiting, times, strict=True):
            event = _event(time, message)
            if not event or self._thru_filter.is_echo(event):
                continue
            if isinstance(event, ProgramChange):
                events.append(event)
            else:
                events.extend(self._merger.merge(event))
        return events

    def close(self) -> None:
        close_port(self._port)


def close_port(port: Any) -> None:
    """Let go of an input or an output. On Windows, closing one that was unplugged raises."""
    with contextlib.suppress(Exception):  # RtMidi's errors have no common base.
        port.close_port()
    with contextlib.suppress(Exception):
        port.delete()


def _event(time: float, message: Sequence[int]) -> Played | ProgramChange | None:
    """Parse a note, a controller, a bend or a program change. Anything else, or malformed, gives None."""
    match list(message):
        case [status, number] if status & 0xF0 == PROGRAM and number < 128:
            return ProgramChange(time, number, status & 0x0F)
        case [status, first, second] if max(first, second) < 128:
            return played(time, status, first, second)
    return None
