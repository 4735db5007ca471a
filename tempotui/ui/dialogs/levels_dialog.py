"""Each part's level."""

from tempotui.music.choices.parts import LOUDEST, Mix, Part
from tempotui.ui.dialogs.settings_list import SettingRow, SettingsList

STEP = 10  # per cent


class LevelsDialog(SettingsList):
    HEADING = "Levels"
    HINT = "←→ level · enter mute"

    def rows(self) -> list[SettingRow]:
        return [self._row(part, self.client.view.setup.band.mix) for part in Part]

    def _row(self, part: Part, mix: Mix) -> SettingRow:
        level = mix.level(part)
        needs_key = part is not Part.DRUMS and not self.client.view.setup.song.key
        return SettingRow(
            part.capitalize(),
            "muted" if part in mix.muted else f"{level} %",
            ("━" * (level // 5)).ljust(LOUDEST // 5, "┈") + "  plays once you pick a key" * needs_key,
            lambda steps: self._set(mix.with_level(part, level + STEP * steps)),
            lambda: self._set(mix.toggled(part)),
        )

    def _set(self, mix: Mix) -> None:
        self.client.change(self.client.view.setup.with_band(mix=mix))
        self.client.set(levels=mix.texts[0] or None)
