"""The musician's choices for one jam."""

from dataclasses import dataclass

from tempotui.music.form import Key
from tempotui.music.genre import Genre
from tempotui.music.loop import Loop
from tempotui.music.meter import Meter

DEFAULT_TRACKER = "particle"
DEFAULT_PARTICLES = 100
MOST_PARTICLES = 20_000


@dataclass(frozen=True)
class Choices:
    """The choices by name, as typed, picked or stored in a take. None leaves one open."""

    genre: str | None = None
    loop: str | None = None
    meter: str | None = None
    key: str | None = None
    tempo: float | None = None
    start: float | None = None
    particles: int | None = None
    tracker: str | None = None


@dataclass(frozen=True)
class Setup:
    """The choices, looked up and checked."""

    genre: Genre
    loop: Loop
    meter: Meter
    key: Key | None = None
    tempo: float | None = None  # beats a minute; None to listen and join in
    start: float | None = None  # with a tempo: the time of beat one, after a bar's count-in
    particles: int = DEFAULT_PARTICLES
    tracker: str = DEFAULT_TRACKER

    @property
    def choices(self) -> Choices:
        key = str(self.key) if self.key else None
        names = self.genre.name, self.loop.name, str(self.meter), key
        return Choices(*names, self.tempo, self.start, self.particles, self.tracker)
