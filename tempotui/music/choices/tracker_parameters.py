"""The trackers on offer, by name, and the parameters that a genre may set for them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tempotui.errors import UserError, not_found


@dataclass(frozen=True)
class Parameter:
    default: float
    low: float
    high: float
    by_ratio: bool = False  # whether a search should step by factors rather than by amounts
    choices: tuple[str | int, ...] = ()  # if it has any, its value is the index of one; it is never searched


def _choice(default: str | int, *choices: str | int) -> Parameter:
    return Parameter(choices.index(default), 0, len(choices) - 1, choices=choices)


def _plain_filter(selection: str, prior: str, order: int, looseness: float) -> dict[str, Parameter]:
    return {
        "selection": _choice(selection, "greedy", "sampled", "hybrid"),
        "prior": _choice(prior, "none", "subdivision", "genre"),
        "order": _choice(order, 2, 3),  # D
        "simplicity": Parameter(1, 0, 5),  # lambda
        "looseness": Parameter(looseness, 0.25, 8, by_ratio=True),  # a factor for the root of R
        "unrest": Parameter(1, 0.1, 8, by_ratio=True),  # and for that of Q
    }


SWITCH = _choice(True, False, True)
EIGHTHS = range(1, 17)  # of a beat: the intervals that tempo-kalman knows

# Most defaults are the papers', under the symbols in the comments.
PARAMETERS: Mapping[str, Mapping[str, Parameter]] = {
    "n-best": _plain_filter("greedy", "genre", order=2, looseness=1.7),
    "monte-carlo": _plain_filter("hybrid", "subdivision", order=3, looseness=1),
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
        "pull": Parameter(0.7, 0, 1),  # nor this
        **{f"noise_{n}": Parameter(1, 0.01, 10_000, by_ratio=True) for n in EIGHTHS},  # o_w_v
    },
}


def tuning_of(tunings: Mapping[str, Mapping[str, float]], tracker: str) -> dict[str, float]:
    """All of a tracker's parameters: those among a genre's `tunings`, and the defaults for the rest."""
    defaults = {name: parameter.default for name, parameter in PARAMETERS[tracker].items()}
    return defaults | dict(tunings.get(tracker, {}))


def written(tracker: str, tuning: Mapping[str, float]) -> dict[str, Any]:
    """A tuning as a profile has it, with each choice by name."""
    choices = {name: parameter.choices for name, parameter in PARAMETERS[tracker].items()}
    return {name: choices[name][int(value)] if choices[name] else value for name, value in tuning.items()}


def parse_tunings(tables: Any) -> dict[str, dict[str, float]]:
    """A profile's `trackers` table, checked."""
    if not (isinstance(tables, dict) and all(isinstance(table, dict) for table in tables.values())):
        raise UserError("trackers must hold a table for each tracker, such as [trackers.oscillator].")
    if unknown := [tracker for tracker in tables if tracker not in PARAMETERS]:
        raise not_found("tracker with parameters", unknown[0], PARAMETERS)
    return {
        tracker: {name: _checked(tracker, name, value) for name, value in table.items()}
        for tracker, table in tables.items()
    }


def _checked(tracker: str, name: str, value: Any) -> float:
    if (parameter := PARAMETERS[tracker].get(name)) is None:
        raise not_found(f"parameter of {tracker}", name, PARAMETERS[tracker])
    low, high = parameter.low, parameter.high
    if choices := parameter.choices:
        if value not in choices:
            *some, last = map(json.dumps, choices[::-1] if parameter is SWITCH else choices)
            raise UserError(f"trackers.{tracker}.{name} must be {', '.join(some)} or {last}.")
        return float(choices.index(value))
    if not (type(value) in (int, float) and low <= value <= high):
        raise UserError(f"trackers.{tracker}.{name} must be a number from {low:g} to {high:g}.")
    return float(value)
