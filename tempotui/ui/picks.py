"""What a pick does to the setup."""

from dataclasses import replace

from tempotui.errors import Warn
from tempotui.files.charts import load_form
from tempotui.files.library import resolve
from tempotui.live.demo import DEMO_KEY
from tempotui.music.genre import AUTO
from tempotui.music.loop import CLICK
from tempotui.music.meter import COMMON_TIME
from tempotui.music.setup import Choices, Setup


def picked(setup: Setup, what: str, value: str, warn: Warn) -> Setup:
    """A genre or a style brings its loop, a loop its meter, a form or a style a key, and a drill a tempo."""
    match what:
        case "genre" if value == AUTO:  # it has no groove of its own, so the band keeps the one it has
            return resolve(Choices(genre=value), replace(setup.choices, genre=None), warn)
        case "genre":
            return resolve(
                Choices(genre=value), replace(setup.choices, loop=None, meter=None, style=None), warn
            )
        case "loop":
            meter = str(setup.meter) if value == CLICK else None
            return resolve(Choices(loop=value), replace(setup.choices, meter=meter), warn)
        case "meter":
            return resolve(Choices(meter=value), setup.choices, warn)
        case "key":
            return resolve(Choices(key=value), setup.choices, warn) if value else replace(setup, key=None)
        case "form":
            key = load_form(value).key or setup.key or DEMO_KEY
            return resolve(Choices(form=value, key=str(key)), setup.choices, warn)
        case "style":
            may_change = setup.meter.beats == COMMON_TIME.beats and not setup.loop.is_click  # as to 12/8
            earlier = replace(setup.choices, meter=None) if may_change else setup.choices
            return resolve(Choices(style=value, key=str(setup.key or DEMO_KEY)), earlier, warn)
        case "drill" if value:
            return resolve(Choices(drill=value), setup.choices, warn).with_drill_tempo()
        case "drill":
            return replace(setup, drill=None)
        case _ if value:
            return replace(setup, tempo=float(value))
        case _:
            return replace(setup, tempo=None, start=None, drill=None)
