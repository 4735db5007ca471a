"""Looking up the musician's choices, to make a Setup."""

import re
from dataclasses import fields, replace
from functools import partial
from typing import Any

from tempotui.errors import UserError, Warn, quoted
from tempotui.files.catalogue import all_loops, if_readable, style_called, usual_loop, usual_style
from tempotui.files.charts.song_library import load_form
from tempotui.files.genres.genre_reader import genre_files, load_genre, usual_genre
from tempotui.files.midi.loop_files import load_loop
from tempotui.files.midi.rhythm_files import load_drill
from tempotui.files.style_reader import load_style
from tempotui.music.choices.drill import Drill
from tempotui.music.choices.genre import AUTO, Genre
from tempotui.music.choices.options import NO_KEY, OPTIONS, TAPS, Choices
from tempotui.music.choices.parts import parse_mix
from tempotui.music.choices.setup import (
    BandOptions,
    ChoicesChange,
    RigOptions,
    Setup,
    SetupChange,
    TrackerOptions,
)
from tempotui.music.choices.song import Song
from tempotui.music.choices.style import Style
from tempotui.music.drum_loop import CLICK, Loop
from tempotui.music.harmony.chords import parse_key
from tempotui.music.harmony.form import STANDARD, Form
from tempotui.music.meter import COMMON_TIME, Meter, nearest_meter, parse_meter
from tempotui.music.take import Take


def resolve(asked: Choices, earlier: Choices, warn: Warn, default_genre: str = "generic") -> Setup:
    """Look up what was asked for, filling the gaps from `earlier` choices.

    A fault in `asked` is an error. An earlier genre or loop that has since gone only brings a warning.
    """
    warn = _each_once(warn, set())  # one broken file may be met in several ways
    if asked.form or asked.song:
        form = load_form(asked.form, asked.song)
        asked = _with_song(asked, form, earlier)
        earlier = replace(earlier, bars=None)
    else:
        form = if_readable(partial(load_form, song=earlier.song), earlier.form, warn) or STANDARD
        if form.meter and not earlier.meter:
            earlier = replace(earlier, meter=str(nearest_meter(form.meter)))
    genre = load_genre(asked.genre) if asked.genre else _earlier_genre(earlier.genre, default_genre, warn)
    drill, written_in = load_drill(text, warn) if (text := asked.drill or earlier.drill) else (None, None)
    meter_name = asked.meter or (str(written_in) if written_in else earlier.meter)
    meter = parse_meter(meter_name) if meter_name else None
    style = load_style(asked.style) if asked.style else None
    if asked.loop:
        loop = _asked_loop(asked.loop, meter, bool(asked.meter), warn)
    else:
        loop = usual_loop(_favourite_loop(asked, earlier, genre, style, drill), genre, meter, warn)
    if not (meter and loop.fits(meter)):
        meter = loop.meter  # an earlier meter gives way to the loop asked for

    chosen = replace(earlier, **asked.given)
    if chosen.start is not None and chosen.tempo is None:
        raise UserError("--start says where a count-in ends, so it needs --tempo too.")
    if asked.loop or chosen.yields_kit is None:
        chosen = replace(chosen, yields_kit=not chosen.loop)
    if earlier.genre not in (None, genre.name):  # the style went with the other genre
        chosen = replace(chosen, style=asked.style)
    setup = Setup(
        Song(genre, meter, **_parsed(chosen, Song)),
        BandOptions(loop, style or usual_style(genre, loop), **_parsed(chosen, BandOptions)),
        TrackerOptions(**_parsed(chosen, TrackerOptions)),
        RigOptions(**_parsed(chosen, RigOptions)),
    )
    return _with_drill(_with_band(setup, form, asked, chosen, warn), drill, asked, warn)


def resolve_changes(asked: Choices, take: Take, first: Setup, warn: Warn) -> tuple[SetupChange, ...]:
    """The changes in a take. Whatever is asked for holds throughout, as does the length of a bar."""
    if not (changes := [event for event in take.controls if isinstance(event, ChoicesChange)]):
        return ()
    said: set[str] = set()
    resolve(asked, take.choices, said.add)  # the caller has heard of these faults
    asked = replace(asked, start=None)
    warn = _each_once(warn, said)
    resolved = (SetupChange(change.time, resolve(asked, change.choices, warn)) for change in changes)
    return tuple(new for new in resolved if new.setup.song.meter.beats == first.song.meter.beats)


def _parsed(chosen: Choices, part: type) -> dict[str, Any]:
    """The options that were chosen and need no looking up, as fields of this part of a Setup."""
    parsed = {}
    for field in fields(part):
        option = OPTIONS.get(field.name)
        value = chosen.given.get(field.name, "")
        if option and option.parse and value != "":
            parsed[field.name] = option.parse(value)
    return parsed


