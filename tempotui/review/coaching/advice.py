"""What the coach goes by, and what it says."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from tempotui.music.choices.drill import Drill
from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.written.sheet import Bar, Sheet
from tempotui.review.figures.drumming.fill_timing import TimedFill
from tempotui.review.figures.drumming.snare import Snare
from tempotui.review.figures.kit import PartTiming
from tempotui.review.figures.pitches.note_choice import NoteChoice
from tempotui.review.figures.soloing import Soloing
from tempotui.review.figures.tempo_drift import Drift
from tempotui.review.figures.timing import Timing

LEAST_WEIGHT = 1.0  # A lighter fault is not mentioned.
FEWEST_BARS = 8  # for a solo's space, or a steady tempo
LADDER_TEMPO_FACTOR = 0.85  # A ladder starts slower than the take.


class Topic(StrEnum):
    """What some advice or praise is about. The values are those of the JSON."""

    TEMPO = "tempo"
    HESITATION = "hesitation"
    BAND = "band"
    HABIT = "habit"
    EVENNESS = "evenness"
    KIT = "kit"
    SPACE = "space"
    CHANGES = "changes"
    PHRASING = "phrasing"
    NOTES = "notes"
    SCALE = "scale"
    RANGE = "range"
    LICKS = "licks"
    DYNAMICS = "dynamics"
    BENDS = "bends"
    SHAPE = "shape"
    FILLS = "fills"
    BACKBEAT = "backbeat"
    GHOSTS = "ghosts"
    NONE = "none"  # No fault stands out, so the advice is a next step.


class Figures(NamedTuple):
    """The measurements of a take that the coach goes by."""

    sheet: Sheet
    timing: Timing
    drift: Drift
    soloing: Soloing | None
    kit: Sequence[PartTiming]
    bpm: float
    note_choice: NoteChoice
    fills: Sequence[TimedFill]
    snare: Snare | None


@dataclass(frozen=True)
class Advice:
    """A fault, and the drill and tempo at which to work on it."""

    topic: Topic
    text: str
    drill: Drill
    bpm: float
    bars: Sequence[Bar] = ()  # where it showed most
    weight: float = LEAST_WEIGHT
    names_bars: bool = False  # whether the text already says where it showed
    remark: str = ""  # the review's own remark on this fault, if it has one, which the text makes needless
    drill_bars: Sequence[Bar] | None = None  # to go round, if not `bars`. With none it is the whole chart.


@dataclass(frozen=True)
class Coaching:
    praise: str
    advice: Advice
    others: Sequence[Advice] = ()  # the lighter faults of what was played. Those of timing are remarks.

    @property
    def findings(self) -> tuple[Advice, ...]:
        return (self.advice, *self.others)


def highest_scoring_bars(
    sheet: Sheet, score: Callable[[Bar], float], length: int = LINE_BARS
) -> Sequence[Bar]:
    """Cut the take into lines of this length, and return the line whose bars have the highest mean score."""

    def mean_score(line: Sequence[Bar]) -> float:
        return sum(score(bar) for bar in line if not bar.doubtful) / len(line)

    bars = [bar for bar in sheet.bars if bar.number >= 1] or sheet.bars
    starts = [index for index, bar in enumerate(bars) if index == 0 or (bar.number - 1) % length == 0]
    lines = [bars[start : start + length] for start in starts]
    judged = [line for line in lines if any(bar.trusted for bar in line)]
    best = max(judged or lines, key=mean_score)
    return [bar for bar in best if not bar.doubtful] or best


def distinct_bars(bars: Iterable[Bar]) -> list[Bar]:
    return list({bar.number: bar for bar in bars}.values())


def bars_into(bar: Bar, sheet: Sheet) -> list[Bar]:
    """A bar, after the one that leads into it if that is in the same chorus."""
    leading = (each for each in sheet.bars if each.number == bar.number - 1 and each.chorus == bar.chorus)
    return [*leading, bar]


def mean_of(values: Iterable[float | None]) -> float:
    """The mean of the values other than None, or 0 if there are none."""
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else 0.0
