"""What the list says of each take."""

from tempotui.files.takes.take_list import TakeEntry, drill_name, song_name, usual_name
from tempotui.music import words
from tempotui.ui.formatting import milliseconds, minutes
from tempotui.ui.takes.row_list import Column

TAKE_COLUMNS = (
    Column("Name", 18, stretches=True),
    Column("Recorded", 12),
    Column("Played", 16, stretches=True),
    Column("Length", 6, is_figure=True),
    Column("BPM", 3, is_figure=True),
    Column("Spread", 6, is_figure=True),
)


def take_cells(take: TakeEntry, is_marked: bool) -> list[str]:
    name = f"* {_name(take)}" if is_marked else _name(take)
    return [name, words.plain(take.day_and_time), _what_was_played(take), *_figures(take)]


def verdict(take: TakeEntry) -> str:
    """Whether the take was clean, and if not why."""
    summary = take.summary
    if take.problem:
        return words.plain(take.problem)
    if not (summary and summary.is_current):
        return "This take is not yet measured."
    if summary.clean_bpm:
        return f"This take was clean at {summary.clean_bpm:g} BPM."
    return f"This take was not clean: {summary.flaws}."


def _name(take: TakeEntry) -> str:
    if take.metadata.name:
        return take.metadata.name
    if take.problem:
        remark = "(cannot be read)"
    elif take.player != "live":
        remark = f"({take.player})"
    else:
        remark = ""
    return f"{remark} {usual_name(take.choices, take.is_on_drums)}".strip()


def _what_was_played(take: TakeEntry) -> str:
    choices = take.choices
    facts = (words.plain(choices.key or ""), song_name(choices), drill_name(choices), take.genre)
    return ", ".join(fact for fact in facts if fact)


def _figures(take: TakeEntry) -> list[str]:
    """Its length, tempo and spread, which are blank until it has been measured."""
    summary = take.summary
    if not summary:
        return ["", "", ""]
    return [minutes(summary.seconds), f"{summary.bpm:.0f}", milliseconds(summary.spread)]
