"""Array types. The model's step runs on numpy's arrays when it plays, and on JAX's when it is trained."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Ints = NDArray[np.intp]
Number = TypeVar("Number", float, Floats)

_NUMPY = {np.ndarray, np.float64, float}


def library_of(array: Any) -> Any:
    """numpy, or whichever library with its interface made this array."""
    return np if type(array) in _NUMPY else array.__array_namespace__()


def maths_for(number: Any) -> Any:
    """The module whose `exp` and `log` suit one number. On a plain one, numpy's are ten times slower."""
    return math if type(number) is float else library_of(number)


def chance_of(log_odds: Floats) -> Floats:
    chance: Floats = (1 + library_of(log_odds).tanh(log_odds / 2)) / 2
    return chance
