"""The innermost wrapper, which calls the user's function and reads what it returns."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.evaluation import Evaluation, Outputs
from memopt.objective.causes import Catch, cause_of

# Takes points as rows, and returns the values of one or more of the first.
Batch = Callable[[Array], Sequence[Any]]


class Failure(NamedTuple):
    """It ends a batch whose earlier values are sound."""

    error: BaseException


class Called:
    """Each call gets an array of its own, which it may change or keep."""

    def __init__(self, fun: Callable[..., Any], args: tuple[object, ...], catch: Catch) -> None:
        self.fun, self.args, self.catch = fun, args, catch

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        fun, args = self.fun, self.args
        for x in xs:
            try:
                value = fun(x, *args)
            except self.catch as error:
                value = failed(cause_of(error))
            yield Evaluation(value) if isinstance(value, float) else as_evaluation(value)


class Batched:
    def __init__(self, batch: Batch, sizes: Counter[int]) -> None:
        self.batch, self.sizes = batch, sizes

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        self.sizes[len(xs)] += 1
        for value in self.batch(xs):
            yield as_evaluation(value)


def failed(cause: str) -> Evaluation:
    return Evaluation(math.nan, cause=cause)


def as_evaluation(value: Any) -> Evaluation:
    if isinstance(value, float):  # A worker's answer may carry more.
        if cause := getattr(value, "cause", ""):
            return failed(cause)
        return getattr(value, "evaluation", None) or Evaluation(value)
    return value if isinstance(value, Evaluation) else Evaluation(as_number(value))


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
    return caught_batch((), fun, args, xs)


def caught_batch(catch: Catch, fun: Any, args: tuple[Any, ...], xs: Array) -> Sequence[Any]:
    try:
        values = fun(xs.T, *args)
    except catch as error:
        return [failed(cause_of(error)) for _ in xs]
    if values is None or np.size(values) != len(xs):
        found = "None" if values is None else f"the shape {np.shape(values)}"
        raise InputError(
            f"With vectorized=True the objective gets {len(xs)} points as columns, and must return "
            f"as many values. It returned {found}."
        )
    return list(np.ma.ravel(values) if np.ma.is_masked(values) else np.ravel(values).tolist())
