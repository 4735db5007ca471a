"""One jam in real time: it sends the band's hits when they are due, and records the take."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from tempotui.devices.output import Output
from tempotui.errors import UserError
from tempotui.files.takes import TakeWriter
from tempotui.live.jam import LOOKAHEAD, Jam, JamEvent
from tempotui.live.messages import Notice, Player, Report, Start
from tempotui.live.monitor import Monitor
from tempotui.live.script import script_for
from tempotui.music.band_events import BandEvent, Hit
from tempotui.music.notes import Note, Played, Release
from tempotui.music.timeline import Heard

OVERDUE = 0.1  # seconds: after a stall, hits this late are let go rather than played in a burst
SAVE_EVERY = 0.2  # seconds


class Performance:
    """Takes and gives times on the shared clock. The jam and the take count from `began`."""

    def __init__(self, start: Start, began: float, report: Callable[[Report], None]) -> None:
        setup, self._script, self._end = script_for(start)
        self._began, self._report, self._live = began, report, start.player is Player.LIVE
        self._jam = Jam(setup)
        self._monitor = Monitor(self._jam)
        self._take = TakeWriter(setup.choices, start.player, datetime.now().astimezone())
        self._next_scripted = next(self._script, None)
        self._voiced: deque[Played] = deque()  # cued to sound, but not yet due
        self._settled: deque[BandEvent] = deque()  # waiting to be sent
        self._sent: list[BandEvent] = []  # waiting to be recorded
        self._first_note: float | None = None
        self._next_save, self._saving = 0.0, True

    def is_over(self, now: float) -> bool:
        return now - self._began >= self._end

    def next_send(self, output: Output) -> float:
        """When `send` is next needed."""
        return self._began + self._settled[0].time - output.lead if self._settled else math.inf

    def next_advance(self) -> float:
        """When `advance` is next needed, unless a note comes first."""
        cue = self._next_scripted.time - LOOKAHEAD if self._next_scripted else math.inf
        return self._began + min(self._jam.next_time, cue, self._end)

    def hear(self, event: Played) -> None:
        """Take in something that the musician did."""
        if self._live and event.time >= self._began - OVERDUE:  # the tap that starts a jam is part of it
            self._take_in(replace(event, time=max(0.0, event.time - self._began)))

    def send(self, now: float, output: Output) -> None:
        """Play what is due. This is the one urgent job, so it does nothing else."""
        while self.next_send(output) <= now:
            event = self._settled.popleft()
            if isinstance(event, Hit):
                lateness = now - self._began - event.time
                if lateness > OVERDUE:
                    continue
                output.strike(self._began + event.time, event.pitch, event.velocity)
                event = Hit(event.time, event.pitch, event.velocity, round(max(0.0, lateness), 6))
            self._sent.append(event)

    def advance(self, now: float, output: Output) -> None:
        time = min(now - self._began, self._end)
        while (event := self._next_scripted) and event.time <= time + LOOKAHEAD:
            if isinstance(event, Note | Release) and event.time > time - OVERDUE:
                output.voice(self._began + event.time, event)
            self._voiced.append(event)
            self._next_scripted = next(self._script, None)
        while self._voiced and self._voiced[0].time <= time:
            self._take_in(self._voiced.popleft())
        self._sort(self._jam.advance(time))
        if time >= self._next_save:
            self._next_save = time + SAVE_EVERY
            self._save(self._take.flush)
        if self._monitor.is_due(time):
            first = self._first_note if self._saving else None
            self._report(self._monitor.snapshot(time, recorded=None if first is None else time - first))

    def close(self, now: float) -> Path | None:
        """End the take, and say where it is."""
        self._save(lambda: self._take.close(round(min(now - self._began, self._end), 6)))
        return self._take.path

    def _take_in(self, event: Played) -> None:
        event = replace(event, time=round(event.time, 6))  # so that the jam hears just what the take keeps
        self._take.add(event)
        if isinstance(event, Note):
            self._first_note = event.time if self._first_note is None else self._first_note
        if isinstance(event, Note | Release):
            self._sort(self._jam.hear(event))

    def _sort(self, events: list[JamEvent]) -> None:
        for event in events:
            if isinstance(event, Heard):
                self._report(event)
            elif event.time <= self._end:
                self._settled.append(event)

    def _save(self, write: Callable[[], None]) -> None:
        for event in self._sent:
            self._take.add(replace(event, time=round(event.time, 6)))
        self._sent.clear()
        try:
            write()
        except UserError as error:
            if self._saving:
                self._report(Notice(str(error)))
            self._saving = False
        else:
            self._saving = True
