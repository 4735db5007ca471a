"""The lists of inputs and outputs."""

from tempotui.devices.wiring import BUILT_IN, EVERY_INSTRUMENT, KEYS, MICROPHONE, VIRTUAL, Connections
from tempotui.ui.dialogs.picker import Entry, Picker

_MICROPHONE_MARK = "\0"  # begins the value of a microphone among the inputs, as no port's name can
_DETAILS = {
    BUILT_IN: "the band, through the system's usual output",
    EVERY_INSTRUMENT: "but for loopback ports",
    KEYS: "tap the space bar",
    VIRTUAL: "other programs connect to “tempotui”",
}


def port_picker(direction: str, connections: Connections) -> Picker:
    """The list for "input", which has the microphones too, or for "output"."""
    is_input, microphone = direction == "input", connections.microphone
    current = connections.input if is_input else connections.output
    names = connections.inputs if is_input else connections.outputs
    entries = [Entry(name, name, _DETAILS.get(name, "")) for name in names]
    if is_input and connections.microphones:
        entries.append(Entry(_MICROPHONE_MARK, MICROPHONE, "the system's usual one"))
        entries += [Entry(_MICROPHONE_MARK + name, name, MICROPHONE) for name in connections.microphones]
        if microphone:
            current = _MICROPHONE_MARK + microphone * (microphone in connections.microphones)
    return Picker(direction.capitalize(), entries, current)


def picked_port(direction: str, value: str) -> tuple[str, str]:
    """Whether a pick is an "input", an "output" or a "microphone", and its name."""
    kind = "microphone" if value.startswith(_MICROPHONE_MARK) else direction
    return kind, value.removeprefix(_MICROPHONE_MARK)
