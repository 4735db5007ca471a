"""Playing bars back, and keeping the place in them."""

from pathlib import Path
from typing import Protocol

from tempotui.review import words
from tempotui.review.passage import Passage, passage
from tempotui.ui.review.review_view import Look


class Speaker(Protocol):
    """Where a passage can be heard."""

    time: float | None  # seconds into the passage, while it sounds

    def play(self, passage: Passage, sound: Path | None) -> None:
        """Round and round, in place of any other, with the same stretch of a sound file."""

    def stop(self) -> None: ...


class Playback:
    def __init__(self, speaker: Speaker) -> None:
        self.quantised, self.with_band = False, True
        self._speaker = speaker
        self._playing: tuple[Look, Passage] | None = None
        self._sound: Path | None = None

    @property
    def is_on(self) -> bool:
        return self._playing is not None

    @property
    def position(self) -> float | None:
        if self._playing is None or self._speaker.time is None:
            return None
        look, loop = self._playing
        position = look.review.sheet.pulse.position_at(loop.began + self._speaker.time % loop.seconds)
        return max(position, look.bars[look.chosen.start].start)

    @property
    def status(self) -> str:
        manner = (
            f"{'quantised' if self.quantised else 'as played'}, {'with band' if self.with_band else 'alone'}"
        )
        if self._playing is None:
            return manner
        look = self._playing[0]
        return f"▶ {words.span(look.bars[look.chosen[0]].number, look.bars[look.chosen[-1]].number)} {manner}"

    def play(self, look: Look, sound: Path | None) -> None:
        """`sound` is the take's own, which cannot be quantised."""
        bars, heard = [look.bars[n] for n in look.chosen], None if self.quantised else sound
        loop = passage(look.review, bars, self.quantised, self.with_band, recorded=heard is not None)
        self._playing, self._sound = (look, loop), sound
        self._speaker.play(loop, heard)

    def switch(self, manner: str) -> None:
        """`manner` is quantised or with_band."""
        setattr(self, manner, not getattr(self, manner))
        if self._playing:
            self.play(self._playing[0], self._sound)

    def stop(self) -> None:
        if self._playing:
            self._playing = None
            self._speaker.stop()
