"""The slow work that the review's screens ask for. It is handed in, because it needs numpy."""

from collections.abc import Sequence
from typing import Protocol

from tempotui.files.genres.learned_genres import Feel
from tempotui.music.choices.setup import Setup
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline


class Analyst(Protocol):
    """Any thread may call it."""

    def listen(self, take: Take, setup: Setup, finest: int | None) -> Hindsight:
        """The review's `Listen`."""

    def follow(self, take: Take, setup: Setup) -> Sequence[tuple[float, Timeline]]:
        """Each onset's time, and what the setup's tracker believed just after it."""

    def learn(self, genre: str | None) -> Feel:
        """A genre, or else that of the latest take, adapted to the musician's own takes."""
