"""The jam screen's keys."""

from typing import NamedTuple

from textual.binding import Binding

from tempotui.music.choices.controls import Action


class ControlKey(NamedTuple):
    key: str
    shown_as: str
    does: str


# Each of these can be bound to a pedal or a pad too.
CONTROLS = {
    Action.TAP: ControlKey("space", "space", "tap a beat"),
    Action.START_STOP: ControlKey("enter", "enter", "start or stop"),
    Action.COUNT_OFF: ControlKey("4", "4", "count off: four times"),
    Action.COUNT_IN: ControlKey("n", "n", "count-in: 0, 1, 2, taps"),
    Action.FOLLOW: ControlKey("w", "w", "how closely to follow"),
    Action.HOLD: ControlKey("h", "h", "hold the tempo"),
    Action.HALF: ControlKey("left_square_bracket", "[", "half time"),
    Action.DOUBLE: ControlKey("right_square_bracket", "]", "double time"),
    Action.FASTER: ControlKey("up", "↑", "nudge faster"),
    Action.SLOWER: ControlKey("down", "↓", "nudge slower"),
    Action.EARLIER: ControlKey("left", "←", "nudge earlier"),
    Action.LATER: ControlKey("right", "→", "nudge later"),
    Action.ONE: ControlKey("1", "1", "this is beat one"),
    Action.TOP: ControlKey("0", "0", "from the top"),
    Action.FILL: ControlKey("f", "f", "fill"),
    Action.ENDING: ControlKey("e", "e", "ending"),
    Action.MUTE_DRUMS: ControlKey("D", "D", "mute the drums"),
    Action.MUTE_BASS: ControlKey("B", "B", "mute the bass"),
    Action.MUTE_KEYS: ControlKey("K", "K", "mute the keys"),
}
_IN_FOOTER = {Action.TAP: "tap", Action.START_STOP: "start/stop"}

# Each key's tooltip is its entry in the command palette.
OTHERS = [
    Binding("r", "review", "review", tooltip="Review the take: what you played, and how it sat in time"),
    Binding("t", "takes", "all your takes", show=False, tooltip="List your takes, and see your progress"),
    Binding("x", "pick('drill')", "drill", show=False, tooltip="Choose a drill"),
    Binding("g", "pick('genre')", "genre", tooltip="Choose the genre"),
    Binding("l", "pick('loop')", "loop", tooltip="Choose the drum loop, or the click"),
    Binding("k", "pick('key')", "key", tooltip="Choose a key, for bass and keys to play in"),
    Binding(
        "b", "pick('form')", "blues form", show=False, tooltip="Choose the blues form, or your own chart"
    ),
    Binding("s", "pick('style')", "style", show=False, tooltip="Choose the style of bass and keys"),
    Binding("m", "pick('meter')", "meter", show=False, tooltip="Choose the meter, or time signature"),
    Binding("c", "pick('tempo')", "count-in tempo", show=False, tooltip="Choose a count-in tempo"),
    Binding("v", "open('mixer')", "levels", show=False, tooltip="Set each part's level, or volume"),
    Binding("i", "pick_port('input')", "input", show=False, tooltip="Choose the instrument or microphone"),
    Binding("o", "pick_port('output')", "output", show=False, tooltip="Choose the output, to hear the band"),
    Binding("p", "open('pedals')", "pedals and pads", show=False, tooltip="Bind controls to pedals and pads"),
    Binding("u", "open('rig')", "rig and latency", show=False, tooltip="Set latency, MIDI clock and filters"),
    Binding("d", "demo", "demo", show=False, tooltip="Watch the demo, or leave it"),
    Binding("question_mark", "help", "all keys", tooltip="Help"),
    Binding("q", "quit", "quit", tooltip="Quit"),
]
KEYS = [
    *(
        Binding(
            control.key,
            f"press('{action}')",
            _IN_FOOTER.get(action, control.does),
            show=action in _IN_FOOTER,
            key_display="⏎" if control.key == "enter" else control.shown_as,
            tooltip=control.does.capitalize(),
        )
        for action, control in CONTROLS.items()
    ),
    *OTHERS,
]
