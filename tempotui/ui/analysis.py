"""The slow work that the review's screens ask for. It is handed in, because it needs numpy."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from tempotui.files.genres.learned_genres import PersonalGenre
from tempotui.files.sound.sound_formats import SoundFile
from tempotui.files.takes.take_reader import TakeSounds
from tempotui.music.choices.setup import Setup
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.timeline import Timeline
from tempotui.review.take_review import Review


class Analysis(Protocol):
    """The slow analysis of takes. Any thread may call it."""

    def read_take_back(self, take: Take, setup: Setup, finest: int | None) -> Hindsight:
        """Read a take with hindsight, dividing a beat into at most `finest` parts."""

    def live_beliefs(self, take: Take, setup: Setup) -> Sequence[tuple[float, Timeline]]:
        """Play a take to the setup's tracker. Return each onset's time, and the belief just after it."""

    def learn_feel(self, genre: str | None) -> PersonalGenre:
        """Adapt a genre, or else that of the latest take, to the musician's own takes."""

    def mix_down(self, review: Review, sounds: TakeSounds, wanted: SoundFile) -> Iterable[bytes]:
        """Make a sound file of the take with its band, piece by piece."""
