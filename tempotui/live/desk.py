"""What the engine does with commands and notes, apart from its devices and its clock."""

from collections.abc import Callable
from dataclasses import replace

from tempotui.devices.output import Output
from tempotui.devices.wiring import BUILT_IN, SILENT, lasting
from tempotui.files.settings import Settings
from tempotui.live.calibration import Calibration
from tempotui.live.gate import Gate
from tempotui.live.messages import (
    Calibrate,
    DeskCommand,
    Ended,
    Learn,
    Learnt,
    Notice,
    Play,
    Playing,
    Report,
    Start,
    Stop,
)
from tempotui.live.performance import Performance
from tempotui.live.playback import Playback
from tempotui.music.controls import BEAT_MOVERS, Action, Cue
from tempotui.music.notes import Note, Played, Release
from tempotui.music.setup import Setup


class Desk:
    """One thing plays at a time: a jam, a playback or a calibration. Times are on the shared clock."""

    def __init__(self, report: Callable[[Report], None]) -> None:
        self.playing: Performance | Playback | None = None
        self.output, self._output_name = Output(), SILENT
        self._report, self._settings = report, Settings()
        self._gate = Gate(self._settings)
        self._start: Start | None = None  # the jam that is playing, or that a pedal would start
        self._learning = False

    def plug(self, output: Output, name: str, now: float) -> None:
        self.output, self._output_name = output, name
        self._rearrange(now)

    def obey(self, command: DeskCommand, now: float) -> None:
        match command:
            case Start():
                self.stop(now, followed=True)
                self._start = command
                start = replace(command, setup=self._with_latency(command.setup))
                self.playing = Performance(start, now, self._report, self._settings.clock)
            case Stop():
                self.stop(now)
            case Play() | Calibrate():
                self.stop(now, followed=isinstance(self.playing, Playback))
                play = command if isinstance(command, Play) else None
                self.playing = Playback(play, now, self._report) if play else Calibration(now, self._report)
            case Setup():
                self._start = replace(self._start, setup=command) if self._start else Start(command)
                if isinstance(self.playing, Performance) and not self.playing.takes_up(command):
                    self.obey(self._start, now)
                self._rearrange(now)
            case Settings():
                self._warn_of_idle(command)
                self._settings = command
                self._gate.set(command)
                self._rearrange(now)
            case Learn():
                self._learning = command.listening
            case Cue():
                self._cue(command, now)
            case _:
                self.hear(command, now)

    def hear(self, event: Played, now: float) -> None:
        """Take in something from an instrument."""
        if self._learning:
            if trigger := self._gate.learn(event):
                self._learning = False
                self._report(Learnt(trigger))
        elif isinstance(heard := self._gate.sort(event), Cue):
            self._cue(heard, now)
        elif heard:
            if self._settings.voice and isinstance(heard, Note | Release):
                self.output.voice(now, heard)
            self._pass_on(heard)

    def advance(self, now: float) -> None:
        self.output.tend(now)
        if playing := self.playing:
            playing.advance(now, self.output)
            if playing.is_over(now):
                playing.send(now, self.output)
                self.stop(now)

    def stop(self, now: float, followed: bool = False, by_pedal: bool = False) -> None:
        playing, self.playing = self.playing, None
        if isinstance(playing, Performance):  # the take first, since a dead driver may never return
            self._report(Ended(playing.close(now), followed, by_pedal))
        elif isinstance(playing, Calibration) and playing.is_over(now):
            self._report(playing.result())
        elif playing and not (followed or isinstance(playing, Calibration)):
            self._report(Playing(None))
        if playing:
            self.output.hush()

    def _cue(self, cue: Cue, now: float) -> None:
        start, starts = self._start, cue.action in (Action.START_STOP, Action.TAP, Action.COUNT_OFF)
        if cue.action is Action.START_STOP and self.playing:
            self.stop(now, by_pedal=True)
        elif start and start.setup.drill and cue.action in BEAT_MOVERS:
            self._report(Notice("In a drill, the beat cannot be moved or held."))
        elif start and (setup := start.setup.after(cue.action)) is not start.setup:
            self.obey(setup, now)
            self._report(setup)
        else:
            if start and starts and not self.playing:
                self.obey(start, now)
            if cue.action is not Action.START_STOP:
                self._pass_on(Note(cue.time) if cue.action is Action.TAP else cue)

    def _pass_on(self, event: Played | Cue) -> None:
        if isinstance(self.playing, Performance):
            self.playing.hear(event)
        elif isinstance(self.playing, Calibration) and isinstance(event, Note):
            self.playing.hear(event.time)

    def _warn_of_idle(self, settings: Settings) -> None:
        """Say so if something is turned on that this output cannot do."""
        output, before = self._output_name, self._settings
        if settings.clock and not before.clock and output in (BUILT_IN, SILENT):
            self._report(Notice(f"No MIDI clock is sent: it needs a MIDI port for the output, not {output}."))
        if settings.voice and not before.voice and output != BUILT_IN:
            self._report(Notice(f"Your notes are not voiced: that needs the {BUILT_IN} for the output."))

    def _rearrange(self, now: float) -> None:
        if self._start and isinstance(self.playing, Performance):
            self.playing.change(self._with_latency(self._start.setup), self._settings.clock, now)

    def _with_latency(self, setup: Setup) -> Setup:
        return replace(setup, latency=self._settings.latency_ms.get(lasting(self._output_name), 0) / 1000)
