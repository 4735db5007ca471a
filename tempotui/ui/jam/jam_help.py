"""The jam's help, which fills a screen of 80 by 24."""

import itertools

from textual.content import Content

from tempotui.music.choices.controls import KEEP_TIME, LEAD_THE_BAND, LOOP_YOURSELF, PRACTISE
from tempotui.ui.dialogs.text_dialogs import Page
from tempotui.ui.jam.jam_keys import ALL_KEYS, CHOOSE, LOOK, ScreenKey

COLUMN_HEADINGS = (KEEP_TIME, LEAD_THE_BAND, CHOOSE)
PALETTE_KEY = ScreenKey("^p", "command_palette", "find a command", LOOK, "")  # Textual binds it itself.
GAP = Content("   ")
LOCK_LEGEND = """
[b $secondary]LISTENING[/]  It has not found your beat yet.
[b $success]LOCKED[/]     It knows where the beat is.
[b $warning]UNSURE[/]     It is in doubt, and keeps steadier. Play on the beat.
[b $secondary]COASTING[/]   You are resting. It holds your tempo for five bars.
Every jam is recorded, and [b]r[/] shows how it went."""


def help_page() -> Page:
    columns = [[Content.styled(heading, "bold"), *_keys(heading)] for heading in COLUMN_HEADINGS]
    lines = _side_by_side(columns)
    lines += (GAP.join(_keys(heading, aligned=False)) for heading in (LOOP_YOURSELF, PRACTISE, LOOK))
    return Page("Help", Content("\n").join(lines) + Content.from_markup(LOCK_LEGEND))


def _side_by_side(columns: list[list[Content]]) -> list[Content]:
    widths = [max(map(len, column)) for column in columns]
    lines = []
    for row in itertools.zip_longest(*columns, fillvalue=Content()):
        padded = [cell.pad_right(width - len(cell)) for cell, width in zip(row, widths, strict=True)]
        lines.append(GAP.join(padded))
    return lines


def _keys(heading: str, aligned: bool = True) -> list[Content]:
    rows = [row for row in (*ALL_KEYS, PALETTE_KEY) if row.heading == heading]
    width = max(len(row.key) for row in rows) if aligned else 0
    return [Content.assemble((f"{row.key:<{width}} ", "bold $primary"), row.description) for row in rows]
