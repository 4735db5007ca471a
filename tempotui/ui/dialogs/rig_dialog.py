"""The settings that fit tempotui to the musician's gear."""

from collections.abc import Callable

from tempotui.devices.wiring import Connections
from tempotui.music.choices.setup import MOST_LATENCY
from tempotui.music.chords import KEY_NAMES
from tempotui.ui.dialogs.latency_dialog import Calibrator
from tempotui.ui.dialogs.settings_list import Dial, Dials


class RigSettings(Dials):
    HEADING, HINT = "Your rig", "←→ change · with shift, by 12"

    def dials(self) -> list[Dial]:
        low, high = self.remote.settings.lowest_note, self.remote.settings.highest_note
        return [
            self._latency(),
            self._switch("clock", "MIDI clock", "sent to the output, if that is a MIDI port"),
            self._switch("voice", "Voice my notes", "in the built-in sound, for a silent controller"),
            self._number(
                "channel", "Channel", (0, 16), lambda n: str(n or "all"), "the only one that is heard"
            ),
            self._number("lowest_note", "Lowest note", (0, high), _note, "notes below it are ignored"),
            self._number("highest_note", "Highest note", (low, 127), _note, "notes above it are ignored"),
            self._number("min_velocity", "Least velocity", (1, 127), str, "softer notes are ignored"),
            self._number(
                "double_trigger_ms",
                "Double trigger",
                (0, 200),
                "{} ms".format,
                "the same note so soon is ignored",
            ),
            self._switch("keep_audio", "Keep audio", "takes keep the microphone's sound: 6 MB a minute"),
        ]

    def _latency(self) -> Dial:
        there, known = self.remote.view.connections or Connections(), self.remote.settings.latency_ms
        output = there.route
        now = known.get(output, 0)

        def keep(latency: int | None) -> None:
            if latency is not None:
                self.remote.set(
                    latency_ms={**known, output: max(0, min(round(1000 * MOST_LATENCY), latency))}
                )
                self.redraw()

        return Dial(
            "Latency",
            f"{now} ms",
            f"enter measures it, for {output}",
            lambda steps: keep(now + steps),
            lambda: self.app.push_screen(Calibrator(self.remote, there), keep),
        )

    def _switch(self, name: str, label: str, detail: str) -> Dial:
        on = getattr(self.remote.settings, name)

        def flip(_: int = 0) -> None:
            self.remote.set(**{name: not on})

        return Dial(label, "on" if on else "off", detail, flip, flip)

    def _number(
        self, name: str, label: str, ends: tuple[int, int], show: Callable[[int], str], detail: str
    ) -> Dial:
        now = getattr(self.remote.settings, name)
        return Dial(
            label,
            show(now),
            detail,
            lambda steps: self.remote.set(**{name: max(ends[0], min(ends[1], now + steps))}),
        )


def _note(pitch: int) -> str:
    return f"{KEY_NAMES[pitch % 12]}{pitch // 12 - 1} ({pitch})"
