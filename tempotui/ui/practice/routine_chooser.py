"""Keeps today's plan up to date, and offers it with the routines."""

from collections.abc import Awaitable, Callable
from datetime import date

from textual.app import App

from tempotui.devices import clock
from tempotui.files.routine_files import all_routines, load_routine
from tempotui.files.takes.todays_plan import todays_plan
from tempotui.practice.plan import TITLE, Plan
from tempotui.practice.routine import Routine
from tempotui.ui.analysis import Analysis
from tempotui.ui.background import in_background
from tempotui.ui.dialogs.picker import Entry, Picker
from tempotui.ui.engine_client import EngineClient
from tempotui.ui.notifications import warn_on_error


class RoutineChooser:
    def __init__(
        self,
        app: App[None],
        client: EngineClient,
        analysis: Analysis,
        show: Callable[[Plan, date], None],
        begin: Callable[[Routine], None],
    ) -> None:
        self._app = app
        self._client = client
        self._analysis = analysis
        self._show = show
        self._begin = begin
        self._plan: Plan | None = None
        self._made_for: tuple[object, ...] = ()  # all that would call for another plan
        self._is_wanted = False  # as soon as it has been made

    def refresh(self) -> None:
        """Make the plan again, if the day, the last take or the instrument has changed."""
        today = clock.local_time().date()
        made_for = (today, self._client.last_take, self._client.instrument.family)
        if made_for != self._made_for:
            self._made_for = made_for
            self._plan = None
            make: Callable[[], Awaitable[None]] = self._make_plan
            self._app.run_worker(make, group="planning", exclusive=True)

    def forget(self) -> None:
        """Take note that takes may have been deleted or corrected."""
        self._made_for = ()

    def begin_today(self) -> None:
        self.refresh()
        self._is_wanted = self._plan is None
        if self._plan:
            with warn_on_error(self._client.warn):
                self._begin(self._plan.routine)

    def play_last_again(self) -> None:
        if self._plan and self._plan.last:
            with warn_on_error(self._client.warn):
                self._client.set_up(self._plan.last.again)
                self._client.play_live()

    def pick(self) -> None:
        entries = [Entry("", TITLE, "made from your own takes")]
        entries += [
            Entry(routine.name, routine.title, f"{routine.instrument or 'anyone'}: {routine.description}")
            for routine in all_routines(self._client.warn)
        ]
        self._app.push_screen(Picker("Practise", entries, ""), self._picked)

    def _picked(self, name: str | None) -> None:
        if name == "":
            self.begin_today()
        elif name:
            with warn_on_error(self._client.warn):
                self._begin(load_routine(name))

    async def _make_plan(self) -> None:
        client = self._client
        today = clock.local_time().date()
        with warn_on_error(client.warn):
            self._plan = await in_background(
                todays_plan, today, client.instrument.family, self._analysis.read_take_back, lambda _: None
            )
            self._show(self._plan, today)
            if self._is_wanted:
                self.begin_today()
