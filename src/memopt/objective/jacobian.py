"""A fit's `jac`: the residuals' Jacobian, whose rows follow the residuals through every step."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.evaluation import JACOBIAN, Evaluation, Outputs
from memopt.local_search.levenberg_marquardt import MOST_NUMBERS
from memopt.objective.gradient import Derivative, Differentiated, pair_of, read_jac
from memopt.objective.residuals import SumOfSquares
from memopt.objective.variables.form import Form, presented


def fit_with_jac(
    fun: Any, jac: Any, args: tuple[object, ...], form: Form | None, vectorized: bool
) -> tuple[Any, Derivative | bool]:
    """The function and the `jac` of a `Fit`, from the user's."""
    if not callable(fun):
        return fun, False
    if (jac := read_jac(jac)) is True:
        return WithJacobian(fun, form, vectorized), True
    return SumOfSquares(fun, vectorized), jac and SeparateJacobian(jac, args, form, vectorized)


def as_jacobians(returned: Any, x: Array, form: Form | None) -> list[Any]:
    """A matrix, dense or sparse, for the point `x` or for each of its columns."""
    try:
        if form and isinstance(returned, Mapping):
            columns = np.broadcast_arrays(*form.slopes(returned))
            returned = np.stack(columns, axis=-x.ndim)
        table = _table(returned, x.shape)
    except InputError:
        raise
    except (TypeError, ValueError):
        shape = ", ".join(map(str, x.shape))
        found = (
            f"has the shape {returned.shape}"
            if hasattr(returned, "shape")
            else f"is {returned!r:.60}"
        )
        raise InputError(
            f"The Jacobian {found}, and must have the shape (m, {shape}) for m residuals."
        ) from None
    return [table] if table.ndim == 2 else list(np.moveaxis(table, -1, 0))


def _table(returned: Any, shape: tuple[int, ...]) -> Any:
    """As the residuals are, the data sets come in turn, and real parts before imaginary."""
    parts = list(returned.values()) if isinstance(returned, Mapping) else returned
    if isinstance(parts, list | tuple) and any(np.ndim(part) > len(shape) for part in parts):
        return _stacked([_table(part, shape) for part in parts])
    if parts is None:
        raise TypeError
    kind = complex if np.iscomplexobj(parts) else float
    table: Any
    if sparse.issparse(parts):
        table = sparse.csr_array(parts, dtype=kind, copy=True)
    else:
        table = np.array(parts, kind)
        is_bare = table.shape[-1:] == shape[:1] and shape[1:] == (1,)  # Of one point, all the same.
        if table.shape[-len(shape) :] == shape or shape[0] == 1 or is_bare:
            table = table.reshape(-1, *shape)
    if table.shape[1:] != shape and (table.shape[1:], 1) != (shape[:1], shape[-1]):
        raise ValueError
    return _stacked([table.real, table.imag]) if kind is complex else table


def _stacked(tables: list[Any]) -> Any:
    if any(map(sparse.issparse, tables)):
        return sparse.vstack([sparse.csr_array(table) for table in tables], format="csr")
    return np.vstack(tables)


class WithJacobian(SumOfSquares):
    """Of a function that returns its residuals and their Jacobian."""

    def __init__(self, fun: Callable[..., Any], form: Form | None, vectorized: bool) -> None:
        super().__init__(fun, vectorized)
        self.form = form

    def __call__(self, x: Array, *args: object) -> Any:
        like, returned = np.empty_like(x), self.fun(x, *args)
        if isinstance(returned, float) and not np.isfinite(returned):
            returned = returned, None
        residuals, jacobian = pair_of(returned, "its residuals and their Jacobian")
        costs = self.costs(residuals, like)
        if any(cost.residuals is not None for cost in costs):
            for cost, table in zip(costs, as_jacobians(jacobian, like, self.form), strict=True):
                cost.jacobian = table
        return costs if self.vectorized else costs[0]


class SeparateJacobian:
    """A `jac` that is a function of its own. It gets what `fun` gets."""

    def __init__(
        self, jac: Any, args: tuple[object, ...], form: Form | None, vectorized: bool
    ) -> None:
        self.jac, self.args = presented(jac, form, vectorized), args
        self.form, self.vectorized = form, vectorized

    def __call__(self, x: Array) -> Any:
        point = x[:, None] if self.vectorized else x
        return as_jacobians(self.jac(point.copy(), *self.args), point, self.form)[0]


class DifferentiatedFit(Differentiated):
    """It adds the Jacobian, if that fits in memory, or else the cost's gradient."""

    def add(self, x: Array, evaluation: Evaluation, wanted: Outputs) -> None:
        fit: Any = self.function
        if (residuals := evaluation.residuals) is None:  # The log had no room for them.
            return
        if JACOBIAN not in wanted:
            pulls = fit.loss.weighed(residuals) * fit.loss.slopes(residuals)
            gradient = self.saved(x, x.size, lambda: pulls @ self._kept_rows(x, evaluation))
            evaluation.gradient = self.sign * gradient
        elif (size := residuals.size * x.size) <= MOST_NUMBERS:
            numbers = self.saved(x, size, lambda: _dense(self._kept_rows(x, evaluation)))
            evaluation.jacobian = numbers.reshape(-1, x.size)
        else:
            evaluation.jacobian = None

    def _kept_rows(self, x: Array, evaluation: Evaluation) -> Any:
        fit: Any = self.function
        table, readings = self.given(x, evaluation, JACOBIAN), fit.readings
        if table is None:
            table = np.full((readings.size, x.size), np.nan)
        if (rows := table.shape[0]) != readings.size:
            raise InputError(f"The Jacobian has {rows} rows, for {readings.size} residuals.")
        return table if readings.omitted is None else table[readings.kept(np.arange(rows))]


def _dense(table: Any) -> Array:
    return table.toarray() if sparse.issparse(table) else table
