"""What a drill can do to a jam, and how it is scored. The drills themselves are in `tempotui/drills`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from fractions import Fraction
from typing import ClassVar, NamedTuple, Self

from tempotui.music.band_events import Beat, RoundOutcome
from tempotui.music.choices.parts import PartStroke
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import Form
from tempotui.music.instruments.instrument import Instrument
from tempotui.music.licks.answers import PlayedNote
from tempotui.music.licks.lick import Lick
from tempotui.music.meter import Meter
from tempotui.music.notes import Heard, Note
from tempotui.music.written.rhythm import Rhythm
from tempotui.music.written.sheet import Sheet

LARGEST_DETAIL = 64  # bars, or BPM in a step

DrillRow = dict[str, float | int | bool | str]  # Its keys are those of the JSON, and name their units.


class Opening(NamedTuple):
    """What a drill is begun with."""

    bpm: float  # of the count-in
    meter: Meter
    key: Key | None
    instrument: Instrument


@dataclass(frozen=True)
class Attempt:
    """A take of a drill, as the review read it."""

    sheet: Sheet
    opening: Opening
    start: float  # the time of beat one of bar one
    end: float  # the time at which the take was stopped
    band_beats: Sequence[Beat]  # A recording with no band has none.
    played: Sequence[Note | Heard]  # as the jam was given them

    @property
    def bpm(self) -> float:
        """The tempo of the count-in."""
        return self.opening.bpm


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


class DrillStatus(NamedTuple):
    """How a drill that has rounds stands, for the screen."""

    cue: str = ""  # in place of the bar's number
    news: str = ""  # what came of the last round
    progress: str = ""
    lick: Lick | None = None  # that is being asked for
    lick_start: int = 0  # the position at which its call or its answer begins
    answer_start: int = 0  # that of its answer


class Span(NamedTuple):
    """From one position, up to another."""

    begin: float
    end: float


class RoundResult(NamedTuple):
    outcome: RoundOutcome
    figures: DrillRow


class Sequel(NamedTuple):
    """What follows a round."""

    news: str  # such as "clean: up to 104"
    round: "Round | None"  # With none, the band plays its ending.


@dataclass(frozen=True)
class Round(ABC):
    """Some bars at one tempo that are judged as soon as they have been played, and decide what comes next."""

    start: int  # position
    bpm: float
    meter: Meter

    @property
    @abstractmethod
    def listens(self) -> Span:
        """Where the player's notes count."""

    @property
    @abstractmethod
    def judged_at(self) -> int:
        """The position at which it is judged. The tempo of the next round holds from there."""

    @abstractmethod
    def judge(self, notes: Sequence[PlayedNote], by_microphone: bool) -> RoundResult:
        """Judge the notes that count. They are in order, and at the band's positions."""

    @abstractmethod
    def after(self, result: RoundResult) -> Sequel: ...

    @abstractmethod
    def status_at(self, position: float, news: str) -> DrillStatus:
        """Describe it for the screen, after this `news` of the round before."""

    @property
    def bar(self) -> int:
        """Its first."""
        return self.start // self.meter.beats + 1

    @property
    def form(self) -> Form | None:
        """The chords of its bars, in their key, if it has its own in place of the song's."""
        return None

    def band_plays(self, strokes: list[PartStroke], position: int) -> list[PartStroke]:
        """What the band plays in a beat, given what it would play otherwise."""
        return strokes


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
    changes_tempo: ClassVar[bool] = False  # from one round to the next
    scores_tempo: ClassVar[bool] = False  # If so, the screen shows how slow or fast the player is.
    needs_chords: ClassVar[bool] = False

    @abstractmethod
    def score(self, attempt: Attempt) -> DrillScore | None:
        """Score a take, or return None if it is too short for that."""

    def band_plays(self, strokes: list[PartStroke], bar: int, beat: int, meter: Meter) -> list[PartStroke]:
        """What the band plays in a beat, given what it would play in a jam."""
        return strokes

    def first_round(self, opening: Opening) -> Round | None:
        """A drill that responds to the player is played in rounds, each of which leads to the next."""
        return None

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

    @property
    def licks(self) -> tuple[Lick, ...]:
        """The licks to play, if it gives any. Their chords stand in for the song's."""
        return ()

    @property
    def own_bpm(self) -> float | None:
        """The tempo to take when none was chosen, if it is not the genre's."""
        return None

    @property
    def likely_bars(self) -> int | None:
        """About how long it lasts, if it always ends by itself."""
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
        return ":".join(str(part) for part in (self.name, *astuple(self)) if part is not None)
