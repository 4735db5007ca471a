"""Goes from one take to the next, and through a routine, with the musician's hands on the instrument."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from tempotui.devices import clock
from tempotui.engine.messages import Died, Ended, Player, Playing, Report, Snapshot, Stop
from tempotui.music.choices.controls import Action
from tempotui.music.choices.options import Choices
from tempotui.practice import cards
from tempotui.practice.cards import Card
from tempotui.practice.lesson import Lesson
from tempotui.practice.routine import Routine
from tempotui.review.take_review import ReadBack
from tempotui.ui.engine_client import EngineClient
from tempotui.ui.notifications import warn_on_error
from tempotui.ui.practice.lesson_runner import LessonRunner
from tempotui.ui.practice.reviewed_take import ReviewedTake, reviewed_take
from tempotui.ui.practice.take_watch import TakeWatch

# It does some slow work, and then hands the outcome to the second function on the screen's own thread.
Background = Callable[[Callable[[], Any], Callable[[Any], None]], object]


class HandsFree:
    """Ends a take when the band and the player have stopped, says how it went, and starts the next.

    It draws nothing: the screen shows its `card`.
    """

    def __init__(self, client: EngineClient, read_back: ReadBack, background: Background) -> None:
        self.card: Card | None = None
        self._client = client
        self._read_back = read_back
        self._background = background
        self._watch = TakeWatch()
        self._runner: LessonRunner | None = None
        self._last_take: ReviewedTake | None = None
        self._card_choices: Choices | None = None  # Outside a routine, other choices put the card away.
        self._reading: Path | None = None  # the take that is being reviewed
        self._waiting_press: Action | None = None  # until that is done
        self._is_playing_back = False
        self._should_listen = False  # for the next take, as soon as the jam screen is in view

    @property
    def lesson(self) -> Lesson | None:
        return self._runner.lesson if self._runner else None

    @property
    def is_reading(self) -> bool:
        return self._reading is not None

    @property
    def status(self) -> str:
        """What is happening, if that is anything but waiting for the musician."""
        if self._is_playing_back:
            return "Playing it back. H stops that."
        if self._runner and self._reading:
            return "One moment…"
        if self._runner and self._runner.seconds_left and self._has_instrument:
            return f"The band counts you in after {self._runner.seconds_left} s, or as soon as you count off."
        return ""

    def begin(self, routine: Routine) -> None:
        own_setup = self._runner.own_setup if self._runner else self._client.own_setup
        self._runner = LessonRunner(self._client, routine, own_setup)
        self._stop()
        self.card = self._runner.open()

    def dismiss(self) -> None:
        """Leave the routine, with its summary, or else put the card away."""
        if self._runner:
            self._stop()
            self._leave_lesson(self._runner.close())
        elif self.card:
            self.card = None
            self._should_listen = True

    def pass_over_take(self) -> None:
        """Say nothing of the take that is about to be stopped."""
        self._watch.is_passed_over = self._client.view.snapshot is not None
        if self._is_playing_back:
            self._client.send(Stop())

    def press(self, action: Action) -> None:
        """Carry out one of the controls that go from take to take."""
        is_band_in = self._client.view.position is not None
        if self._reading:
            self._waiting_press = action
        elif action is Action.HEAR_BACK and is_band_in:
            self._waiting_press = action
            self._end_take()
        elif action is Action.HEAR_BACK:
            self._toggle_playback()
        elif self._runner:
            self._stop()
            self._show_step(self._runner.jump(is_back=action is Action.AGAIN))
        elif action is Action.AGAIN:
            self._client.play_live()
        elif is_band_in:
            self._end_take()
        elif self.card and self.card.next and self._last_take and (drill := self._last_take.review.practice):
            self._start_drill(drill)

    def handle_report(self, report: Report) -> None:
        if isinstance(report, Ended):
            self._take_ended(report)
        elif isinstance(report, Died):
            self._is_playing_back = False
            self._take_ended(Ended(None))
        elif isinstance(report, Playing) and report.time is None:
            self._should_listen = self._is_playing_back
            self._is_playing_back = False
        elif not self._watch.is_passed_over:
            self._watch.add(report, clock.now())
            if isinstance(report, Snapshot):
                self._jam_is_on(report)

    def advance(self, is_in_view: bool) -> None:
        """Do what is due. Nothing starts while another screen lies over the jam's."""
        view = self._client.view
        runner = self._runner
        may_start = is_in_view and view.player is Player.LIVE and not (runner and self._reading)
        if view.snapshot is None:
            self._client.stand_by(may_start)
        if not runner and view.setup.choices != self._card_choices:
            self.card = None
        if view.player is not Player.LIVE or view.engine_fault:
            return
        if self._watch.is_over(clock.now()) and (runner or self._watch.has_notes):
            self._end_take()
        elif runner:
            runner.count_down(may_start and self._has_instrument and not self._is_playing_back)
        elif self._should_listen and may_start and view.snapshot is None:
            self._listen()

    @property
    def _has_instrument(self) -> bool:
        connections = self._client.view.connections
        return connections is not None and connections.has_instrument

    def _jam_is_on(self, snapshot: Snapshot) -> None:
        self._is_playing_back = False
        self._should_listen = False
        if snapshot.recorded is not None:
            self._card_choices = self._client.view.setup.choices
        if snapshot.position is not None:
            self.card = None
            if self._runner:
                self._runner.step_began()

    def _listen(self) -> None:
        """Have playing start the next take, unless that is to be counted in."""
        view = self._client.view
        self._should_listen = False
        if not view.setup.song.tempo or view.setup.band.counts_off:
            self._client.play_live()

    def _end_take(self) -> None:
        if not self._watch.is_being_ended:
            self._watch.is_being_ended = True
            self._client.send(Stop())

    def _stop(self) -> None:
        """Stop whatever is playing or being read, and say no more of it."""
        self._is_playing_back = False
        self._reading = None
        self._waiting_press = None
        self.pass_over_take()
        self._client.send(Stop())

    def _take_ended(self, ended: Ended) -> None:
        watch = self._watch
        self._watch = TakeWatch()
        if ended.followed or self._client.view.player is not Player.LIVE:
            return
        self._should_listen |= watch.is_being_ended
        if ended.take and not watch.is_passed_over:
            self._read(ended.take, watch.has_had_ending)
            return
        self._waiting_press = None
        if self._runner and not self.card:
            self.card = self._runner.step_ended(None, had_ending=False)

    def _read(self, path: Path, had_ending: bool) -> None:
        self._reading = path
        if self._runner:
            self.card = Card(self._runner.lesson.routine.title, (("", "Listening back"),))
        review = partial(reviewed_take, path, self._read_back, self._client.warn)
        self._background(review, partial(self._show_take, path, had_ending))

    def _show_take(self, path: Path, had_ending: bool, take: ReviewedTake | None) -> None:
        if path != self._reading:
            return
        self._reading = None
        self._last_take = take
        if not self._watch.has_had_band:  # Otherwise the musician is playing again already.
            if self._runner:
                self._show_step(self._runner.step_ended(take, had_ending))
            elif take:
                self.card = cards.after_take(take.title, take.review, take.record)
        if action := self._waiting_press:
            self._waiting_press = None
            self.press(action)

    def _show_step(self, card: Card | None) -> None:
        if self.lesson and self.lesson.is_over:
            self._leave_lesson(card)
        else:
            self.card = card

    def _leave_lesson(self, summary: Card | None) -> None:
        self._runner = None
        self.card = summary
        self._card_choices = self._client.view.setup.choices
        self._should_listen = summary is None

    def _start_drill(self, practice: Choices) -> None:
        self._stop()
        with warn_on_error(self._client.warn):
            self._client.set_up(practice)
            self._client.play_live()

    def _toggle_playback(self) -> None:
        if self._is_playing_back:
            self._client.send(Stop())
        elif self._last_take:
            self.pass_over_take()
            self._is_playing_back = True
            self._client.send(self._last_take.playback)
        else:
            self._client.warn("There is no take to hear yet.")
