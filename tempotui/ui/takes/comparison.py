"""Two takes beside one another."""

from collections.abc import Sequence
from typing import NamedTuple

from tempotui.music import words
from tempotui.review.figures.progress import summarise
from tempotui.review.figures.tempo_drift import tempo_curve
from tempotui.review.report import TextTable, sentences
from tempotui.review.take_review import Review
from tempotui.ui.formatting import Line, milliseconds, minutes, percentage
from tempotui.ui.review.curve_panel import plot, resampled
from tempotui.ui.review.review_view import table_lines

CURVE_COLUMNS = 68
CURVE_ROWS = 3
LEAST_REACH = 0.04  # the share of its middle tempo by which a graph goes above and below that
LONGEST_HEADING = 22  # characters


class NamedReview(NamedTuple):
    name: str
    review: Review


def comparison(takes: Sequence[NamedReview]) -> list[Line]:
    """Draw a table of the takes' figures, and then each one's tempo curve and remarks."""
    lines = table_lines([_table(takes)])
    curves = [_tempi(take.review) for take in takes]
    # Each curve is drawn about its own middle, but on one scale, so that the flatter one is the steadier.
    reach = max(LEAST_REACH, *map(_reach, curves))
    styles = ["$secondary"] * CURVE_COLUMNS
    for take, tempi in zip(takes, curves, strict=True):
        middle = (max(tempi) + min(tempi)) / 2
        lines += [[], [(take.name, "bold $primary")]]
        lines += plot(tempi, styles, CURVE_ROWS, low=middle * (1 - reach), high=middle * (1 + reach))
        lines += ([sentence] for sentence in sentences(take.review))
    return lines


def _tempi(review: Review) -> list[float]:
    curve = tempo_curve(review.sheet)
    positions = [position for position, _ in curve]
    return resampled(curve, positions[0], positions[-1], CURVE_COLUMNS)


def _reach(tempi: Sequence[float]) -> float:
    """How far the tempi go to either side of their middle, as a share of it."""
    return (max(tempi) - min(tempi)) / (max(tempi) + min(tempi))


def _table(takes: Sequence[NamedReview]) -> TextTable:
    """A column for each take, and a row for each figure that any of them has."""
    columns = [_figures(take.review) for take in takes]
    rows = []
    for label in dict.fromkeys(label for column in columns for label in column):
        cells = [column.get(label, "") for column in columns]
        if any(cells):
            rows.append((label, *cells))
    names = [take.name[:LONGEST_HEADING] for take in takes]
    return TextTable(("", *names), rows)


def _figures(review: Review) -> dict[str, str]:
    timing = review.timing
    summary = summarise(review)
    figures = {
        "Length": minutes(summary.seconds),
        "Tempo": f"{summary.bpm:.0f} BPM",
        "Tempo wander": percentage(summary.wander),
        "Swing": f"{timing.swing:.1f}:1" if timing.swing else "",
        "Bars in doubt": str(sum(bar.doubtful for bar in review.sheet.bars)),
        "Late, band as heard": f"{words.signed_ms(timing.band.mean)} ms" if timing.band else "",
        "Spread, own pulse": milliseconds(summary.spread),
    }
    for place in timing.beats:
        figures[f"Beat {place.at + 1}, own pulse"] = f"{words.signed_ms(place.own.mean)} ms"
    return figures
