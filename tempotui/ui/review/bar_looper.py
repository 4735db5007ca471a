"""Playing bars back, and keeping the place in them."""

from pathlib import Path
from typing import Protocol

from tempotui.music import words
from tempotui.review.passage import Passage, passage
from tempotui.ui.review.review_view import ReviewView


class PassagePlayer(Protocol):
    """Where a passage can be heard."""

    time: float | None  # seconds into the passage, while it sounds

    def play(self, passage: Passage, sound: Path | None) -> None:
        """Loop the passage in place of any other, with the same stretch of a sound file."""

    def stop(self) -> None: ...


class BarLooper:
    def __init__(self, player: PassagePlayer) -> None:
        self.quantised = False
        self.with_band = True
        self._player = player
        self._playing: tuple[ReviewView, Passage] | None = None
        self._sound: Path | None = None

    @property
    def is_on(self) -> bool:
        return self._playing is not None

    @property
    def position(self) -> float | None:
        if self._playing is None or self._player.time is None:
            return None
        view, loop = self._playing
        position = view.review.sheet.pulse.position_at(loop.began + self._player.time % loop.seconds)
        return max(position, view.bars[view.chosen.start].start)

    @property
    def status(self) -> str:
        manner = (
            f"{'quantised' if self.quantised else 'as played'}, {'with band' if self.with_band else 'alone'}"
        )
        if self._playing is None:
            return manner
        view = self._playing[0]
        return f"▶ {words.span(view.bars[view.chosen[0]].number, view.bars[view.chosen[-1]].number)} {manner}"

    def play(self, view: ReviewView, sound: Path | None) -> None:
        """Loop the chosen bars. `sound` is the take's own, which cannot be quantised."""
        bars = [view.bars[n] for n in view.chosen]
        heard = None if self.quantised else sound
        loop = passage(view.review, bars, self.quantised, self.with_band, recorded=heard is not None)
        self._playing = (view, loop)
        self._sound = sound
        self._player.play(loop, heard)

    def switch(self, manner: str) -> None:
        """Toggle `quantised` or `with_band`, by name, and play on."""
        setattr(self, manner, not getattr(self, manner))
        if self._playing:
            self.play(self._playing[0], self._sound)

    def stop(self) -> None:
        if self._playing:
            self._playing = None
            self._player.stop()
