"""Takes gathered by day, and by song or drill. A day is its ordinal, since the core knows no calendar."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from tempotui.music.choices.drill import Scale
from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.instruments.instrument import Family
from tempotui.review.figures.progress import Summary

SIMILAR_TEMPO_SHARE = 0.08  # of a tempo, to either side of it


class Material(NamedTuple):
    """What was practised: a song in its key, or a drill."""

    title: str
    scale: Scale | None = None  # Only a drill has one.


class DatedTake(NamedTuple):
    day: int
    material: Material
    summary: Summary | None  # One of an earlier method gives only its minutes.


class MeasuredTake(NamedTuple):
    day: int
    summary: Summary


class Subject(NamedTuple):
    """All that two takes must have in common to be compared."""

    material: Material
    instrument: str
    input: str


@dataclass(frozen=True)
class Series:
    """The takes of one subject, oldest first."""

    subject: Subject
    takes: tuple[MeasuredTake, ...]

    @property
    def minutes(self) -> float:
        return sum(take.summary.seconds for take in self.takes) / 60

    @property
    def best_clean_bpm(self) -> float | None:
        return best_clean_bpm(take.summary for take in self.takes)

    @property
    def was_judged(self) -> bool:
        """Whether it is more than a few stray notes."""
        return any(take.summary.bars >= LINE_BARS for take in self.takes)

    def by_day(self) -> dict[int, list[Summary]]:
        days = defaultdict(list)
        for take in self.takes:
            days[take.day].append(take.summary)
        return dict(days)

    def by_tempo(self) -> list["Series"]:
        """Split it into takes of a similar tempo. The first has the latest take, and those close to it."""
        groups = []
        left = self.takes
        while left:
            bpm = left[-1].summary.bpm
            groups.append(Series(self.subject, tuple(take for take in left if _is_near(take, bpm))))
            left = tuple(take for take in left if not _is_near(take, bpm))
        return groups


@dataclass(frozen=True)
class Day:
    ordinal: int
    takes: tuple[DatedTake, ...]

    @property
    def minutes(self) -> float:
        return sum(take.summary.seconds for take in self.takes if take.summary) / 60

    @property
    def clean_takes(self) -> int:
        return sum(take.summary.is_clean for take in self.takes if take.summary)


@dataclass(frozen=True)
class History:
    days: list[Day]  # on which anything was played, oldest first
    songs: list[Series]  # The one that was played last comes first.
    drills: list[Series]
    unmeasured: int  # takes

    @property
    def minutes(self) -> float:
        return sum(day.minutes for day in self.days)


def best_clean_bpm(takes: Iterable[Summary]) -> float | None:
    return max((take.clean_bpm for take in takes if take.clean_bpm), default=None)


def history_of(takes: Iterable[DatedTake]) -> History:
    """Gather the takes. Those of one day must come in the order in which they were played."""
    in_order = sorted(takes, key=lambda take: take.day)
    days = itertools.groupby(in_order, key=lambda take: take.day)
    series = [each for each in series_of(in_order) if each.was_judged]
    return History(
        days=[Day(ordinal, tuple(played)) for ordinal, played in days],
        songs=[each for each in series if not each.subject.material.scale],
        drills=[each for each in series if each.subject.material.scale],
        unmeasured=sum(not (take.summary and take.summary.is_current) for take in in_order),
    )


def series_of(takes: Iterable[DatedTake]) -> list[Series]:
    """Sort takes that are in order into series, with the one that was played last first."""
    found: dict[Subject, list[MeasuredTake]] = {}
    for day, material, summary in takes:
        if summary and summary.is_current:
            subject = Subject(
                material, _instrument(summary), "microphone" if summary.by_microphone else "MIDI"
            )
            found[subject] = found.pop(subject, [])  # This moves it to the end.
            found[subject].append(MeasuredTake(day, summary))
    return [Series(subject, tuple(found[subject])) for subject in reversed(found)]


def _instrument(summary: Summary) -> str:
    """A solo is looser than comping, and meets fewer changes, so the two are kept apart."""
    if summary.instrument == Family.LINE:
        return "single notes"
    if summary.is_line and summary.instrument in (Family.GUITAR, Family.KEYBOARD):
        return f"{summary.instrument} solo"
    return summary.instrument or "taps"


def _is_near(take: MeasuredTake, bpm: float) -> bool:
    return abs(take.summary.bpm - bpm) <= SIMILAR_TEMPO_SHARE * abs(bpm)
