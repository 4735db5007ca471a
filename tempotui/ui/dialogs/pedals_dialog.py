"""Binding controls to pedals and pads, by pressing them."""

from typing import ClassVar

from textual.actions import SkipAction
from textual.binding import Binding, BindingType

from tempotui.engine.messages import CapturePedal, PedalCaptured, Report
from tempotui.music.choices.controls import PAGE_TURNER_KEYS, Action, Trigger, parse_trigger
from tempotui.ui.dialogs.settings_list import SettingRow, SettingsList

WAITING = "press a pedal or pad…"
TRIGGER_COLUMNS = len("controller 127, channel 16")


class PedalsDialog(SettingsList):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"page_turner('{key}')", show=False, priority=True) for key in PAGE_TURNER_KEYS
    ]
    HEADING = "Pedals, pads and page turners"
    HINT = "enter bind · ← unbind"
    _capturing: Action | None = None  # the control that the next pedal or pad will be bound to

    def rows(self) -> list[SettingRow]:
        return [self._row(action) for action in Action]

    def handle_report(self, report: Report) -> None:
        if isinstance(report, PedalCaptured) and self._capturing:
            self._bind(self._capturing, report.trigger)
            self._capturing = None
            self.redraw()

    def on_unmount(self) -> None:
        if self._capturing:
            self._capture(None)

    def action_page_turner(self, key: str) -> None:
        """A page turner types a key. Unless a control is waiting for one, the key moves about the list."""
        if self._capturing:
            self.client.set(page_turner={**self.client.settings.page_turner, key: self._capturing.value})
            self._capture(None)
            self.redraw()
        elif key == "left":
            self.action_turn(-1)
        else:
            raise SkipAction

    def _row(self, action: Action) -> SettingRow:
        def turn(steps: int) -> None:
            if steps < 0:
                self._unbind(action)

        def press() -> None:
            self._capture(None if action is self._capturing else action)

        value = WAITING if action is self._capturing else self._bound_to(action)
        label = action.description.capitalize()
        return SettingRow(label, value.ljust(TRIGGER_COLUMNS), f"key: {action.key}", turn, press)

    def _bound_to(self, action: Action) -> str:
        settings = self.client.settings
        keys = [f"{key} key" for key, name in settings.page_turner.items() if name == action]
        return ", ".join(filter(None, [settings.pedals.get(action), *keys])) or "–"

    def _capture(self, action: Action | None) -> None:
        self._capturing = action
        self.client.send(CapturePedal(listening=action is not None))

    def _bind(self, action: Action, trigger: Trigger) -> None:
        """Give a pedal or pad to this control, and take it from any other."""
        bound = self.client.settings.pedals
        pedals = {name: text for name, text in bound.items() if parse_trigger(text) != trigger}
        pedals[action.value] = str(trigger)
        self.client.set(pedals=pedals)

    def _unbind(self, action: Action) -> None:
        settings = self.client.settings
        self.client.set(
            pedals={name: text for name, text in settings.pedals.items() if name != action},
            page_turner={key: name for key, name in settings.page_turner.items() if name != action},
        )
