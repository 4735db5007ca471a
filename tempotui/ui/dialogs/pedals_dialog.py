"""Binding controls to pedals and pads, by pressing them."""

from tempotui.engine.messages import Learn, Learnt, Report
from tempotui.music.choices.controls import Action, parse_trigger
from tempotui.ui.dialogs.settings_list import Dial, Dials
from tempotui.ui.jam.jam_keys import CONTROLS

WAITING = "press a pedal or pad…"


class Pedals(Dials):
    HEADING, HINT = "Pedals and pads", "enter bind · ← unbind"
    _learning: Action | None = None

    def dials(self) -> list[Dial]:
        return [self._dial(action) for action in CONTROLS]

    def hear(self, report: Report) -> None:
        if isinstance(report, Learnt) and self._learning:
            bound = self.remote.settings.pedals.items()
            kept = {action: text for action, text in bound if parse_trigger(text) != report.trigger}
            self.remote.set(pedals=kept | {self._learning.value: str(report.trigger)})
            self._learning = None
            self.redraw()

    def on_unmount(self) -> None:
        if self._learning:
            self._learn(None)

    def _dial(self, action: Action) -> Dial:
        value = WAITING if action is self._learning else self.remote.settings.pedals.get(action, "–")
        return Dial(
            CONTROLS[action].does.capitalize(),
            value.ljust(len("controller 127, channel 16")),
            f"key: {CONTROLS[action].shown_as}",
            lambda steps: self._unbind(action) if steps < 0 else None,
            lambda: self._learn(None if action is self._learning else action),
        )

    def _learn(self, action: Action | None) -> None:
        self._learning = action
        self.remote.send(Learn(listening=action is not None))

    def _unbind(self, action: Action) -> None:
        self.remote.set(
            pedals={name: text for name, text in self.remote.settings.pedals.items() if name != action}
        )
