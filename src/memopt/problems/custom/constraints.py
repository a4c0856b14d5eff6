"""SciPy's constraints. An infeasible point ranks after all feasible ones, by its violation."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.problems.custom.space import Space

EQUALITY_TOLERANCE = 1e-8  # As a share of the value, or of 1 if that is more.
NEWTON_STEPS = 12


class Constraint(NamedTuple):
    values: Callable[[Array], Array]  # A row for each point.
    lower: Array
    upper: Array

    def excess(self, xs: Array) -> Array:
        values = self.values(xs)
        if self.lower.size not in (1, values.shape[1]):
            raise InputError(
                f"A constraint returned {values.shape[1]} values for {self.lower.size} bounds."
            )
        with np.errstate(invalid="ignore", over="ignore"):
            slack = np.where(self.is_equality(), EQUALITY_TOLERANCE * abs(self.lower).clip(1), 0)
            excess = np.fmax(self.lower - values, values - self.upper) - slack
        return np.where(np.isnan(values), np.inf, np.fmax(excess, 0))

    def is_equality(self) -> Array:
        return self.lower == self.upper


class Constraints:
    def __init__(self, given: Any, space: Space, vectorized: bool) -> None:
        given = given if isinstance(given, list | tuple | set) else [given] * (given is not None)
        self.parts = [_read(part, space.lower.size, vectorized) for part in given]
        self.equalities = [part for part in self.parts if part.is_equality().any()]
        self.space = space

    def excess(self, xs: Array) -> Array:
        """By how much each point, a row, breaks each constraint."""
        return np.hstack([np.zeros((len(xs), 1)), *(part.excess(xs) for part in self.parts)])

    def repair(self, xs: Array) -> None:
        """Move points onto the equalities by Newton's method, as no sample would ever hit one."""
        for x in xs if self.equalities else ():
            lower, upper = self.space.lower, self.space.upper
            movable, width = (lower < upper) & ~self.space.is_whole, upper - lower
            for _ in range(NEWTON_STEPS):
                steps = np.diag(np.where(x > lower + width / 2, -1e-7, 1e-7) * width)[movable]
                gaps = self._gaps(np.vstack([x, x + steps]))
                if not (np.isfinite(gaps).all() and abs(gaps[0]).max() > EQUALITY_TOLERANCE / 100):
                    break
                moved = x - np.linalg.lstsq((gaps[1:] - gaps[0]).T, gaps[0])[0] @ steps
                x[:] = moved.clip(lower, upper)
                movable &= x == moved

    def _gaps(self, xs: Array) -> Array:
        gaps = []
        for part in self.equalities:
            values = part.values(xs)
            wanted, chosen = (
                np.resize(a, values.shape[1]) for a in (part.lower, part.is_equality())
            )
            gaps.append((values[:, chosen] - wanted[chosen]) / abs(wanted[chosen]).clip(1))
        return np.hstack(gaps)


def _read(given: Any, dim: int, vectorized: bool) -> Constraint:
    if isinstance(given, Mapping) and given.get("type") in ("eq", "ineq") and "fun" in given:
        lower, upper = 0.0, np.inf if given["type"] == "ineq" else 0.0
        values = _of_function(given["fun"], given.get("args", ()), vectorized)
    elif hasattr(given, "lb") and hasattr(given, "ub"):
        lower, upper = given.lb, given.ub
        if hasattr(given, "fun"):
            values = _of_function(given.fun, (), vectorized)
        else:
            values = _of_matrix(getattr(given, "A", None), dim)
    else:
        raise InputError(
            f"constraints: {given!r:.60} is no NonlinearConstraint, LinearConstraint or Bounds."
        )
    sides = np.broadcast_arrays(*(np.array(side, float).ravel() for side in (lower, upper)))
    if not (sides[0] <= sides[1]).all():
        raise InputError(f"A constraint has the bounds {lower} and {upper}, which nothing meets.")
    return Constraint(values, *sides)


def _of_matrix(matrix: Any, dim: int) -> Callable[[Array], Array]:
    if matrix is None:
        return lambda xs: xs
    if matrix.shape[1] != dim:
        raise InputError(f"A LinearConstraint has {matrix.shape[1]} columns for {dim} variables.")
    # Point by point: a product of matrices rounds by their shapes, which matters on the boundary.
    return lambda xs: np.array([np.ravel(matrix @ x) for x in xs])


def _of_function(function: Any, args: Any, vectorized: bool) -> Callable[[Array], Array]:
    def numbers(x: Array) -> Array:
        if (result := function(x.copy(), *args)) is None:
            raise InputError("A constraint returned None, and must return numbers.")
        return np.array(result, float)

    if vectorized:
        return lambda xs: numbers(xs.T).reshape(-1, len(xs)).T
    return lambda xs: np.array([numbers(x).ravel() for x in xs])
