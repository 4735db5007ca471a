"""Each part's level."""

from tempotui.music.choices.controls import Action
from tempotui.music.choices.parts import LOUDEST, Mix, Part, parts_for
from tempotui.ui.dialogs.settings_list import SettingRow, SettingsList

STEP_PERCENT = 10
PERCENT_PER_COLUMN = 5


class LevelsDialog(SettingsList):
    HEADING = "Levels"
    HINT = "←→ level · enter mute"

    def rows(self) -> list[SettingRow]:
        setup = self.client.view.setup
        parts = [*parts_for(has_chords=True, has_melody=setup.song.has_melody), Part.LOOPER]
        return [self._row(part, setup.band.mix, has_key=bool(setup.song.key)) for part in parts]

    def _row(self, part: Part, mix: Mix, has_key: bool) -> SettingRow:
        level = mix.level(part)
        filled = "━" * (level // PERCENT_PER_COLUMN)
        detail = filled.ljust(LOUDEST // PERCENT_PER_COLUMN, "┈")
        if part is Part.LOOPER:
            detail += f"  you, recorded with {Action.RECORD_LOOP.key}"
        elif part is not Part.DRUMS and not has_key:
            detail += "  plays once you pick a key"
        return SettingRow(
            label=part.capitalize(),
            value="muted" if part in mix.muted else f"{level} %",
            detail=detail,
            turn=lambda steps: self._set(mix.with_level(part, level + STEP_PERCENT * steps)),
            press=lambda: self._set(mix.toggled(part)),
        )

    def _set(self, mix: Mix) -> None:
        """Change the mix. Its levels are remembered for next time, but not what is muted."""
        self.client.change(self.client.view.setup.with_band(mix=mix))
        levels, _ = mix.texts
        self.client.set(levels=levels or None)
