"""From the bytes of the Weights to a network's arrays, and back."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from tempotui.errors import UserError
from tempotui.music.choices.genre import Weights

Network = TypeVar("Network")
_HALF_PRECISION = "<f2"


def unpack(
    kind: Callable[..., Network], shapes: Mapping[str, tuple[int, ...]], weights: Weights, part: str
) -> Network:
    """Make a network of this `kind` from the arrays that are called `part.NAME`, checking their shapes.

    They are widened to single precision, in which arithmetic is quicker.
    """
    arrays = {}
    for name, shape in shapes.items():
        found, data = weights.arrays.get(f"{part}.{name}", ("missing", b""))
        if found != shape:
            raise UserError(
                f"The tracker's weights do not fit this tempotui: {part}.{name} is {found}, and should be "
                f"{shape}.\nInstall tempotui again."
            )
        arrays[name] = np.frombuffer(data, _HALF_PRECISION).astype(np.float32).reshape(shape)
    return kind(**arrays)


def pack(network: Any, part: str) -> dict[str, tuple[tuple[int, ...], bytes]]:
    """Turn a network, which is a named tuple of arrays, into entries of `Weights.arrays`."""
    arrays = {
        f"{part}.{name}": np.asarray(array, _HALF_PRECISION) for name, array in network._asdict().items()
    }
    return {name: (array.shape, array.tobytes()) for name, array in arrays.items()}
