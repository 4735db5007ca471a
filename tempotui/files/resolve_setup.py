"""Looking up the musician's choices, to make a Setup.

Two sets of choices go in. Those that are `asked` for were typed or picked just now, so a fault in them is an
error. The `earlier` ones come from the settings or from a take, so they only fill the gaps, and give way.
"""

import itertools
import re
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from tempotui.drills.call_and_response import OPTIONS_THAT_LICKS_REPLACE, styles_beside
from tempotui.errors import UserError, Warn, quoted
from tempotui.files.catalogue import all_loops, if_readable, style_called, usual_loop, usual_style
from tempotui.files.charts.song_library import load_form
from tempotui.files.drill_files import load_drill
from tempotui.files.genres.genre_reader import genre_files, load_genre, usual_genre
from tempotui.files.midi.loop_files import load_loop
from tempotui.files.style_reader import load_style
from tempotui.files.takes.held_music import NOTHING_HELD, HeldMusic, held_music
from tempotui.music.choices.drill import Drill
from tempotui.music.choices.genre import AUTO, Genre
from tempotui.music.choices.key_cycles import listed_keys, parse_cycle
from tempotui.music.choices.options import BY_EAR, NO_KEY, OPTIONS, TAPS, Choices, choose
from tempotui.music.choices.parts import parse_mix
from tempotui.music.choices.setup import (
    BandOptions,
    ChoicesChange,
    RigOptions,
    SectionStyle,
    Setup,
    SetupChange,
    TrackerOptions,
)
from tempotui.music.choices.song import Song
from tempotui.music.choices.style import Style
from tempotui.music.drum_loop import CLICK, Loop
from tempotui.music.harmony.chords import Key, parse_key
from tempotui.music.harmony.form import STANDARD, Chart, Form, Section
from tempotui.music.instruments.instrument import Family, Instrument, family_of
from tempotui.music.instruments.tunings import parse_tuning
from tempotui.music.meter import COMMON_TIME, Meter, nearest_meter, parse_meter
from tempotui.music.take import Take
from tempotui.music.words import searchable

FIRST_KEY_OF_CYCLE = Key("C")  # if nothing else gives one
_BAR_RANGE = re.compile(r" *(?P<first>[0-9]{1,4}) *(?:[-–] *(?P<last>[0-9]{1,4}) *)?")


@dataclass(frozen=True)
class _LookedUp:
    """What the choices name in the library, or in files."""

    genre: Genre
    meter: Meter
    loop: Loop
    asked_style: Style | None
    drill: Drill | None


def resolve(
    asked: Choices,
    earlier: Choices,
    warn: Warn,
    default_genre: str = "generic",
    held: HeldMusic = NOTHING_HELD,
) -> Setup:
    """Look up what was asked for, filling the gaps from `earlier` choices.

    A fault in `asked` is an error. An earlier genre or loop that has since gone only brings a warning.
    What a take has `held` stands for the earlier chart and styles.
    """
    warn = _each_once(warn, set())  # One broken file may be met in several ways.

    # The form comes first, since it can bring a meter, a style and a genre with it.
    if asked.form or asked.song:
        form = load_form(asked.form, asked.song)
        asked = _with_what_form_brings(asked, form, earlier)
        earlier = replace(earlier, bars=None)  # Those were bars of another chart.
        held = held._replace(section_styles={})
    else:
        form = held.form or if_readable(partial(load_form, song=earlier.song), earlier.form, warn) or STANDARD
        form = form.as_even_loop() if held.is_even_loop else form
        earlier = _with_meter_of(form, earlier)

    found = _look_up(asked, earlier, default_genre, held, warn)
    chosen = _with_cycle(_combined(asked, earlier, found.genre), asked, form, warn)
    setup = _four_parts(form, found, asked, chosen, held, warn)
    return _with_drill(setup, found.drill, asked, warn)


def resolve_take(asked: Choices, take: Take, warn: Warn, default_genre: str = "generic") -> Setup:
    """Look up the choices that a recording began with, under those that are asked for."""
    return resolve(asked, take.choices, warn, default_genre, held_music(take, 0.0, take.choices, warn))


def resolve_changes(asked: Choices, take: Take, first: Setup, warn: Warn) -> tuple[SetupChange, ...]:
    """Look up each change of choices in a take that began with the Setup `first`.

    Whatever is asked for holds throughout. A change to another length of bar is left out.
    """
    changes = [event for event in take.controls if isinstance(event, ChoicesChange)]
    if not changes:
        return ()
    already_said: set[str] = set()
    resolve_take(asked, take, already_said.add)  # The caller has been told of these faults.
    warn = _each_once(warn, already_said)
    asked = replace(asked, start=None)
    resolved = []
    for change in changes:
        held = held_music(take, change.time, change.choices, warn)
        resolved.append(SetupChange(change.time, resolve(asked, change.choices, warn, held=held)))
    return tuple(change for change in resolved if change.setup.song.meter.beats == first.song.meter.beats)


