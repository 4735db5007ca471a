"""The genres and loops on offer, and turning the musician's choices into a Setup."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from tempotui.errors import UserError, not_found
from tempotui.files.genres import genre_files, load_genre
from tempotui.files.loops import load_loop, loop_names
from tempotui.music.form import parse_key
from tempotui.music.genre import Genre
from tempotui.music.loop import Loop, click
from tempotui.music.meter import COMMON_TIME, Meter, parse_meter
from tempotui.music.setup import DEFAULT_PARTICLES, DEFAULT_TRACKER, MOST_PARTICLES, Choices, Setup
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.music.trackers import TRACKERS

Warn = Callable[[str], None]
Item = TypeVar("Item")


def all_genres(warn: Warn) -> list[Genre]:
    return _readable(load_genre, genre_files(), warn)


def all_loops(warn: Warn, meter: Meter = COMMON_TIME) -> list[Loop]:
    return _readable(lambda name: load_loop(name, meter), loop_names(), warn)


def resolve(asked: Choices, earlier: Choices, warn: Warn, default_genre: str = "generic") -> Setup:
    """Look up what was asked for, filling the gaps from `earlier` choices.

    A fault in `asked` is an error. An earlier genre or loop that has since gone only brings a warning.
    """
    remembered = _readable(load_genre, [earlier.genre] if earlier.genre and not asked.genre else [], warn)
    genre = remembered[0] if remembered else load_genre(asked.genre or default_genre)
    meter_name = asked.meter or earlier.meter
    meter = parse_meter(meter_name) if meter_name else None
    if asked.loop:
        loop = load_loop(asked.loop, meter or COMMON_TIME)
        if meter and not loop.fits(meter):
            if asked.meter:
                fitting = ", ".join(other.name for other in all_loops(warn, meter) if other.fits(meter))
                raise UserError(
                    f"The loop '{loop.name}' is in {loop.meter}.\nIn {meter}, choose from: {fitting}."
                )
            meter = loop.meter  # an earlier meter gives way to the loop asked for
    else:
        loop = _usual_loop(earlier.loop if earlier.genre in (None, genre.name) else None, genre, meter, warn)

    key = asked.key or earlier.key
    tempo = earlier.tempo if asked.tempo is None else asked.tempo
    start = earlier.start if asked.start is None else asked.start
    particles = next(n for n in (asked.particles, earlier.particles, DEFAULT_PARTICLES) if n is not None)
    if tempo is not None and not SLOWEST_BPM <= tempo <= FASTEST_BPM:
        raise UserError(f"The tempo must be from {SLOWEST_BPM:g} to {FASTEST_BPM:g} BPM, not {tempo:g}.")
    if start is not None and tempo is None:
        raise UserError("--start says where a count-in ends, so it needs --tempo too.")
    if start is not None and not 0 <= start < 1e6:
        raise UserError(f"--start must be a time in the file, in seconds, not {start:g}.")
    if not 1 <= particles <= MOST_PARTICLES:
        raise UserError(f"The number of particles must be from 1 to {MOST_PARTICLES:,}, not {particles}.")
    if (tracker := (asked.tracker or earlier.tracker or DEFAULT_TRACKER).lower()) not in TRACKERS:
        raise not_found("tracker", tracker, TRACKERS)
    in_key = parse_key(key) if key else None
    return Setup(genre, loop, meter or loop.meter, in_key, tempo, start, particles, tracker)


def _usual_loop(last_used: str | None, genre: Genre, meter: Meter | None, warn: Warn) -> Loop:
    """The loop last used if it fits; else the genre's, or any other, that is in the very meter."""

    def load(name: str | None) -> list[Loop]:
        return _readable(lambda name: load_loop(name, meter or COMMON_TIME), [name] if name else [], warn)

    for loop in load(last_used):
        if meter is None or loop.fits(meter):
            return loop
    for loop in load(genre.loop):
        if meter in (None, loop.meter):
            return loop
    others = (loop for loop in all_loops(warn) if loop.meter == meter and not loop.is_click)
    return next(others, click(meter or COMMON_TIME))


def _readable(load: Callable[[str], Item], names: Iterable[str], warn: Warn) -> list[Item]:
    """One broken file must not hide the others."""
    items = []
    for name in names:
        try:
            items.append(load(name))
        except UserError as error:
            warn(str(error))
    return items
