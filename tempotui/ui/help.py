"""The help page."""

import itertools
import math
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static

from tempotui.ui.keys import CONTROLS

COLUMNS = 3
CHOICES = (
    ("r", "review the take"), ("t", "all your takes"), ("x", "drill"), ("d", "demo"),
    ("g", "genre"), ("l", "loop"), ("k", "key"), ("b", "form"), ("s", "style"), ("m", "meter"),
    ("c", "count-in tempo"), ("v", "levels"), ("i o", "input, output"), ("p", "pedals"), ("u", "your rig"),
    ("^p", "search"), ("q", "quit"),
)  # fmt: skip
LOCKS = """
[b $secondary]LISTENING[/]  It has not found your beat yet.
[b $success]LOCKED[/]     It knows where the beat is.
[b $warning]UNSURE[/]     It is in doubt, and keeps steadier. Play on the beat.
[b $secondary]COASTING[/]   You are resting, and the band holds your tempo.

Play a few bars and the band joins in, then follows your tempo. Rest, and
it carries on; after five silent bars it stops and waits for you.
Early and late are measured against your own pulse.
Every jam is recorded, and [b]r[/] shows how it went."""


class Help(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q,question_mark,enter", "dismiss", show=False)]

    def compose(self) -> ComposeResult:
        page = VerticalScroll(Static(_keys()), Static(LOCKS))
        page.border_title, page.border_subtitle = "Help", "↑↓ scroll · esc back"
        yield page


def _keys() -> Content:
    every = [*((control.shown_as, control.does) for control in CONTROLS.values()), *CHOICES]
    rows = math.ceil(len(every) / COLUMNS)
    columns = [every[first : first + rows] for first in range(0, len(every), rows)]
    widths = [[max(len(entry[n]) for entry in column) for n in (0, 1)] for column in columns]
    return Content("\n").join(
        Content("  ")
        .join(
            Content.assemble((key.rjust(keys), "bold $primary"), " ", does.ljust(words))
            for (key, does), (keys, words) in zip(row, widths, strict=True)
        )
        .rstrip()
        for row in itertools.zip_longest(*columns, fillvalue=("", ""))
    )
