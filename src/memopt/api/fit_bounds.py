"""The bounds of SciPy's `least_squares` and `curve_fit`: all the lower, and then all the upper."""

import warnings
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError, InputWarning


def as_pairs(bounds: Any, x0: Any) -> Any:
    """With two parameters, either form may be meant. If both make sense, they are pairs."""
    is_listed = isinstance(bounds, list) and all(isinstance(pair, tuple) for pair in bounds)
    if not isinstance(bounds, tuple | list | np.ndarray) or is_listed:
        return bounds
    try:
        lower, upper = _numbers(bounds[0], -np.inf), _numbers(bounds[1], np.inf)
        first = np.zeros(0) if x0 is None else np.atleast_2d(np.array(x0, float))
        size = np.broadcast_shapes(lower.shape, upper.shape, first.shape[1:])
    except (TypeError, ValueError, IndexError):
        return bounds
    if len(bounds) != 2 or len(size) > 1:
        return bounds
    if not size:
        raise InputError(
            "bounds has one lower and one upper bound for all parameters: give x0 too."
        )
    sides = np.column_stack([np.broadcast_to(side, size) for side in (lower, upper)])
    if not lower.shape == upper.shape == (2,):
        return sides
    pairs = np.array([[_numbers(low, -np.inf), _numbers(high, np.inf)] for low, high in bounds])
    if not _makes_sense(sides, first) or not (sides[:, 0] < sides[:, 1]).any():
        return bounds
    if not _makes_sense(pairs, first) or not (pairs[:, 0] < pairs[:, 1]).any():
        return sides
    if isinstance(bounds, tuple):
        warnings.warn(
            f"bounds={bounds!r:.80} is read as a (lower, upper) pair for each parameter. For "
            "SciPy's (lower bounds, upper bounds) give Bounds(lower, upper), and for pairs a list.",
            InputWarning,
            stacklevel=3,
        )
    return bounds


def _numbers(side: Any, if_none: float) -> Array:
    values = np.array(side, object)
    return np.where(np.equal(values, np.array(None)), if_none, values).astype(float)


def _makes_sense(pairs: Array, guesses: Array) -> bool:
    lower, upper = pairs.T
    has_room = (lower <= upper) & (lower < np.inf) & (upper > -np.inf)
    holds_guesses = not guesses.size or ((lower <= guesses) & (guesses <= upper)).all()
    return bool(has_room.all() and holds_guesses)
