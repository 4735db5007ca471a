"""The parameters that a genre may set for the papers' trackers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Parameter:
    """The default and the range of one parameter."""

    default: float
    low: float
    high: float
    by_ratio: bool = False  # whether a search should step by factors rather than by amounts
    choices: tuple[str | int, ...] = ()  # With these, its value is an index into them, and is not searched.


def _choice(default: str | int, *choices: str | int) -> Parameter:
    return Parameter(choices.index(default), 0, len(choices) - 1, choices=choices)


def _baseline_filter(selection: str, prior: str, order: int, looseness: float) -> dict[str, Parameter]:
    return {
        "selection": _choice(selection, "greedy", "sampled", "hybrid"),
        "prior": _choice(prior, "none", "subdivision", "genre"),
        "order": _choice(order, 2, 3),  # D
        "simplicity": Parameter(1, 0, 5),  # lambda
        "looseness": Parameter(looseness, 0.25, 8, by_ratio=True),  # a factor for the root of R
        "unrest": Parameter(1, 0.1, 8, by_ratio=True),  # a factor for the root of Q
    }


SWITCH = _choice(True, False, True)
EIGHTHS = range(1, 17)  # of a beat: the intervals that tempo-kalman knows

# Most defaults are the papers', under the symbols in the comments.
PARAMETERS: Mapping[str, Mapping[str, Parameter]] = {
    "n-best": _baseline_filter("greedy", "genre", order=2, looseness=1.7),
    "monte-carlo": _baseline_filter("hybrid", "subdivision", order=3, looseness=1),
    "oscillator": {
        "memory": Parameter(0.65, 0, 1),  # m
        "window": Parameter(0.36, 0.001, 1),  # epsilon
        "correction": Parameter(0.43, 0, 1),  # k
    },
    "locking-kalman": {
        "smoothing": SWITCH,
        "lock_detection": SWITCH,
        "window": Parameter(0.125, 0.01, 0.5),  # gamma
        "threshold": Parameter(2.0, 1, 3),  # xi
        "noise": Parameter(0.001, 0.0001, 10, by_ratio=True),  # r, as a share of the process noise
    },
    "tempo-kalman": {
        "wander": Parameter(1, 0.01, 100, by_ratio=True),  # q
        "doubt": Parameter(1, 0.01, 100, by_ratio=True),  # e_w
        "window": Parameter(0.15, 0, 0.5),  # not in the paper
        "pull": Parameter(0.7, 0, 1),  # not in the paper
        **{f"noise_{n}": Parameter(1, 0.01, 10_000, by_ratio=True) for n in EIGHTHS},  # o_w_v
    },
}


def tuning_of(tunings: Mapping[str, Mapping[str, float]], tracker: str) -> dict[str, float]:
    """All of a tracker's parameters: those among a genre's `tunings`, and the defaults for the rest."""
    defaults = {name: parameter.default for name, parameter in PARAMETERS[tracker].items()}
    return defaults | dict(tunings.get(tracker, {}))


def written(tracker: str, tuning: Mapping[str, float]) -> dict[str, Any]:
    """A tuning as a genre's file has it, with each choice by name."""
    values = {}
    for name, value in tuning.items():
        choices = PARAMETERS[tracker][name].choices
        values[name] = choices[int(value)] if choices else value
    return values
