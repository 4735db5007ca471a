"""What each of the jam's pickers offers."""

from dataclasses import replace
from fractions import Fraction

from tempotui.devices.wiring import BUILT_IN, KEYS, MICROPHONE, VIRTUAL, Connections
from tempotui.errors import Warn
from tempotui.files.catalogue import all_forms, all_genres, all_loops
from tempotui.files.charts.chart_reader import load_form
from tempotui.files.midi.rhythm_files import RHYTHMS, rhythm_files
from tempotui.files.resolve_setup import resolve
from tempotui.jam.demo_player import DEMO_KEY
from tempotui.music.choices.drills import DRILLS, Drill, Gap, name_of
from tempotui.music.choices.genre import AUTO
from tempotui.music.choices.parts import STYLES
from tempotui.music.choices.setup import Choices, Setup
from tempotui.music.chords import KEY_NAMES, parse_key
from tempotui.music.drum_loop import CLICK
from tempotui.music.meter import COMMON_TIME, METERS
from tempotui.ui.dialogs.picker import Entry, Picker
from tempotui.ui.wording import title

TEMPI = range(40, 251)
LONG_GAP = Gap(silent=4)
THROUGH_MICROPHONE = "\0"  # begins the value of a microphone among the inputs, as no port's name can
_PARTS = {Fraction(0): "", Fraction(1, 2): "&", Fraction(1, 3): "⅓", Fraction(2, 3): "⅔"}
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
    rhythms = {name: f"Play on {_counted(text)}" for name, text in RHYTHMS.items()}
    rhythms |= dict.fromkeys(rhythm_files(), "Play this rhythm of your own")
    entries += [Entry(f"rhythm:{name}", title(name), does) for name, does in rhythms.items()]
    entries.insert(1, Entry(str(LONG_GAP), "Long gap", "The same, with four silent bars instead of two"))
    ours = {f"rhythm:{text}": f"rhythm:{name}" for name, text in RHYTHMS.items()}
    current = str(drill) if drill == LONG_GAP else ours.get(str(drill), name_of(drill)) if drill else ""
    return Picker("Drill", [Entry("", "None", "just jam"), *entries], current)


def _counted(rhythm: str) -> str:
    """One of the built-in rhythms as it is counted aloud, such as "1 2& 4 | 2 3"."""
    bars: dict[int, list[str]] = {}
    for position in map(Fraction, rhythm.partition(":")[2].split(",")):
        bar, beat = COMMON_TIME.bar_and_beat(float(position))
        bars.setdefault(bar, []).append(f"{beat}{_PARTS[position % 1]}")
    return " | ".join(map(" ".join, bars.values()))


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