def _with_meter_of(form: Form, choices: Choices) -> Choices:
    """Fill an open meter with the form's, if it names one."""
    if choices.meter or not form.meter:
        return choices
    return replace(choices, meter=str(nearest_meter(form.meter)))


def _with_what_form_brings(asked: Choices, form: Form, earlier: Choices) -> Choices:
    """Add a form's meter, its style and that style's genre, unless something else was asked for.

    A recording may be of slow practice, so the form's tempo is taken only for a count-in that has none.
    """
    if asked.start is not None and not (asked.tempo or earlier.tempo):
        asked = replace(asked, tempo=form.tempo)
    if asked.loop:
        return asked
    asked = _with_meter_of(form, asked)
    refuses_key = (asked.key or "").lower() == NO_KEY
    has_key = (asked.key or asked.keys or earlier.key or form.key) and not refuses_key
    if asked.style or not has_key:
        return asked
    style = style_called(form.style, form.meter or COMMON_TIME)
    if not style:
        return asked
    asked = replace(asked, style=style.name)
    if asked.genre or earlier.genre in (AUTO, *style.genres) or not style.genres:
        return asked
    known = genre_files()
    return replace(asked, genre=next((name for name in style.genres if name in known), None))


def _look_up(asked: Choices, earlier: Choices, default_genre: str, held: HeldMusic, warn: Warn) -> _LookedUp:
    """Find the genre and the drill, and then a loop and a meter that suit them and each other."""
    if asked.genre:
        genre = load_genre(asked.genre)
    else:
        genre = if_readable(load_genre, earlier.genre, warn) or usual_genre(default_genre, warn)

    drill = None
    rhythm_meter = None
    if drill_text := asked.drill or earlier.drill:
        drill, rhythm_meter = load_drill(drill_text, warn, held.licks)

    meter = _wanted_meter(asked, earlier, rhythm_meter)
    style = load_style(asked.style) if asked.style else None
    if asked.loop:
        loop = _asked_loop(asked.loop, meter, must_fit=bool(asked.meter), warn=warn)
    else:
        loop = usual_loop(_favourite_loop(asked, earlier, genre, style, drill), genre, meter, warn)
    if not (meter and loop.fits(meter)):
        meter = loop.meter  # An earlier meter gives way to the loop that was asked for.
    return _LookedUp(genre, meter, loop, style, drill)


def _wanted_meter(asked: Choices, earlier: Choices, rhythm_meter: Meter | None) -> Meter | None:
    """The meter that was asked for, or else that of a drill's rhythm, or else the earlier one."""
    if asked.meter:
        return parse_meter(asked.meter)
    if rhythm_meter:
        return parse_meter(str(rhythm_meter))
    return parse_meter(earlier.meter) if earlier.meter else None


def _asked_loop(name: str, meter: Meter | None, must_fit: bool, warn: Warn) -> Loop:
    loop = load_loop(name, meter or COMMON_TIME, warn)
    if meter and must_fit and not loop.fits(meter):
        fitting = ", ".join(other.name for other in all_loops(warn, meter) if other.fits(meter))
        raise UserError(f"The loop '{loop.name}' is in {loop.meter}.\nIn {meter}, choose from: {fitting}.")
    return loop


def _favourite_loop(
    asked: Choices, earlier: Choices, genre: Genre, style: Style | None, drill: Drill | None
) -> str | None:
    """The name of the loop last used in this genre, unless a style or a drill brings its own."""
    last_used = None if _genre_has_changed(earlier, genre) else earlier.loop
    if style:
        return CLICK if last_used == CLICK else style.loops[0]
    if asked.drill and drill and drill.rhythm:
        return CLICK  # A drummer's swing would clash with the rhythm.
    return last_used


def _genre_has_changed(earlier: Choices, genre: Genre) -> bool:
    return earlier.genre not in (None, genre.name)


def _combined(asked: Choices, earlier: Choices, genre: Genre) -> Choices:
    """Lay what was asked for over the earlier choices."""
    chosen = replace(earlier, **asked.given)
    if chosen.start is not None and chosen.tempo is None:
        raise UserError("--start says where a count-in ends, so it needs --tempo too.")
    if asked.loop or chosen.yields_kit is None:  # A loop that was picked is played even beside a drummer.
        chosen = replace(chosen, yields_kit=not chosen.loop)
    if _genre_has_changed(earlier, genre):  # The earlier style went with the earlier genre.
        chosen = replace(chosen, style=asked.style)
    return chosen


