"""The line that says what the looper is doing, with its keys. It is in view only while that is in use."""

from tempotui.music.choices.controls import Action
from tempotui.music.choices.parts import Part
from tempotui.music.looper.loop_events import LooperStatus, RecordState
from tempotui.music.words import counted
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import MUTED, Line, dotted
from tempotui.ui.jam.panels.panel import Panel


class LooperLine(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        looper = view.snapshot.looper if view.snapshot else LooperStatus()
        line = _state(looper, view)
        for action, does in _keys(looper, is_muted=Part.LOOPER in view.setup.band.mix.muted).items():
            line += [(f"  {action.key} ", "bold $primary"), (does, MUTED)]
        return [line]


def _state(looper: LooperStatus, view: JamState) -> Line:
    mix = view.setup.band.mix
    place = f"bar {looper.bar} of {looper.bars}" if looper.bars else f"bar {looper.bar}"
    level = "" if mix.gain(Part.LOOPER) == 1 else f"{mix.level(Part.LOOPER)} %"
    if Part.LOOPER in mix.muted:
        level = "muted"
    name = "OVERDUB" if looper.layers else "LOOP"
    if looper.recording is RecordState.ON:
        return [(f" ● {name} ", "bold reverse $error"), f" {dotted(f'recording {place}', level)}"]
    if looper.recording is RecordState.ARMED:
        when = "from the top" if view.chart or looper.layers else "from your next bar"
        return [(f" ○ {name} ", "bold reverse $warning"), f" records {when}"]
    if not looper.fits:
        return [(" LOOP ", "bold reverse $warning"), " silent: these are not its chords"]
    layers = counted(looper.layers, "layer") if looper.layers > 1 else ""
    return [
        (" ▶ LOOP ", "bold reverse $success"),
        f" {dotted(place if looper.bar else 'waiting', layers, level)}",
    ]


def _keys(looper: LooperStatus, is_muted: bool) -> dict[Action, str]:
    if looper.recording is RecordState.ON:
        return {Action.RECORD_LOOP: "ends it at the bar line", Action.UNDO_LOOP: "drops it"}
    if looper.recording is RecordState.ARMED:
        return {Action.RECORD_LOOP: "calls it off"}
    if not looper.fits:
        return {Action.RECORD_LOOP: "record another", Action.CLEAR_LOOP: "clear"}
    return {
        Action.RECORD_LOOP: "overdub",
        Action.UNDO_LOOP: "undo",
        Action.MUTE_LOOP: "unmute" if is_muted else "mute",
        Action.CLEAR_LOOP: "clear",
    }
