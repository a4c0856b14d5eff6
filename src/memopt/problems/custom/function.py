"""A user's Python function as an objective."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.population import INFEASIBLE
from memopt.problems.custom.constraints import Constraints
from memopt.problems.custom.space import Space, decoded, is_plain

# Takes points as rows, and returns the values of one or more of the first.
Batch = Callable[[Array], Sequence[Any]]
_HUGE = 1e200


class Failure(NamedTuple):
    """It ends a batch whose earlier values are sound."""

    error: BaseException


class Function:
    """Each call gets an array of its own, which it may change or keep."""

    def __init__(
        self, fun: Any, args: tuple[Any, ...], constraints: Constraints, batch: Batch | None
    ) -> None:
        self.fun, self.args, self.constraints, self.batch = fun, args, constraints, batch
        self.space: Space = constraints.space
        self.is_plain = is_plain(self.space) and not constraints.equalities
        self.infeasible = INFEASIBLE if constraints.parts else math.nan

    def points(self, us: Array) -> Array:
        if self.is_plain:
            return us * self.space.scales
        self.constraints.repair(xs := decoded(self.space, us))
        return xs

    def decode(self, u: Array) -> Array:
        return self.points(u[None])[0]

    def values(self, us: Array) -> Iterable[float]:
        if not self.constraints.parts:
            return self._at(self.points(us))
        if self.batch:
            return self._ranked(us)
        return (self._ranked(u[None])[0] for u in us)

    def _at(self, xs: Array) -> Iterable[float]:
        if not self.batch:
            return self._one_by_one(xs)
        values = self.batch(xs)
        if isinstance(values[-1], Failure):
            return map(as_number, values)
        return [value if isinstance(value, float) else as_number(value) for value in values]

    def _one_by_one(self, xs: Array) -> Iterator[float]:
        fun, args = self.fun, self.args
        for x in xs:
            value = fun(x, *args)
            yield value if isinstance(value, float) else as_number(value)

    def _ranked(self, us: Array) -> list[float]:
        """As in SciPy, the objective is not called at an infeasible point."""
        xs = self.points(us)
        violations = self.constraints.excess(xs).clip(max=1e300).sum(axis=1)
        feasible = xs[violations == 0]
        values = iter(self._at(feasible) if len(feasible) else ())
        ranked = []
        for violation in violations.tolist():
            # A power keeps a violation's digits, whatever its size, and keeps it in its band.
            value = 1e270 * violation**0.1 if violation else next(values, None)
            if value is None:
                break
            ranked.append(value if violation else _squeezed(value))
        return ranked

    def true_value(self, f: float) -> float:
        is_squeezed = self.constraints.parts and f > _HUGE
        return _HUGE * min(f / _HUGE, 1e11) ** 10 if is_squeezed else f


def _squeezed(value: float) -> float:
    """Into the band below all infeasible points."""
    if not math.isfinite(value):
        return math.nan
    return _HUGE * (value / _HUGE) ** 0.1 if value > _HUGE else value


def as_number(value: Any) -> float:
    if isinstance(value, Failure):
        raise value.error
    single = value
    if not isinstance(value, Real | Decimal):
        if np.ma.is_masked(value) and np.size(value) == 1:
            return math.nan
        try:
            single = np.asarray(value).item()
        except (ValueError, TypeError):
            single = None
    if not isinstance(single, Real | Decimal):
        shape = getattr(value, "shape", None)
        found = f"an array of shape {shape}" if shape else f"{value!r:.60}"
        raise InputError(f"The objective returned {found}, and must return one real number.")
    try:
        return float(single)
    except OverflowError:
        return math.inf


def vectorized_batch(fun: Any, args: tuple[Any, ...], xs: Array) -> Sequence[Any]:
    values = fun(xs.T, *args)
    if values is None or np.size(values) != len(xs):
        found = "None" if values is None else f"the shape {np.shape(values)}"
        raise InputError(
            f"With vectorized=True the objective gets {len(xs)} points as columns, and must return "
            f"as many values. It returned {found}."
        )
    return list(np.ma.ravel(values) if np.ma.is_masked(values) else np.ravel(values).tolist())
