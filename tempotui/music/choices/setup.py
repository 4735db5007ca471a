"""The options of one jam, looked up and checked: what the tracker and the band read."""

import math
from dataclasses import dataclass, replace

from tempotui.music.choices.drills import Drill, StrictDrill
from tempotui.music.choices.genre import Genre
from tempotui.music.choices.methods import DEFAULT_INFERENCE, DEFAULT_PARTICLES, DEFAULT_TRACKER
from tempotui.music.choices.options import OPTIONS, TAPS, Choices, Follow
from tempotui.music.choices.parts import Mix, Part
from tempotui.music.choices.style import Style
from tempotui.music.drum_loop import Loop
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import STANDARD, Chart, Form
from tempotui.music.meter import Meter


@dataclass(frozen=True)
class Setup:
    """All that a jam is played with. `files/resolve_setup.py` makes one from Choices; `choices` goes back."""

    genre: Genre
    loop: Loop
    meter: Meter
    style: Style
    key: Key | None = None  # with one, bass and keys join the drums
    tempo: float | None = None  # beats a minute; None to listen and join in
    start: float | None = None  # with a tempo: the time of beat one, after the count-in
    particles: int = DEFAULT_PARTICLES
    tracker: str = DEFAULT_TRACKER
    form: Form = STANDARD
    follow: Follow = Follow.SUPPORTIVE
    count_in: str = "1"
    mix: Mix = Mix()  # noqa: RUF009 (it is frozen)
    latency: float = 0.0  # seconds that the output takes, by which everything is settled and sent early
    inference: str = DEFAULT_INFERENCE  # how a review reads it back; no take keeps this
    drill: Drill | None = None
    audible: bool = False  # whether the band's sound reaches the player, as it never does a recording
    bars: tuple[int, int] | None = None  # the first and the last of the chart, from 1, if only those go round
    # Whether the drummer makes way for a player who drums, as when no loop was asked for.
    yields_kit: bool = False

    @property
    def chart(self) -> Chart | None:
        """As it is played."""
        whole = self.whole_chart
        return (
            replace(whole, bars=whole.bars[self.bars[0] - 1 : self.bars[1]]) if whole and self.bars else whole
        )

    @property
    def whole_chart(self) -> Chart | None:
        return self.form.chart(self.key) if self.key and not self.learns else None

    @property
    def learns(self) -> bool:
        """Whether the band is to learn its chart from the player."""
        return not self.form.major

    @property
    def likely_tempo(self) -> float:
        """The one that was chosen, or else the middle of the genre's range."""
        return self.tempo or math.sqrt(math.prod(self.genre.tempo))

    @property
    def counts_off(self) -> bool:
        """Whether the player gives the tempo. A drill has its own, and clicks it in."""
        return self.count_in == TAPS and not self.drill

    @property
    def count_in_bars(self) -> int:
        if self.count_in == TAPS:
            return 0 if self.counts_off else 1
        return int(self.count_in)

    @property
    def following(self) -> Follow:
        """How the band really follows: as in `follow`, unless a drill needs it otherwise."""
        if isinstance(self.drill, StrictDrill):
            return Follow.STEADY
        return Follow.SUPPORTIVE if self.drill and self.follow is Follow.STEADY else self.follow

    @property
    def follows_closely(self) -> bool:
        """Music in free time has no steady beat for a band to support."""
        return self.following is Follow.CLOSE or (self.genre.is_free and not self.is_heard)

    @property
    def supports_player(self) -> bool:
        """Whether the player can lean on the band, so that it should hold its tempo."""
        return self.is_heard and not self.follows_closely

    @property
    def is_heard(self) -> bool:
        """Whether the player can hear any part of the band."""
        return self.audible and any(map(self.mix.gain, Part if self.key else [Part.DRUMS]))

    @property
    def choices(self) -> Choices:
        as_they_are = {name: getattr(self, name) for name, option in OPTIONS.items() if option.parse}
        levels, mute = self.mix.texts
        return Choices(
            **as_they_are,
            genre=self.genre.name,
            loop=self.loop.name,
            meter=str(self.meter),
            key=str(self.key) if self.key else None,
            form=self.form.name if self.key or self.learns else None,
            song=self.form.song if self.key else None,
            style=self.style.name if self.key or self.learns else None,
            levels=levels,
            mute=mute,
            drill=str(self.drill) if self.drill else None,
            bars="{}-{}".format(*self.bars) if self.bars and self.key else None,
        )

    def is_other_music(self, other: "Setup") -> bool:
        """Whether they differ in what is played, or in how it is tracked."""
        names = "genre", "meter", "key", "form", "song", "tracker", "particles", "drill"
        ours = self.choices
        theirs = other.choices
        return any(getattr(ours, name) != getattr(theirs, name) for name in names)

    def with_drill_tempo(self) -> "Setup":
        """A drill that is played live needs a tempo. If none was chosen, it gets the genre's usual one."""
        if not self.drill or self.tempo:
            return self
        return replace(self, tempo=4.0 * round(self.likely_tempo / 4))


@dataclass(frozen=True)
class ChoicesChange:
    """New choices in the middle of a jam, as a take keeps them."""

    time: float
    choices: Choices


@dataclass(frozen=True)
class SetupChange:
    """A Change, looked up and checked."""

    time: float
    setup: Setup
