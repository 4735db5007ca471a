"""Playback through the engine, and so through the output that the jam uses."""

from collections.abc import Callable

from tempotui.devices.wiring import KEYS, SILENT, Connections, Port, Wiring
from tempotui.engine.engine_link import EngineLink
from tempotui.engine.messages import Command, Died, Notice, Play, Playing, Report, Stop
from tempotui.errors import Warn
from tempotui.files.settings import Settings
from tempotui.files.takes.take_reader import TakeSounds
from tempotui.music.band_events import LoopSlice
from tempotui.review.passage import Passage


def play_command(passage: Passage, sounds: TakeSounds, number: int = 0) -> Play:
    has_slices = any(isinstance(sound, LoopSlice) for sound in passage.sounds)
    return Play(
        passage.sounds,
        loop=passage.seconds if passage.goes_round else None,
        sound=sounds.recording,
        sound_from=passage.began,
        loop_sound=sounds.loop if has_slices else None,
        seconds=None if passage.goes_round else passage.seconds,
        speed=passage.speed,
        number=number,
    )


class EnginePlayer:
    """Plays a passage through an engine. Whoever reads its reports passes them to `handle_report`."""

    def __init__(self, send: Callable[[Command], None]) -> None:
        self.time: float | None = None
        self.is_over = False
        self._send = send
        self._plays = 0

    def play(self, passage: Passage, sounds: TakeSounds) -> None:
        self.time = None
        self.is_over = False
        self._plays += 1
        self._send(play_command(passage, sounds, self._plays))

    def stop(self) -> None:
        self._send(Stop())

    def handle_report(self, report: Report) -> None:
        if isinstance(report, Playing) and report.number == self._plays:
            self.time = report.time
            self.is_over = report.time is None
        elif isinstance(report, Died):
            self.time = None
            self.is_over = True


class StandalonePlayer(EnginePlayer):
    """Plays through an engine of its own, which starts only when there is something to play."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(self._start_and_send)
        output = Port(settings.output, required=False) if settings.output else None
        self._wiring = Wiring(Port(KEYS), output, soundfont=settings.soundfont_file)
        self._engine: EngineLink | None = None

    def read_reports(self, warn: Warn) -> None:
        if not self._engine:
            return
        for report in self._engine.reports():
            self.handle_report(report)
            match report:
                case Connections(output=output, problems=problems) if output == SILENT:
                    warn("\n".join(("There is nowhere to play this.", *problems)))
                case Notice(text):
                    warn(text)
                case Died():
                    self.close()
                    warn("The sound stopped unexpectedly. Start the playback again.")

    def close(self) -> None:
        if self._engine:
            self._engine.close()
            self._engine = None

    def _start_and_send(self, command: Command) -> None:
        if self._engine is None and isinstance(command, Play):
            self._engine = EngineLink()
            self._engine.send(self._wiring)
        if self._engine:
            self._engine.send(command)
