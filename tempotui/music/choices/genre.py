"""A genre: the rhythms, tempi and timing that the tracker expects of a kind of music."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

AUTO = "auto"  # the genre in which all others compete

# These are the places in a beat where a note can fall: thirty-seconds and sextuplets.
SLOTS = (0, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 3 / 8, 1 / 2, 5 / 8, 2 / 3, 3 / 4, 5 / 6, 7 / 8)
STRAIGHT_SLOT = SLOTS.index(1 / 2)
SWUNG_SLOT = SLOTS.index(2 / 3)
SWING_RANGE = (0.56, 0.75)  # the earliest and the latest that a swung off-beat falls in its beat
RUBATO = 0.03  # the sway of a `Noise` beyond which playing is in free time

BEATS = ("one", "two", "three", "four")  # the rows of a texture's table of positions
ORIGINS = ("from_beat", "from_off_beat", "from_other")  # the rows of its table of intervals
# These are the columns of that table, in beats.
INTERVALS = ("1/8", "1/6", "1/4", "1/3", "1/2", "2/3", "3/4", "1", "2", "4", "odd", "1-2", "2-4", "rest")

Table = tuple[tuple[float, ...], ...]


class Texture(StrEnum):
    """The kind of playing."""

    DRUMS = "drums"
    CHORDS = "chords"
    LINE = "line"


@dataclass(frozen=True)
class Noise:
    """Standard deviations of the player's timing."""

    timing: float  # seconds: of one note around its place
    phase: float  # beats: how far the pulse slips in one beat
    tempo: float  # share of the tempo: how far it wanders in one beat
    sway: float  # share of the tempo: how far it departs for a few beats, and comes back
    lag: float  # seconds: how far the notes stray behind or ahead of the pulse for a few beats


@dataclass(frozen=True)
class TextureModel:
    """How one kind of playing goes in a genre."""

    noise: Noise
    stray: float  # the share of onsets that have no place in the score
    position: Table  # BEATS × SLOTS: how often notes fall there
    interval: Table  # ORIGINS × INTERVALS: how strongly each distance to the next note is favoured


@dataclass(frozen=True)
class Weights:
    """The trained weights of the networks. They are bytes, so the screen can pass them on without numpy."""

    name: str  # a digest of the weights
    # By name: each array's shape, and its values as little-endian half-precision floats.
    arrays: Mapping[str, tuple[tuple[int, ...], bytes]] = field(repr=False, compare=False)


@dataclass(frozen=True)
class Genre:
    name: str
    description: str
    loop: str
    tempo: tuple[float, float]  # the usual range, in beats a minute
    swing: float  # where in the beat a swung off-beat falls
    textures: Mapping[Texture, TextureModel]
    tunings: Mapping[str, Mapping[str, float]]  # the other trackers' parameters, by tracker and by name
    weights: Weights  # the networks that correct its tables, which all genres share
    candidates: tuple["Genre", ...] = ()  # genres that compete to take its place

    def named(self, winner: str) -> "Genre":
        """The candidate with this name, or else the genre itself."""
        return next((genre for genre in self.candidates if genre.name == winner), self)

    @property
    def is_free(self) -> bool:
        """Whether its chords are played in free time."""
        return self.textures[Texture.CHORDS].noise.sway > RUBATO
