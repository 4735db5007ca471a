"""The panels of a practice: today's plan, the card between two takes, and the line over a step."""

import textwrap
from collections.abc import Iterable, Sequence
from datetime import date

from tempotui.music import words
from tempotui.practice.cards import Card, Remark, instruction
from tempotui.practice.lesson import Lesson
from tempotui.practice.plan import Plan
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import MUTED, Line, blank_lines, centred, shortened
from tempotui.ui.jam.panels.hints import how_to_count_off, key_line
from tempotui.ui.jam.panels.panel import Panel
from tempotui.ui.practice.big_words import big_sentences

LARGE_STYLES = ("$success", "$primary")  # of the praise, and of the advice
DAYS_BY_NAME = 6  # For so long, a day is known by its name.


class TodayPanel(Panel):
    """What was played last, what to work on, and the plan."""

    BORDER_TITLE = "Today"
    _plan: Plan | None = None
    _today = date.min

    @property
    def has_past(self) -> bool:
        return self._plan is not None and self._plan.last is not None

    def show_plan(self, plan: Plan, today: date) -> None:
        self._plan = plan
        self._today = today
        self.label("Today", "→ begin the plan · ← play that again · t progress" if plan.last else "→ begin")

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        plan = self._plan
        if not plan:
            return []
        routine = plan.routine
        if not plan.last:
            return _wrapped([("A first practice:", f"{routine.title}. {routine.description}")], width)
        last = plan.last
        played = last.title if last.choices.drill else f"{last.title} at {last.summary.bpm:.0f}"
        rows = [
            (f"{_day_name(last.day, self._today)}:", played),
            ("Work on:", plan.advice),
            ("Target:", plan.target),
            ("Plan:", " · ".join(step.title for step in routine.steps)),
        ]
        return _fitted([row for row in rows if row[1]], width, height)


def _day_name(day: date, today: date) -> str:
    days = (today - day).days
    if days <= 1:
        return "Yesterday" if days == 1 else "Last take"
    return f"{day:%A}" if days <= DAYS_BY_NAME else f"{words.counted(days, 'day')} ago"


class CardPanel(Panel):
    """Fills the screen between two takes."""

    _card = Card("")
    _status = ""
    _is_in_routine = False

    def show_card(self, card: Card, status: str, is_in_routine: bool) -> None:
        """`status` says what is going to happen, if that is anything but waiting for the musician."""
        self._card = card
        self._status = status
        self._is_in_routine = is_in_routine
        self.label(card.title, "")

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        card = self._card
        foot = centred([[(self._status or how_to_count_off(view), "bold")], self._keys()], width, 0)
        height -= len(foot)
        # Only a headline has no full stop. A sentence is given in full too, as its large form may be cut.
        sentences = [remark for remark in card.large if remark[1].endswith(".")]
        small = _fitted([*sentences, *card.small], width, height)
        large = _large(card.large, width, height - len(small))
        body = [*large, *small] if large else _fitted([*card.large, *card.small], width, height)
        body = [*blank_lines((height - len(body)) // 2), *body]
        return [*body, *blank_lines(height - len(body)), *foot]

    def _keys(self) -> Line:
        card = self._card
        keys = [("←", card.again), ("→", card.next), ("H", "hear it" if card.again else "")]
        keys.append(("esc", "leave the routine" if self._is_in_routine else "close"))
        return key_line(*(pair for pair in keys if pair[1]))


class StepLine(Panel):
    """Says which step of a routine is being played, and what to do in it."""

    lesson: Lesson | None = None

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        lesson = self.lesson
        if not lesson or lesson.is_over:
            return []
        place = f"{lesson.index + 1}/{len(lesson.routine.steps)} "
        return [
            [
                (place, "bold $primary"),
                (shortened(instruction(lesson) or lesson.step.title, width - len(place)), "bold"),
            ]
        ]


def _large(remarks: Sequence[Remark], width: int, height: int) -> list[Line]:
    """Each in large letters, with a blank line after it."""
    drawn = big_sentences([text for _, text in remarks], width, height - len(remarks))
    lines: list[Line] = []
    for blocks, style in zip(drawn, LARGE_STYLES[-len(drawn) :], strict=False):
        lines += ([(line, style)] for line in blocks)
        lines += blank_lines(min(1, len(blocks)))
    return lines


def _wrapped(remarks: Iterable[Remark], width: int, most_lines: int | None = None) -> list[Line]:
    """Each text after its heading, on as many lines as it needs, up to the most for each."""
    lines: list[Line] = []
    for heading, text in remarks:
        first, *rest = textwrap.wrap(
            f"{heading} {text}".strip(), width, max_lines=most_lines, placeholder="…"
        ) or [""]
        lines.append([(first[: len(heading)], MUTED), (first[len(heading) :], "bold")])
        lines += ([(line, "bold")] for line in rest)
    return lines


def _fitted(remarks: list[Remark], width: int, height: int) -> list[Line]:
    """The same, with the longest texts cut short until all fit."""
    for most_lines in range(height, 1, -1):
        if len(lines := _wrapped(remarks, width, most_lines)) <= height:
            return lines
    return _wrapped(remarks, width, 1)[:height]
