"""The genres, loops, styles and licks on offer. One broken file never hides the others."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple, TypeVar

from tempotui.errors import UserError, Warn
from tempotui.files.common import folders
from tempotui.files.genres.genre_reader import genre_files, load_genre
from tempotui.files.lick_files import lick_files, read_lick
from tempotui.files.midi.loop_files import load_loop, loop_names
from tempotui.files.style_reader import read_style, style_files
from tempotui.music.choices.genre import AUTO, Genre
from tempotui.music.choices.style import Style
from tempotui.music.drum_loop import Loop, click
from tempotui.music.licks.lick import Lick
from tempotui.music.meter import COMMON_TIME, Meter, nearest_meter
from tempotui.music.words import searchable

Item = TypeVar("Item")
FALLBACK_STYLE = "plain.toml"


def all_genres(warn: Warn, with_auto: bool = False) -> list[Genre]:
    names = list(genre_files())
    if with_auto and AUTO not in names:
        names.append(AUTO)
    return all_readable(load_genre, names, warn)


def all_loops(warn: Warn, meter: Meter = COMMON_TIME) -> list[Loop]:
    return all_readable(lambda name: load_loop(name, meter, warn), loop_names(), warn)


def all_styles(warn: Warn) -> list[Style]:
    known = style_files()
    return all_readable(lambda name: read_style(known[name], known), known, warn)


def all_licks(warn: Warn) -> list[Lick]:
    """The shipped licks and the musician's own, by genre and then from the easiest."""
    known = lick_files()
    licks = all_readable(lambda name: read_lick(known[name], known), known, warn)
    return sorted(licks, key=lambda lick: (lick.genre, lick.grade, len(lick.notes)))


def usual_loop(favourite: str | None, genre: Genre, meter: Meter | None, warn: Warn) -> Loop:
    """Pick a loop when none was asked for.

    It is the favourite if that fits the meter. Otherwise it is the genre's, or any other, that is in exactly
    that meter, and failing that the click.
    """
    load = partial(load_loop, meter=meter or COMMON_TIME, warn=warn)
    loop = if_readable(load, favourite, warn)
    if loop and (meter is None or loop.fits(meter)):
        return loop
    loop = if_readable(load, genre.loop, warn)
    if loop and meter in (None, loop.meter):
        return loop
    # Any fault in the others is told where loops are listed.
    for loop in all_loops(lambda _: None):
        if loop.meter == meter and not loop.is_click:
            return loop
    return click(meter or COMMON_TIME)


def usual_style(genre: Genre, loop: Loop) -> Style:
    """The style that best suits the loop, and then the genre and the meter."""

    def suitability(style: Style) -> tuple[bool, ...]:
        has_loop = loop.name in style.loops and not loop.is_click
        has_genre = genre.name in style.genres
        return has_loop, has_genre, loop.fits(style.meter), style.usual, style.name == loop.name

    # A genre of the musician's own has no styles, and any fault in one is told where styles are listed.
    fallback = read_style(folders.shipped("styles") / FALLBACK_STYLE, style_files())
    return max([fallback, *all_styles(lambda _: None)], key=suitability)


class _StyleMatch(NamedTuple):
    """How well a chart's words describe a style. The fields are in order of importance."""

    is_exact: bool  # The words are the style's name and nothing else.
    is_in_meter: bool  # They mention the style, and it has the chart's number of beats.
    longest_mention: int  # characters in the longest of its names that they hold


def style_called(words: str, meter: Meter) -> Style | None:
    """The style that a chart means by such words as "Medium Up Swing", if any."""
    if not words:
        return None
    said = f" {searchable(words)} "

    def match(style: Style) -> _StyleMatch:
        mentioned = [name for name in (style.name, *style.called) if f" {searchable(name)} " in said]
        longest = max(map(len, mentioned), default=0)
        return _StyleMatch(
            is_exact=said.strip() == searchable(style.name),
            is_in_meter=longest > 0 and style.meter.beats == nearest_meter(meter).beats,
            longest_mention=longest,
        )

    best = max(all_styles(lambda _: None), key=match, default=None)
    return best if best and any(match(best)) else None


def if_readable(load: Callable[[str], Item], name: str | None, warn: Warn) -> Item | None:
    """Load what has this name, if a name is given. A failure is only a warning, and gives None."""
    try:
        return load(name) if name else None
    except UserError as error:
        warn(str(error))
        return None


def all_readable(load: Callable[[str], Item], names: Iterable[str], warn: Warn) -> list[Item]:
    loaded = (if_readable(load, name, warn) for name in names)
    return [item for item in loaded if item]
