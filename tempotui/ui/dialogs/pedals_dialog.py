"""Binding controls to pedals and pads, by pressing them."""

from tempotui.engine.messages import CapturePedal, PedalCaptured, Report
from tempotui.music.choices.controls import Action, Trigger, parse_trigger
from tempotui.ui.dialogs.settings_list import SettingRow, SettingsList

WAITING = "press a pedal or pad…"
TRIGGER_COLUMNS = len("controller 127, channel 16")


class PedalsDialog(SettingsList):
    HEADING = "Pedals and pads"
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

    def _row(self, action: Action) -> SettingRow:
        def turn(steps: int) -> None:
            if steps < 0:
                self._unbind(action)

        def press() -> None:
            self._capture(None if action is self._capturing else action)

        value = WAITING if action is self._capturing else self.client.settings.pedals.get(action, "–")
        label = action.description.capitalize()
        return SettingRow(label, value.ljust(TRIGGER_COLUMNS), f"key: {action.key}", turn, press)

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
        bound = self.client.settings.pedals
        self.client.set(pedals={name: text for name, text in bound.items() if name != action})
