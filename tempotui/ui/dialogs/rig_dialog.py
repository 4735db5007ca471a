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
        labelled = (name for name, setting in SETTINGS.items() if setting.label)
        return [self._latency(), *map(self._row, labelled)]

    def handle_report(self, report: Report) -> None:
        super().handle_report(report)
        if isinstance(report, EchoTimed):
            self.redraw()

    def _latency(self) -> SettingRow:
        connections = self.client.view.connections or Connections()
        output = connections.route
        now = self.client.settings.latency_ms.get(output, 0)
        if self.client.view.hears_echo:
            return SettingRow(
                "Latency", f"{now} ms", "set by the band's echo in the microphone", lambda _: None
            )

        def keep(latency: int | None) -> None:
            if latency is not None:
                self.client.keep_latency(output, max(0, min(round(1000 * MOST_LATENCY), latency)))
                self.redraw()

        return SettingRow(
            "Latency",
            f"{now} ms",
            f"enter measures it, for {output}",
            lambda steps: keep(now + steps),
            lambda: self.app.push_screen(LatencyDialog(self.client, connections), keep),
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
            return SettingRow(setting.label, setting.show(value), setting.detail, step)
        detail = (
            f"{setting.detail} · {kept}"
            if name == "keep_audio" and (kept := sound_on_disk())
            else setting.detail
        )
        return SettingRow(setting.label, "on" if value else "off", detail, flip, flip)
