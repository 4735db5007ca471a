"""Gathers the takes and the licks from which today's practice is planned."""

import contextlib
from datetime import date
from functools import cache

from tempotui.errors import UserError, Warn
from tempotui.files.catalogue import all_licks
from tempotui.files.resolve_setup import resolve
from tempotui.files.routine_files import all_routines
from tempotui.files.takes.measuring import measure_take
from tempotui.files.takes.take_list import TakeEntry, take_entries
from tempotui.music.choices.options import Choices
from tempotui.music.instruments.instrument import Family
from tempotui.practice.plan import PastTake, Plan, plan_for
from tempotui.practice.routine import first_routine
from tempotui.review.take_review import ReadBack

MEASURED_TAKES = 2  # The plan waits for the review of so many of the latest, if they have had none.


def todays_plan(today: date, family: Family | None, read_back: ReadBack, warn: Warn) -> Plan:
    """The plan for this day. Somebody with no takes gets the first routine for their instrument."""
    live = [entry for entry in take_entries() if entry.is_live and entry.when]
    entries = [*live[:-MEASURED_TAKES], *(_measured(entry, read_back) for entry in live[-MEASURED_TAKES:])]
    takes = [
        PastTake(entry.when.date(), entry.title, entry.choices, entry.summary)
        for entry in entries
        if entry.when and entry.summary
    ]
    plan = plan_for(today, takes, all_licks(warn), cache(_can_play)) if takes else None
    return plan or Plan(first_routine(all_routines(warn), family))


def _measured(entry: TakeEntry, read_back: ReadBack) -> TakeEntry:
    if not entry.is_measured:
        with contextlib.suppress(UserError):  # The list of takes says what is wrong with it.
            return entry.with_metadata(summary=measure_take(entry.path, read_back))
    return entry


def _can_play(choices: Choices) -> bool:
    try:
        resolve(choices, Choices(), lambda _: None)
    except UserError:
        return False
    return True