def _with_cycle(chosen: Choices, asked: Choices, form: Form, warn: Warn) -> Choices:
    """Settle the keys that go round, and the first of them. Earlier ones give way to what was asked for."""
    if not chosen.keys:
        return chosen
    listed = listed_keys(parse_cycle(chosen.keys or ""))
    key = _key(form, chosen)
    if not asked.keys:
        has_left_list = listed and key and key.pitch_class != listed[0].pitch_class
        return chosen if key and form.bars and not has_left_list else replace(chosen, keys=None)
    if not form.bars:
        raise UserError("--keys needs a chart, so it cannot go with --form learn.")
    if asked.key and not key:
        raise UserError("--keys is for bass and keys, so it cannot go with --key none.")
    if not listed:
        return replace(chosen, key=str(key or form.key or FIRST_KEY_OF_CYCLE))
    first = _first_of_list(listed[0], key if asked.key else None, form, warn)
    return replace(chosen, key=str(first))


def _first_of_list(first: Key, asked_key: Key | None, form: Form, warn: Warn) -> Key:
    """The key that a list begins in. It is minor if the song is, or else if `asked_key` is."""
    if form.key and first.minor and not form.key.minor:
        raise UserError(f"This song is in a major key, so --keys cannot take {first}.")
    own_key = form.key or asked_key
    if own_key and own_key.minor:
        first = replace(first, minor=True)
    if asked_key and asked_key.pitch_class != first.pitch_class:
        warn(f"--keys names every key, so the band begins in {first}, and not in {asked_key}.")
    return first


def _four_parts(
    form: Form, found: _LookedUp, asked: Choices, chosen: Choices, held: HeldMusic, warn: Warn
) -> Setup:
    """Build the song and the options of the band, the tracker and the rig, as yet with no drill."""
    song_options = _plain_options(chosen, Song)
    band_options = _plain_options(chosen, BandOptions)
    tracking = TrackerOptions(**_plain_options(chosen, TrackerOptions))
    rig = RigOptions(instrument=_instrument(asked, chosen), **_plain_options(chosen, RigOptions))

    whole_song = Song(found.genre, found.meter, _key(form, chosen), form, **song_options)
    style = _style(whole_song, found, asked, chosen, held, warn)
    mix = parse_mix(chosen.levels or "", chosen.mute or "")
    called_for = _styles_called_for(whole_song, style, found.drill)
    section_styles = _section_styles(called_for, whole_song, found.loop, held, warn)
    band = BandOptions(found.loop, style, mix=mix, section_styles=section_styles, **band_options)
    song = replace(whole_song, bars=_bars(whole_song, asked, chosen))
    return Setup(song, band, tracking, rig)


def _plain_options(chosen: Choices, part: type) -> dict[str, Any]:
    """Check the chosen options that need no looking up, and return them as fields of this part of a Setup."""
    parsed = {}
    for field in fields(part):
        option = OPTIONS.get(field.name)
        value = chosen.given.get(field.name, "")
        if option and option.parse and value != "":
            parsed[field.name] = option.parse(value)
    return parsed


def _instrument(asked: Choices, chosen: Choices) -> Instrument:
    """Look up the instrument and its tuning. If the two disagree, the one that was asked for holds."""
    name = choose("instrument", [*Family, BY_EAR])(chosen.instrument or BY_EAR)
    family = None if name == BY_EAR else Family(name)
    instrument = Instrument(family, **_plain_options(chosen, Instrument))
    if not chosen.tuning or chosen.tuning.lower() == BY_EAR:
        return instrument
    tuning = parse_tuning(chosen.tuning, for_bass=family is Family.BASS)
    if instrument.suits(tuning):
        return replace(instrument, tuning=tuning)
    if asked.tuning and asked.instrument:
        raise UserError(f"The tuning {tuning.name} is for a {family_of(tuning)}, not a {family}.")
    return replace(instrument, family=family_of(tuning), tuning=tuning) if asked.tuning else instrument


def _key(form: Form, chosen: Choices) -> Key | None:
    """The key that was chosen, or else the form's own."""
    if not chosen.key:
        return form.key
    return None if chosen.key.lower() == NO_KEY else parse_key(chosen.key)


