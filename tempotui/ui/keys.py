"""The jam screen's keys."""

from textual.binding import Binding

# Each key's tooltip is its entry in the command palette.
KEYS = [
    Binding("space", "tap", "tap", tooltip="Tap a beat"),
    Binding("enter", "start_stop", "start/stop", key_display="⏎", tooltip="Start or stop the jam"),
    Binding("g", "pick('genre')", "genre", tooltip="Choose the genre"),
    Binding("l", "pick('loop')", "loop", tooltip="Choose the drum loop, or the click"),
    Binding("k", "pick('key')", "key", show=False, tooltip="Choose the key of a twelve-bar blues"),
    Binding("m", "pick('meter')", "meter", show=False, tooltip="Choose the meter"),
    Binding("c", "pick('tempo')", "count-in", show=False, tooltip="Choose a count-in tempo"),
    Binding("i", "pick_port('input')", "in", tooltip="Choose the input: your instrument"),
    Binding("o", "pick_port('output')", "out", tooltip="Choose the output: where the band is heard"),
    Binding("d", "demo", "demo", tooltip="Watch the demo, or leave it"),
    Binding("question_mark", "help", "help", tooltip="Help"),
    Binding("q", "quit", "quit", tooltip="Quit"),
]
