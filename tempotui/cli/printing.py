"""Plain output, shared by the commands."""

import argparse
import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from tempotui.errors import harmless


def warn(text: str) -> None:
    print(harmless(text), file=sys.stderr)


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, for other programs")


def print_list(rows: Sequence[Mapping[str, Any]], columns: Sequence[str], as_json: bool) -> None:
    """Print the whole rows as JSON, or some of their columns as a table."""
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    lines = [[column.upper() for column in columns]]
    for row in rows:
        lines.append([_cell(row[column]) for column in columns])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        padded = [cell.ljust(width) for cell, width in zip(line, widths, strict=True)]
        print("  ".join(padded).rstrip())


def _cell(value: Any) -> str:
    """Put a value as a table shows it. A list is the two ends of a range, and a tuple is several things."""
    if value is None:
        return ""
    if isinstance(value, tuple):
        return ", ".join(map(_cell, value))
    if isinstance(value, list):
        return "–".join(map(_cell, value))
    if isinstance(value, float):
        return f"{value:.0f}"
    return one_line(str(value))


def one_line(text: str) -> str:
    return harmless(text).replace("\n", " ")
