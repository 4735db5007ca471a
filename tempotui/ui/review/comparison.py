"""Takes beside one another: as rows of the list, two at a time, and week by week."""

from collections.abc import Mapping, Sequence
from datetime import date

from rich.text import Text

from tempotui.files.shelf import Shelved
from tempotui.review import words
from tempotui.review.curve import tempo_curve
from tempotui.review.progress import Week, summarise
from tempotui.review.report import Table, sentences
from tempotui.review.review import Review
from tempotui.ui.review.curve import plot, resampled
from tempotui.ui.review.dialogs import table_lines
from tempotui.ui.status import title
from tempotui.ui.view import MUTED, Line

_WIDTHS = {"Recorded": 16, "Genre": 9, "Length": 6, "BPM": 3, "Spread": 6}
CURVE_WIDTH, CURVE_HEIGHT, GAUGE = 68, 3, 14


def columns(width: int) -> dict[str, int]:
    """The list's headings and their widths. The name gets what is left."""
    return {"  Name": max(18, min(50, width - sum(_WIDTHS.values()) - 17)), **_WIDTHS}


def cells(take: Shelved, marked: bool) -> list[Text]:
    unnamed = (
        "(cannot be read)"
        if take.problem
        else ""
        if take.player == "live"
        else f"({words.plain(take.player)})"
    )
    name, genre = Text(f"{'*' if marked else ' '} {take.sleeve.name or unnamed}"), Text(title(take.genre))
    summary = take.sleeve.summary
    figures = (
        (_clock(summary.seconds), f"{summary.bpm:.0f}", _ms(summary.spread)) if summary else ("", "", "")
    )
    when = Text(f"{take.when:%Y-%m-%d %H:%M}" if take.when else words.plain(take.path.stem)[:16])
    return [name, when, genre, *(Text(figure, justify="right") for figure in figures)]


def comparison(takes: Sequence[tuple[str, Review]]) -> list[Line]:
    sides = [_figures(review) for _, review in takes]
    names = dict.fromkeys(name for side in sides for name in side)
    rows = [(name, *(side.get(name, "") for side in sides)) for name in names]
    lines = table_lines(
        [Table(("", *(name[:22] for name, _ in takes)), [row for row in rows if any(row[1:])])]
    )
    curves = [
        resampled(c := tempo_curve(review.sheet), c[0][0], c[-1][0], CURVE_WIDTH) for _, review in takes
    ]
    # Each curve about its own middle, but on one scale, so that the flatter one is the steadier.
    reach = max(0.04, *((max(curve) - min(curve)) / (max(curve) + min(curve)) for curve in curves))
    for (name, review), curve in zip(takes, curves, strict=True):
        middle = (max(curve) + min(curve)) / 2
        drawn = plot(
            curve, ["$secondary"] * CURVE_WIDTH, CURVE_HEIGHT, middle * (1 - reach), middle * (1 + reach)
        )
        lines += [[], [(name, "bold $primary")], *drawn]
        lines += ([sentence] for sentence in sentences(review))
    return lines


def progress(weeks: Mapping[date, Week], most: int) -> list[Line]:
    shown = list(weeks.items())[-most:]
    if not shown:
        return [[("Your own takes add up here, week by week.", MUTED)]]
    spread, wander = max(w.spread or 0 for _, w in shown), max(w.wander or 0 for _, w in shown)
    lines: list[Line] = [
        [(f"{'Week of':12}Takes  Minutes  {'Timing spread':{GAUGE + 9}}Tempo wander", "bold $primary")]
    ]
    for monday, week in shown:
        counts = f"{monday}  {week.takes:5}  {week.seconds / 60:7.0f}  {_ms(week.spread):>6} "
        lines.append(
            [counts, _gauge(week.spread, spread), f"  {_share(week.wander):>6} ", _gauge(week.wander, wander)]
        )
    return lines


def _figures(review: Review) -> dict[str, str]:
    timing, summary = review.timing, summarise(review)
    return {
        "Length": _clock(summary.seconds),
        "Tempo": f"{summary.bpm:.0f} BPM",
        "Tempo wander": _share(summary.wander),
        "Swing": f"{timing.swing:.1f}:1" if timing.swing else "",
        "Bars in doubt": str(sum(bar.doubtful for bar in review.sheet.bars)),
        "Late, band as heard": f"{words.signed_ms(timing.band.mean)} ms" if timing.band else "",
        "Spread, own pulse": _ms(summary.spread),
        **{
            f"Beat {place.at + 1}, own pulse": f"{words.signed_ms(place.own.mean)} ms"
            for place in timing.beats
        },
    }


def _gauge(value: float | None, most: float) -> tuple[str, str]:
    return ("▆" * round(GAUGE * value / most) if value else "").ljust(GAUGE), "$secondary"


def _clock(seconds: float) -> str:
    return f"{seconds // 60:.0f}:{int(seconds % 60):02}"


def _ms(seconds: float | None) -> str:
    return "" if seconds is None else f"{words.ms(seconds)} ms"


def _share(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.1f} %"
