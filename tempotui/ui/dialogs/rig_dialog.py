"""The settings that fit tempotui to the musician's gear."""

from tempotui.devices.wiring import Connections
from tempotui.engine.messages import EchoTimed, Report
from tempotui.files.settings import SETTINGS
from tempotui.files.takes.take_list import sound_on_disk
from tempotui.music.choices.options import MOST_LATENCY
from tempotui.ui.dialogs.latency_dialog import LatencyDialog
from tempotui.ui.dialogs.settings_list import SettingRow, SettingsList


class RigDialog(SettingsList):
    HEADING = "Your rig"
    HINT = "←→ change · with shift, by 12"

    def rows(self) -> list[SettingRow]:
        rows = [self._latency_row()]
        rows += [self._row(name) for name, setting in SETTINGS.items() if setting.label]
        return rows

    def handle_report(self, report: Report) -> None:
        super().handle_report(report)
        if isinstance(report, EchoTimed):
            self.redraw()

    def _latency_row(self) -> SettingRow:
        connections = self.client.view.connections or Connections()
        route = connections.route
        latency_ms = self.client.settings.latency_ms.get(route, 0)
        if self.client.view.hears_echo:
            return SettingRow("Latency", f"{latency_ms} ms", "set by the band's echo in the microphone")

        def keep(new_ms: int | None) -> None:
            if new_ms is not None:
                most_ms = round(1000 * MOST_LATENCY)
                self.client.keep_latency(route, max(0, min(most_ms, new_ms)))
                self.redraw()

        return SettingRow(
            label="Latency",
            value=f"{latency_ms} ms",
            detail=f"enter measures it, for {route}",
            turn=lambda steps: keep(latency_ms + steps),
            press=lambda: self.app.push_screen(LatencyDialog(self.client, connections), keep),
        )

    def _row(self, name: str) -> SettingRow:
        setting = SETTINGS[name]
        settings = self.client.settings
        value = getattr(settings, name)

        def step(steps: int) -> None:
            self.client.set(**{name: settings.nearest_allowed(name, value + steps)})

        def flip(_: int = 0) -> None:
            self.client.set(**{name: not value})

        if setting.limits:
            return SettingRow(setting.label, setting.show(value), setting.detail, turn=step)
        detail = setting.detail
        if name == "keep_audio" and (kept := sound_on_disk()):
            detail += f" · {kept}"
        return SettingRow(setting.label, "on" if value else "off", detail, turn=flip, press=flip)
