"""SciPy's forms of constraint, read into one."""

from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.objective.variables.form import Form, presented


class Constraint(NamedTuple):
    """Its fields and their closures are in the digest by which a checkpoint knows its problem."""

    values: Callable[
        [Array], Array
    ]  # A row for each point, or as a vectorized function gives them.
    lower: Array
    upper: Array


def is_linear(given: Any) -> bool:
    return not isinstance(given, Mapping) and not hasattr(given, "fun")


def of_rows(given: Any, form: Form, vectorized: bool) -> Any:
    """A constraint on declared variables, as one on their rows. A `jac` has no meaning there."""
    if isinstance(given, Mapping):
        return {**given, "fun": presented(given.get("fun"), form, vectorized), "jac": None}
    if not hasattr(given, "lb"):
        return given
    if is_linear(given):
        raise InputError(
            f"A {type(given).__name__} needs plain bounds. With declared variables, give a "
            "NonlinearConstraint, whose function gets what the objective gets."
        )
    return SimpleNamespace(fun=presented(given.fun, form, vectorized), lb=given.lb, ub=given.ub)


def kept_rows(given: Any) -> Array:
    return np.array(getattr(given, "keep_feasible", False), bool).ravel()


def kept_limits(part: Constraint, is_kept: Array) -> Array:
    """Those of the rows with `keep_feasible`. As in SciPy, it has no effect on an equality."""
    if is_kept.size != part.lower.size and 1 not in (is_kept.size, part.lower.size):
        is_kept = np.full(1, is_kept.any())
    return np.where(is_kept & (part.lower < part.upper), part[1:], [[-np.inf], [np.inf]])


def derivative(given: Any, dim: int) -> Callable[[Array], Array] | None:
    """The Jacobian at a point, if the constraint has one of its own."""
    if is_linear(given):
        matrix = getattr(given, "A", None)
        return lambda x: np.eye(dim) if matrix is None else _dense(matrix, dim)
    is_dict = isinstance(given, Mapping)
    jac, args = (
        (given.get("jac"), given.get("args", ())) if is_dict else (getattr(given, "jac", None), ())
    )
    return (lambda x: _dense(jac(x.copy(), *args), dim)) if callable(jac) else None


def _dense(matrix: Any, dim: int) -> Array:
    array = np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, float)
    return array.reshape(-1, dim) if array.size % dim == 0 else array.reshape(1, -1)


def read(given: Any, dim: int, vectorized: bool) -> Constraint:
    if (
        isinstance(given, Mapping)
        and str(given.get("type")).lower() in ("eq", "ineq")
        and given.get("fun") is not None
    ):
        lower, upper = 0.0, np.inf if given["type"].lower() == "ineq" else 0.0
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
        return lambda xs: numbers(xs.T)
    return lambda xs: np.array([numbers(x).ravel() for x in xs])
