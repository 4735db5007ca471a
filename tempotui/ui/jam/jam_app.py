"""The jam screen: its panels, and what each key opens."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual import events, work
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen

from tempotui.devices.wiring import Connections, Wiring
from tempotui.engine.engine_link import Link
from tempotui.engine.messages import Died, Ended, Level, Report, Start
from tempotui.files.settings import Settings
from tempotui.music.choices.controls import PAGE_TURNER_KEYS, Action, ControlEvent
from tempotui.music.instruments.instrument import Family
from tempotui.music.what_to_play.aids import Aid
from tempotui.practice.plan import Plan
from tempotui.practice.routine import Routine
from tempotui.ui.analysis import Analysis
from tempotui.ui.background import in_background
from tempotui.ui.base_app import BaseApp
from tempotui.ui.dialogs.levels_dialog import LevelsDialog
from tempotui.ui.dialogs.pedals_dialog import PedalsDialog
from tempotui.ui.dialogs.port_picker import picked_port, port_picker
from tempotui.ui.dialogs.rig_dialog import RigDialog
from tempotui.ui.dialogs.settings_list import ReportHandler
from tempotui.ui.dialogs.setup_pickers import PICKERS, REMEMBERED
from tempotui.ui.dialogs.sound_check_dialog import SoundCheckDialog
from tempotui.ui.engine_client import EngineClient
from tempotui.ui.jam.jam_help import help_page
from tempotui.ui.jam.jam_keys import KEY_BINDINGS, PALETTE_ONLY
from tempotui.ui.jam.jam_layout import TALL_ROWS, JamLayout
from tempotui.ui.jam.review_opener import ReviewOpener
from tempotui.ui.jam.song_chooser import SongChooser
from tempotui.ui.notifications import show_warning, warn_on_error
from tempotui.ui.practice.hands_free import HandsFree
from tempotui.ui.practice.routine_chooser import RoutineChooser

POLL_SECONDS = 1 / 40
SAVED_NOTICE_SECONDS = 3


class JamApp(BaseApp):
    """Shows the client's state in panels, and turns keys into requests to the client."""

    BINDINGS: ClassVar[list[BindingType]] = [*KEY_BINDINGS, Binding("escape", "decline", show=False)]
    VERTICAL_BREAKPOINTS = [(0, "-short"), (TALL_ROWS, "-tall")]  # noqa: RUF012 (Textual's own type)

    def __init__(
        self,
        engine: Link,
        wiring: Wiring,
        start: Start,
        analysis: Analysis,
        notices: Sequence[str] = (),
        connections: Connections | None = None,
        settings: Settings | None = None,
        is_newcomer: bool = False,
        routine: Routine | None = None,
    ) -> None:
        """`connections` are given if the engine is wired up already. A `routine` begins at once."""
        super().__init__()
        self.client = EngineClient(
            engine, wiring, start, settings or Settings(), connections, self._warn, is_newcomer
        )
        self._review_opener = ReviewOpener(self, self.client, analysis)
        self._song_chooser = SongChooser(self, self.client)
        self._seconds = start.seconds
        self._notices = notices
        self._direction_to_pick: str | None = None  # "input" or "output", while the engine lists its ports
        self._first_routine = routine
        self._layout = JamLayout(self.client.view)
        self._shown: tuple[object, ...] = ()  # all that the panels were last drawn from
        self.hands_free = HandsFree(self.client, analysis.read_take_back, self._in_background)
        self._routine_chooser = RoutineChooser(
            self, self.client, analysis, self._show_plan, self.hands_free.begin
        )

    def compose(self) -> ComposeResult:
        return self._layout.compose()

    def on_mount(self) -> None:
        self.client.open()
        if self._first_routine:
            self.hands_free.begin(self._first_routine)
        self._show()
        self.set_interval(POLL_SECONDS, self.read_reports)
        if self._seconds:
            self.set_timer(self._seconds, self.exit)
        for notice in self._notices:
            self._warn(notice)

    def read_reports(self) -> None:
        for report in self.client.read():
            self._handle_report(report)
        self.hands_free.advance(self._is_in_view)
        self._show()
        if self._shows_plan:
            self._routine_chooser.refresh()

    def on_key(self, key: events.Key) -> None:
        """Act on a page-turner pedal. Its arrow keys nudge a band that is playing, unless they are bound."""
        if not (self._is_in_view and key.key in PAGE_TURNER_KEYS):
            return
        action = self.client.settings.page_turner.get(key.key)
        if not action and (self.hands_free.card or self.client.view.snapshot is None or self._shows_plan):
            action = PAGE_TURNER_KEYS[key.key]
        if action:
            key.prevent_default()
            self.action_press(action)

    def get_system_commands(self, screen: Screen[object]) -> Iterator[SystemCommand]:
        yield from super().get_system_commands(screen)
        if not screen.is_modal:
            for entry, action in PALETTE_ONLY.items():
                yield SystemCommand(entry, "", partial(self.run_action, action))

    async def action_quit(self) -> None:
        self._song_chooser.quit()

    def action_press(self, name: str) -> None:
        action = Action(name)
        if not action.is_on_screen:
            self.client.press(action)
        elif action is Action.NEXT and self._shows_plan:
            self.action_begin_today()
        elif action is Action.AGAIN and self._shows_plan:
            self._routine_chooser.play_last_again()
        elif self._is_in_view:
            self.hands_free.press(action)

    def action_begin_today(self) -> None:
        self._routine_chooser.begin_today()

    def action_practise(self) -> None:
        self._routine_chooser.pick()

    def action_what_to_play(self) -> None:
        if self.client.instrument.family is Family.DRUMS:
            self.notify("That panel is for notes and chords. Press u if you are not on drums.")
            return
        aid = self.client.view.aid
        is_hidden = aid is not Aid.OFF and self._shows_plan
        self._layout.was_aid_asked_for = True
        self.client.set(what_to_play=(aid if is_hidden else aid.following).value)
        self.client.show_aid(None)
        self._shown = ()

    def action_demo(self) -> None:
        if self.hands_free.lesson:
            self.hands_free.dismiss()
        self.client.demo()

    def action_review(self) -> None:
        self._look_back()
        self._review_opener.review()

    def action_takes(self) -> None:
        self._look_back()
        self._review_opener.list_takes()

    def action_songs(self) -> None:
        self._song_chooser.pick()

    def action_edit_chart(self) -> None:
        self._song_chooser.edit()

    def action_transpose(self) -> None:
        self._song_chooser.pick_instrument()

    def action_open(self, what: str) -> None:
        screens = {"levels": LevelsDialog, "pedals": PedalsDialog, "rig": RigDialog}
        self.push_screen(screens[what](self.client))

    def action_sound_check(self) -> None:
        self.client.withdraw_offer()
        self.push_screen(SoundCheckDialog(self.client))

    def action_decline(self) -> None:
        self.client.withdraw_offer()
        self.hands_free.dismiss()

    def action_help(self) -> None:
        self.push_screen(help_page())

    def action_pick(self, what: str) -> None:
        picker = PICKERS[what].offer(self.client.view.setup, self._warn)
        self.push_screen(picker, partial(self._apply_pick, what))

    def action_pick_port(self, direction: str) -> None:
        """Ask the engine for its ports. The list opens when they come."""
        self._direction_to_pick = direction
        self.client.list_devices()

    def _look_back(self) -> None:
        """The review says more than the coach's lines would, and may change what the plan was made from."""
        self.hands_free.pass_over_take()
        self._routine_chooser.forget()

    def _apply_pick(self, what: str, value: str | None) -> None:
        if value is None:
            return
        with warn_on_error(self._warn):
            setup = PICKERS[what].apply(self.client.view.setup, value, self._warn)
            self.client.change(setup)
            if what in REMEMBERED:
                self.client.set(**{name: getattr(setup.choices, name) for name in REMEMBERED[what]})

    def _connect(self, direction: str, value: str | None) -> None:
        if value is None:
            return
        kind, name = picked_port(direction, value)
        if kind == "soundfont":
            self.client.use_soundfont(Path(name) if name else None)
        else:
            self.client.connect(kind, name)

    def _handle_report(self, report: Report) -> None:
        if isinstance(report, Connections) and self._direction_to_pick:
            direction = self._direction_to_pick
            self._direction_to_pick = None
            picker = port_picker(direction, report, self.client.soundfont)
            self.push_screen(picker, partial(self._connect, direction))
        elif isinstance(report, ControlEvent):
            self.action_press(report.action)
        elif isinstance(report, Ended) and report.take:
            if not (self.hands_free.lesson or self._review_opener.is_opening):
                self.notify("Take saved. Press r to review it.", timeout=SAVED_NOTICE_SECONDS)
        elif isinstance(report, Level):
            self._layout.microphone.show_level(report)
        elif isinstance(report, Died):
            self.clear_notifications()  # They would hide the news of it.
        self.hands_free.handle_report(report)
        self._review_opener.handle_report(report)
        if self.screen_stack and isinstance(self.screen, ReportHandler):
            self.screen.handle_report(report)

    @property
    def _is_in_view(self) -> bool:
        return len(self.screen_stack) == 1

    @property
    def _shows_plan(self) -> bool:
        return self._layout.shows_plan and self._is_in_view

    def _show_plan(self, plan: Plan, today: date) -> None:
        self._layout.today.show_plan(plan, today)
        self._shown = ()

    def _show(self) -> None:
        view = self.client.view
        hands_free = self.hands_free
        state = (view, hands_free.card, hands_free.status, self.size.height)
        if state != self._shown:
            self._shown = state
            self._layout.show(view, hands_free, self.size.height)

    @work(group="coaching")
    async def _in_background(self, slow_work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        then(await in_background(slow_work))

    def _warn(self, text: str) -> None:
        show_warning(self, text)
