"""The scales that several drills are scored on."""

import math

from tempotui.music.choices.drill import Scale


def _closer(best_ms: float) -> float:
    """About a sixth nearer, and at least a millisecond."""
    return max(1, min(best_ms - 1, round(0.85 * best_ms)))


def _half_way_to_perfect(best_percent: float) -> float:
    step = max(1, (100 - best_percent) / 2)
    return min(100, math.ceil(best_percent + step))


MILLISECONDS_OFF = Scale("ms off", min, _closer)
PERCENT_RIGHT = Scale("% right", max, _half_way_to_perfect)
