"""What the engine does with commands and notes, apart from its devices and its clock."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from tempotui.audio import Samples
from tempotui.devices.output import Output
from tempotui.devices.wiring import BUILT_IN, SILENT, Connections
from tempotui.engine.input_filter import Gate
from tempotui.engine.messages import (
    Calibrate,
    DeskCommand,
    Ended,
    Learn,
    Learnt,
    Notice,
    Play,
    Player,
    Playing,
    Report,
    Start,
    Stop,
)
from tempotui.engine.mic_input import Hearing
from tempotui.engine.playing.calibration import Calibration, PlayAlong, RoundTrip
from tempotui.engine.playing.live_jam import Performance
from tempotui.engine.playing.playback import Playback
from tempotui.files.settings import Settings
from tempotui.music.choices.controls import BEAT_MOVERS, Action, Cue, Program
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Note, Played, Release

ASLEEP = 8.0  # seconds between two calls


class Desk:
    """One thing plays at a time: a jam, a playback or a calibration. Times are on the shared clock."""

    def __init__(self, report: Callable[[Report], None]) -> None:
        self.playing: Performance | Playback | None = None
        self.output, self._there = Output(), Connections()
        self._detector = DEFAULT_DETECTOR
        self._hearing: Hearing | None = None
        self._report, self._settings = report, Settings()
        self._gate = Gate(self._settings)
        self._start: Start | None = None  # the jam that is playing, or that a pedal would start
        self._learning = False
        self._awake = -math.inf  # the latest time that it has been told

    def plug(self, output: Output, there: Connections, now: float, detector: str = DEFAULT_DETECTOR) -> None:
        self.output, self._there, self._detector = output, there, detector
        self._wake(now)
        self._hearing = None
        self._rearrange(now)

    def obey(self, command: DeskCommand, now: float) -> None:
        self._wake(now)
        match command:
            case Start():
                self.stop(now, followed=True)
                self._start = command
                start = replace(command, setup=self._on_this_output(command))
                self.playing = Performance(start, now, self._report, self._settings.clock)
            case Stop():
                self.stop(now)
            case Play():
                self.stop(now, followed=isinstance(self.playing, Playback))
                self.playing = Playback(command, now, self._report)
            case Calibrate(by_microphone):
                self.stop(now)
                self.playing = (RoundTrip if by_microphone else PlayAlong)(now, self._report)
                self._hearing = None  # one that knew the band would not hear the clicks
            case Setup():
                self._start = replace(self._start, setup=command) if self._start else Start(command)
                if isinstance(self.playing, Performance) and not self.playing.takes_up(command):
                    self.obey(self._start, now)
                self._rearrange(now)
            case Settings():
                for text in _to_no_effect(command, self._settings, self._there):
                    self._report(Notice(text))
                self._settings = command
                self._gate.set(command)
                self._rearrange(now)
            case Learn():
                self._learning = command.listening
            case Cue():
                self._cue(command, now)
            case _:
                self.hear(command, now)

    def hear(self, event: Played | Program, now: float) -> None:
        """Take in something from an instrument."""
        self._wake(now)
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

    def capture(self, blocks: Sequence[tuple[float, Samples]], now: float) -> None:
        """Take in the microphone's sound. Its notes are neither filtered nor voiced."""
        self._wake(now)
        self._hearing = self._hearing or Hearing(self._detector, self._report)
        band = None if isinstance(self.playing, RoundTrip) else self.output
        for note in self._hearing.hear(blocks, band, now):
            self._pass_on(note)
        if self._settings.keep_audio and isinstance(self.playing, Performance):
            for time, block in blocks:
                self.playing.keep_sound(time, block)

    def advance(self, now: float) -> None:
        self._wake(now)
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

    def _wake(self, now: float) -> None:
        """On some systems the clock runs on while the computer sleeps. That time was no part of the jam."""
        before, self._awake = self._awake, max(self._awake, now)
        if self.playing and now - before > ASLEEP:
            self._report(Notice("The computer was asleep, or stood still, so the band has stopped."))
            self.stop(before)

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

    def _rearrange(self, now: float) -> None:
        if self._start and isinstance(self.playing, Performance):
            self.playing.change(self._on_this_output(self._start), self._settings.clock, now)

    def _on_this_output(self, start: Start) -> Setup:
        """A replay heard the band that it was recorded with, if any, and the demo hears none."""
        latency = self._settings.latency_ms.get(self._there.route, 0) / 1000
        audible = self._there.output != SILENT if start.player is Player.LIVE else start.setup.audible
        return replace(start.setup, latency=latency, audible=audible)


def _to_no_effect(settings: Settings, before: Settings, there: Connections) -> Iterator[str]:
    """What to say of anything that has been turned on, but that this rig cannot do."""
    if settings.clock and not before.clock and there.output in (BUILT_IN, SILENT):
        yield f"No MIDI clock is sent: it needs a MIDI port for the output, not {there.output}."
    if settings.voice and not before.voice and there.output != BUILT_IN:
        yield f"Your notes are not voiced: that needs the {BUILT_IN} for the output."
