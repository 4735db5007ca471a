"""Whether a take went well at its tempo, as a fair teacher would judge it."""

import statistics
from collections import Counter
from collections.abc import Callable, Iterator
from enum import StrEnum
from fractions import Fraction

from tempotui.drills.hold import Hold
from tempotui.drills.ladder import Ladder
from tempotui.drills.scales import MILLISECONDS_OFF, PERCENT_RIGHT
from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.written.sheet import Sheet
from tempotui.review.coaching.advice import Topic
from tempotui.review.figures.remarks import FEWEST_JUDGED_ATTACKS, is_readable
from tempotui.review.take_review import Review

FEWEST_BARS = 8  # with notes in them
FEWEST_DRILL_BARS = 4
LEAST_TRUSTED_SHARE = 2 / 3  # of those bars
BARS_FOR_A_STUMBLE = 24  # One is forgiven in each so many.
MOST_SPREAD_SECONDS = 0.025
MOST_LINE_SPREAD_SECONDS = 0.035
MOST_WANDER = 0.05
MOST_ODDLY_PLACED_SHARE = 0.075  # of the attacks
LIGHTEST_WRONG_NOTES = 2  # the weight of the coach's advice from which notes spoil a take

_USUAL_PLACES = {Fraction(0), Fraction(1, 4), Fraction(1, 2), Fraction(2, 3), Fraction(3, 4)}  # in a beat
# Whether a drill's score is a good one, by its unit. In any other unit it is enough to have a score.
_IS_GOOD: dict[str, Callable[[float], bool]] = {
    MILLISECONDS_OFF.unit: lambda off_ms: off_ms <= 50,
    PERCENT_RIGHT.unit: lambda percent: percent >= 80,
    Hold.scale.unit: lambda off_percent: off_percent <= 3,
}


class Flaw(StrEnum):
    """What keeps a take from being clean."""

    SHORT = "too short"
    UNCLEAR = "unclear beat"
    STUMBLES = "stumbles"
    UNEVEN = "uneven"
    WANDERING = "wandering tempo"
    NOTES = "wrong notes"
    SCORE = "low score"


def flaws(review: Review) -> list[Flaw]:
    """A clean take has none. A drill is judged by its score, since it has set its own task."""
    sheet = review.sheet
    fewest_bars = FEWEST_DRILL_BARS if review.drill else FEWEST_BARS
    if bars_played(sheet) < fewest_bars or len(sheet.attacks) < FEWEST_JUDGED_ATTACKS:
        return [Flaw.SHORT]
    if not is_readable(sheet):
        return [Flaw.UNCLEAR]
    if review.drill:
        return [] if _has_good_score(review) else [Flaw.SCORE]
    return list(_flaws_of_playing(review))


def clean_bpm(review: Review) -> float | None:
    """The tempo of a take that has no flaws. For a ladder that is the highest rung that was held."""
    drill = review.setup.band.drill
    if drill and drill.scale == Ladder.scale and review.drill:
        return review.drill.score
    return float(round(review.bpm))


def bars_played(sheet: Sheet) -> int:
    return sum(bool(bar.attacks) for bar in sheet.bars)


def tempo_wander(sheet: Sheet) -> float | None:
    """The standard deviation of the bars' tempi, as a share of their mean. None if there are too few."""
    tempi = [bar.bpm for bar in sheet.bars[:-1] if bar.trusted]
    return statistics.stdev(tempi) / statistics.fmean(tempi) if len(tempi) >= LINE_BARS else None


def _has_good_score(review: Review) -> bool:
    drill = review.setup.band.drill
    if not (drill and review.drill) or review.drill.score is None:
        return False
    is_good = _IS_GOOD.get(drill.scale.unit)
    return is_good is None or is_good(review.drill.score)


def _flaws_of_playing(review: Review) -> Iterator[Flaw]:
    sheet = review.sheet
    own = review.timing.own
    bars = bars_played(sheet)
    if not own or sum(bar.trusted for bar in sheet.bars) < LEAST_TRUSTED_SHARE * bars:
        yield Flaw.UNCLEAR
        return
    stumbles = sum(bar.hesitant or bar.adrift or bool(bar.waits) for bar in sheet.bars)
    if stumbles > bars // BARS_FOR_A_STUMBLE:
        yield Flaw.STUMBLES
    most_spread = MOST_LINE_SPREAD_SECONDS if sheet.is_line else MOST_SPREAD_SECONDS
    if own.spread > most_spread or _oddly_placed_share(sheet) > MOST_ODDLY_PLACED_SHARE:
        yield Flaw.UNEVEN
    if (tempo_wander(sheet) or 0) > MOST_WANDER:
        yield Flaw.WANDERING
    faults = review.coaching.findings if review.coaching else ()
    if any(fault.topic is Topic.NOTES and fault.weight >= LIGHTEST_WRONG_NOTES for fault in faults):
        yield Flaw.NOTES


def _oddly_placed_share(sheet: Sheet) -> float:
    """The share of the attacks that are at an unusual place in a beat with no run of notes to explain it.

    A note that is far out is read as another rhythm, and so it never shows in the spread.
    """
    positions = [attack.position for attack in sheet.judged]
    in_beat = Counter(position // 1 for position in positions)
    odd = [at for at in positions if at % 1 not in _USUAL_PLACES and in_beat[at // 1] <= 2]
    return len(odd) / len(positions)
