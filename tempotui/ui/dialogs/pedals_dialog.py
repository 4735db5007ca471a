"""Binding controls to pedals and pads, by pressing them."""

from tempotui.engine.messages import CapturePedal, PedalCaptured, Report
from tempotui.music.choices.controls import Action, parse_trigger
from tempotui.ui.dialogs.settings_list import SettingRow, SettingsList

WAITING = "press a pedal or pad…"


class PedalsDialog(SettingsList):
    HEADING = "Pedals and pads"
    HINT = "enter bind · ← unbind"
    _capturing: Action | None = None

    def rows(self) -> list[SettingRow]:
        return [self._row(action) for action in Action]

    def handle_report(self, report: Report) -> None:
        if isinstance(report, PedalCaptured) and self._capturing:
            bound = self.client.settings.pedals.items()
            kept = {action: text for action, text in bound if parse_trigger(text) != report.trigger}
            self.client.set(pedals=kept | {self._capturing.value: str(report.trigger)})
            self._capturing = None
            self.redraw()

    def on_unmount(self) -> None:
        if self._capturing:
            self._learn(None)

    def _row(self, action: Action) -> SettingRow:
        value = WAITING if action is self._capturing else self.client.settings.pedals.get(action, "–")
        return SettingRow(
            action.description.capitalize(),
            value.ljust(len("controller 127, channel 16")),
            f"key: {action.key}",
            lambda steps: self._unbind(action) if steps < 0 else None,
            lambda: self._learn(None if action is self._capturing else action),
        )

    def _learn(self, action: Action | None) -> None:
        self._capturing = action
        self.client.send(CapturePedal(listening=action is not None))

    def _unbind(self, action: Action) -> None:
        self.client.set(
            pedals={name: text for name, text in self.client.settings.pedals.items() if name != action}
        )
