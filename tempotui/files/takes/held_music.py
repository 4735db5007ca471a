"""The chart, styles and licks that a take holds, so that no later edit of their files changes it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from tempotui.errors import UserError, Warn
from tempotui.files.charts.chart_reader import songs_in_text
from tempotui.files.charts.chart_writer import chart_text
from tempotui.files.lick_files import lick_from, stored_lick
from tempotui.files.style_reader import stored_style, style_from
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.choices.style import Style
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import FORMS, LEARN, Form
from tempotui.music.licks.lick import Lick
from tempotui.music.take import Held, Take

WHERE = "The take's own copy"  # This begins a complaint about one.
_BUILT_IN = {**FORMS, LEARN.name: LEARN}


class HeldMusic(NamedTuple):
    """What a take holds, read back. Whatever it lacks is looked up by its name."""

    form: Form | None = None
    style: Style | None = None
    section_styles: Mapping[str, Style] = {}  # by the chart's words for each
    licks: Mapping[str, Lick] = {}  # by name
    is_even_loop: bool = False  # Before takes held their charts, the band played every chart as one.


NOTHING_HELD = HeldMusic()


def to_hold(setup: Setup, time: float) -> Held:
    """What a take is to hold of a Setup. The built-in forms have no file to change, and need no copy."""
    song = setup.song
    form = song.form
    drill = setup.band.drill
    licks = {lick.name: stored_lick(lick) for lick in drill.licks} if drill else {}
    if not song.has_chords:
        return Held(time, licks=licks)
    is_built_in = form == _BUILT_IN.get(form.name)
    return Held(
        time,
        chart=None if is_built_in else chart_text(form, form.key or song.key or Key("C")),
        style=stored_style(setup.band.style),
        section_styles={words: stored_style(own.style) for words, own in setup.band.section_styles.items()},
        licks=licks,
    )


def held_music(take: Take, time: float, choices: Choices, warn: Warn) -> HeldMusic:
    """Read what a take holds for the `choices` that it had at this time. A fault only brings a warning."""
    held = next((held for held in reversed(take.held) if held.time <= time), None)
    if not held:
        return HeldMusic(is_even_loop=bool(take.recorded))
    try:
        return HeldMusic(
            form=_form(held.chart, choices) if held.chart else _BUILT_IN.get(choices.form or ""),
            style=_style(held.style, choices.style or "") if held.style else None,
            section_styles={words: _style(table, words) for words, table in held.section_styles.items()},
            licks={name: lick_from(keys, name, f"{WHERE} of a lick") for name, keys in held.licks.items()},
        )
    except UserError as error:
        warn(f"{error}\nThe files of the same names are used instead.")
        return NOTHING_HELD


def _form(text: str, choices: Choices) -> Form:
    song, *_ = songs_in_text(text, f"{WHERE} of its chart", choices.form or "")
    return replace(song.read(), song=choices.song, remarks=())


def _style(table: Mapping[str, Any], name: str) -> Style:
    return style_from(table, name, f"{WHERE} of its style")
