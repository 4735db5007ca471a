"""Sets up each step of a routine in turn, and counts it in when the musician has had time to read."""

import math
from dataclasses import replace

from tempotui.devices import clock
from tempotui.files.routine_files import step_setups
from tempotui.music.choices.setup import Setup
from tempotui.music.harmony.form import LINE_BARS
from tempotui.practice import cards
from tempotui.practice.cards import Card, Remark
from tempotui.practice.lesson import Lesson
from tempotui.practice.routine import Routine
from tempotui.ui.engine_client import EngineClient
from tempotui.ui.practice.reviewed_take import ReviewedTake

PAUSE_SECONDS = 12.0  # between two steps


class LessonRunner:
    """The methods that move the lesson on return the card to show."""

    def __init__(self, client: EngineClient, routine: Routine, own_setup: Setup) -> None:
        self.lesson = Lesson(routine, step_setups(routine, own_setup.choices, client.warn))
        self.own_setup = own_setup  # the musician's, which comes back afterwards
        self._client = client
        self._remarks: tuple[Remark, ...] = ()  # on the last step that was played
        self._starts_at = math.inf

    @property
    def seconds_left(self) -> int | None:
        """Until the step counts itself in, if it is going to."""
        return None if self._starts_at == math.inf else max(1, math.ceil(self._starts_at - clock.now()))

    def open(self) -> Card:
        self._set_up_step()
        return cards.before_lesson(self.lesson)

    def count_down(self, is_ready: bool) -> None:
        """Start the step when its time has come. If the musician is not ready, the pause begins anew."""
        if self._starts_at < math.inf and not is_ready:
            self._starts_at = clock.now() + PAUSE_SECONDS
        elif clock.now() >= self._starts_at:
            self._start_step()

    def step_began(self) -> None:
        self._starts_at = math.inf
        self.lesson.begin_step()

    def step_ended(self, take: ReviewedTake | None, had_ending: bool) -> Card | None:
        """A step that was broken off waits for the musician, who may have left the room."""
        self._remarks = cards.step_feedback(take.review, take.summary, take.record) if take else ()
        if not (take and had_ending and take.summary.bars >= LINE_BARS):
            self._starts_at = math.inf
            return cards.paused(self.lesson, self._remarks)
        self.lesson.finish_step(take.summary)
        if self.lesson.is_over:
            return self.close()
        self._set_up_step()
        return cards.between_steps(self.lesson, self._remarks)

    def jump(self, is_back: bool) -> Card | None:
        """Start the last step again, or the next, at once."""
        if is_back:
            self.lesson.go_back()
        else:
            self.lesson.go_on()
        if self.lesson.is_over:
            return self.close()
        self._set_up_step()
        self._start_step()
        return cards.between_steps(self.lesson, ())

    def close(self) -> Card | None:
        """Give the musician their own choices back. The summary is for a lesson in which they played."""
        self._prepare(self.own_setup)
        self._client.show_aid(None)
        return cards.after_lesson(self.lesson, self._remarks) if any(self.lesson.tries) else None

    def _set_up_step(self) -> None:
        self._prepare(self.lesson.setup)
        self._client.show_aid(self.lesson.step.show)
        self._starts_at = clock.now() + PAUSE_SECONDS

    def _start_step(self) -> None:
        self._starts_at = math.inf
        self._client.play_live()

    def _prepare(self, setup: Setup) -> None:
        """The instrument and the levels may have been changed since the lesson began."""
        now = self._client.own_setup
        mix = replace(setup.band.mix, levels=now.band.mix.levels)
        self._client.prepare(setup.with_rig(instrument=now.rig.instrument).with_band(mix=mix))
