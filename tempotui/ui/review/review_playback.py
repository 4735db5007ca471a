"""Playing a take back, and keeping the place in it."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple, Protocol

from tempotui.files.takes.take_reader import TakeSounds
from tempotui.maths import clamp, next_in_cycle
from tempotui.music import words
from tempotui.music.written.sheet import Bar
from tempotui.review.passage import SLOWEST_SPEED, Passage, passage
from tempotui.review.take_review import Review
from tempotui.ui.formatting import shortened
from tempotui.ui.review.review_view import ReviewView

SPEED_STEP = 0.05
LONGEST_NAME = 20  # characters


class PassagePlayer(Protocol):
    """Something that can play a passage aloud."""

    time: float | None  # seconds into the passage, while it sounds
    is_over: bool  # whether it has come to its end

    def play(self, passage: Passage, sounds: TakeSounds) -> None:
        """Play the passage in place of any other, with the same stretch of these sound files."""

    def stop(self) -> None: ...


class Company(StrEnum):
    BOTH = "with band"
    PLAYER = "alone"
    BAND = "band only"


class Turn(NamedTuple):
    """Some bars of a take, to be heard."""

    name: str
    review: Review
    sounds: TakeSounds
    bars: Sequence[Bar]


class ReviewPlayback:
    """Plays on from the cursor, goes round a range of bars, or plays those of two takes in turn."""

    def __init__(self, player: PassagePlayer, speed: float = 1.0) -> None:
        self.speed = speed
        self._fastest = max(1.0, speed)
        self._player = player
        self._quantised = False
        self._company = Company.BOTH
        self._turns: Sequence[Turn] = ()  # The first is of the take that is on screen.
        self._turn = 0
        self._plays_on = False
        self._passage: Passage | None = None

    @property
    def is_on(self) -> bool:
        return self._passage is not None

    @property
    def plays_on(self) -> bool:
        """Whether it is going through the take, rather than round some bars."""
        return self.is_on and self._plays_on

    @property
    def position(self) -> float | None:
        """The position in the take on screen that is sounding now, or whose like is in the other take."""
        if self._passage is None or self._player.time is None:
            return None
        turn = self._turns[self._turn]
        position = turn.review.sheet.pulse.position_at(self._passage.began + self._player.time)
        end = turn.bars[-1].start + turn.review.sheet.meter.beats
        beats_in = clamp(position, turn.bars[0].start, end - 1e-6) - turn.bars[0].start
        return self._turns[0].bars[0].start + beats_in

    @property
    def status(self) -> str:
        facts = ["quantised" if self._quantised else "as played", self._company]
        if self.speed != 1:
            facts.append(f"{100 * self.speed:g} %")
        if not self.is_on:
            return ", ".join(facts)
        turn = self._turns[self._turn]
        if len(self._turns) > 1:
            return f"▶ {shortened(turn.name, LONGEST_NAME)}, {', '.join(facts[1:])}"
        bars = "" if self._plays_on else f"{words.span(turn.bars[0].number, turn.bars[-1].number)} "
        return f"▶ {bars}{', '.join(facts)}"

    def play(self, view: ReviewView, sounds: TakeSounds) -> None:
        """Go round the range that is chosen. With none, play on from the cursor."""
        self._plays_on = view.anchor is None
        bars = view.bars[view.index :] if self._plays_on else view.chosen_bars
        self._turns = [Turn("", view.review, sounds, bars)]
        self._begin(0)

    def play_in_turn(self, own: Turn, other: Turn) -> None:
        self._plays_on = False
        self._turns = [own, other]
        self._begin(0)

    def advance(self) -> None:
        """Go on to the next turn, or stop, if the passage has come to its end."""
        if self.is_on and self._player.is_over:
            if len(self._turns) > 1:
                self._begin((self._turn + 1) % len(self._turns))
            else:
                self._passage = None

    def toggle_quantised(self) -> None:
        self._quantised = not self._quantised
        self._go_on()

    def change_company(self) -> None:
        self._company = next_in_cycle(self._company, list(Company))
        self._go_on()

    def change_speed(self, steps: int) -> None:
        speed = round(clamp(self.speed + steps * SPEED_STEP, SLOWEST_SPEED, self._fastest), 4)
        if speed != self.speed:
            self.speed = speed
            self._go_on()

    def stop(self) -> None:
        if self._passage:
            self._passage = None
            self._player.stop()

    def _go_on(self) -> None:
        """Take up a new choice: from the bar that is playing, or else from the first of the range."""
        if not self.is_on:
            return
        position = self.position
        if self._plays_on and position is not None:
            (turn,) = self._turns
            bar_beats = turn.review.sheet.meter.beats
            self._turns = [turn._replace(bars=[bar for bar in turn.bars if bar.start + bar_beats > position])]
        self._begin(self._turn)

    def _begin(self, index: int) -> None:
        self._turn = index
        _, review, sounds, bars = self._turns[index]
        with_player = self._company is not Company.BAND
        if self._quantised or not with_player:  # The take's own sound cannot be quantised.
            sounds = sounds._replace(recording=None)
        heard = passage(
            review,
            bars,
            self._quantised,
            with_band=self._company is not Company.PLAYER,
            with_notes=with_player and not sounds.recording,
            goes_round=len(self._turns) == 1 and not self._plays_on,
        )
        self._passage = replace(heard.rung_out() if self._plays_on else heard, speed=self.speed)
        self._player.play(self._passage, sounds)
