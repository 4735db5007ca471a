"""The screens' end of the engine: it sends what the musician asks for, and keeps what comes back."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tempotui.devices import clock
from tempotui.devices.wiring import Connections, Port, Wiring, stable_port_name
from tempotui.engine.engine_link import Link
from tempotui.engine.messages import (
    Command,
    Died,
    EchoTimed,
    Ended,
    ListDevices,
    Notice,
    Player,
    Refused,
    Report,
    Snapshot,
    Stalled,
    StandBy,
    Start,
    Stop,
)
from tempotui.errors import Warn
from tempotui.files.resolve_setup import resolve
from tempotui.files.settings import Settings, remember
from tempotui.jam.demo_player import DEMO_GENRE, DEMO_KEY
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.harmony.form import Chart, Form, semitones_for
from tempotui.music.instruments.instrument import Family, Instrument
from tempotui.music.instruments.tunings import Tuning
from tempotui.music.notes import Note
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.what_to_play.aids import Aid
from tempotui.ui.notifications import warn_on_error

ONSETS_SHOWN = 96  # onsets kept for the rhythm display
KEY_REPEAT_SECONDS = 0.09  # A terminal cannot say that a key is held, but nobody taps this fast.
STALLED = "The engine is not responding. What you had played is saved."


@dataclass(frozen=True)
class JamState:
    """What the jam screen has to show."""

    setup: Setup
    player: Player
    snapshot: Snapshot | None = None  # None while stopped
    connections: Connections | None = None  # None until the engine has looked
    onsets: tuple[PlacedOnset | PlacedPitch, ...] = ()  # the latest of this jam
    engine_fault: str = ""  # what is wrong, if the engine has hung or died
    written_for: str | None = None  # the setting
    keeps_audio: bool = False  # likewise
    learnt: Form | None = None  # the last that the band learnt, until another chart is picked
    hears_echo: bool = False  # the band's, which then gives the latency
    offers_microphone: bool = False  # to a newcomer, until they answer
    is_latency_known: bool = False  # for this output and microphone
    aid: Aid = Aid.OFF  # what the panel of what to play shows
    hand_position: int | None = None  # the setting
    harmonica: str | None = None  # likewise

    @property
    def shown_for(self) -> str:
        """The instrument or the capo that the chart is transposed for, if any."""
        if self.written_for in ("Bb", "Eb"):
            return f"for {self.written_for}"
        if (own_capo := self.setup.rig.instrument.capo) is not None:
            return f"capo {own_capo}" if own_capo else ""
        if self.written_for:
            return "" if self.written_for == "concert" else self.written_for
        capo = self.setup.song.form.capo
        return f"capo {capo}" if capo and not self._has_learnt_chart else ""

    @property
    def chart(self) -> Chart | None:
        """The chart as it is shown."""
        snapshot = self.snapshot or Snapshot()
        if snapshot.learning and not snapshot.place:
            return None
        chart = snapshot.place.chart if snapshot.place else self.setup.song.chart
        return chart and chart.transposed(semitones_for(self.shown_for.removeprefix("for ")))

    @property
    def position(self) -> float | None:
        """The band's, if it is playing or counting in."""
        return self.snapshot.position if self.snapshot else None

    @property
    def hides_beat(self) -> bool:
        """Whether a drill forbids the screen to give the beat away just now."""
        drill = self.setup.band.drill
        position = self.position
        if not drill or position is None:
            return False
        return drill.hides_beat(self.setup.song.meter.bar_and_beat(position)[0])

    @property
    def _has_learnt_chart(self) -> bool:
        return self.snapshot is not None and self.snapshot.learnt is not None


