"""Each part's level."""

from dataclasses import replace

from tempotui.music.choices.parts import LOUDEST, Mix, Part
from tempotui.ui.dialogs.settings_list import Dial, Dials

STEP = 10  # per cent


class Mixer(Dials):
    HEADING, HINT = "Levels", "←→ level · enter mute"

    def dials(self) -> list[Dial]:
        return [self._dial(part, self.remote.view.setup.mix) for part in Part]

    def _dial(self, part: Part, mix: Mix) -> Dial:
        level = mix.level(part)
        needs_key = part is not Part.DRUMS and not self.remote.view.setup.key
        return Dial(
            part.capitalize(),
            "muted" if part in mix.muted else f"{level} %",
            ("━" * (level // 5)).ljust(LOUDEST // 5, "┈") + "  plays once you pick a key" * needs_key,
            lambda steps: self._set(mix.with_level(part, level + STEP * steps)),
            lambda: self._set(mix.toggled(part)),
        )

    def _set(self, mix: Mix) -> None:
        self.remote.change(replace(self.remote.view.setup, mix=mix))
        self.remote.set(levels=mix.texts[0] or None)
