"""A list of settings to turn with the arrow keys, while the band plays on."""

from collections.abc import Callable
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import OptionList

from tempotui.engine.messages import Report
from tempotui.music.choices.setup import Setup
from tempotui.ui.base_screen import BaseScreen
from tempotui.ui.engine_client import EngineClient
from tempotui.ui.formatting import MUTED

LEAST_VALUE_COLUMNS = 7


class ReportHandler:
    """A screen that is given the engine's reports while it is on top."""

    def handle_report(self, report: Report) -> None:
        raise NotImplementedError


class SettingRow(NamedTuple):
    label: str
    value: str
    detail: str
    turn: Callable[[int], None] = lambda steps: None  # by so many steps; negative is to the left
    press: Callable[[], object] = lambda: None  # what enter does


class SettingsList(BaseScreen[None], ReportHandler):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,q", "dismiss", show=False),
        Binding("left", "turn(-1)", show=False, priority=True),
        Binding("right", "turn(1)", show=False, priority=True),
        Binding("shift+left", "turn(-12)", show=False, priority=True),
        Binding("shift+right", "turn(12)", show=False, priority=True),
    ]
    HEADING = ""
    HINT = ""

    def __init__(self, client: EngineClient) -> None:
        super().__init__()
        self.client = client
        self._list = OptionList()

    def rows(self) -> list[SettingRow]:
        """The settings as they stand now."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        self._list.border_title = self.HEADING
        self._list.border_subtitle = f"{self.HINT} · esc back"
        yield self._list.add_options(self._lines())

    def on_mount(self) -> None:
        self._list.highlighted = 0

    def handle_report(self, report: Report) -> None:
        if isinstance(report, Setup):  # A pedal has changed it.
            self.redraw()

    def action_turn(self, steps: int) -> None:
        self.rows()[self._list.highlighted or 0].turn(steps)
        self.redraw()

    def on_option_list_option_selected(self, selected: OptionList.OptionSelected) -> None:
        self.rows()[selected.option_index].press()
        self.redraw()

    def redraw(self) -> None:
        for index, line in enumerate(self._lines()[: self._list.option_count]):
            self._list.replace_option_prompt_at_index(index, line)

    def _lines(self) -> list[Content]:
        rows = self.rows()
        label_columns = max(len(row.label) for row in rows) + 2
        value_columns = max(LEAST_VALUE_COLUMNS, *(len(row.value) for row in rows)) + 2
        lines = []
        for row in rows:
            label = row.label.ljust(label_columns)
            value = row.value.ljust(value_columns)
            lines.append(Content.assemble(label, (value, "bold $primary"), (row.detail, MUTED)))
        return lines
