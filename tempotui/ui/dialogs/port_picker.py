"""The lists of inputs and outputs."""

from pathlib import Path

from tempotui.devices.wiring import BUILT_IN, EVERY_INSTRUMENT, KEYS, MICROPHONE, VIRTUAL, Connections
from tempotui.files.sound.soundfont_list import soundfont_files
from tempotui.music.words import plain
from tempotui.ui.dialogs.picker import Entry, Picker

_MICROPHONE_MARK = "\0"  # begins the value of a microphone among the inputs, as no port's name can
_SOUNDFONT_MARK = "\1"  # and that of a SoundFont among the outputs
_DETAILS = {
    BUILT_IN: "the band, through the system's usual output",
    EVERY_INSTRUMENT: "but for loopback ports",
    KEYS: "tap the space bar",
    VIRTUAL: "other programs connect to “tempotui”",
}


def port_picker(direction: str, connections: Connections, soundfont: Path | None) -> Picker:
    """The list for "input", which has the microphones too, or for "output", which has the SoundFonts."""
    is_input = direction == "input"
    microphone = connections.microphone
    current = connections.input if is_input else connections.output
    names = connections.inputs if is_input else connections.outputs
    entries = [Entry(name, name, _DETAILS.get(name, "")) for name in names]
    if is_input and connections.microphones:
        entries.append(Entry(_MICROPHONE_MARK, MICROPHONE, "the system's usual one"))
        entries += [Entry(_MICROPHONE_MARK + name, name, MICROPHONE) for name in connections.microphones]
        if microphone:
            current = _MICROPHONE_MARK + microphone * (microphone in connections.microphones)
    if not is_input and connections.has_built_in_sound:
        entries += _soundfonts(soundfont)
    return Picker(direction.capitalize(), entries, current)


def _soundfonts(in_use: Path | None) -> list[Entry]:
    paths = dict.fromkeys([*soundfont_files().values(), *filter(None, [in_use])])
    entries = [
        Entry(f"{_SOUNDFONT_MARK}{path}", plain(path.stem), "SoundFont" + ", in use" * (path == in_use))
        for path in paths
    ]
    return entries + [Entry(_SOUNDFONT_MARK, "no SoundFont", "the modelled instruments")] * bool(in_use)


def picked_port(direction: str, value: str) -> tuple[str, str]:
    """Whether a pick is an "input", an "output", a "microphone" or a "soundfont", and its name."""
    if value.startswith(_SOUNDFONT_MARK):
        return "soundfont", value.removeprefix(_SOUNDFONT_MARK)
    kind = "microphone" if value.startswith(_MICROPHONE_MARK) else direction
    return kind, value.removeprefix(_MICROPHONE_MARK)
