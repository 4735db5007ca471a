"""The jam screen's keys: those of the controls, and a table of those that open something."""

from typing import NamedTuple

from textual.binding import Binding

from tempotui.music.choices.controls import LEAD_THE_BAND, LOOP_YOURSELF, PRACTISE, Action

# These are headings in the help.
LOOK = "Look"
CHOOSE = "Choose"


class ScreenKey(NamedTuple):
    key: str
    action: str  # of the JamApp, as Textual names it
    description: str  # in the help
    heading: str | None  # in the help; None leaves it to the footer
    in_palette: str  # its entry in the command palette


SCREEN_KEYS = [
    ScreenKey("P", "practise", "practise", PRACTISE, "Practise: today's plan, or a routine"),
    ScreenKey("W", "what_to_play", "what to play", PRACTISE, "Show what to play: a scale, or chord shapes"),
    ScreenKey("r", "review", "review", LOOK, "Review the take: what you played, and how it sat in time"),
    ScreenKey("t", "takes", "all your takes", LOOK, "List your takes, and see your progress"),
    ScreenKey("d", "demo", "demo", LOOK, "Watch the demo, or leave it"),
    ScreenKey("g", "pick('genre')", "genre", CHOOSE, "Choose the genre"),
    ScreenKey("l", "pick('loop')", "loop", CHOOSE, "Choose the drum loop, or the click"),
    ScreenKey("k", "pick('key')", "key", CHOOSE, "Choose a key, for bass and keys to play in"),
    ScreenKey("b", "songs", "song or blues form", CHOOSE, "Choose a song or a blues form, or paste a chart"),
    ScreenKey("E", "edit_chart", "edit the chart", LEAD_THE_BAND, "Edit the chart, and save it"),
    ScreenKey("y", "transpose", "Bb, Eb or capo", LEAD_THE_BAND, "Show the chart transposed: Bb, Eb or capo"),
    ScreenKey("s", "pick('style')", "style", CHOOSE, "Choose the band's style"),
    ScreenKey("L", "pick('bars')", "loop some bars", CHOOSE, "Loop some bars of the chart, to practise on"),
    ScreenKey("m", "pick('meter')", "meter", CHOOSE, "Choose the meter, or time signature"),
    ScreenKey("c", "pick('tempo')", "count-in tempo", CHOOSE, "Choose a count-in tempo"),
    ScreenKey("x", "pick('drill')", "drill", CHOOSE, "Choose a drill"),
    ScreenKey("v", "open('levels')", "levels", LOOP_YOURSELF, "Set each part's level, or volume"),
    ScreenKey("i", "pick_port('input')", "input", CHOOSE, "Choose the instrument or microphone"),
    ScreenKey("z", "sound_check", "sound check", LOOK, "Do a sound check, with the microphone"),
    ScreenKey("o", "pick_port('output')", "output", CHOOSE, "Choose the output, to hear the band"),
    ScreenKey("p", "open('pedals')", "pedals and pads", CHOOSE, "Bind controls to pedals and pads"),
    ScreenKey(
        "u", "open('rig')", "tuning and rig", CHOOSE, "Set your instrument, tuning, latency and filters"
    ),
    ScreenKey("?", "help", "all keys", None, "Help"),
    ScreenKey("q", "quit", "quit", None, "Quit"),
]
# These have no key. Each is an entry in the command palette, with its action.
PALETTE_ONLY = {
    "Begin today's practice": "begin_today",
    "Choruses: have the band end after so many": "pick('choruses')",
}
_TEXTUAL_NAMES = {
    "[": "left_square_bracket", "]": "right_square_bracket", "?": "question_mark",
    "↑": "up", "↓": "down", "←": "left", "→": "right", "PgUp": "pageup", "PgDn": "pagedown",
}  # fmt: skip

_CONTROL_KEYS = [
    ScreenKey(
        key=action.key,
        action=f"press('{action}')",
        description=action.description,
        heading=action.heading,
        in_palette=action.description.capitalize(),
    )
    for action in Action
]
ALL_KEYS = [*_CONTROL_KEYS, *SCREEN_KEYS]
KEY_BINDINGS = [
    Binding(
        _TEXTUAL_NAMES.get(row.key, row.key),
        row.action,
        key_display="⏎" if row.key == "enter" else row.key,
        tooltip=row.in_palette,
    )
    for row in ALL_KEYS
]
