"""Each tracker's tempo curve on one take, beside the one found with hindsight."""

import bisect
import statistics
from collections.abc import Mapping, Sequence

from tempotui.music.timeline import Timeline
from tempotui.review.figures.tempo_drift import tempo_curve
from tempotui.review.take_review import Review
from tempotui.ui.formatting import MUTED, Line
from tempotui.ui.review.curve_panel import column_positions, plot, resampled

CURVE_COLUMNS = 68
LEAST_CURVE_ROWS = 2
MOST_CURVE_ROWS = 5
NEAR_TEMPO_SHARE = 0.05  # A tracker within this share of the player's tempo counts as right.

Beliefs = Sequence[tuple[float, Timeline]]  # each onset's time, and what a tracker believed just after it


def tracker_curves(review: Review, beliefs: Mapping[str, Beliefs], rows: int) -> list[Line]:
    """Plot each tracker's tempo, all on one scale, and in so many `rows` if that can be."""
    sheet = review.sheet
    curves = len(beliefs) + 1
    rows_under_heading = rows // curves - 1
    height = max(LEAST_CURVE_ROWS, min(MOST_CURVE_ROWS, rows_under_heading))
    first = float(sheet.attacks[0].position)
    last = float(sheet.attacks[-1].position)
    times = [sheet.pulse.time_of(position) for position in column_positions(first, last, CURVE_COLUMNS)]
    own_tempi = resampled(tempo_curve(sheet), first, last, CURVE_COLUMNS)
    low = min(own_tempi) * (1 - NEAR_TEMPO_SHARE)
    high = max(own_tempi) * (1 + NEAR_TEMPO_SHARE)

    bars = f"{sheet.bars[0].number}–{sheet.bars[-1].number}"
    lines = [_heading("your own pulse", f"with hindsight, bars {bars}")]
    lines += plot(own_tempi, ["$primary"] * CURVE_COLUMNS, height, low, high)
    for name, believed in beliefs.items():
        tempi = _tempi_at(times, believed)
        near = [abs(bpm / own - 1) <= NEAR_TEMPO_SHARE for bpm, own in zip(tempi, own_tempi, strict=True)]
        styles = ["$secondary" if is_near else "$warning" for is_near in near]
        lines.append(_heading(name, _verdict(tempi, share_near=statistics.fmean(near))))
        lines += plot(tempi, styles, height, low, high)
    return lines


def _verdict(tempi: Sequence[float], share_near: float) -> str:
    closeness = f"within {100 * NEAR_TEMPO_SHARE:.0f} % of it for {100 * share_near:.0f} % of the take"
    return f"{closeness} · about {statistics.median(tempi):.0f} BPM"


def _heading(name: str, detail: str) -> Line:
    return [(f"{name:16}", "bold $primary"), (detail, MUTED)]


def _tempi_at(times: Sequence[float], beliefs: Beliefs) -> list[float]:
    """The tempo that a tracker believed at each of these times. Before any onset, it is its first belief."""
    onset_times = [time for time, _ in beliefs]
    tempi = []
    for time in times:
        latest = max(0, bisect.bisect(onset_times, time) - 1)
        _, timeline = beliefs[latest]
        tempi.append(timeline.bpm)
    return tempi
