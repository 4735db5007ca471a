"""The engine without its devices, on a clock that the test turns."""

from dataclasses import replace

from tempotui.devices.midi.midi_clock import MidiClock
from tempotui.devices.output import Output
from tempotui.devices.wiring import Connections
from tempotui.engine.dispatcher import Desk
from tempotui.engine.messages import Ended, Stop
from tempotui.files.settings import Settings

PORT = "Synth"


class Recorder(Output):
    """Keeps each hit at the time at which it was to leave, and each clock message with its beat's time."""

    def __init__(self):
        self.hits, self.voiced, self.clock, self.hushes = [], [], [], 0
        self._clock = MidiClock()

    def play(self, time, hit):
        self.hits.append(replace(hit, time=time))

    def voice(self, time, event):
        self.voiced.append(event)

    def keep_time(self, event):
        self.clock += [(event.time, *message) for message in self._clock.messages(event)]

    def hush(self):
        self.hushes += 1


class Bench:
    """Its clock begins at 0."""

    def __init__(self, *commands, **settings):
        self.now, self.reports, self.output = 0.0, [], Recorder()
        self.desk = Desk(self.reports.append)
        self.desk.plug(self.output, Connections(output=f"{PORT} 20:0"), 0.0)
        self.send(Settings(**settings), *commands)

    def send(self, *commands):
        for command in commands:
            self.desk.obey(command, self.now)

    def run(self, until, events=(), step=0.013):
        """Each event arrives at the first step after its time."""
        events = sorted(events, key=lambda event: event.time, reverse=True)
        while self.now < until:
            self.now += step
            while events and events[-1].time <= self.now:
                self.send(events.pop())
            self.desk.advance(self.now)
            if self.desk.playing:
                self.desk.playing.send(self.now, self.output)
        return self

    def reported(self, kind):
        return [report for report in self.reports if isinstance(report, kind)]

    def stop(self):
        """Gives the take's path."""
        self.send(Stop())
        return self.reported(Ended)[-1].take
