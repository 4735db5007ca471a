"""A student's practice at the app's own controls, with no screen, on a clock that the test turns."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any
from unittest import mock

from simulation.players import setup_for, unexpected
from simulation.practice.student import Student
from simulation.virtual_screen import BARE, STEP_SECONDS, VirtualEngine
from tempotui.cli import lazy_analysis
from tempotui.devices import clock
from tempotui.devices.wiring import Wiring
from tempotui.engine.messages import Start, Stop
from tempotui.files.settings import Settings
from tempotui.practice.cards import Card
from tempotui.ui.engine_client import EngineClient
from tempotui.ui.practice.hands_free import HandsFree

WITH_INSTRUMENT = replace(BARE, instruments=("Guitar",))
FIRST_EVENING = datetime(2031, 3, 3, 19, 0).astimezone()
LONGEST_WAIT_SECONDS = 3600


class VirtualPractice:
    def __init__(self, student: Student, start: Start) -> None:
        self.student = student
        self.engine = VirtualEngine(WITH_INSTRUMENT)
        self.client = EngineClient(self.engine, Wiring(), start, Settings(), None, unexpected)
        self.hands_free = HandsFree(
            self.client, lazy_analysis.read_take_back, lambda work, then: then(work())
        )
        self.cards: list[Card] = []  # each that has been shown

    def run_until(self, condition: Callable[[], object]) -> None:
        deadline = self.engine.now + LONGEST_WAIT_SECONDS
        while not condition():
            assert self.engine.now < deadline, "It never happened."
            self._step()

    def run_for(self, seconds: float) -> None:
        end = self.engine.now + seconds
        self.run_until(lambda: self.engine.now >= end)

    def _step(self) -> None:
        play_a_moment(self.student, self.engine, self.client, self._read_reports)
        card = self.hands_free.card
        if card and card not in self.cards[-1:]:
            self.cards.append(card)

    def _read_reports(self) -> None:
        for report in self.client.read():
            self.hands_free.handle_report(report)
        self.hands_free.advance(is_in_view=True)


def play_a_moment(
    student: Student, engine: VirtualEngine, client: EngineClient, read_reports: Callable[[], None]
) -> None:
    """Turn the clock by one step, and let the student see what has come of it."""
    before = client.view.snapshot
    for event in student.played_by(engine.now + STEP_SECONDS):
        engine.dispatcher.handle_input(event, engine.now + STEP_SECONDS)
    engine.run_for(STEP_SECONDS)
    read_reports()
    if client.view.snapshot is not before:
        student.watch(client.view, engine.now)


@contextlib.contextmanager
def on_day(day: int, seconds: Callable[[], float] = lambda: 0.0) -> Iterator[None]:
    """Have it be so many days after the first evening, and so many seconds."""

    def local_time() -> datetime:
        return FIRST_EVENING + timedelta(day, seconds())

    with mock.patch.object(clock, "local_time", local_time):
        yield


@contextlib.contextmanager
def virtual_practice(student: Student, day: int = 0, **choices: Any) -> Iterator[VirtualPractice]:
    practice = VirtualPractice(student, Start(setup_for("blues", **choices)))
    engine = practice.engine

    def now() -> float:
        return engine.now

    with mock.patch.object(clock, "now", now), on_day(day, now):
        practice.client.open()
        try:
            yield practice
        finally:
            engine.send(Stop())
