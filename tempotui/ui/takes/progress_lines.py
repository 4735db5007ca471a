"""The musician's progress, drawn under the list of takes: week by week, and drill by drill."""

from collections.abc import Mapping
from datetime import date

from tempotui.files.takes.take_list import drill_name
from tempotui.music.choices.options import Choices
from tempotui.review.figures.progress import Record, Week
from tempotui.review.report import TextTable
from tempotui.ui.formatting import MUTED, Line, Styled, milliseconds, percentage
from tempotui.ui.review.review_view import table_lines

GAUGE_COLUMNS = 14
FIGURE_COLUMNS = 9  # before a gauge, with the spaces round the figure
MOST_DRILLS = 7


def weekly_progress(weeks: Mapping[date, Week], most_weeks: int) -> list[Line]:
    """Draw a line for each of the latest weeks. The gauges are scaled to the worst of those."""
    shown = list(weeks.items())[-most_weeks:]
    if not shown:
        return [[("Your own takes add up here, week by week.", MUTED)]]
    worst_spread = max(week.spread or 0 for _, week in shown)
    worst_wander = max(week.wander or 0 for _, week in shown)
    spread_heading = "Timing spread".ljust(FIGURE_COLUMNS + GAUGE_COLUMNS)
    lines: list[Line] = [[(f"Week of     Takes  Minutes  {spread_heading}Tempo wander", "bold $primary")]]
    for monday, week in shown:
        counts = f"{monday}  {week.takes:5}  {week.seconds / 60:7.0f}"
        spread: Line = [f"  {milliseconds(week.spread):>6} ", _gauge(week.spread, worst_spread)]
        wander: Line = [f"  {percentage(week.wander):>6} ", _gauge(week.wander, worst_wander)]
        lines.append([counts, *spread, *wander])
    return lines


def drill_progress(records: Mapping[str, Record]) -> list[Line]:
    """Draw a table of the scores in the drills that were played most."""
    if not records:
        return []
    most_played = sorted(records, key=lambda drill: len(records[drill].scores), reverse=True)
    rows = [_drill_row(drill, records[drill]) for drill in most_played[:MOST_DRILLS]]
    return table_lines([TextTable(("Drill", "takes", "first", "last", "best", "target", ""), rows)])


def _drill_row(drill: str, record: Record) -> tuple[str, ...]:
    name = drill_name(Choices(drill=drill))
    scores = (record.scores[0], record.scores[-1], record.best, record.target)
    figures = [f"{score:g}" for score in scores]
    return name, str(len(record.scores)), *figures, record.scale.unit


def _gauge(value: float | None, full_scale: float) -> Styled:
    filled = round(GAUGE_COLUMNS * value / full_scale) if value else 0
    return ("▆" * filled).ljust(GAUGE_COLUMNS), "$secondary"
