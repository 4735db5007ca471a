"""Each tracker's tempo curve on one take, beside the one found with hindsight."""

import bisect
import statistics
from collections.abc import Mapping, Sequence

from tempotui.music.timeline import Timeline
from tempotui.review.figures.tempo_drift import tempo_curve
from tempotui.review.take_review import Review
from tempotui.ui.formatting import MUTED, Line
from tempotui.ui.review.curve_panel import plot, resampled

WIDTH = 68  # columns
NEAR = 0.05  # of the tempo


def tracker_curves(
    review: Review, beliefs: Mapping[str, Sequence[tuple[float, Timeline]]], rows: int
) -> list[Line]:
    """Plot each tracker's tempo, all on one scale, and in so many `rows` if that can be."""
    sheet = review.sheet
    height = max(2, min(5, rows // (len(beliefs) + 1) - 1))
    first = float(sheet.attacks[0].position)
    last = float(sheet.attacks[-1].position)
    own = resampled(tempo_curve(sheet), first, last, WIDTH)
    times = [sheet.pulse.time_of(first + (column + 0.5) * (last - first) / WIDTH) for column in range(WIDTH)]
    low = min(own) * (1 - NEAR)
    high = max(own) * (1 + NEAR)
    lines = [
        _heading("your own pulse", f"with hindsight, bars {sheet.bars[0].number}–{sheet.bars[-1].number}")
    ]
    lines += plot(own, ["$primary"] * WIDTH, height, low, high)
    for name, believed in beliefs.items():
        tempi = _tempi_at(times, believed)
        near = [abs(bpm / true - 1) <= NEAR for bpm, true in zip(tempi, own, strict=True)]
        verdict = f"within {100 * NEAR:.0f} % of it for {100 * statistics.fmean(near):.0f} % of the take"
        lines.append(_heading(name, f"{verdict} · about {statistics.median(tempi):.0f} BPM"))
        lines += plot(tempi, ["$secondary" if good else "$warning" for good in near], height, low, high)
    return lines


def _heading(name: str, detail: str) -> Line:
    return [(f"{name:16}", "bold $primary"), (detail, MUTED)]


def _tempi_at(times: Sequence[float], beliefs: Sequence[tuple[float, Timeline]]) -> list[float]:
    heard = [time for time, _ in beliefs]
    return [beliefs[max(0, bisect.bisect(heard, time) - 1)][1].bpm for time in times]
