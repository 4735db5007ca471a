"""Two takes beside one another."""

from collections.abc import Sequence

from tempotui.music import words
from tempotui.review.figures.progress import summarise
from tempotui.review.figures.tempo_drift import tempo_curve
from tempotui.review.report import TextTable, sentences
from tempotui.review.take_review import Review
from tempotui.ui.formatting import Line, milliseconds, minutes, percentage
from tempotui.ui.review.curve_panel import plot, resampled
from tempotui.ui.review.review_view import table_lines

CURVE_WIDTH = 68
CURVE_HEIGHT = 3


def comparison(takes: Sequence[tuple[str, Review]]) -> list[Line]:
    sides = [_figures(review) for _, review in takes]
    names = dict.fromkeys(name for side in sides for name in side)
    rows = [(name, *(side.get(name, "") for side in sides)) for name in names]
    lines = table_lines(
        [TextTable(("", *(name[:22] for name, _ in takes)), [row for row in rows if any(row[1:])])]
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


def _figures(review: Review) -> dict[str, str]:
    timing = review.timing
    summary = summarise(review)
    return {
        "Length": minutes(summary.seconds),
        "Tempo": f"{summary.bpm:.0f} BPM",
        "Tempo wander": percentage(summary.wander),
        "Swing": f"{timing.swing:.1f}:1" if timing.swing else "",
        "Bars in doubt": str(sum(bar.doubtful for bar in review.sheet.bars)),
        "Late, band as heard": f"{words.signed_ms(timing.band.mean)} ms" if timing.band else "",
        "Spread, own pulse": milliseconds(summary.spread),
        **{
            f"Beat {place.at + 1}, own pulse": f"{words.signed_ms(place.own.mean)} ms"
            for place in timing.beats
        },
    }
