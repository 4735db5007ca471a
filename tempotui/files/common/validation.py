"""Values from the JSON objects of a take, with the type and range of each field checked."""

import functools
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from typing import Any

FURTHEST = 10**9  # from zero, of any number
# All that decoding a damaged line, or building a value from it, can raise.
DAMAGE = (ValueError, LookupError, TypeError, RecursionError, OverflowError)

_RANGES = {
    **dict.fromkeys(("pitch", "velocity", "number", "value"), (0, 127)),
    "time": (-60, FURTHEST),  # the band may start a moment before the jam does
    "channel": (0, 15),
    "amount": (-8192, 8191),
    "bands": (0, 1),
    "bpm": (1, 10_000),
    "length": (0, FURTHEST),
}


def build(kind: Any, record: Any) -> Any:
    """A dataclass. A key that is left out has its default, so older takes open when a field is added."""
    if not isinstance(record, dict):
        raise TypeError(kind)
    return kind(
        **{
            name: _checked(name, allowed, record[name])
            for name, allowed, needed in _fields(kind)
            if needed or name in record
        }
    )


@functools.cache
def _fields(kind: Any) -> list[tuple[str, Any, bool]]:
    return [(field.name, field.type, field.default is MISSING) for field in fields(kind)]


def _checked(name: str, allowed: Any, value: Any) -> Any:
    if type(value) in (int, float):
        least, most = _RANGES.get(name, (-FURTHEST, FURTHEST))
        if not least <= value <= most:
            raise ValueError(name)
    if type(value) is allowed:
        return value
    if allowed == tuple[float, ...]:
        return tuple(_checked(name, float, item) for item in value)
    if is_dataclass(allowed):
        return build(allowed, value)
    if isinstance(allowed, type) and issubclass(allowed, Enum):
        return allowed(value)
    if not (isinstance(value, allowed) or (type(value) is int and isinstance(0.0, allowed))):
        raise TypeError(name)
    return value
