"""Playing bars back, and keeping the place in them."""

from typing import Protocol

from tempotui.review import words
from tempotui.review.playback import Passage, passage
from tempotui.ui.review.view import Look


class Speaker(Protocol):
    """Where a passage can be heard."""

    time: float | None  # seconds into the passage, while it sounds

    def play(self, passage: Passage) -> None:
        """Round and round, in place of any other."""

    def stop(self) -> None: ...


class Playback:
    def __init__(self, speaker: Speaker) -> None:
        self.quantised, self.with_band = False, True
        self._speaker = speaker
        self._playing: tuple[Look, Passage] | None = None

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

    def play(self, look: Look) -> None:
        loop = passage(look.review, [look.bars[n] for n in look.chosen], self.quantised, self.with_band)
        self._playing = look, loop
        self._speaker.play(loop)

    def switch(self, manner: str) -> None:
        """`manner` is quantised or with_band."""
        setattr(self, manner, not getattr(self, manner))
        if self._playing:
            self.play(self._playing[0])

    def stop(self) -> None:
        if self._playing:
            self._playing = None
            self._speaker.stop()