def _with_song(asked: Choices, form: Form, earlier: Choices) -> Choices:
    """A song brings its meter, its style and that style's genre, unless something else was asked for."""
    if asked.loop:
        return asked
    meter = asked.meter or (str(nearest_meter(form.meter)) if form.meter else None)
    has_key = (asked.key or earlier.key or form.key) and (asked.key or "").lower() != NO_KEY
    if asked.style or not (has_key and (style := style_called(form.style, form.meter or COMMON_TIME))):
        return replace(asked, meter=meter)
    keeps_genre = asked.genre or earlier.genre in (AUTO, *style.genres) or not style.genres
    genre = (
        asked.genre if keeps_genre else next((name for name in style.genres if name in genre_files()), None)
    )
    return replace(asked, meter=meter, style=style.name, genre=genre)


def _earlier_genre(name: str | None, default: str, warn: Warn) -> Genre:
    return if_readable(load_genre, name, warn) or usual_genre(default, warn)


def _asked_loop(name: str, meter: Meter | None, must_fit: bool, warn: Warn) -> Loop:
    loop = load_loop(name, meter or COMMON_TIME, warn)
    if meter and must_fit and not loop.fits(meter):
        fitting = ", ".join(other.name for other in all_loops(warn, meter) if other.fits(meter))
        raise UserError(f"The loop '{loop.name}' is in {loop.meter}.\nIn {meter}, choose from: {fitting}.")
    return loop


def _favourite_loop(
    asked: Choices, earlier: Choices, genre: Genre, style: Style | None, drill: Drill | None
) -> str | None:
    """The one last used in this genre, unless a style or a drill brings its own."""
    last_used = earlier.loop if earlier.genre in (None, genre.name) else None
    if style:
        return CLICK if last_used == CLICK else style.loops[0]
    if asked.drill and drill and drill.rhythm:
        return CLICK  # a drummer's swing would argue with it
    return last_used


def _with_band(setup: Setup, form: Form, asked: Choices, chosen: Choices, warn: Warn) -> Setup:
    key = form.key if not chosen.key else None if chosen.key.lower() == NO_KEY else parse_key(chosen.key)
    has_band = bool(key or not form.major)
    if not has_band and (
        option := next((name for name in ("form", "song", "style") if name in asked.given), None)
    ):
        raise UserError(f"--{option} is for bass and keys, so it needs --key too.")
    remembered = if_readable(load_style, chosen.style, warn) if has_band and not asked.style else None
    mix = parse_mix(chosen.levels or "", chosen.mute or "")
    setup = setup.with_song(key=key, form=form).with_band(style=remembered or setup.band.style, mix=mix)
    return setup.with_song(bars=_bars(chosen.bars, setup, bool(asked.bars)))


def _bars(text: str | None, setup: Setup, was_asked: bool) -> tuple[int, int] | None:
    """A range that was chosen for another chart is dropped."""
    ends = re.fullmatch(r" *([0-9]{1,4}) *(?:[-–] *([0-9]{1,4}) *)?", text or "")
    length = len(setup.song.chart.bars) if setup.song.chart else 0
    if ends and 1 <= (first := int(ends[1])) <= (last := int(ends[2] or first)) <= length:
        return first, last
    if was_asked and not length:
        raise UserError("--bars picks bars of a chart, so it needs --key too.")
    if was_asked:
        raise UserError(f"--bars takes a first and a last bar, within 1-{length}, not {quoted(text or '')}.")
    return None


def _with_drill(setup: Setup, drill: Drill | None, asked: Choices, warn: Warn) -> Setup:
    """Add the drill. Earlier choices give way to it, but options that conflict with it are an error."""
    if not drill:
        return setup
    setup = setup.with_band(drill=drill)
    the_drill = f"The {drill.name} drill"
    if objection := drill.objection_to(setup.song.meter):
        problem = f"{the_drill} {objection}."
        if asked.drill:
            raise UserError(problem)
        warn(f"{problem} It is left out.")
        return setup.with_band(drill=None)
    if drill.needs_chords and not setup.song.key and asked.drill:
        raise UserError(f"{the_drill} is played over chords, so it needs --key too.")
    if asked.follow and setup.following.way is not setup.band.follow:
        raise UserError(f"{the_drill} cannot be played with --follow {setup.band.follow}.")
    if asked.count_in and setup.band.count_in == TAPS:
        raise UserError(f"{the_drill} clicks you in at its own tempo, so it cannot take --count-in taps.")
    if asked.tracker and drill.rhythm:
        raise UserError(f"{the_drill} has a tracker of its own, so it cannot take --tracker.")
    return setup


def _each_once(warn: Warn, said: set[str]) -> Warn:
    def warn_once(text: str) -> None:
        if text not in said:
            said.add(text)
            warn(text)

    return warn_once
