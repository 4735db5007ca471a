"""When a song, a drill or a lick is due again. What went well waits longer each time."""

from collections.abc import Hashable, Iterable
from datetime import date
from typing import TypeVar

Subject = TypeVar("Subject", bound=Hashable)

# These are indexed by the days of practice in a row that ended well.
WAITING_DAYS = (1, 2, 4, 7, 14, 30)
GIVEN_UP_AFTER_DAYS = 90


def due_first(today: date, results: Iterable[tuple[Subject, date, bool]]) -> list[Subject]:
    """The subjects that are due, with the most overdue for its wait first.

    Each result is a subject, its day, and whether it went well. They come oldest first.
    """
    days: dict[Subject, dict[date, bool]] = {}
    for subject, day, went_well in results:
        days.setdefault(subject, {})[day] = went_well
    waits_passed = {}
    for subject, outcomes in days.items():
        days_since = (today - max(outcomes)).days
        wait = WAITING_DAYS[min(_good_days(list(outcomes.values())), len(WAITING_DAYS) - 1)]
        if wait <= days_since <= GIVEN_UP_AFTER_DAYS:
            waits_passed[subject] = days_since / wait
    return sorted(waits_passed, key=lambda subject: -waits_passed[subject])


def _good_days(outcomes: list[bool]) -> int:
    """How many of the latest went well."""
    return [*reversed(outcomes), False].index(False)
