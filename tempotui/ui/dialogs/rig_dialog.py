"""The settings that fit tempotui to the musician's gear."""

from collections.abc import Sequence
from typing import TypeVar

from tempotui.devices.wiring import Connections
from tempotui.engine.messages import EchoTimed, Report
from tempotui.files.settings import SETTINGS
from tempotui.files.takes.take_list import sound_on_disk
from tempotui.music.choices.options import BY_EAR, MOST_LATENCY
from tempotui.music.instruments.harmonica import HARMONICA_KEYS
from tempotui.music.instruments.instrument import HIGHEST_CAPO, Family, Instrument
from tempotui.music.instruments.tunings import TUNINGS
from tempotui.music.what_to_play.aids import HIGHEST_POSITION
from tempotui.ui.dialogs.latency_dialog import LatencyDialog
from tempotui.ui.dialogs.settings_list import SettingRow, SettingsList

FROM_NOTES = "told from your notes"

_Value = TypeVar("_Value")


class RigDialog(SettingsList):
    HEADING = "Your rig"
    HINT = "←→ change · with shift, by 12"

    def rows(self) -> list[SettingRow]:
        rows = [self._latency_row()]
        rows += [self._row(name) for name, setting in SETTINGS.items() if setting.label]
        is_harmonica = self.client.instrument.family is Family.HARMONICA
        last = self._harmonica_row() if is_harmonica else self._position_row()
        return [*rows, self._instrument_row(), self._tuning_row(), self._capo_row(), last]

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

    def _instrument_row(self) -> SettingRow:
        family = self.client.instrument.family
        tuning = self.client.instrument.tuning

        def turn(steps: int) -> None:
            chosen = _stepped([None, *Family], family, steps)
            self.client.use_instrument(
                chosen, tuning if tuning and Instrument(chosen).suits(tuning) else None
            )

        details = {None: FROM_NOTES, Family.LINE: "a horn or a voice", Family.DRUMS: "on any MIDI channel"}
        return SettingRow("Instrument", family or BY_EAR, details.get(family, ""), turn)

    def _tuning_row(self) -> SettingRow:
        instrument = self.client.instrument
        tuning = instrument.tuning
        offered = [None, *filter(instrument.suits, TUNINGS.values())]

        def turn(steps: int) -> None:
            self.client.use_instrument(instrument.family, _stepped(offered, tuning, steps))

        if not tuning:
            return SettingRow("Tuning", BY_EAR, f"{FROM_NOTES}, or by the sound check", turn)
        return SettingRow("Tuning", f"{len(tuning.strings)}-string", str(tuning), turn)

    def _capo_row(self) -> SettingRow:
        capo = self.client.instrument.capo

        def turn(steps: int) -> None:
            fret = max(0, min(HIGHEST_CAPO, (capo or 0) + steps))
            self.client.show_chart_for(f"capo {fret}" if fret else None)

        if capo is None:
            return SettingRow("Capo", BY_EAR, "the song's own, if it has one", turn)
        return SettingRow("Capo", f"fret {capo}" if capo else "none", "for charts and tablature", turn)

    def _position_row(self) -> SettingRow:
        position = self.client.settings.position

        def turn(steps: int) -> None:
            self.client.set(position=max(0, min(HIGHEST_POSITION, (position or 0) + steps)) or None)

        if not position:
            return SettingRow("Position", BY_EAR, "the neck that W shows follows your hand", turn)
        return SettingRow(
            "Position", f"fret {position}", "of your first finger, on the neck that W shows", turn
        )

    def _harmonica_row(self) -> SettingRow:
        key = self.client.settings.harmonica

        def turn(steps: int) -> None:
            self.client.set(harmonica=_stepped([None, *HARMONICA_KEYS], key, steps))

        if not key:
            return SettingRow("Harmonica", BY_EAR, "W names the one for each song", turn)
        return SettingRow("Harmonica", f"in {key}", "W shows its holes, whatever the song", turn)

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


def _stepped(values: Sequence[_Value], value: _Value, steps: int) -> _Value:
    """The value so many steps on, going round. One that is not among them counts as the first."""
    index = values.index(value) if value in values else 0
    return values[(index + steps) % len(values)]