class EngineClient:
    """Sends commands, and keeps `view` up to date with the engine's reports. It draws nothing."""

    def __init__(
        self,
        engine: Link,
        wiring: Wiring,
        start: Start,
        settings: Settings,
        connections: Connections | None,
        warn: Warn,
        is_newcomer: bool = False,
    ) -> None:
        self.view = JamState(start.setup, start.player, connections=connections)
        self.settings = settings
        self.warn = warn
        self.last_take: Path | None = None
        self._engine = engine
        self._wiring = wiring.lenient
        self._first = start
        self._before_demo: Setup | None = None
        self._last_press = 0.0
        self._owes_offer = is_newcomer
        self._is_standing_by = False
        self._show_settings()
        self.show_aid(None)

    def open(self) -> None:
        if self.view.connections is None:
            self._engine.send(self._wiring)
        else:
            self._apply_report(self.view.connections)
        self._engine.send(self.settings)
        self._begin(self.view.setup, self.view.player)

    def send(self, command: Command) -> None:
        """An engine that has hung or died is restarted first."""
        if self.view.engine_fault:
            self.view = replace(self.view, engine_fault="", snapshot=None, onsets=(), hears_echo=False)
            self.last_take = None  # there may be a later one, which was never reported
            self._is_standing_by = False
            self._engine.restart()
            for opening in (self._wiring, self.settings, self.view.setup):
                self._engine.send(opening)
        self._engine.send(command)

    def read(self) -> list[Report]:
        """Take in the engine's reports, and hand them on."""
        reports = self._engine.reports()
        for report in reports:
            self._apply_report(report)
        return reports

    def press(self, action: Action) -> None:
        now = clock.now()
        held = now - self._last_press < KEY_REPEAT_SECONDS
        self._last_press = now
        if action is Action.START_STOP:
            if self.view.snapshot is None or self.view.engine_fault:
                self._begin_own()
            else:
                self.send(Stop())
        elif self.view.engine_fault or (held and action.marks_beat):
            return
        elif action is Action.TAP:
            if self.view.snapshot is None or self.view.player is Player.DEMO:
                self.play_live()
            self.send(Note(now))
        else:
            self.send(ControlEvent(now, action))

    def demo(self) -> None:
        setup = self.view.setup
        if self.view.player is Player.DEMO and self.view.snapshot:
            self._begin_own()
            return
        with warn_on_error(self.warn):
            blues = Choices(
                DEMO_GENRE, key=str(setup.song.key or DEMO_KEY), particles=setup.tracking.particles
            )
            self._begin(resolve(blues, Choices(), self.warn), Player.DEMO, self._before_demo or setup)

    def change(self, setup: Setup) -> None:
        """Take up other choices. The engine decides whether the jam goes on, and reports it if not."""
        if setup.song.form != self.view.setup.song.form:
            self.view = replace(self.view, learnt=None)
        self.send(setup)
        if self.view.snapshot is None:
            self._before_demo = None
        self.view = replace(self.view, setup=setup)

    def set_up(self, practice: Choices) -> None:
        """Set up a drill on a take's music, to begin with enter."""
        earlier = replace(self.own_setup.choices, key=None, form=None, song=None, bars=None, start=None)
        self.prepare(resolve(practice, earlier, self.warn))

    def prepare(self, setup: Setup) -> None:
        """Have these be the choices of the musician's next jam."""
        self.send(setup)
        self._before_demo = None
        self._first = Start(setup)  # A replay is over too.
        self.view = replace(self.view, setup=setup, player=Player.LIVE)

    def stand_by(self, listening: bool) -> None:
        """Have a count-off start the next jam, or not."""
        if listening != self._is_standing_by and not self.view.engine_fault:
            self._is_standing_by = listening
            self.send(StandBy(listening))

    def show_aid(self, aid: Aid | None) -> None:
        """Have the panel of what to play show this for now. None goes back to the setting."""
        self.view = replace(self.view, aid=aid or Aid(self.settings.what_to_play or Aid.OFF))

    def list_devices(self) -> None:
        """Ask for the Connections. With no MIDI system, look again for one."""
        connections = self.view.connections
        self.send(ListDevices() if connections and connections.midi_api else self._wiring)

    def connect(self, what: str, name: str) -> None:
        """Connect a device, and remember it.

        `what` is input, output or microphone. An input puts the microphone away, but stays beside one.
        """
        away = {"microphone": None} if what == "input" else {}
        ports: dict[str, Any] = {what: Port(name, required=False), **away}
        self._wiring = replace(self._wiring, **ports)
        self.send(self._wiring)
        self.set(**{what: stable_port_name(name), **away})

    @property
    def wants_microphone(self) -> bool:
        return self._wiring.microphone is not None

    def open_microphone(self) -> None:
        """Connect the one that was asked for, or else the system's usual one."""
        if self.wants_microphone:
            self.send(self._wiring)
        else:
            self.connect("microphone", "")

    def put_microphone_away(self) -> None:
        self._wiring = replace(self._wiring, microphone=None)
        self.send(self._wiring)
        self.set(microphone=None)

    def withdraw_offer(self) -> None:
        self.view = replace(self.view, offers_microphone=False)

    def play_live(self) -> None:
        """Start the musician's own jam."""
        self._begin(self.own_setup, Player.LIVE)

    @property
    def own_setup(self) -> Setup:
        """The musician's own, even while the demo plays."""
        return self._before_demo or self.view.setup

    @property
    def instrument(self) -> Instrument:
        return self.own_setup.rig.instrument

    def use_instrument(self, family: Family | None, tuning: Tuning | None) -> None:
        """Say what is played on, now and next time. None leaves that to the notes."""
        self._change_instrument(replace(self.instrument, family=family, tuning=tuning))
        self.set(instrument=family and family.value, tuning=tuning and tuning.name)

    def show_chart_for(self, written_for: str | None) -> None:
        """Transpose the chart, now and next time. If that is for a capo, takes are written for it too."""
        self.set(written_for=written_for)
        self._change_instrument(replace(self.instrument, capo=self.settings.capo))

    def _change_instrument(self, instrument: Instrument) -> None:
        if self._before_demo:
            self._before_demo = self._before_demo.with_rig(instrument=instrument)
        elif instrument != self.instrument:
            self.change(self.view.setup.with_rig(instrument=instrument))

    def keep_latency(self, route: str, latency_ms: int) -> None:
        if self.settings.latency_ms.get(route) != latency_ms:
            self.set(latency_ms={**self.settings.latency_ms, route: latency_ms})

    @property
    def soundfont(self) -> Path | None:
        return self._wiring.soundfont

    def use_soundfont(self, path: Path | None) -> None:
        """Have the built-in sound play it, or the modelled instruments, now and next time."""
        self._wiring = replace(self._wiring, soundfont=path)
        self.send(self._wiring)
        self.set(soundfont=str(path) if path else None)

    def set(self, **changes: Any) -> None:
        """Change some settings, now and for next time."""
        with warn_on_error(self.warn):
            self.settings = replace(self.settings, **changes)
            self._show_settings()
            self._note_latency()
            self.send(self.settings)
            remember(**changes)

    def _show_settings(self) -> None:
        settings = self.settings
        self.view = replace(
            self.view,
            written_for=settings.written_for,
            keeps_audio=settings.keep_audio,
            hand_position=settings.position,
            harmonica=settings.harmonica,
        )

    def _note_latency(self) -> None:
        route = (self.view.connections or Connections()).route
        self.view = replace(self.view, is_latency_known=route in self.settings.latency_ms)

    def _offer_microphone(self, connections: Connections) -> None:
        """Offer it once: with a file of settings, the musician is no newcomer next time."""
        if connections.has_instrument:
            self._owes_offer = False
            self.withdraw_offer()
        elif self._owes_offer and connections.microphones:
            self._owes_offer = False
            self.view = replace(self.view, offers_microphone=True)
            self.set()

    def _name_latency(self, connections: Connections) -> None:
        """Keep a latency that names no device for the one now in use, so that it serves no other."""
        named = connections.with_route_named(self.settings.latency_ms)
        if named != self.settings.latency_ms:
            self.set(latency_ms=named)
            route = connections.route
            self.warn(
                f"Your latency of {named[route]} ms is now kept for {route} only. Press u to change it."
            )

    def _begin_own(self) -> None:
        """Start the jam that the musician came for, rather than the demo."""
        self._begin(self.own_setup, Player.REPLAY if self._first.recording else Player.LIVE)

    def _begin(self, setup: Setup, player: Player, before_demo: Setup | None = None) -> None:
        replay = replace(self._first, setup=setup, seconds=None)
        self.send(replay if player is Player.REPLAY else Start(setup, player))
        self._before_demo = before_demo
        self.view = replace(self.view, setup=setup, player=player, snapshot=Snapshot())

    def _apply_report(self, report: Report) -> None:
        view = self.view
        match report:
            case Snapshot():
                self.view = replace(view, snapshot=report, learnt=report.learnt or view.learnt)
            case PlacedOnset() | PlacedPitch():
                self.view = replace(view, onsets=(*view.onsets[-ONSETS_SHOWN:], report))
            case Setup():
                self.view = replace(view, setup=report)
                if report.band.follow != view.setup.band.follow:
                    self.set(follow=report.band.follow.value)
                if report.band.count_in != view.setup.band.count_in:
                    self.set(count_in=report.band.count_in)
            case Connections():
                self.view = replace(view, connections=report)
                self._name_latency(report)
                self._note_latency()
                self._offer_microphone(report)
            case EchoTimed(route, latency_ms):
                self.view = replace(view, hears_echo=latency_ms is not None)
                if latency_ms is not None:
                    self.keep_latency(route, latency_ms)
            case Ended(take, followed):
                self.view = replace(view, snapshot=Snapshot() if followed else None, onsets=())
                self.last_take = take or self.last_take
            case Notice(text) | Refused(text):
                self.warn(text)
            case Stalled(still):
                self.view = replace(view, engine_fault=STALLED if still else "")
            case Died(text):
                self.view = replace(view, engine_fault=text, snapshot=None, onsets=())
