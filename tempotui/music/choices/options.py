"""The table of a jam's options. A row gives an option its flag, its help, check and place in takes."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, NamedTuple

from tempotui.errors import UserError, not_found
from tempotui.music.choices.key_cycles import CYCLES, parse_cycle
from tempotui.music.choices.methods import DEFAULT_PARTICLES, DEFAULT_TRACKER, MOST_PARTICLES, TRACKERS
from tempotui.music.choices.parts import Part
from tempotui.music.harmony.form import FORMS
from tempotui.music.instruments.instrument import HIGHEST_CAPO, Family
from tempotui.music.looper.loop_events import MOST_LOOP_BARS
from tempotui.music.meter import METERS
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM

MOST_LATENCY = 0.3  # seconds
LATEST_START = 1e6  # seconds
MOST_CHORUSES = 999
NO_KEY = "none"
TAPS = "taps"
BY_EAR = "auto"  # of an instrument or a tuning, that the notes are to tell
COUNT_INS = ("0", "1", "2", TAPS)  # bars of clicks, or the player counts off
# These are the headings of --help.
MUSIC = "the music"
BAND = "the band (bass and keys join in with --key)"
INSTRUMENT = "your instrument (default: told from your notes)"
METHODS = "methods, for the curious"


class Follow(StrEnum):
    STEADY = "steady"
    SUPPORTIVE = "supportive"
    CLOSE = "close"
    WAIT = "wait"  # at each change of chord, until the player has it


class Option(NamedTuple):
    """The columns of the table."""

    heading: str | None  # in --help; None for an option with no flag, which the engine sets
    metavar: str
    help: str
    # It checks the value, and returns what the Setup's field of that name is to hold. An option that names
    # a file, or depends on another, has none: `files/resolve_setup.py` looks it up.
    parse: Callable[[Any], Any] | None


def choose(noun: str, names: Collection[str]) -> Callable[[str], Any]:
    """A parser that finds one of the `names` in any letter case."""

    def parse(name: str) -> str:
        for known in names:
            if known == name.lower():
                return known  # This may be a member of an enum, which the typed name is not.
        raise not_found(noun, name, names)

    return parse


def _from_to(low: float, high: float, complaint: str) -> Callable[[float], float]:
    """A parser that refuses a number out of range. The `complaint` may have fields for the two limits."""

    def parse(value: float) -> float:
        if not low <= value <= high:
            raise UserError(f"{complaint.format(low, high)}, not {str(value).removesuffix('.0')}.")
        return value

    return parse


def _option(
    heading: str | None, metavar: str = "", help: str = "", parse: Callable[[Any], Any] | None = None
) -> Any:
    return field(default=None, metadata={Option: Option(heading, metavar, help, parse)})


@dataclass(frozen=True)
class Choices:
    """The options by name, as they were typed, picked or stored in a take. None leaves one open."""

    genre: str | None = _option(MUSIC, "NAME|FILE", "what to expect: one of `tempotui genres`, or auto")
    loop: str | None = _option(BAND, "NAME|FILE", "one of `tempotui loops` (default: the genre's)")
    meter: str | None = _option(MUSIC, "4/4", ", ".join(METERS))
    key: str | None = _option(MUSIC, "A", "a twelve-bar blues in this key, such as A, Bb or F#m; or none")
    tempo: float | None = _option(
        MUSIC,
        "BPM",
        "count in at this tempo (default: listen and join in)",
        _from_to(SLOWEST_BPM, FASTEST_BPM, "The tempo must be from {:g} to {:g} BPM"),
    )
    start: float | None = _option(
        MUSIC,
        "SECONDS",
        "with --tempo: where beat one falls in a recording",
        _from_to(0, LATEST_START, "--start must be a time in the file, in seconds"),
    )
    particles: int | None = _option(
        METHODS,
        "N",
        f"hypotheses kept (default: {DEFAULT_PARTICLES})",
        _from_to(1, MOST_PARTICLES, "The number of particles must be from {} to {:,}"),
    )
    tracker: str | None = _option(
        METHODS, "NAME", f"{', '.join(TRACKERS)} (default: {DEFAULT_TRACKER})", choose("tracker", TRACKERS)
    )
    form: str | None = _option(MUSIC, "NAME|FILE", f"{', '.join(FORMS)}, a chord chart, or learn")
    song: str | None = _option(MUSIC, "TITLE", "one of `tempotui charts`, or of the playlist given as --form")
    style: str | None = _option(
        BAND, "NAME|FILE", "one of `tempotui styles` (default: the loop's or the genre's)"
    )
    follow: str | None = _option(
        BAND,
        "HOW",
        f"{', '.join(Follow)} (default: {Follow.SUPPORTIVE})",
        choose("way to follow", list(Follow)),
    )
    count_in: str | None = _option(
        BAND, "BARS", "0, 1 or 2 (default: 1); or taps, to count off yourself", choose("count-in", COUNT_INS)
    )
    levels: str | None = _option(BAND, "PART=N,...", "in per cent, such as drums=80,bass=110,keys=60")
    mute: str | None = _option(BAND, "PART,...", f"any of {', '.join(Part)}")
    latency: float | None = _option(
        None, parse=_from_to(0, MOST_LATENCY, "A latency must be from {:g} to {:g} seconds")
    )
    drill: str | None = _option(MUSIC, "NAME", "one of {drills}; rhythm takes :NAME or :FILE")
    audible: bool | None = _option(None, parse=bool)
    bars: str | None = _option(BAND, "RANGE", "go round only some bars of the chart, such as 9-12 or bridge")
    yields_kit: bool | None = _option(None, parse=bool)
    title: str | None = _option(None)  # the song's own, by which a take is listed
    instrument: str | None = _option(
        INSTRUMENT, "NAME", f"{', '.join(Family)} (a horn or a voice), or {BY_EAR}"
    )
    tuning: str | None = _option(
        INSTRUMENT, "NAME", "such as drop-d, half-step-down, open-g or five-string; or strings, as in DADGBE"
    )
    capo: int | None = _option(
        INSTRUMENT,
        "FRET",
        "where it is, for charts and tablature (default: the song's own)",
        _from_to(0, HIGHEST_CAPO, "A capo must be at a fret from {} to {}"),
    )
    choruses: int | None = _option(
        BAND,
        "N",
        "play the ending after so many",
        _from_to(1, MOST_CHORUSES, "The number of choruses must be from {} to {}"),
    )
    keys: str | None = _option(
        MUSIC,
        "ORDER",
        f"another key for each chorus: {', '.join(CYCLES)}, or a list such as C,F,Bb",
        parse_cycle,
    )
    shuffle: int | None = _option(None, parse=int)  # which order the random keys come in
    looper: int | None = _option(
        BAND,
        "BARS",
        "your first so many bars come back under the rest",
        _from_to(1, MOST_LOOP_BARS, "The looper takes from {} to {} bars"),
    )

    @property
    def given(self) -> dict[str, Any]:
        """The options that are not left open."""
        return {name: value for name, value in vars(self).items() if value is not None}


OPTIONS: dict[str, Option] = {row.name: row.metadata[Option] for row in fields(Choices)}
