"""The files of the networks' weights, which also say how each network was trained.

docs/reference/formats.md describes them.
"""

import functools
import hashlib
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from tempotui.errors import UserError
from tempotui.files.common import limits
from tempotui.files.common.reading import JSON_ERRORS, read_bytes
from tempotui.files.common.validation import (
    InvalidValueError,
    check_version,
    list_of,
    record,
    table_of,
    text,
    whole_number,
)
from tempotui.music.choices.genre import Weights

FORMAT = "tempotui-weights"
VERSION = 1
SHIPPED = Path(__file__).resolve().parents[1] / "tracking" / "networks.weights"
FOR_SOUND = SHIPPED.parents[1] / "audio" / "sound.weights"
FOR_STARTS = FOR_SOUND.with_name("starts.weights")
LARGEST_FILE_BYTES = 10 * limits.MB
BYTES_PER_VALUE = 2
DIGEST_DIGITS = 12
REVIEW_NETWORK = "beat"  # the only one that a live jam does not use

# By NETWORK.NAME: each array's shape, and its values as little-endian half-precision floats.
Arrays = Mapping[str, tuple[tuple[int, ...], bytes]]


@dataclass(frozen=True)
class TrainingRun:
    """What made a network's weights. None stands for a fact that was not recorded."""

    commit: str | None
    had_changes: bool | None  # whether the source differed from that commit
    command: str | None
    data: tuple[str, ...]
    note: str = ""


# By network: its runs, oldest first. Each went on from the weights that the one before had left.
TrainingHistory = Mapping[str, Sequence[TrainingRun]]


class WeightsFile(NamedTuple):
    arrays: Arrays
    training: TrainingHistory


@functools.cache
def shipped_weights() -> Weights:
    """Return the weights of the networks that follow the beat."""
    return read_weights(SHIPPED)


@functools.cache
def sound_weights() -> Weights:
    """Return the weights of the networks that analyse sound."""
    for_sound = read_weights(FOR_SOUND)
    for_starts = read_weights(FOR_STARTS)
    return Weights(for_sound.name, {**for_sound.arrays, **for_starts.arrays})


def read_weights(path: Path) -> Weights:
    """Read a file's arrays, and give them the name that a take records."""
    arrays = read_weights_file(path).arrays
    # A take names the weights that its band played by, so retraining the review's network must not count.
    live = (data for name, (_, data) in arrays.items() if network_of(name) != REVIEW_NETWORK)
    return Weights(_digest(b"".join(live)), arrays)


def read_weights_file(path: Path) -> WeightsFile:
    first_line, _, values = read_bytes(path, LARGEST_FILE_BYTES).partition(b"\n")
    try:
        heading = json.loads(first_line)
        if heading["format"] != FORMAT:
            raise ValueError
        check_version(path, heading.get("version"), VERSION)
        digest = heading["name"]
        shapes = _check_shapes("shapes", heading["shapes"])
        training = _check_training("training", heading.get("training", {}))
        if not set(training) <= networks_in(shapes):
            raise ValueError
    except JSON_ERRORS as error:
        raise UserError(f"{path} is not a file of tempotui's weights.\nInstall tempotui again.") from error
    arrays = {}
    start = 0
    for name, shape in shapes.items():
        end = start + BYTES_PER_VALUE * math.prod(shape)
        arrays[name] = (shape, values[start:end])
        start = end
    if start != len(values) or digest != _digest(values):
        raise UserError(f"The weights in {path} are damaged or incomplete.\nInstall tempotui again.")
    return WeightsFile(arrays, training)


def weights_bytes(arrays: Arrays, training: TrainingHistory | None = None) -> bytes:
    """Return the contents of a file that holds these arrays."""
    values = b"".join(data for _, data in arrays.values())
    shapes = {name: shape for name, (shape, _) in arrays.items()}
    heading = {"format": FORMAT, "version": VERSION, "name": _digest(values), "shapes": shapes}
    if training:
        heading["training"] = {network: [asdict(run) for run in runs] for network, runs in training.items()}
    return json.dumps(heading).encode() + b"\n" + values


def network_of(array_name: str) -> str:
    return array_name.partition(".")[0]


def networks_in(arrays: Mapping[str, Any]) -> set[str]:
    return {network_of(name) for name in arrays}


def _digest(values: bytes) -> str:
    return hashlib.sha256(values).hexdigest()[:DIGEST_DIGITS]


def _check_commit(key: str, value: Any) -> str:
    commit = text(key, value)
    if not re.fullmatch("[0-9a-f]{40}|[0-9a-f]{64}", commit):
        raise InvalidValueError(f"{key} must be a commit's whole hash.")
    return commit


_check_shapes = table_of(list_of(whole_number(low=1)))
_check_run = record(TrainingRun, None, {"commit": _check_commit, "data": list_of(text)})
_check_training = table_of(list_of(_check_run))
