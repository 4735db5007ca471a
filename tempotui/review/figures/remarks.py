"""A few plain sentences on what stands out, and none where the notes do not bear it out."""

import statistics
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from tempotui.music import words
from tempotui.music.harmony.form import CHORUS_BARS
from tempotui.music.written.sheet import Sheet
from tempotui.review.figures.tempo_drift import Drift
from tempotui.review.figures.timing import Placing, Timing
from tempotui.review.sheet_writer import SWUNG
from tempotui.stats import stats_of

AUDIBLE = 0.010  # seconds: the least habit that is worth a word
MOST_HABITS = 3


class Habit(NamedTuple):
    """Notes at some places are early or late."""

    lateness: float
    where: str
    places: tuple[Fraction, ...]
    every: int  # beats, after which the places come round

    @property
    def text(self) -> str:
        return (
            f"You {'drag' if self.lateness > 0 else 'rush'} {self.where} by {abs(words.ms(self.lateness))} ms"
        )

    def is_at(self, position: Fraction) -> bool:
        return position % self.every in self.places


def is_readable(sheet: Sheet) -> bool:
    """Whether most of the playing was understood. If not, the rest is not to be relied on either."""
    return sum(bar.trusted for bar in sheet.bars) >= sum(bar.doubtful for bar in sheet.bars)


def tempo_remarks(drift: Drift) -> Iterator[str]:
    def moves(change: float) -> str:
        return f"You {'speed up' if change > 0 else 'slow down'} {words.percent(change)}"

    if bars := drift.recurring:
        each = "each chorus" if drift.chorus_bars == CHORUS_BARS else f"every {drift.chorus_bars}"
        yield f"{moves(bars.change)} in bars {words.span(bars.first, bars.last)} of {each}."
    if end := drift.overall:
        began = end.bpm / (1 + end.change)
        yield f"{moves(end.change)} over the take, from {began:.0f} to {end.bpm:.0f} BPM."
    if bars := drift.passing:
        yield f"{moves(bars.change)} in bars {words.span(bars.first, bars.last)}, and then come back."


def timing_remarks(sheet: Sheet, timing: Timing) -> Iterator[str]:
    if lean := band_leaning(sheet, timing):
        yield f"You play {words.ahead_or_behind(lean)} the band."
    yield from (f"{habit.text}, against your own pulse." for habit in habits(sheet, timing))


def band_leaning(sheet: Sheet, timing: Timing) -> float | None:
    """The seconds by which the player is behind the band, if that is a habit."""
    # Neighbouring notes lean the same way, so it is bars that count as evidence.
    leanings = (
        [a.band_lateness for a in bar.attacks if a.band_lateness is not None and not a.stray]
        for bar in sheet.bars
        if bar.trusted
    )
    by_bar = stats_of(statistics.fmean(leaning) for leaning in leanings if leaning)
    return timing.band.mean if by_bar and timing.band and by_bar.shows(AUDIBLE) else None


def habits(sheet: Sheet, timing: Timing) -> list[Habit]:
    """The largest first."""

    def stands_out(place: Placing) -> bool:
        return place.own.shows(AUDIBLE, timing.zero_error)

    found = []
    for late in (True, False):
        if beats := [p for p in timing.beats if stands_out(p) and (p.own.mean > 0) == late]:
            named = f"beat{'s' * (len(beats) > 1)} {' and '.join(str(p.at + 1) for p in beats)}"
            lateness = statistics.fmean(p.own.mean for p in beats)
            found.append(Habit(lateness, named, tuple(p.at for p in beats), sheet.meter.beats))
    # The beats average out, so if some are late the others are early. That is one habit: of the fewer, or
    # else of those that are not beat one.
    found = sorted(found, key=lambda habit: (len(habit.places), 0 in habit.places))[:1]
    for place in filter(stands_out, timing.subdivisions):
        if not (sheet.swung and place.at == SWUNG):  # where that falls is the swing, and no fault
            named = f"the {words.subdivision(place.at, sheet.meter.compound, False)}"
            found.append(Habit(place.own.mean, named, (place.at,), 1))
    return sorted(found, key=lambda habit: -abs(habit.lateness))[:MOST_HABITS]
