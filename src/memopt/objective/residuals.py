"""A user's function that returns residuals, as an objective: half the sum of their squares."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.evaluation import Evaluation


class SumOfSquares:
    """It can be sent to workers. With `vectorized`, it evaluates each column."""

    def __init__(self, fun: Callable[..., Any], vectorized: bool = False) -> None:
        self.fun, self.vectorized = fun, vectorized
        self.__name__ = getattr(fun, "__name__", "fun")

    def __call__(self, x: Array, *args: object) -> Any:
        costs = self.costs(self.fun(x, *args), x)
        return costs if self.vectorized else costs[0]

    def costs(self, returned: Any, x: Array) -> list[Evaluation]:
        rows = residual_rows(returned, x.shape[1] if self.vectorized else None)
        costs = [Evaluation(float(np.vdot(row, row)) / 2, row) for row in rows]
        if rows.shape[1] == 1:  # It may stand for any number of them, from a model that failed.
            costs = [cost if math.isfinite(cost.value) else Evaluation(math.nan) for cost in costs]
        return costs


def residual_rows(returned: Any, points: int | None) -> Array:
    """A row for each point, which has the data sets in turn, and real parts before imaginary."""
    try:
        table = _table(returned, points)
    except InputError:
        raise
    except (TypeError, ValueError):
        wanted = f"a column of residuals for each of {points} points" if points else "residuals"
        raise InputError(
            f"The function returned {returned!r:.60}, and must return {wanted}."
        ) from None
    if not table.size:
        raise InputError("The function returned no residuals.")
    return np.ascontiguousarray(table.T)


def _refuse_transposed(shape: tuple[int, ...], points: int | None) -> None:
    if len(shape) == 2 and shape[0] == points != 1 and shape[1] not in (1, points):
        raise InputError(
            f"With vectorized=True the function gets {points} points as columns, and must return "
            "a column of residuals for each. It returned a row for each: transpose it."
        )


def _table(returned: Any, points: int | None) -> Array:
    if returned is None or isinstance(returned, str):
        raise TypeError
    parts = list(returned.values()) if isinstance(returned, Mapping) else returned
    if isinstance(parts, list | tuple) and not all(map(np.isscalar, parts)):
        if len({np.shape(part) for part in parts}) == 1:
            _refuse_transposed((len(parts), *np.shape(parts[0])), points)
        return np.vstack([_table(part, points) for part in parts])
    is_complex = np.iscomplexobj(parts)
    kind = complex if is_complex else float
    table: Array
    if np.ma.isMA(parts):
        table = np.ma.filled(np.ma.array(parts, kind, copy=True), np.nan)
    else:
        table = np.array(parts, kind)
    _refuse_transposed(table.shape, points)
    if points and table.size == 1 and not np.isfinite(table).any():
        table = np.full(points, table.item())
    table = table.reshape(-1, points or 1)
    return np.vstack([table.real, table.imag]) if is_complex else table
