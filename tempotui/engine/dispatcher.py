"""What the engine does with commands and notes, apart from its devices and its clock."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from tempotui.audio import Samples
from tempotui.devices.output import Output
from tempotui.devices.wiring import BUILT_IN, SILENT, Connections
from tempotui.engine.count_watch import CountWatch
from tempotui.engine.input_filter import InputFilter
from tempotui.engine.messages import (
    Calibrate,
    CapturePedal,
    CheckSound,
    DispatcherCommand,
    EchoTimed,
    Ended,
    Notice,
    PedalCaptured,
    Play,
    Player,
    Playing,
    Report,
    StandBy,
    Start,
    Stop,
)
from tempotui.engine.mic_input import MicInput
from tempotui.engine.playing.calibration import Calibration
from tempotui.engine.playing.live_jam import LiveJam
from tempotui.engine.playing.playback import Playback
from tempotui.engine.playing.sound_check import SoundCheck
from tempotui.engine.restarts import ChangeOutcome
from tempotui.files.settings import Settings
from tempotui.jam.control_behaviours import ON_SETUP
from tempotui.jam.sound_jam import latency_with_echo
from tempotui.music.choices.controls import Action, ControlEvent, ProgramChange
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.music.choices.options import MOST_LATENCY
from tempotui.music.choices.setup import Setup
from tempotui.music.instruments.stray_kit import KitWatch
from tempotui.music.notes import Count, Note, Played, Sensed

ASLEEP_SECONDS = 8.0  # between two calls
KEY_ORDERS = 1_000_000


class Dispatcher:
    """Hands commands and notes to whatever is playing.

    One thing plays at a time: a jam, a playback, a calibration or a sound check.
    Times are on the shared clock.
    """

    def __init__(self, report: Callable[[Report], None]) -> None:
        self.playing: LiveJam | Playback | None = None
        self.output = Output()
        self._connections = Connections()
        self._detector = DEFAULT_DETECTOR
        self._mic_input: MicInput | None = None
        self._round_trip: float | None = None  # seconds, as the band's echo last showed it
        self._echo_reported: EchoTimed | None = None  # for as long as there is an echo
        self._report = report
        self._settings = Settings()
        self._input_filter = InputFilter(self._settings)
        self._kit_watch = KitWatch()  # for voicing; a jam has its own
        self._start: Start | None = None  # the jam that is playing, or that a pedal would start
        self._shuffle = 0  # the order that random keys have in this take
        self._capturing = False
        self._is_standing_by = False
        self._count_watch: CountWatch | None = None  # from the first stroke since anything last played
        self._last_call = -math.inf  # the latest time that it has been told

    def set_output(
        self, output: Output, connections: Connections, now: float, detector: str = DEFAULT_DETECTOR
    ) -> None:
        self.output = output
        self._connections = connections
        self._detector = detector
        self._detect_sleep(now)
        output.spares_microphone = bool(connections.microphone)
        self._forget_echo()
        self._update_live_jam(now)
        if isinstance(self.playing, SoundCheck) and not self.playing.outlasts(connections, now):
            self.execute(self.playing.command, now)

    def execute(self, command: DispatcherCommand, now: float) -> None:
        self._detect_sleep(now)
        match command:
            case Start():
                self.stop(now, followed=True)
                self._start = command
                self._shuffle = random.randrange(KEY_ORDERS)
                start = replace(command, setup=self._on_this_output(command))
                self.playing = LiveJam(start, now, self._report, self._settings.clock)
            case Stop():
                self.stop(now)
            case Play():
                self.stop(now, followed=isinstance(self.playing, Playback))
                self.playing = Playback(command, now, self._report)
            case Calibrate():
                self.stop(now)
                self.playing = Calibration(now, self._report)
            case CheckSound():
                self.stop(now)
                self._forget_echo()  # headphones may have been plugged in since
                self.playing = SoundCheck(command, self._connections, now, self._report)
            case Setup():
                self._change_setup(command, now)
            case Settings():
                self._change_settings(command, now)
            case CapturePedal():
                self._capturing = command.listening
            case StandBy():
                self._is_standing_by = command.listening
            case ControlEvent():
                self._apply_control(command, now)
            case _:
                self.handle_input(command, now)

    def handle_input(self, event: Played | ProgramChange, now: float) -> None:
        """Take in something from an instrument."""
        self._detect_sleep(now)
        if self._capturing:
            if trigger := self._input_filter.capture(event):
                self._capturing = False
                self._report(PedalCaptured(trigger))
            return
        accepted = self._input_filter.classify(event)
        if isinstance(accepted, ControlEvent):
            self._apply_control(accepted, now)
        elif accepted:
            if self._settings.voice:
                family = self._start.setup.rig.instrument.family if self._start else None
                self.output.voice(now, self._kit_watch.sort(accepted, family))
            self._forward(accepted)

    def capture(self, blocks: Sequence[tuple[float, Samples]], now: float) -> None:
        """Take in the microphone's sound. Its notes are neither filtered nor voiced."""
        self._detect_sleep(now)
        self._mic_input = self._mic_input or MicInput(self._detector, self._report)
        blocks = self._mic_input.played_channel(blocks, self._settings.mic_channel)
        if not blocks:
            return
        if isinstance(self.playing, SoundCheck):
            self.playing.listen(blocks, self._mic_input, self.output, now)
            return
        hearing = self._mic_input.listen(blocks, self.output, now)
        for event in hearing.events:
            self._forward(event)
        self._follow_round_trip(self._mic_input.round_trip, now)
        if isinstance(self.playing, LiveJam):
            for sound in hearing.sounds:
                self.playing.add_sound(*self._mic_input.without_band(sound), self._settings.keep_audio)

    def advance(self, now: float) -> None:
        self._detect_sleep(now)
        self.output.end_due_notes(now)
        if playing := self.playing:
            playing.advance(now, self.output)
            if playing.is_over(now):
                playing.send(now, self.output)
                self.stop(now)

    def stop(self, now: float, followed: bool = False, by_pedal: bool = False) -> None:
        playing = self.playing
        self.playing = None
        self._count_watch = None
        if isinstance(playing, LiveJam):  # the take first, since a dead driver may never return
            self._report(Ended(playing.close(now), followed, by_pedal))
        elif isinstance(playing, Calibration) and playing.is_over(now):
            self._report(playing.result(self._connections.buffering))
        elif isinstance(playing, SoundCheck) and playing.is_over(now):
            found = playing.result()
            if found.is_ducked:
                self._forget_echo()
            self._report(found)
        elif playing and not (followed or isinstance(playing, Calibration | SoundCheck)):
            self._report(Playing(None, playing.number))
        if playing:
            self.output.silence()

    def _change_setup(self, setup: Setup, now: float) -> None:
        self._start = replace(self._start, setup=setup) if self._start else Start(setup)
        self._count_watch = None  # The meter may have changed.
        if not isinstance(self.playing, LiveJam):
            return
        match self.playing.outcome_of(setup):
            case ChangeOutcome.GO_ON:
                self._update_live_jam(now)
            case ChangeOutcome.RESTART:
                self.execute(self._start, now)
            case ChangeOutcome.STOP:
                self.stop(now)

    def _change_settings(self, settings: Settings, now: float) -> None:
        for text in _ineffective_settings(settings, self._settings, self._connections):
            self._report(Notice(text))
        if settings.latency_ms != self._settings.latency_ms and not self._echo_reported:
            self._round_trip = None  # A new figure outranks an echo that has gone.
        self._settings = settings
        self._input_filter.configure(settings)
        self._update_live_jam(now)

    def _detect_sleep(self, now: float) -> None:
        """Stop playing if the computer has slept.

        On some systems the clock runs on while the computer sleeps. That time was no part of the jam.
        """
        before = self._last_call
        self._last_call = max(self._last_call, now)
        if self.playing and now - before > ASLEEP_SECONDS:
            self._report(Notice("The computer was asleep, or stood still, so the band has stopped."))
            self.stop(before)

    def _apply_control(self, press: ControlEvent, now: float) -> None:
        """Act on a control. Every one comes here, whether from a key or a pedal."""
        start = self._start
        action = press.action
        if action is Action.START_STOP:
            if self.playing:
                self.stop(now, by_pedal=True)
            elif start:
                self.execute(start, now)
        elif action.is_on_screen:
            self._report(press)
        elif start and start.setup.band.is_bound_to_count_in and action.moves_beat:
            if action is Action.COUNT_OFF and not self.playing:
                self._forward(Note(press.time))
            else:
                self._report(Notice("In a drill, the beat cannot be moved or held."))
        elif start and action in ON_SETUP:
            setup = ON_SETUP[action](start.setup)
            self.execute(setup, now)
            self._report(setup)
        else:
            if start and action.starts and not self.playing:
                self.execute(start, now)
            self._forward(Note(press.time) if action is Action.TAP else press)

    def _forward(self, event: Played | Sensed | ControlEvent) -> None:
        if isinstance(self.playing, LiveJam):
            self.playing.add_input(event)
        elif isinstance(self.playing, Calibration) and isinstance(event, Note):
            self.playing.add_note(event.time)
        elif self._is_standing_by and not self.playing and isinstance(event, Note | Count):
            self._watch_for_count(event)

    def _watch_for_count(self, event: Note | Count) -> None:
        """Start the next jam after a count-off. A band that has its own tempo answers with a count-in."""
        if not self._start:
            return
        setup = self._start.setup
        self._count_watch = self._count_watch or CountWatch(setup.song.meter)
        if count := self._count_watch.add(event):
            self.execute(Start(setup), self._last_call)
            if not setup.song.tempo or setup.band.counts_off:
                since = self._last_call - count.time
                self._forward(replace(count, time=self._last_call, wait=round(count.wait - since, 6)))

    def _follow_round_trip(self, round_trip: float | None, now: float) -> None:
        if round_trip is None:
            self._report_echo_gone()
            return
        before = self._latency
        self._round_trip = latency_with_echo(before, round_trip)
        if self._round_trip != before:
            self._update_live_jam(now)
        latency_ms = max(0, round(1000 * (self._round_trip - self._connections.buffering)))
        timed = EchoTimed(self._connections.route, latency_ms)
        if timed != self._echo_reported:
            self._echo_reported = timed
            self._report(timed)

    def _report_echo_gone(self) -> None:
        if self._echo_reported:
            self._report(replace(self._echo_reported, latency_ms=None))
            self._echo_reported = None

    def _forget_echo(self) -> None:
        self._mic_input = None
        self._round_trip = None
        self._report_echo_gone()

    def _update_live_jam(self, now: float) -> None:
        if self._start and isinstance(self.playing, LiveJam):
            self.playing.change(self._on_this_output(self._start), self._settings.clock, now)

    @property
    def _latency(self) -> float:
        """The latency in seconds. The band's own echo outranks any figure that is stored."""
        if self._round_trip is not None:
            return self._round_trip
        stored = self._connections.with_route_named(self._settings.latency_ms).get(self._connections.route, 0)
        return min(MOST_LATENCY, round(stored / 1000 + self._connections.buffering, 6))

    def _on_this_output(self, start: Start) -> Setup:
        """Fill in the rig. A replay hears only the band that it was recorded with, and the demo none."""
        setup = start.setup.with_rig(latency=self._latency)
        if start.player is not Player.LIVE:
            return setup
        return setup.with_rig(audible=self._connections.output != SILENT).with_song(shuffle=self._shuffle)


def _ineffective_settings(settings: Settings, before: Settings, connections: Connections) -> Iterator[str]:
    """What to say of anything that has been turned on, but that this rig cannot do."""
    has_no_port = connections.has_built_in_sound or connections.output == SILENT
    if settings.clock and not before.clock and has_no_port:
        yield f"No MIDI clock is sent: it needs a MIDI port for the output, not {connections.output}."
    if settings.voice and not before.voice and not connections.has_built_in_sound:
        yield f"Your notes are not voiced: that needs the {BUILT_IN} for the output."
