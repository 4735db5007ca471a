"""The jam's help, which fills a screen of 80 by 24."""

import itertools

from textual.content import Content

from tempotui.ui.dialogs.text_dialogs import Page
from tempotui.ui.jam.jam_keys import CONTROLS, OTHERS

COLUMNS = (
    {"Keep time": "space enter 4 n w h [ ] ↑ ↓ ← →"},
    {"Lead the band": "1 0 f e D B K", "Look": "r t d ^p"},
    {"Choose": "g l k b s m c x v i o p u"},
)
DOES = {
    **{control.shown_as: control.does for control in CONTROLS.values()},
    **{key.key: key.description for key in OTHERS},
    "^p": "find a command",
}
LOCKS = """

[b $secondary]LISTENING[/]  It has not found your beat yet.
[b $success]LOCKED[/]     It knows where the beat is.
[b $warning]UNSURE[/]     It is in doubt, and keeps steadier. Play on the beat.
[b $secondary]COASTING[/]   You are resting, and the band holds your tempo.

Play a few bars and the band joins in. After five silent bars it stops and
waits for you. Every jam is recorded, and [b]r[/] shows how it went."""


def help_page() -> Page:
    columns = [_column(sections) for sections in COLUMNS]
    widths = [max(map(len, column)) for column in columns]
    rows = (
        Content("   ").join(
            cell.pad_right(width - len(cell)) for cell, width in zip(row, widths, strict=True)
        )
        for row in itertools.zip_longest(*columns, fillvalue=Content())
    )
    return Page("Help", Content("\n").join(rows) + Content.from_markup(LOCKS))


def _column(sections: dict[str, str]) -> list[Content]:
    width = max(len(key) for keys in sections.values() for key in keys.split())
    lines = []
    for heading, keys in sections.items():
        lines += [Content(), Content.styled(heading, "bold")]
        lines += (
            Content.assemble((key.ljust(width + 1), "bold $primary"), DOES[key]) for key in keys.split()
        )
    return lines[1:]
