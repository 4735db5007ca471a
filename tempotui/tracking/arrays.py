"""Array types, and helpers for code that runs on numpy's arrays when it plays and on JAX's when it trains.

Such code takes its functions from `xp = library_of(array)`, and sets rows with `assigned`. It never branches
on a value in an array, since JAX traces it without any.

The hot paths prefer `a.take(rows)` to `a[rows]`, `a.dot(b)` to `a @ b` and `a.item(i)` to `a[i]`. Their
arrays are so small that the time goes on numpy's cost for each call, and those forms cost the least. For
the same reason their constants are arrays with no axes, since numpy converts a plain number at each use.
"""

import functools
import math
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Ints = NDArray[np.intp]
Array = TypeVar("Array", Floats, Ints)
Number = TypeVar("Number", float, Floats)

_NUMPY_TYPES = {np.ndarray, np.float64, float}


def single(numbers: ArrayLike) -> Floats:
    """The numbers as an array in single precision, which is quicker."""
    return np.asarray(numbers, np.float32, order="C")


@functools.lru_cache(64)
def multiples(count: int, of: int = 1) -> Ints:
    """So many multiples of a number, from 0. The array is shared, so it cannot be changed."""
    numbers = of * np.arange(count)
    numbers.flags.writeable = False
    return numbers


def library_of(array: Any) -> Any:
    """numpy, or whichever library with its interface made this array."""
    return np if type(array) in _NUMPY_TYPES else array.__array_namespace__()


def assigned(array: Array, rows: int | slice, value: ArrayLike) -> Array:
    """The array with these rows set. numpy's is changed in place, which JAX's cannot be."""
    if type(array) is not np.ndarray:
        return cast(Array, cast(Any, array).at[rows].set(value))
    array[rows] = value
    return array


def maths_for(number: Any) -> Any:
    """The module whose `exp` and `log` suit one number. On a plain one, numpy's are ten times slower."""
    return math if type(number) is float else library_of(number)


def chance_of(log_odds: Floats) -> Floats:
    """The logistic function, in a form that cannot overflow."""
    chance: Floats = (1 + library_of(log_odds).tanh(log_odds / 2)) / 2
    return chance


def rectified(units: Floats) -> Floats:
    """The units of a layer, with 0 for any that is negative."""
    xp = library_of(units)
    zeros = xp.zeros(units.shape, units.dtype)  # numpy compares two arrays far sooner than one with a number.
    positive: Floats = xp.maximum(units, zeros)
    return positive


def wrapped(beats: Floats) -> Floats:
    """How far each is from the nearest whole beat, from -0.5 to 0.5."""
    return (beats + 0.5) % 1 - 0.5
