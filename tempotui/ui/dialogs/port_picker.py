"""The lists of inputs and outputs."""

from pathlib import Path
from typing import NamedTuple

from tempotui.devices.wiring import BUILT_IN, EVERY_INSTRUMENT, KEYS, MICROPHONE, VIRTUAL, Connections
from tempotui.files.sound.soundfont_list import soundfont_files
from tempotui.music.words import plain
from tempotui.ui.dialogs.picker import Entry, Picker

# These begin the values of entries that are not ports. No port's name can begin so.
_MICROPHONE_MARK = "\0"
_SOUNDFONT_MARK = "\1"
_DETAILS = {
    BUILT_IN: "the band, through the system's usual output",
    EVERY_INSTRUMENT: "but for loopback ports",
    KEYS: "tap the space bar",
    VIRTUAL: "other programs connect to “tempotui”",
}


class PickedPort(NamedTuple):
    kind: str  # "input", "output", "microphone" or "soundfont"
    name: str  # empty for the system's usual microphone, and for no SoundFont


def port_picker(direction: str, connections: Connections, soundfont: Path | None) -> Picker:
    """The list for "input", which has the microphones too, or for "output", which has the SoundFonts."""
    if direction == "input":
        return _input_picker(connections)
    return _output_picker(connections, soundfont)


def picked_port(direction: str, value: str) -> PickedPort:
    """Say what the value that came from a `port_picker` stands for."""
    if value.startswith(_SOUNDFONT_MARK):
        return PickedPort("soundfont", value.removeprefix(_SOUNDFONT_MARK))
    if value.startswith(_MICROPHONE_MARK):
        return PickedPort("microphone", value.removeprefix(_MICROPHONE_MARK))
    return PickedPort(direction, value)


def _input_picker(connections: Connections) -> Picker:
    entries = [_port_entry(name) for name in connections.inputs]
    current = connections.input
    if connections.microphones:
        entries.append(Entry(_MICROPHONE_MARK, MICROPHONE, "the system's usual one"))
        entries += [Entry(_MICROPHONE_MARK + name, name, MICROPHONE) for name in connections.microphones]
        if connections.microphone in connections.microphones:
            current = _MICROPHONE_MARK + connections.microphone
        elif connections.microphone:
            current = _MICROPHONE_MARK
    return Picker("Input", entries, current)


def _output_picker(connections: Connections, soundfont: Path | None) -> Picker:
    entries = [_port_entry(name) for name in connections.outputs]
    if connections.has_built_in_sound:
        entries += _soundfont_entries(soundfont)
    return Picker("Output", entries, connections.output)


def _port_entry(name: str) -> Entry:
    return Entry(name, name, _DETAILS.get(name, ""))


def _soundfont_entries(in_use: Path | None) -> list[Entry]:
    paths = list(soundfont_files().values())
    if in_use:
        paths.append(in_use)
    entries = []
    for path in dict.fromkeys(paths):
        detail = "SoundFont, in use" if path == in_use else "SoundFont"
        entries.append(Entry(f"{_SOUNDFONT_MARK}{path}", plain(path.stem), detail))
    if in_use:
        entries.append(Entry(_SOUNDFONT_MARK, "no SoundFont", "the modelled instruments"))
    return entries
