"""What a drill can do to a jam, and how it is scored. The drills themselves are in `tempotui/drills`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from fractions import Fraction
from typing import ClassVar, NamedTuple, Self

from tempotui.music.band_events import Beat
from tempotui.music.choices.parts import PartStroke
from tempotui.music.meter import Meter
from tempotui.music.written.rhythm import Rhythm
from tempotui.music.written.sheet import Sheet

LARGEST_DETAIL = 64  # bars, or BPM in a step

DrillRow = dict[str, float | int | bool]  # Its keys are those of the JSON, and name their units.


@dataclass(frozen=True)
class Attempt:
    """A take of a drill, as the review read it."""

    sheet: Sheet
    bpm: float  # of the count-in
    start: float  # the time of beat one of bar one
    end: float  # the time at which the take was stopped
    band_beats: Sequence[Beat]  # A recording with no band has none.


@dataclass(frozen=True)
class DrillScore:
    verdict: str
    rows: tuple[DrillRow, ...] = ()
    missed: tuple[Fraction, ...] = ()  # the positions of a rhythm's notes that were not played
    score: float | None = None  # in the unit of the drill's Scale
    # These are names. A lick is passed at its full tempo, and one that was never answered is in neither.
    licks_passed: tuple[str, ...] = ()
    licks_missed: tuple[str, ...] = ()


class Scale(NamedTuple):
    """How the scores of a drill compare."""

    unit: str
    best_of: Callable[[Iterable[float]], float]
    target: Callable[[float], float]  # gives the score to try for next, from the best so far


class Preset(NamedTuple):
    """An entry in the app's list of drills."""

    text: str  # as `--drill` takes it
    title: str
    description: str


@dataclass(frozen=True)
class Drill(ABC):
    """An exercise that is counted in, and scored against that count.

    A drill overrides only what it changes. By default the band keeps strict time and plays as usual.
    Its fields are whole numbers, which follow its name in its text, as in "gap:2:4". Bars and beats count
    from 1.
    """

    name: ClassVar[str]
    task: ClassVar[str]  # what the screen tells the player before it starts
    scale: ClassVar[Scale]
    band_follows: ClassVar[bool] = False
    band_shows_beat: ClassVar[bool] = True  # If not, the review does not take the band's beat for evidence.
    changes_tempo: ClassVar[bool] = False  # If so, `bpm_in` says how.
    scores_tempo: ClassVar[bool] = False  # If so, the screen shows how slow or fast the player is.
    needs_chords: ClassVar[bool] = False

    @abstractmethod
    def score(self, attempt: Attempt) -> DrillScore | None:
        """Score a take, or return None if it is too short for that."""

    def band_plays(self, strokes: list[PartStroke], bar: int, beat: int, meter: Meter) -> list[PartStroke]:
        """What the band plays in a beat, given what it would play in a jam."""
        return strokes

    def bpm_in(self, bar: int, first_bpm: float) -> float:
        """The tempo of a bar, after a count-in at `first_bpm`."""
        return first_bpm

    def cue(self, bar: int) -> str:
        """A word or two that the screen shows in place of this bar's number, if any."""
        return ""

    def hides_beat(self, bar: int) -> bool:
        """Whether the screen must stand still in this bar."""
        return False

    def longest_rest_bars(self, meter: Meter) -> float:
        """The longest silence that it asks for or allows. The player is not taken to have gone in that."""
        return 0

    def objection_to(self, meter: Meter) -> str:
        """Why it cannot be played in this meter, as the end of a sentence. It is empty if it can be."""
        return ""

    @property
    def rhythm(self) -> Rhythm | None:
        """The rhythm to play, if it gives one. The screen shows that, and the tracker expects it."""
        return None

    @classmethod
    def presets(cls) -> list[Preset]:
        """Its entries in the app's list."""
        return [Preset(cls.name, cls.name.capitalize(), cls.task)]

    @classmethod
    def usage(cls) -> str:
        """How its text is written, for an error message."""
        details = [field.name.upper() for field in fields(cls)]
        if not details:
            return f"just {cls.name}"
        return f"{cls.name}:{':'.join(details)}, with numbers from 1 to {LARGEST_DETAIL}"

    @classmethod
    def from_details(cls, details: Sequence[str]) -> Self:
        """Make one from the parts of its text that follow its name. Wrong ones raise ValueError."""
        numbers = [int(detail) for detail in details]
        if len(numbers) > len(fields(cls)) or not all(1 <= number <= LARGEST_DETAIL for number in numbers):
            raise ValueError
        return cls(*numbers)

    def __str__(self) -> str:
        """Its text, which is what a take keeps."""
        return ":".join(str(part) for part in (self.name, *astuple(self)))
