"""A user's function that returns residuals, as an objective: half the sum of their squares."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.evaluation import Evaluates, Evaluation, Outputs

MOST_TIES = 16


class SumOfSquares:
    """It can be sent to workers. With `vectorized`, it evaluates each column."""

    def __init__(self, fun: Callable[..., Any], vectorized: bool = False) -> None:
        self.fun, self.vectorized = fun, vectorized
        self.__name__ = getattr(fun, "__name__", "fun")

    def __call__(self, x: Array, *args: object) -> Any:
        shape, returned = x.shape, self.fun(x, *args)
        try:
            if returned is None or np.iscomplexobj(returned) or isinstance(returned, str):
                raise TypeError
            table = (
                np.ma.filled(np.ma.array(returned, float, copy=True), np.nan)
                if np.ma.isMA(returned)
                else np.array(returned, float)
            )
            rows = table.reshape(-1, shape[1]).T if self.vectorized else table.reshape(1, -1)
        except (TypeError, ValueError):
            wanted = (
                f"a column of real residuals for each of {shape[-1]} points"
                if self.vectorized
                else "real residuals"
            )
            raise InputError(
                f"The function returned {returned!r:.60}, and must return {wanted}."
            ) from None
        if not rows.size:
            raise InputError("The function returned no residuals.")
        costs = [
            Evaluation(float(np.vdot(row, row)) / 2, row) for row in np.ascontiguousarray(rows)
        ]
        return costs if self.vectorized else costs[0]


class Residuals:
    """The wrapper that checks their number, and keeps those that a result may need."""

    def __init__(self, inner: Evaluates) -> None:
        self.inner, self.least = inner, np.inf
        self.best: dict[bytes, Array] = {}  # At the points of the least cost.
        self.latest = b"", np.zeros(0)  # Under noise, the answer is the last point.

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        keys = [x.tobytes() for x in xs]  # Before the function can change them.
        for key, evaluation in zip(keys, self.inner.evaluate(xs, wanted), strict=False):
            if (residuals := evaluation.residuals) is not None:
                self.check(residuals)
                self.latest = key, residuals
                if evaluation.value < self.least:
                    self.least, self.best = evaluation.value, {}
                if evaluation.value == self.least and len(self.best) < MOST_TIES:
                    self.best[key] = residuals
            yield evaluation

    def check(self, residuals: Array) -> None:
        if (size := self.latest[1].size) not in (0, residuals.size):
            raise InputError(
                f"The function returned {residuals.size} residuals, and before {size}."
            )

    def at(self, x: Array) -> Array | None:
        key, residuals = self.latest
        return self.best.get(x.tobytes(), residuals if x.tobytes() == key else None)

    def save(self) -> tuple[float, list[tuple[Array, Array]]]:
        return self.least, [(np.frombuffer(key), part) for key, part in self.best.items()]

    def restore(self, saved: tuple[float, list[tuple[Array, Array]]]) -> None:
        self.least, self.best = saved[0], {x.tobytes(): part for x, part in saved[1]}
