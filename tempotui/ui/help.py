"""The help page."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

HELP = """\
Play a few bars and the band joins in, then follows your tempo. Rest, and
it carries on; after five silent bars it stops and waits for you.

[b $primary]space[/]   tap a beat                  [b $primary]g[/]  genre       [b $primary]i[/]  input
[b $primary]enter[/]   start or stop               [b $primary]l[/]  loop        [b $primary]o[/]  output
[b $primary]d[/]       watch the demo              [b $primary]k[/]  blues key   [b $primary]m[/]  meter
[b $primary]ctrl+p[/]  search all commands         [b $primary]c[/]  count-in    [b $primary]q[/]  quit

[b $secondary]LISTENING[/]  It has not found your beat yet.
[b $success]LOCKED[/]     It knows where the beat is.
[b $warning]UNSURE[/]     It is in doubt, so the band keeps steadier. Play on the
           beat for a bar, or use a count-in next time.
[b $secondary]COASTING[/]   You are resting, and the band holds your tempo.

Early and late are measured against your own pulse.
Every jam is recorded: [b]tempotui takes[/] lists them."""


class Help(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q,question_mark,enter", "dismiss", show=False)]

    def compose(self) -> ComposeResult:
        page = VerticalScroll(Static(HELP))
        page.border_title, page.border_subtitle = "Help", "esc back"
        yield page
