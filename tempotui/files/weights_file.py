"""The file of the networks' weights. docs/formats.md describes it."""

import functools
import hashlib
import json
import math
from collections.abc import Mapping
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.common import limits
from tempotui.files.common.reading import read_bytes
from tempotui.files.common.toml_files import check_version
from tempotui.files.common.validation import DAMAGE
from tempotui.music.choices.genre import Model

FORMAT, VERSION = "tempotui-weights", 1
SHIPPED = Path(__file__).resolve().parents[1] / "tracking" / "networks.weights"
LARGEST = 10 * limits.MB
VALUE_BYTES = 2


@functools.cache
def shipped_model() -> Model:
    return read_model(SHIPPED)


def read_model(path: Path) -> Model:
    heading, _, values = read_bytes(path, LARGEST).partition(b"\n")
    try:
        facts = json.loads(heading)
        if facts["format"] != FORMAT:
            raise ValueError
        check_version(path, facts.get("version"), VERSION)
        shapes = {name: tuple(map(int, shape)) for name, shape in dict(facts["shapes"]).items()}
        name = facts["name"]
        if any(size < 1 for shape in shapes.values() for size in shape):
            raise ValueError
    except DAMAGE as error:
        raise UserError(f"{path} is not a file of tempotui's weights.\nInstall tempotui again.") from error
    arrays, start = {}, 0
    for array, shape in shapes.items():
        end = start + VALUE_BYTES * math.prod(shape)
        arrays[array], start = (shape, values[start:end]), end
    if start != len(values) or name != _digest(values):
        raise UserError(f"The weights in {path} are damaged or incomplete.\nInstall tempotui again.")
    return Model(name, arrays)


def model_bytes(arrays: Mapping[str, tuple[tuple[int, ...], bytes]]) -> bytes:
    """The file for a Model's arrays."""
    values = b"".join(data for _, data in arrays.values())
    shapes = {name: shape for name, (shape, _) in arrays.items()}
    facts = {"format": FORMAT, "version": VERSION, "name": _digest(values), "shapes": shapes}
    return json.dumps(facts).encode() + b"\n" + values


def _digest(values: bytes) -> str:
    return hashlib.sha256(values).hexdigest()[:12]
