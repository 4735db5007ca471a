"""What each picker offers, and what a pick does to the setup."""

from dataclasses import replace

from tempotui.devices.wiring import BUILT_IN, KEYS, MICROPHONE, VIRTUAL, Connections
from tempotui.errors import Warn
from tempotui.files.charts import load_form
from tempotui.files.drills import RHYTHMS, rhythm_files
from tempotui.files.library import all_forms, all_genres, all_loops, resolve
from tempotui.live.demo import DEMO_KEY
from tempotui.music.chords import KEY_NAMES, parse_key
from tempotui.music.drill import DRILLS, Drill, Gap, name_of
from tempotui.music.loop import CLICK
from tempotui.music.meter import COMMON_TIME, METERS
from tempotui.music.parts import STYLES
from tempotui.music.setup import Choices, Setup
from tempotui.ui.picker import Entry, Picker
from tempotui.ui.status import title

TEMPI = (*range(40, 140, 4), *range(140, 250, 10))
LONG_GAP = Gap(silent=4)
THROUGH_MICROPHONE = "\0"  # begins the value of a microphone among the inputs, as no port's name can
_PORT_DETAILS = {
    BUILT_IN: "the band, through this computer's speakers",
    KEYS: "tap the space bar",
    VIRTUAL: "other programs connect to “tempotui”",
}


def setup_picker(what: str, setup: Setup, warn: Warn) -> Picker:
    """`what` is genre, loop, key, form, style, meter, drill or tempo."""
    match what:
        case "genre":
            genres = [Entry(g.name, title(g.name), g.description) for g in all_genres(warn, with_auto=True)]
            return Picker("Genre", genres, setup.genre.name)
        case "loop":
            loops = [
                Entry(o.name, title(o.name), f"{o.meter!s:>4}  {o.description}")
                for o in all_loops(warn, setup.meter)
            ]
            return Picker("Loop", loops, setup.loop.name)
        case "key":
            keys = [Entry(name, name, _chords(replace(setup, key=parse_key(name)))) for name in KEY_NAMES]
            return Picker("Key", [Entry("", "None", "drums alone"), *keys], str(setup.key or ""))
        case "form":
            forms = [Entry(form.name, title(form.name), form.description) for form in all_forms(warn)]
            return Picker("Form", forms, setup.form.name)
        case "style":
            styles = [Entry(name, title(name), style.description) for name, style in STYLES.items()]
            return Picker("Style", styles, setup.style)
        case "meter":
            return Picker(
                "Meter",
                [Entry(name, name, f"{m.beats} beats") for name, m in METERS.items()],
                str(setup.meter),
            )
        case "drill":
            return _drill_picker(setup.drill)
        case _:
            tempi = [
                Entry("", "None", "the band listens and joins in"),
                *(Entry(str(t), f"{t} BPM") for t in TEMPI),
            ]
            return Picker("Count in at", tempi, f"{setup.tempo:g}" if setup.tempo else "")


def _drill_picker(drill: Drill | None) -> Picker:
    entries = [Entry(name, title(name), does) for name, does in DRILLS.items() if name != "rhythm"]
    rhythms = dict.fromkeys([*RHYTHMS, *rhythm_files()])
    entries += [Entry(f"rhythm:{name}", title(name), DRILLS["rhythm"]) for name in rhythms]
    entries.insert(1, Entry(str(LONG_GAP), "Long gap", "The same, with four silent bars instead of two"))
    ours = {f"rhythm:{text}": f"rhythm:{name}" for name, text in RHYTHMS.items()}
    current = str(drill) if drill == LONG_GAP else ours.get(str(drill), name_of(drill)) if drill else ""
    return Picker("Drill", [Entry("", "None", "just jam"), *entries], current)


def _chords(setup: Setup) -> str:
    bars = map(setup.chart.names, range(len(setup.chart.bars))) if setup.chart else ()
    return " ".join(dict.fromkeys(" ".join(bars).split()))


def port_picker(what: str, there: Connections) -> Picker:
    """`what` is input or output."""
    names, current = (there.inputs, there.input) if what == "input" else (there.outputs, there.output)
    entries = [Entry(name, name, _PORT_DETAILS.get(name, "")) for name in names]
    if what == "input" and there.microphones:
        entries.append(Entry(THROUGH_MICROPHONE, MICROPHONE, "the system's usual one"))
        entries += [Entry(THROUGH_MICROPHONE + name, name, MICROPHONE) for name in there.microphones]
        if there.microphone:
            current = THROUGH_MICROPHONE + there.microphone * (there.microphone in there.microphones)
    return Picker(what.capitalize(), entries, current)


def picked(setup: Setup, what: str, value: str, warn: Warn) -> Setup:
    """A genre or a style brings its loop, a loop its meter, a form or a style a key, and a drill a tempo."""
    match what:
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
            meter = (
                None
                if setup.meter.beats == COMMON_TIME.beats and not setup.loop.is_click
                else str(setup.meter)
            )
            earlier = replace(setup.choices, meter=meter)
            return resolve(Choices(style=value, key=str(setup.key or DEMO_KEY)), earlier, warn)
        case "drill" if value:
            return resolve(Choices(drill=value), setup.choices, warn).with_drill_tempo()
        case "drill":
            return replace(setup, drill=None)
        case _ if value:
            return replace(setup, tempo=float(value))
        case _:
            return replace(setup, tempo=None, start=None, drill=None)
