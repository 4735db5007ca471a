"""The metronome turned round: you play, and the band follows.

The names in `__all__` are the Python interface, described in docs/reference/python.md.
The modules are private.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tempotui.api import Jam, Lock, MicJam, Reading, Timeline, Tracker, UserError, review_file

__all__ = ["Jam", "Lock", "MicJam", "Reading", "Timeline", "Tracker", "UserError", "review_file"]


def __getattr__(name: str) -> Any:
    """Import the interface only when it is used. It loads numpy, which the screen must not wait for."""
    if name not in __all__:
        raise AttributeError(f"module 'tempotui' has no attribute '{name}'")
    return getattr(importlib.import_module("tempotui.api"), name)
