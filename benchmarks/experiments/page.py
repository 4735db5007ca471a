"""What the experiments share: their options, and writing to the page."""

import argparse
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import matplotlib
from matplotlib.figure import Figure

from tempotui.cli.corpus_options import count

DOCS = Path(__file__).resolve().parents[2] / "docs" / "methods"

Item = TypeVar("Item")


def read_options(description: str | None, corpus: bool = True, jobs: bool = True) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    if corpus:
        parser.add_argument("corpus", type=Path)
    if jobs:
        parser.add_argument("--jobs", type=count, help="processes to use (default: one for each core)")
    return parser.parse_args()


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many, evenly from first to last."""
    count = min(most, len(items))
    return [items[n * len(items) // count] for n in range(count)]


def panels(number: int) -> tuple[Figure, Sequence[Any]]:
    """A figure with this many plots side by side."""
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    plots = figure.subplots(1, number, squeeze=False)[0]
    for plot in plots:
        plot.spines[["top", "right"]].set_visible(False)
    return figure, list(plots)


def bars(plot: Any, groups: Sequence[str], series: Mapping[str, Sequence[float]]) -> None:
    """One bar of each series in each group, on a scale of percent."""
    width = 0.8 / len(series)
    for index, (label, heights) in enumerate(series.items()):
        plot.bar([n - 0.4 + width * (index + 0.5) for n in range(len(groups))], heights, width, label=label)
    plot.set(xticks=range(len(groups)), xticklabels=groups, ylim=(0, 100))


def publish(name: str, headings: Sequence[str], rows: Iterable[Sequence[object]], figure: Figure) -> None:
    """Print the table, and put it and the plot between the page's two marks for `name`."""
    cells = ([f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows)
    table = "\n".join(f"| {' | '.join(line)} |" for line in (headings, ["---"] * len(headings), *cells))
    print(table)
    page = DOCS / "experiments.md"
    mark = f"<!-- {name} -->"
    before, _, after = page.read_text(encoding="utf-8").split(mark)
    section = f"{mark}\n{table}\n\n![A plot of the table](plots/{name}.svg)\n{mark}"
    page.write_text(before + section + after, encoding="utf-8")
    (DOCS / "plots").mkdir(exist_ok=True)
    # Text stays text, and the same figures give the same file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        figure.savefig(DOCS / "plots" / f"{name}.svg", metadata={"Date": None, "Creator": None})
