"""The musician's choices for one jam."""

import math
from dataclasses import dataclass, replace

from tempotui.music.choices.controls import Action, Follow
from tempotui.music.choices.drills import Drill, StrictDrill
from tempotui.music.choices.genre import Genre
from tempotui.music.choices.methods import DEFAULT_INFERENCE, DEFAULT_PARTICLES, DEFAULT_TRACKER
from tempotui.music.choices.parts import DEFAULT_STYLE, Mix, Part
from tempotui.music.chords import Key
from tempotui.music.drum_loop import Loop
from tempotui.music.form import STANDARD, Chart, Form
from tempotui.music.meter import Meter

MOST_LATENCY = 0.3  # seconds
TAPS = "taps"
COUNT_INS = ("0", "1", "2", TAPS)  # bars of clicks, or the player counts off
MUTES = {Action.MUTE_DRUMS: Part.DRUMS, Action.MUTE_BASS: Part.BASS, Action.MUTE_KEYS: Part.KEYS}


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
    form: str | None = None
    style: str | None = None
    follow: str | None = None
    count_in: str | None = None
    levels: str | None = None
    mute: str | None = None
    latency: float | None = None
    drill: str | None = None
    audible: bool | None = None


@dataclass(frozen=True)
class Setup:
    """The choices, looked up and checked."""

    genre: Genre
    loop: Loop
    meter: Meter
    key: Key | None = None  # with one, bass and keys join the drums
    tempo: float | None = None  # beats a minute; None to listen and join in
    start: float | None = None  # with a tempo: the time of beat one, after the count-in
    particles: int = DEFAULT_PARTICLES
    tracker: str = DEFAULT_TRACKER
    form: Form = STANDARD
    style: str = DEFAULT_STYLE
    follow: Follow = Follow.SUPPORTIVE
    count_in: str = "1"
    mix: Mix = Mix()  # noqa: RUF009 (it is frozen)
    latency: float = 0.0  # seconds that the output takes, by which everything is settled and sent early
    inference: str = DEFAULT_INFERENCE  # how a review reads it back; no take keeps this
    drill: Drill | None = None
    audible: bool = False  # whether the band's sound reaches the player, as it never does a recording

    @property
    def chart(self) -> Chart | None:
        return Chart(self.key, self.form.minor if self.key.minor else self.form.major) if self.key else None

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
        """`follow`, unless a drill needs it otherwise."""
        if isinstance(self.drill, StrictDrill):
            return Follow.STEADY
        return Follow.SUPPORTIVE if self.drill and self.follow is Follow.STEADY else self.follow

    @property
    def follows_closely(self) -> bool:
        """Music in free time has no steady beat for a band to support."""
        return self.following is Follow.CLOSE or (self.genre.is_free and not self.is_heard)

    @property
    def is_heard(self) -> bool:
        """Whether the player can hear any part of the band."""
        return self.audible and any(map(self.mix.gain, Part if self.key else [Part.DRUMS]))

    @property
    def choices(self) -> Choices:
        key, form, style = (str(self.key), self.form.name, self.style) if self.key else (None, None, None)
        levels, mute = self.mix.texts
        return Choices(
            self.genre.name, self.loop.name, str(self.meter), key, self.tempo, self.start, self.particles,
            self.tracker, form, style, self.follow.value, self.count_in, levels, mute, self.latency,
            str(self.drill) if self.drill else None, self.audible,
        )  # fmt: skip

    def is_other_music(self, other: "Setup") -> bool:
        """Whether they differ in what is played, or in how it is tracked."""
        names = "genre", "meter", "key", "form", "tracker", "particles", "drill"
        ours, theirs = self.choices, other.choices
        return any(getattr(ours, name) != getattr(theirs, name) for name in names)

    def with_drill_tempo(self) -> "Setup":
        """A drill that is played live needs a tempo. If none was chosen, it gets the genre's usual one."""
        if not self.drill or self.tempo:
            return self
        return replace(self, tempo=4.0 * round(self.likely_tempo / 4))

    def after(self, action: Action) -> "Setup":
        """What a control that turns or toggles a choice makes of these. Other controls leave them be."""
        if action is Action.FOLLOW:
            follows = list(Follow)
            return replace(self, follow=follows[(follows.index(self.follow) + 1) % len(follows)])
        if action is Action.COUNT_IN:
            return replace(self, count_in=COUNT_INS[(COUNT_INS.index(self.count_in) + 1) % len(COUNT_INS)])
        return replace(self, mix=self.mix.toggled(MUTES[action])) if action in MUTES else self


@dataclass(frozen=True)
class Change:
    """New choices in the middle of a jam, as a take keeps them."""

    time: float
    choices: Choices


@dataclass(frozen=True)
class Turn:
    """A Change, looked up and checked."""

    time: float
    setup: Setup
