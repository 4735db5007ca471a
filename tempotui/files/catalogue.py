"""The genres, loops and styles on offer. One broken file never hides the others."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

from tempotui.errors import UserError, Warn
from tempotui.files.common import folders
from tempotui.files.genres.genre_reader import genre_files, load_genre
from tempotui.files.midi.loop_files import load_loop, loop_names
from tempotui.files.style_reader import read_style, style_files
from tempotui.music.choices.genre import AUTO, Genre
from tempotui.music.choices.style import Style
from tempotui.music.drum_loop import Loop, click
from tempotui.music.meter import COMMON_TIME, Meter, nearest_meter
from tempotui.music.words import searchable

Item = TypeVar("Item")
FALLBACK_STYLE = "plain.toml"


def all_genres(warn: Warn, with_auto: bool = False) -> list[Genre]:
    return _readable(load_genre, dict.fromkeys([*genre_files(), *[AUTO] * with_auto]), warn)


def all_loops(warn: Warn, meter: Meter = COMMON_TIME) -> list[Loop]:
    return _readable(lambda name: load_loop(name, meter, warn), loop_names(), warn)


def all_styles(warn: Warn) -> list[Style]:
    known = style_files()
    return _readable(lambda name: read_style(known[name], known), known, warn)


def usual_loop(favourite: str | None, genre: Genre, meter: Meter | None, warn: Warn) -> Loop:
    """The favourite if it fits; else the genre's, or any other, that is in the very meter."""
    load = partial(load_loop, meter=meter or COMMON_TIME, warn=warn)
    if (loop := if_readable(load, favourite, warn)) and (meter is None or loop.fits(meter)):
        return loop
    if (loop := if_readable(load, genre.loop, warn)) and meter in (None, loop.meter):
        return loop
    # Any fault in the others is told where loops are listed.
    others = (loop for loop in all_loops(lambda _: None) if loop.meter == meter and not loop.is_click)
    return next(others, click(meter or COMMON_TIME))


def usual_style(genre: Genre, loop: Loop) -> Style:
    """The one that best suits the loop, and then the genre and the meter."""

    def suitability(style: Style) -> tuple[bool, ...]:
        has_loop = loop.name in style.loops and not loop.is_click
        return (
            has_loop,
            genre.name in style.genres,
            loop.fits(style.meter),
            style.usual,
            style.name == loop.name,
        )

    # A genre of the musician's own has no styles, and any fault in one is told where styles are listed.
    fallback = read_style(folders.shipped("styles") / FALLBACK_STYLE, style_files())
    return max([fallback, *all_styles(lambda _: None)], key=suitability)


def style_called(words: str, meter: Meter) -> Style | None:
    """The one that a chart means by such words as "Medium Up Swing", if any."""
    said = f" {searchable(words)} "
    styles = all_styles(lambda _: None) if words else []

    def match(style: Style) -> tuple[bool, bool, int]:
        longest = max(
            (len(each) for each in (style.name, *style.called) if f" {searchable(each)} " in said), default=0
        )
        return (
            said.strip() == searchable(style.name),
            longest > 0 and style.meter.beats == nearest_meter(meter).beats,
            longest,
        )

    return best if (best := max(styles, key=match, default=None)) and any(match(best)) else None


def _readable(load: Callable[[str], Item], names: Iterable[str], warn: Warn) -> list[Item]:
    return [item for name in names if (item := if_readable(load, name, warn))]


def if_readable(load: Callable[[str], Item], name: str | None, warn: Warn) -> Item | None:
    try:
        return load(name) if name else None
    except UserError as error:
        warn(str(error))
        return None
