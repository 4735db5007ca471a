"""The file of the networks' weights. docs/reference/formats.md describes it."""

import functools
import hashlib
import json
import math
from collections.abc import Mapping
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.common import limits
from tempotui.files.common.reading import JSON_ERRORS, read_bytes
from tempotui.files.common.validation import check_version, list_of, table_of, whole_number
from tempotui.music.choices.genre import Weights

FORMAT = "tempotui-weights"
VERSION = 1
SHIPPED = Path(__file__).resolve().parents[1] / "tracking" / "networks.weights"
FOR_SOUND = SHIPPED.parents[1] / "audio" / "sound.weights"
FOR_STARTS = FOR_SOUND.with_name("starts.weights")
LARGEST = 10 * limits.MB
VALUE_BYTES = 2

_check_shapes = table_of(list_of(whole_number(low=1)))


@functools.cache
def shipped_weights() -> Weights:
    return read_weights(SHIPPED)


@functools.cache
def sound_weights() -> Weights:
    """Those of the networks that listen to sound."""
    notes = read_weights(FOR_SOUND)
    return Weights(notes.name, {**notes.arrays, **read_weights(FOR_STARTS).arrays})


def read_weights(path: Path) -> Weights:
    heading, _, values = read_bytes(path, LARGEST).partition(b"\n")
    try:
        facts = json.loads(heading)
        if facts["format"] != FORMAT:
            raise ValueError
        check_version(path, facts.get("version"), VERSION)
        shapes = _check_shapes("shapes", facts["shapes"])
        name = facts["name"]
    except JSON_ERRORS as error:
        raise UserError(f"{path} is not a file of tempotui's weights.\nInstall tempotui again.") from error
    arrays = {}
    start = 0
    for array, shape in shapes.items():
        end = start + VALUE_BYTES * math.prod(shape)
        arrays[array], start = (shape, values[start:end]), end
    if start != len(values) or name != _digest(values):
        raise UserError(f"The weights in {path} are damaged or incomplete.\nInstall tempotui again.")
    # A take names the weights that its band played by, and the review's own network is none of those.
    live = (data for array, (_, data) in arrays.items() if not array.startswith("beat."))
    return Weights(_digest(b"".join(live)), arrays)


def weights_bytes(arrays: Mapping[str, tuple[tuple[int, ...], bytes]]) -> bytes:
    """The file for the arrays of some Weights."""
    values = b"".join(data for _, data in arrays.values())
    shapes = {name: shape for name, (shape, _) in arrays.items()}
    facts = {"format": FORMAT, "version": VERSION, "name": _digest(values), "shapes": shapes}
    return json.dumps(facts).encode() + b"\n" + values


def _digest(values: bytes) -> str:
    return hashlib.sha256(values).hexdigest()[:12]
