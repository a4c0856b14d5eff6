"""A user's Python function as an objective."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.python_objective.caller import Repeat
from memopt.core.values import INFEASIBLE
from memopt.problems.custom.constraints import Constraints
from memopt.problems.custom.space import is_discrete

# Takes points as rows, and returns the values of one or more of the first.
Batch = Callable[[Array], Sequence[Any]]
_HUGE = 1e200
MEMORY_BYTES, ENTRY_BYTES = 2**28, 160  # For remembered values, and what Python adds to each.
# Constraints called at so many points use up one evaluation. It leaves a margin below five for
# the first look at them, and for reporting the result.
CONSTRAINT_POINTS = 4.5
RECENT = 64  # Solutions that are kept, as a callback asks for the same one again and again.


class Failure(NamedTuple):
    """It ends a batch whose earlier values are sound."""

    error: BaseException


class Function:
    """Each call gets an array of its own, which it may change or keep. It is a `PythonObjective`.

    If it `remembers`, no point of an all-integer problem is evaluated twice.
    """

    def __init__(
        self,
        fun: Callable[..., Any],
        args: tuple[object, ...],
        constraints: Constraints,
        batch: Batch | None,
        remembers: bool = True,
    ) -> None:
        self.fun, self.args, self.constraints, self.batch = fun, args, constraints, batch
        self.space, self.is_lazy = constraints.space, batch is None
        self.region = constraints if constraints.parts else None
        self.infeasible = INFEASIBLE if constraints.parts else math.nan
        self.remembers = remembers and is_discrete(self.space)
        self.is_metered = self.remembers or not constraints.are_linear
        self.most_known = MEMORY_BYTES // (8 * self.space.lower.size + ENTRY_BYTES)
        self._solutions: dict[bytes, tuple[Array, float]] = {}
        self.begin(None)

    def identity(self) -> dict[str, object]:
        names = "fun", "args", "constraints", "batch", "space"
        rest = {"is_plain": self.constraints.is_plain, "infeasible": self.infeasible}
        return {name: getattr(self, name) for name in names} | rest

    def begin(self, saved: dict[str, Array] | None) -> None:
        """At the start of a run, or with what a snapshot has saved."""
        self.known: dict[bytes, float] = {}
        if saved:
            self.known = dict(zip(map(bytes, saved["xs"]), saved["fs"].tolist(), strict=True))
            self.constraints.rows.points = int(saved["points"])
            self.constraints.rows.calls[:] = saved["calls"]

    def save(self) -> dict[str, Array]:
        xs = np.frombuffer(b"".join(self.known), np.uint8).reshape(-1, 8 * self.space.lower.size)
        counts = {
            "points": np.array(self.constraints.rows.points),
            "calls": self.constraints.rows.calls,
        }
        return {"xs": xs, "fs": np.array(list(self.known.values()), float)} | counts

    def extra_work(self) -> float:
        return self.constraints.rows.points / CONSTRAINT_POINTS

    def limit_work(self, most: float) -> None:
        self.constraints.most_points = most * CONSTRAINT_POINTS

    def solution(self, u: Array) -> tuple[Array, float]:
        """The user's point, and by how much it breaks its worst constraint. It is no work."""
        if (key := u.tobytes()) not in self._solutions:
            rows, most = self.constraints.rows, self.constraints.most_points
            points, self.constraints.most_points = rows.points, math.inf
            xs, is_off = self.constraints.place(u[None])
            violation = float(self.constraints.settle(xs, is_off).max())
            rows.points, self.constraints.most_points = points, most
            self._solutions = dict(list(self._solutions.items())[-RECENT:]) | {
                key: (xs[0], violation)
            }
        x, violation = self._solutions[key]
        return x.copy(), violation

    def decode(self, u: Array) -> Array:
        return self.solution(u)[0] if self.region else self.constraints.place(u[None])[0][0]

    def settle(self, u: Array) -> Array:
        """The point of the search that lies where this one is evaluated."""
        return (
            self.constraints.encode(self.decode(u))
            if self.region or self.space.is_whole.any()
            else u
        )

    def values(self, us: Array) -> Iterable[float]:
        if not (self.region or self.remembers):
            return self._at(self.constraints.place(us)[0])
        if self.batch or self.constraints.are_linear:
            return self._ranked(us, self._at)
        return (value for u in us for value in self._ranked(u[None], self._at))

    def replayed(self, us: Array, values: list[float]) -> list[float]:
        """Logged values, whose work is counted again, though the objective is not called."""
        rows, tagged = self.constraints.rows, []
        if not self.is_metered:
            return values
        if not (self.remembers or self.constraints.has_curves):
            rows.points += len(us)
            rows.calls += len(us) * rows.is_function
            return values
        for u, value in zip(us, values, strict=True):
            (again,) = self._ranked(u[None], lambda xs, value=value: [self.true_value(value)])
            tagged.append(Repeat(value) if type(again) is Repeat else value)
        return tagged

    def _ranked(self, us: Array, evaluate: Callable[..., Iterable[float]]) -> Iterator[float]:
        """As in SciPy, the objective is not called at an infeasible point."""
        xs, is_off = self.constraints.place(us)
        if self.remembers:
            return self._remembered(xs, is_off, evaluate)
        return self._of_new(xs, is_off, evaluate)

    def _remembered(
        self, xs: Array, is_off: Array, evaluate: Callable[..., Iterable[float]]
    ) -> Iterator[float]:
        self._forget_some()
        keys = list(map(bytes, xs))
        new = list(
            {key: k for k, key in reversed(list(enumerate(keys))) if key not in self.known}.values()
        )
        new.sort()
        values = self._of_new(xs[new], is_off[new], evaluate)
        for key in keys:
            if key in self.known:
                yield Repeat(self.known[key])
            elif (value := next(values, None)) is None:
                return
            else:
                self.known[key] = value
                yield value

    def _of_new(
        self, xs: Array, is_off: Array, evaluate: Callable[..., Iterable[float]]
    ) -> Iterator[float]:
        violations, feasible = [0.0] * len(xs), xs
        if self.constraints.may_be_broken(is_off):
            sums = self.constraints.settle(xs, is_off).clip(max=1e300).sum(axis=1)
            violations, feasible = sums.tolist(), xs[sums == 0]
        values = iter(evaluate(feasible) if len(feasible) else ())
        for violation in violations:
            # A power keeps a violation's digits, whatever its size, and keeps it in its band.
            value = 1e270 * violation**0.1 if violation else next(values, None)
            if value is None:
                return
            yield (
                value
                if violation or not self.region or -_HUGE < value < _HUGE
                else _squeezed(value)
            )

    def _forget_some(self) -> None:
        if len(self.known) > self.most_known:
            self.known = dict(list(self.known.items())[len(self.known) // 2 :])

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
