"""Goes from one take to the next, and through a routine, with the musician's hands on the instrument."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from tempotui.devices import clock
from tempotui.engine.messages import Died, Ended, Play, Player, Playing, Report, Snapshot, Stop
from tempotui.errors import UserError
from tempotui.files.routine_files import step_setups
from tempotui.files.takes.open_take import open_take
from tempotui.music.choices.controls import Action
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.practice import cards
from tempotui.practice.cards import Card, Remark
from tempotui.practice.lesson import Lesson
from tempotui.practice.routine import Routine
from tempotui.review.figures.progress import Record, summarise
from tempotui.review.passage import passage
from tempotui.review.take_review import Review
from tempotui.ui.analysis import Analysis
from tempotui.ui.engine_client import EngineClient
from tempotui.ui.notifications import warn_on_error
from tempotui.ui.practice.take_watch import TakeWatch

READING_SECONDS = 12.0  # for which a card is shown before the next step counts itself in

# It does some slow work, and then hands the outcome to the second function on the screen's own thread.
Background = Callable[[Callable[[], Any], Callable[[Any], None]], object]


class ReviewedTake(NamedTuple):
    title: str
    review: Review
    sound: Path | None
    record: Record | None


class HandsFree:
    """Ends a take when the band and the player have stopped, says how it went, and starts the next.

    It draws nothing: the screen shows its `card`.
    """

    def __init__(self, client: EngineClient, analysis: Analysis, background: Background) -> None:
        self.card: Card | None = None
        self.lesson: Lesson | None = None
        self.last_take: ReviewedTake | None = None
        self.is_playing_back = False
        self._client = client
        self._analysis = analysis
        self._background = background
        self._watch = TakeWatch()
        self._played_with: Choices | None = None  # the choices of the jam that the card is about
        self._own_setup: Setup | None = None  # the musician's, while a routine has its own
        self._remarks: tuple[Remark, ...] = ()  # on the last step that was played
        self._starts_at = math.inf  # the next step
        self._is_ending_take = False
        self._passes_over_take = False
        self._reading: Path | None = None
        self._waiting_press: Action | None = None  # until the take has been read

    @property
    def is_reading(self) -> bool:
        """Whether the last take is still being reviewed."""
        return self._reading is not None

    @property
    def status(self) -> str:
        """What is happening, if that is anything but waiting for the musician."""
        if self.is_playing_back:
            return "Playing it back. H stops that."
        if self.lesson and self._reading:
            return "One moment…"
        if self._starts_at < math.inf and self._is_ready:
            seconds = max(1, math.ceil(self._starts_at - clock.now()))
            return f"The band counts you in after {seconds} s, or as soon as you count off."
        return ""

    def begin(self, routine: Routine) -> None:
        own = self._own_setup or self._client.own_setup
        self.lesson = Lesson(routine, step_setups(routine, own.choices, self._client.warn))
        self._own_setup = own
        self._remarks = ()
        self._stop_jam()
        self._offer_step(cards.before_lesson(self.lesson))

    def dismiss(self) -> None:
        """Leave the routine, with its summary, or else put the card away."""
        if self.lesson:
            self._stop_jam()
            self._end_lesson(self.lesson)
        else:
            self.card = None

    def pass_over_take(self) -> None:
        """Say nothing of the take that is about to be stopped."""
        self._passes_over_take = self._client.view.snapshot is not None

    def press(self, action: Action) -> None:
        """Carry out one of the controls that go from take to take."""
        is_band_in = self._client.view.position is not None
        if self._reading:
            self._waiting_press = action
        elif action is Action.HEAR_BACK and is_band_in:
            self._waiting_press = action
            self._client.send(Stop())
        elif action is Action.HEAR_BACK:
            self._play_back()
        elif self.lesson:
            self._move_in(self.lesson, action)
        elif action is Action.AGAIN:
            self._client.play_live()
        elif is_band_in:
            self._end_take()
        elif self.last_take and (practice := self.last_take.review.practice):
            self._stop_jam()
            with warn_on_error(self._client.warn):
                self._client.set_up(practice)
                self._client.play_live()

    def handle_report(self, report: Report) -> None:
        match report:
            case Ended():
                self._take_ended(report)
            case Playing(time=None) if self.is_playing_back:
                self.is_playing_back = False
                self._listen_again()
            case Died():
                self._watch = TakeWatch()
                self._starts_at = math.inf
                self._passes_over_take = False
                self.is_playing_back = False
            case _ if not self._passes_over_take:
                self.is_playing_back &= not isinstance(report, Snapshot)
                self._watch.add(report, clock.now())

    def advance(self, is_in_view: bool) -> None:
        """Do what is due. Nothing starts while another screen lies over the jam's."""
        view = self._client.view
        now = clock.now()
        if view.snapshot is None:
            self._client.stand_by(is_in_view and not (self.lesson and self._reading))
        if view.player is not Player.LIVE or view.engine_fault or self._passes_over_take:
            return
        if view.position is not None:
            self._band_is_in(view.setup.choices)
        elif self._watch.is_over(now) and (self.lesson or self._watch.has_notes):
            self._end_take()
        elif self.card and not self.lesson and view.setup.choices != self._played_with:
            self.card = None  # Something else has been chosen, and the screen must say how that begins.
        elif self._starts_at < math.inf and not (is_in_view and self._is_ready):
            self._starts_at = now + READING_SECONDS
        elif now >= self._starts_at:
            self._starts_at = math.inf
            self._client.play_live()

    @property
    def _is_ready(self) -> bool:
        connections = self._client.view.connections
        return connections is not None and connections.has_instrument and not self.is_playing_back

    def _band_is_in(self, choices: Choices) -> None:
        self.card = None
        self._played_with = choices
        self._starts_at = math.inf
        if self.lesson and not self._reading:
            self.lesson.begin_step()

    def _end_take(self) -> None:
        if not self._is_ending_take:
            self._is_ending_take = True
            self._client.send(Stop())

    def _stop_jam(self) -> None:
        self.pass_over_take()
        self.is_playing_back = False
        self._reading = None
        self._client.send(Stop())

    def _take_ended(self, ended: Ended) -> None:
        watch = self._watch
        was_passed_over = self._passes_over_take
        was_ended_here = self._is_ending_take
        self._watch = TakeWatch()
        self._passes_over_take = False
        self._is_ending_take = False
        if ended.followed or self._client.view.player is not Player.LIVE:
            return
        if was_passed_over or not ended.take:
            self._waiting_press = None
            if self.lesson and not self.card:
                self._pause(self.lesson, ())
            return
        self._reading = ended.take
        if self.lesson:
            self.card = Card(self.lesson.routine.title, (("", "Listening back"),))
        elif was_ended_here:
            self._listen_again()
        show = partial(self._show_take, ended.take, watch.has_had_ending)
        self._background(partial(self._review, ended.take), show)

    def _listen_again(self) -> None:
        """Have playing start the next jam, unless that needs a count-in."""
        setup = self._client.view.setup
        if not self.lesson and (not setup.song.tempo or setup.band.counts_off):
            self._client.play_live()

    def _review(self, path: Path) -> ReviewedTake | None:
        """Any fault in the take is left for the review screen to tell, if the musician asks for that."""
        try:
            opened = open_take(path, self._analysis.read_take_back, lambda _: None)
            review = opened.review()
        except UserError:
            return None
        with warn_on_error(self._client.warn):
            opened.save_summary(review)
        return ReviewedTake(opened.title, review, opened.sound, opened.record(review))

    def _show_take(self, path: Path, is_complete: bool, take: ReviewedTake | None) -> None:
        if path != self._reading:
            return
        self._reading = None
        self.last_take = take
        if self._client.view.position is None:
            if self.lesson:
                self._after_step(self.lesson, take, is_complete)
            elif take and (remarks := cards.feedback(take.review, take.record)):
                self.card = cards.after_take(take.title, remarks, take.review)
        if action := self._waiting_press:
            self._waiting_press = None
            self.press(action)

    def _after_step(self, lesson: Lesson, take: ReviewedTake | None, is_complete: bool) -> None:
        self._remarks = cards.step_feedback(take.review, take.record) if take else ()
        if not (take and is_complete):
            self._pause(lesson, self._remarks)
            return
        lesson.finish_step(summarise(take.review))
        if lesson.is_over:
            self._end_lesson(lesson)
        else:
            self._offer_step(cards.between_steps(lesson, self._remarks, is_paused=False))

    def _pause(self, lesson: Lesson, remarks: tuple[Remark, ...]) -> None:
        """A step that was broken off waits for the musician, who may have left the room."""
        self.card = cards.between_steps(lesson, remarks, is_paused=True)
        self._starts_at = math.inf

    def _move_in(self, lesson: Lesson, action: Action) -> None:
        self._stop_jam()
        if action is Action.AGAIN:
            lesson.go_back()
        else:
            lesson.go_on()
        if lesson.is_over:
            self._end_lesson(lesson)
        else:
            self._offer_step(cards.between_steps(lesson, (), is_paused=False))
            self._starts_at = math.inf
            self._client.play_live()

    def _offer_step(self, card: Card) -> None:
        assert self.lesson
        self._client.prepare(self.lesson.setup.with_rig(instrument=self._client.instrument))
        self._client.show_aid(self.lesson.step.show)
        self.card = card
        self._starts_at = clock.now() + READING_SECONDS

    def _end_lesson(self, lesson: Lesson) -> None:
        assert self._own_setup
        own = self._own_setup.with_rig(instrument=self._client.instrument)
        self.lesson = None
        self.card = cards.after_lesson(lesson, self._remarks) if any(lesson.tries) else None
        self._own_setup = None
        self._played_with = own.choices
        self._starts_at = math.inf
        self._client.prepare(own)
        self._client.show_aid(None)

    def _play_back(self) -> None:
        """Play the last take with its band, or stop doing so."""
        take = self.last_take
        if self.is_playing_back:
            self._client.send(Stop())
        elif not take:
            self._client.warn("There is no take to hear yet.")
        else:
            review = take.review
            whole = passage(review, review.sheet.bars, False, True, recorded=take.sound is not None)
            self.pass_over_take()
            self.is_playing_back = True
            self._client.send(Play(whole.sounds, None, take.sound, whole.began))
