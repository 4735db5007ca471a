"""The tempo curve, as it is drawn."""

from collections.abc import Iterable, Sequence

from tempotui.review.sheet import Sheet

LEAST_RANGE = 0.08  # of the tempo: a steady take should look steady

Curve = Sequence[tuple[float, float]]  # position and BPM


def tempo_curve(sheet: Sheet) -> Curve:
    """The tempo at each beat, over the bar around it."""
    pulse, reach = sheet.pulse, sheet.meter.beats / 2
    first, last = pulse.positions[0], pulse.positions[-1]
    return [(beat, pulse.bpm(max(first, beat - reach), min(last, beat + reach))) for beat in pulse.positions]


def tempo_range(tempi: Iterable[float]) -> tuple[float, float]:
    """The bottom and top of an axis for them."""
    ranked = sorted(tempi)
    low, high = ranked[0], ranked[-1]
    margin = max(0.0, LEAST_RANGE * high - (high - low)) / 2
    return low - margin, high + margin
