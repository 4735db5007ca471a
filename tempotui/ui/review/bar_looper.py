"""Playing bars back, and keeping the place in them."""

from pathlib import Path
from typing import NamedTuple, Protocol

from tempotui.music import words
from tempotui.review.passage import Passage, passage
from tempotui.ui.review.review_view import ReviewView


class PassagePlayer(Protocol):
    """Something that can play a passage aloud."""

    time: float | None  # seconds into the passage, while it sounds

    def play(self, passage: Passage, sound: Path | None) -> None:
        """Loop the passage in place of any other, with the same stretch of a sound file."""

    def stop(self) -> None: ...


class _Playback(NamedTuple):
    view: ReviewView  # as it was when the bars were chosen
    passage: Passage
    sound: Path | None  # the take's own, whether or not it is being played


class BarLooper:
    """Plays the chosen bars round and round: as played or quantised, and with the band or alone."""

    def __init__(self, player: PassagePlayer) -> None:
        self._player = player
        self._quantised = False
        self._with_band = True
        self._playback: _Playback | None = None

    @property
    def is_on(self) -> bool:
        return self._playback is not None

    @property
    def position(self) -> float | None:
        """The position in the take that is sounding now, if any."""
        if self._playback is None or self._player.time is None:
            return None
        view = self._playback.view
        looped = self._playback.passage
        time = looped.began + self._player.time % looped.seconds
        return max(view.review.sheet.pulse.position_at(time), view.chosen_bars[0].start)

    @property
    def status(self) -> str:
        timing = "quantised" if self._quantised else "as played"
        company = "with band" if self._with_band else "alone"
        if self._playback is None:
            return f"{timing}, {company}"
        bars = self._playback.view.chosen_bars
        return f"▶ {words.span(bars[0].number, bars[-1].number)} {timing}, {company}"

    def play(self, view: ReviewView, sound: Path | None) -> None:
        """Loop the chosen bars. `sound` is the take's own, which cannot be quantised."""
        recording = None if self._quantised else sound
        looped = passage(
            view.review, view.chosen_bars, self._quantised, self._with_band, recorded=recording is not None
        )
        self._playback = _Playback(view, looped, sound)
        self._player.play(looped, recording)

    def toggle_quantised(self) -> None:
        self._quantised = not self._quantised
        self._restart()

    def toggle_band(self) -> None:
        self._with_band = not self._with_band
        self._restart()

    def stop(self) -> None:
        if self._playback:
            self._playback = None
            self._player.stop()

    def _restart(self) -> None:
        if self._playback:
            self.play(self._playback.view, self._playback.sound)
