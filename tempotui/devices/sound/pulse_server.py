"""Two things that a PulseAudio server knows, and that miniaudio does not pass on."""

import ctypes
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, Structure, c_char_p, c_int, c_uint8, c_uint32, c_void_p
from typing import Any

# These are libpulse's constants, without their prefix.
CONTEXT_NOAUTOSPAWN = 1
CONTEXT_READY = 4  # The states below it are those of connecting, and those above it are failures.
OPERATION_RUNNING = 0
CHANNEL_POSITION_AUX0 = 12


class _ServerInfo(Structure):
    """The first fields of a pa_server_info."""

    _fields_ = (("user", c_char_p), ("host", c_char_p), ("version", c_char_p), ("name", c_char_p))


class _SourceInfo(Structure):
    """The first fields of a pa_source_info."""

    _fields_ = (
        ("name", c_char_p),
        ("index", c_uint32),
        ("description", c_char_p),
        ("sample_spec", c_uint32 * 3),
        ("channels", c_uint8),
        ("positions", c_int * 32),
    )


def is_pipewire() -> bool:
    """Whether the server is PipeWire, standing in for PulseAudio."""
    return _ask("pa_context_get_server_info", (), _ServerInfo, lambda info: b"PipeWire" in info.name)


def has_auxiliary_channels(source: bytes) -> bool:
    """Whether a source only numbers its channels, rather than naming them after loudspeakers."""
    query = "pa_context_get_source_info_by_name"
    return _ask(query, (source,), _SourceInfo, lambda info: info.positions[0] == CHANNEL_POSITION_AUX0)


def _ask(
    query: str, arguments: tuple[bytes, ...], reply: type[Structure], test: Callable[[Any], bool]
) -> bool:
    """Call libpulse's function `query`, and say whether the reply passes the test. No reply fails it."""
    pulse = ctypes.CDLL("libpulse.so.0")
    answers = []

    def pointer(function: str, *given: object) -> c_void_p:
        """Call a function that returns a pointer, which ctypes would otherwise cut to an int."""
        call = pulse[function]
        call.restype = c_void_p
        return c_void_p(call(*given))

    def on_reply(_: int, info: Any) -> None:
        if info:
            answers.append(test(info[0]))

    callback = CFUNCTYPE(None, c_void_p, POINTER(reply))(on_reply)  # Its further arguments are not needed.
    loop = pointer("pa_mainloop_new")
    context = pointer("pa_context_new", pointer("pa_mainloop_get_api", loop), b"tempotui")
    connecting = pulse.pa_context_connect(context, None, CONTEXT_NOAUTOSPAWN, None) == 0
    while connecting and pulse.pa_context_get_state(context) < CONTEXT_READY:
        pulse.pa_mainloop_iterate(loop, 1, None)
    if operation := pointer(query, context, *arguments, callback, None):
        while pulse.pa_operation_get_state(operation) == OPERATION_RUNNING:
            pulse.pa_mainloop_iterate(loop, 1, None)
        pulse.pa_operation_unref(operation)
    pulse.pa_context_disconnect(context)
    pulse.pa_context_unref(context)
    pulse.pa_mainloop_free(loop)
    return any(answers)
