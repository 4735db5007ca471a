"""The musician's takes, week by week."""

from collections.abc import Mapping
from datetime import date

from tempotui.review.figures.progress import Week
from tempotui.ui.drawing import MUTED, Line
from tempotui.ui.wording import milliseconds, percentage

GAUGE = 14  # columns


def progress(weeks: Mapping[date, Week], most: int) -> list[Line]:
    shown = list(weeks.items())[-most:]
    if not shown:
        return [[("Your own takes add up here, week by week.", MUTED)]]
    spread, wander = max(w.spread or 0 for _, w in shown), max(w.wander or 0 for _, w in shown)
    lines: list[Line] = [
        [(f"{'Week of':12}Takes  Minutes  {'Timing spread':{GAUGE + 9}}Tempo wander", "bold $primary")]
    ]
    for monday, week in shown:
        counts = f"{monday}  {week.takes:5}  {week.seconds / 60:7.0f}  {milliseconds(week.spread):>6} "
        lines.append(
            [
                counts,
                _gauge(week.spread, spread),
                f"  {percentage(week.wander):>6} ",
                _gauge(week.wander, wander),
            ]
        )
    return lines


def _gauge(value: float | None, most: float) -> tuple[str, str]:
    return ("▆" * round(GAUGE * value / most) if value else "").ljust(GAUGE), "$secondary"
