"""The engine without its devices, on a clock that the test turns."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from tempotui.devices.midi.midi_clock import MidiClock
from tempotui.devices.output import Output
from tempotui.devices.wiring import Connections
from tempotui.engine.dispatcher import Dispatcher
from tempotui.engine.messages import DispatcherCommand, Ended, Report, Stop
from tempotui.files.settings import Settings
from tempotui.music.band_events import ClockEvent, Hit
from tempotui.music.notes import Played

PORT = "Synth"

Kind = TypeVar("Kind")


class RecordingOutput(Output):
    """Keeps each hit at the time at which it was to leave, and each clock message with its beat's time."""

    def __init__(self) -> None:
        self.hits: list[Hit] = []
        self.voiced: list[Played] = []
        self.clock: list[tuple[float, ...]] = []
        self.silences = 0
        self._clock = MidiClock()

    def play(self, time: float, hit: Hit) -> None:
        self.hits.append(replace(hit, time=time))

    def voice(self, time: float, event: Played) -> None:
        self.voiced.append(event)

    def keep_time(self, event: ClockEvent) -> None:
        self.clock += [(event.time, *message) for message in self._clock.messages(event)]

    def silence(self) -> None:
        self.silences += 1


class VirtualDispatcher:
    """The engine's dispatcher, with an output that records and a clock that begins at 0."""

    def __init__(self, *commands: DispatcherCommand, **settings: Any) -> None:
        self.now = 0.0
        self.reports = list[Report]()
        self.output = RecordingOutput()
        self.dispatcher = Dispatcher(self.reports.append)
        self.dispatcher.set_output(self.output, Connections(output=f"{PORT} 20:0"), 0.0)
        self.send(Settings(**settings), *commands)

    def send(self, *commands: DispatcherCommand) -> None:
        for command in commands:
            self.dispatcher.execute(command, self.now)

    def run(self, until: float, events: Iterable[Played] = (), step: float = 0.013) -> "VirtualDispatcher":
        """Turn the clock to `until`, `step` seconds at a time. An event arrives at the step after it."""
        waiting = sorted(events, key=lambda event: event.time, reverse=True)
        while self.now < until:
            self.now += step
            while waiting and waiting[-1].time <= self.now:
                self.send(waiting.pop())
            self.dispatcher.advance(self.now)
            if self.dispatcher.playing:
                self.dispatcher.playing.send(self.now, self.output)
        return self

    def reported(self, kind: type[Kind]) -> list[Kind]:
        return [report for report in self.reports if isinstance(report, kind)]

    def stop(self) -> Path | None:
        """End the jam, and return the path of its take if one was kept."""
        self.send(Stop())
        return self.reported(Ended)[-1].take
