"""What every training shares: its options, and saving its weights with a record of what made them."""

import argparse
import hashlib
import math
import shlex
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.corpus.corpus_index import Performance
from tempotui.files.weights_file import (
    DIGEST_DIGITS,
    Arrays,
    TrainingRun,
    networks_in,
    read_weights,
    read_weights_file,
    weights_bytes,
)

SOURCE_FOLDER = Path(__file__).resolve().parents[1]
LABEL_SUFFIXES = (".beats", ".notes")  # of the files beside a recording that training reads


class TrainingOutput:
    """A training's options, and the file that it is to write.

    The commit is noted at the start, since the source may well change during hours of training.
    """

    def __init__(self, parser: argparse.ArgumentParser, arguments: Sequence[str], shipped: Path) -> None:
        """Add the shared options to the parser, and parse. `shipped` is the package's file of weights."""
        parser.add_argument("--effort", type=float, default=1.0, help="a factor for the data and the updates")
        parser.add_argument("--out", type=Path, default=Path(shipped.name), help="default: %(default)s")
        parser.add_argument("--install", action="store_true", help="replace the package's weights too")
        self.options = parser.parse_args(arguments)
        if not 0 < self.options.effort < math.inf:
            raise UserError("--effort must be a number above 0.")
        out = self.options.out
        if out.exists() or not out.parent.is_dir():
            raise UserError(f"{out} exists already, or its folder does not. Give another --out.")
        self._shipped = shipped
        self._command = f"{parser.prog} {shlex.join(_without_folders(arguments, self.options))}"
        self._commit = _git("rev-parse", "HEAD")
        changes = _git("status", "--porcelain", "--untracked-files=no")
        self._had_changes = None if changes is None else changes != ""

    def save(
        self,
        trained: Arrays,
        data: Mapping[str, Sequence[str]],
        resumed: Iterable[str] = (),
        keep_others: bool = False,
    ) -> None:
        """Write the `trained` arrays, with the `data` that each of their networks was trained on.

        A network that is `resumed` went on from the package's, and so keeps its earlier runs. With
        `keep_others`, the package's networks that were not trained are copied, with their runs.
        """
        arrays = dict(trained)
        training: dict[str, Sequence[TrainingRun]] = {}
        if keep_others:
            shipped = read_weights_file(self._shipped)
            arrays = {**shipped.arrays, **trained}
            training = dict(shipped.training)
        earlier = {name: read_weights_file(self._shipped).training.get(name, ()) for name in resumed}
        for network in sorted(networks_in(trained)):
            run = TrainingRun(self._commit, self._had_changes, self._command, tuple(data[network]))
            training[network] = [*earlier.get(network, ()), run]
        paths = [self.options.out]
        if self.options.install:
            paths.append(self._shipped)
        for path in paths:
            path.write_bytes(weights_bytes(arrays, training))
            print(f"Saved model {read_weights(path).name} as {path}")


def scaled(count: int, effort: float) -> int:
    """Return how many updates or examples an --effort asks for, which is one at least."""
    return max(1, round(effort * count))


def describe_performances(performances: Iterable[Performance]) -> list[str]:
    """Return a line for the record of a run about each set's recordings of each format, with their labels."""
    by_set: dict[str, list[Path]] = {}
    for performance in performances:
        recording = performance.path
        labels = [recording.with_suffix(suffix) for suffix in LABEL_SUFFIXES]
        files = by_set.setdefault(f"{performance.collection} ({recording.suffix})", [])
        files += [recording, *(path for path in labels if path.exists())]
    return [describe_files(name, files) for name, files in sorted(by_set.items())]


def describe_files(name: str, paths: Sequence[Path]) -> str:
    """Return a line for the record of a run, by which a copy of these files can be recognised."""
    digest = hashlib.sha256()
    for path in sorted(paths):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    noun = "file" if len(paths) == 1 else "files"
    return f"{name}: {len(paths)} {noun}, digest {digest.hexdigest()[:DIGEST_DIGITS]}"


def describe_fonts(fonts: Sequence[Path]) -> list[str]:
    for font in fonts:
        if not font.is_file():
            raise UserError(f"There is no SoundFont at {font}.")
    return [describe_files(f"SoundFont {font.resolve().name}", [font]) for font in fonts]


def _without_folders(arguments: Sequence[str], options: argparse.Namespace) -> list[str]:
    """Cut each path among the arguments down to its last part, so that they say nothing of this machine."""
    paths = set()
    for value in vars(options).values():
        values = value if isinstance(value, list) else [value]
        paths |= {each for each in values if isinstance(each, Path)}
    words = []
    for argument in arguments:
        is_flag_with_value = argument.startswith("--") and "=" in argument
        words += argument.split("=", 1) if is_flag_with_value else [argument]
    return [Path(word).resolve().name if Path(word) in paths else word for word in words]


def _git(*arguments: str) -> str | None:
    """Return what git prints about the source, or None if that is not a checkout or git cannot say."""
    if not (SOURCE_FOLDER / ".git").exists():
        return None
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=SOURCE_FOLDER, capture_output=True, text=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.strip()
