"""The review screen's keys, and its help."""

from textual.binding import Binding

from tempotui.ui.formatting import footer_keys

# Those with a tooltip are in the command palette.
KEYS = [
    Binding("up", "move(-1)", show=False),
    Binding("down", "move(1)", show=False),
    Binding("pageup", "move(-4)", show=False),
    Binding("pagedown", "move(4)", show=False),
    Binding("home", "move(-1000000)", show=False),
    Binding("end", "move(1000000)", show=False),
    Binding("shift+up", "extend(-1)", show=False),
    Binding("shift+down", "extend(1)", show=False),
    Binding("left", "note(-1)", show=False),
    Binding("right", "note(1)", show=False),
    Binding("space", "play", "play", tooltip="Play from the cursor, or round a range of bars; or stop"),
    Binding("p", "practise", "practise", tooltip="Set up the drill that the coach advises"),
    Binding("s", "select", show=False, tooltip="Start or drop a range of bars"),
    Binding("z", "toggle_quantised", show=False, tooltip="Play back as played, or as quantised"),
    Binding("b", "company", show=False, tooltip="Play back yourself, the band, or both"),
    Binding("less_than_sign,comma", "speed(-1)", show=False, key_display="<", tooltip="Play back slower"),
    Binding(
        "greater_than_sign,full_stop", "speed(1)", show=False, key_display=">", tooltip="Play back faster"
    ),
    Binding("a", "in_turn", show=False, tooltip="Hear these bars in turn with another take of the song"),
    Binding("d", "next_doubt", show=False, tooltip="Go to the next bar that is in doubt or lost lock"),
    Binding("f", "figures", "figures", tooltip="Show the timing figures"),
    Binding("c", "trackers", show=False, tooltip="Compare the trackers' tempo curves on this take"),
    Binding("i", "inference", show=False, tooltip="Read it by another published method"),
    Binding("minus", "rate(0.5)", show=False, tooltip="Read it at half the tempo"),
    Binding(
        "plus,equals_sign", "rate(2)", show=False, key_display="+", tooltip="Read it at double the tempo"
    ),
    Binding("left_square_bracket", "bar_line(-1)", show=False, tooltip="Move the bar lines a beat earlier"),
    Binding("right_square_bracket", "bar_line(1)", show=False, tooltip="Move the bar lines a beat later"),
    Binding("1", "beat_one", show=False, tooltip="Put a bar line on the chosen note"),
    Binding("g", "pick('genre')", show=False, tooltip="Read it as another genre"),
    Binding("m", "pick('meter')", show=False, tooltip="Read it in another meter"),
    Binding("v", "pick('finest')", show=False, tooltip="Choose the finest note value"),
    Binding("u", "uncorrect", show=False, tooltip="Undo all corrections"),
    Binding("l", "keep_lick", "lick", tooltip="Keep the chosen bars as a lick, to practise"),
    Binding("n", "name", show=False, tooltip="Name the take"),
    Binding("e", "export", "export", tooltip="Export a page to share, sound, notation, MIDI or a table"),
    Binding("o", "open_export", show=False, tooltip="Open what was last exported"),
    Binding("t", "takes", "takes", tooltip="List the takes, compare them and see your progress"),
    Binding("question_mark", "help", "help", tooltip="Help"),
    Binding("q,escape", "dismiss", "close", tooltip="Close the review"),
]

# These take the footer's place while the take is playing.
_WHILE_LISTENING = {
    "space": "stop",
    "< >": "speed",
    "s ↓": "loop bars",
    "b": "you or band",
    "a": "another take",
}
LISTENING_KEYS = footer_keys(_WHILE_LISTENING.items())

HELP = """\
[b]Look[/]                               [b]Listen[/]
[b $primary]↑ ↓[/]  bar by bar                    [b $primary]space[/]  play from the cursor, or stop
[b $primary]← →[/]  note by note                  [b $primary]s[/]      choose a range, to loop
[b $primary]d[/]    next doubtful bar             [b $primary]z[/]      as played, or quantised
[b $primary]f[/]    all the figures               [b $primary]b[/]      you, the band, or both
[b $primary]c i[/]  compare trackers, or methods  [b $primary]< >[/]    slower, or faster
[b $primary]p[/]    practise as the coach says    [b $primary]a[/]      in turn with another take

[b]Correct the reading[/]                [b]Keep[/]
[b $primary]- +[/]  half or double the tempo      [b $primary]n[/]      name the take
[b $primary]\\[ ][/]  move the bar lines a beat     [b $primary]e o[/]    export, and open the file
[b $primary]1[/]    the chosen note is a one      [b $primary]t[/]      all takes, and your progress
[b $primary]g m[/]  another genre, or meter       [b $primary]l[/]      the chosen bars, as a lick
[b $primary]v[/]    finest note value
[b $primary]u[/]    undo all corrections          [b $primary]q[/]      close

Corrections are remembered, and never change the notes that you played.

[b]Your own pulse[/] is the beat that your notes imply, smoothed with hindsight.
[b]The band as heard[/] is where its beats really fell. Plus is late, minus is
early, and ± is the spread: two notes in three fall within it."""
