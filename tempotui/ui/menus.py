"""What each picker offers, and what a pick does to the setup."""

from dataclasses import replace

from tempotui.devices.wiring import BUILT_IN, KEYS, VIRTUAL, Connections
from tempotui.files.library import Warn, all_genres, all_loops, resolve
from tempotui.music.form import KEY_NAMES, parse_key
from tempotui.music.loop import CLICK
from tempotui.music.meter import METERS
from tempotui.music.setup import Choices, Setup
from tempotui.ui.picker import Entry, Picker
from tempotui.ui.status import title

COUNT_INS = (*range(40, 140, 4), *range(140, 250, 10))
_PORT_DETAILS = {
    BUILT_IN: "drums through this computer's speakers",
    KEYS: "tap the space bar",
    VIRTUAL: "other programs connect to “tempotui”",
}


def setup_picker(what: str, setup: Setup, warn: Warn) -> Picker:
    """`what` is genre, loop, key, meter or tempo."""
    match what:
        case "genre":
            genres = [Entry(g.name, title(g.name), g.description) for g in all_genres(warn)]
            return Picker("Genre", genres, setup.genre.name)
        case "loop":
            loops = [
                Entry(o.name, title(o.name), f"{o.meter!s:>4}  {o.description}")
                for o in all_loops(warn, setup.meter)
            ]
            return Picker("Loop", loops, setup.loop.name)
        case "key":
            keys = [Entry(name, name, " ".join(dict.fromkeys(parse_key(name).chart))) for name in KEY_NAMES]
            return Picker(
                "Twelve-bar blues in", [Entry("", "None", "just count the bars"), *keys], str(setup.key or "")
            )
        case "meter":
            return Picker(
                "Meter",
                [Entry(name, name, f"{m.beats} beats") for name, m in METERS.items()],
                str(setup.meter),
            )
        case _:
            tempi = [
                Entry("", "None", "the band listens and joins in"),
                *(Entry(str(t), f"{t} BPM") for t in COUNT_INS),
            ]
            return Picker("Count in at", tempi, f"{setup.tempo:g}" if setup.tempo else "")


def port_picker(what: str, there: Connections) -> Picker:
    """`what` is input or output."""
    names, current = (there.inputs, there.input) if what == "input" else (there.outputs, there.output)
    return Picker(
        what.capitalize(), [Entry(name, name, _PORT_DETAILS.get(name, "")) for name in names], current
    )


def picked(setup: Setup, what: str, value: str, warn: Warn) -> Setup:
    """A new genre brings its loop, and a new loop its meter."""
    match what:
        case "genre":
            return resolve(Choices(genre=value), replace(setup.choices, loop=None, meter=None), warn)
        case "loop":
            meter = str(setup.meter) if value == CLICK else None
            return resolve(Choices(loop=value), replace(setup.choices, meter=meter), warn)
        case "meter":
            return resolve(Choices(meter=value), setup.choices, warn)
        case "key":
            return replace(setup, key=parse_key(value) if value else None)
        case _:
            return replace(setup, tempo=float(value) if value else None, start=setup.start if value else None)