def _style(
    song: Song, found: _LookedUp, asked: Choices, chosen: Choices, held: HeldMusic, warn: Warn
) -> Style:
    """The style that was asked for, or else the earlier one, or else the usual one for the genre and loop."""
    has_bass_and_keys = song.key or song.is_learnt_by_ear
    if not has_bass_and_keys:
        _refuse_options_for_bass_and_keys(asked)
        return usual_style(found.genre, found.loop)
    held_style = held.style if chosen.style else None
    style = found.asked_style or held_style or if_readable(load_style, chosen.style, warn)
    return style or usual_style(found.genre, found.loop)


def _styles_called_for(song: Song, style: Style, drill: Drill | None) -> list[str]:
    """The words by which the song's sections ask for styles, or the licks that are played in its place."""
    if drill and drill.licks:
        return styles_beside(style, drill.licks)
    sections = song.chart.sections if song.chart else ()
    return [section.style for section in sections if section.style]


def _section_styles(
    called_for: list[str], song: Song, loop: Loop, held: HeldMusic, warn: Warn
) -> dict[str, SectionStyle]:
    """Look up the styles that sections ask for. Each brings its loop, but a click stays."""
    found = {}
    for words in dict.fromkeys(called_for):
        if style := held.section_styles.get(words) or style_called(words, song.meter):
            own_loop = loop if loop.is_click else usual_loop(style.loops[0], song.genre, song.meter, warn)
            found[words] = SectionStyle(style, own_loop)
        else:
            warn(f"The band has no style called {quoted(words)}, so it plays that section like the rest.")
    return found


def _refuse_options_for_bass_and_keys(asked: Choices) -> None:
    for option in ("form", "song", "style"):
        if option in asked.given:
            raise UserError(f"--{option} is for bass and keys, so it needs --key too.")


def _bars(song: Song, asked: Choices, chosen: Choices) -> tuple[int, int] | None:
    """The first and last bars that go round. An earlier range that does not fit this chart is dropped."""
    text = chosen.bars or ""
    chart = song.chart
    if not chart:
        if asked.bars:
            raise UserError("--bars picks bars of a chart, so it needs --key too.")
        return None
    if ends := _BAR_RANGE.fullmatch(text):
        first = int(ends["first"])
        last = int(ends["last"] or first)
        if 1 <= first <= last <= len(chart.bars):
            return first, last
    elif section := _section_called(text, chart):
        return song.with_bars(section.bars).bars
    if not asked.bars:
        return None
    problem = f"--bars takes a first and a last bar, within 1-{len(chart.bars)}, not {quoted(text)}."
    if names := ", ".join(dict.fromkeys(section.name for section in chart.sections if section.name)):
        problem += f"\nOr it takes a section: {names}."
    raise UserError(problem)


def _section_called(name: str, chart: Chart) -> Section | None:
    """The first section with just this name, or else the first whose name begins with these words."""
    wanted = searchable(name)
    named = [section for section in chart.sections if section.name]
    same = (section for section in named if section.name == name or searchable(section.name) == wanted)
    longer = (section for section in named if searchable(section.name).startswith(f"{wanted} "))
    return next(itertools.chain(same, longer), None) if name else None


def _with_drill(setup: Setup, drill: Drill | None, asked: Choices, warn: Warn) -> Setup:
    """Add the drill. Earlier choices give way to it, but options that conflict with it are an error."""
    if not drill:
        return setup
    the_drill = f"The {drill.name} drill"
    if objection := drill.objection_to(setup.song.meter):
        problem = f"{the_drill} {objection}."
        if asked.drill:
            raise UserError(problem)
        warn(f"{problem} It is left out.")
        return setup
    setup = setup.with_band(drill=drill)
    if drill.needs_chords and not setup.song.key and asked.drill:
        raise UserError(f"{the_drill} is played over chords, so it needs --key too.")
    if drill.licks:
        for option in OPTIONS_THAT_LICKS_REPLACE:
            if option in asked.given:
                raise UserError(f"{the_drill} has the chords of its licks, so it cannot take --{option}.")
    if asked.follow and setup.following.way is not setup.band.follow:
        raise UserError(f"{the_drill} cannot be played with --follow {setup.band.follow}.")
    if asked.count_in and setup.band.count_in == TAPS:
        raise UserError(f"{the_drill} clicks you in at its own tempo, so it cannot take --count-in taps.")
    if asked.looper:
        raise UserError(f"{the_drill} scores your playing alone, so it cannot take --looper.")
    if asked.tracker and drill.rhythm:
        raise UserError(f"{the_drill} has a tracker of its own, so it cannot take --tracker.")
    return setup


def _each_once(warn: Warn, said: set[str]) -> Warn:
    """Wrap `warn` so that it says nothing twice, and nothing that is already in `said`."""

    def warn_once(text: str) -> None:
        if text not in said:
            said.add(text)
            warn(text)

    return warn_once
