"""The trained weights of the tracker's networks."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Model:
    """They are held as bytes, so that the screen can pass them on without loading numpy."""

    name: str  # a digest of the weights
    # By name: each array's shape, and its values as little-endian half-precision floats.
    arrays: Mapping[str, tuple[tuple[int, ...], bytes]] = field(repr=False, compare=False)
