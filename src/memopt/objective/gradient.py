"""A user's `jac`: how its values are read, and the wrapper that counts and saves them."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.encodings import Real
from memopt.core.errors import InputError, InputWarning
from memopt.core.evaluation import GRADIENT, JACOBIAN, RESIDUALS, Evaluates, Evaluation, Outputs
from memopt.core.meter import Meter
from memopt.core.persistence.value_log import DERIVATIVE
from memopt.objective.called import as_number
from memopt.objective.variables.form import Form, presented
from memopt.objective.variables.vector import Vector

DIFFERENCES = "2-point", "3-point", "cs"  # SciPy's ways to do without.
Derivative = Callable[[Array], Array]  # At one of the user's points.


def read_jac(jac: Any) -> Callable[..., Any] | bool:
    """A function, True if `fun` returns the gradient too, or False if there is none."""
    if callable(jac):
        return jac
    if jac is None or (isinstance(jac, str) and jac in DIFFERENCES):
        return False
    if isinstance(jac, int | np.integer | np.bool_) and jac in (0, 1):
        return bool(jac)
    raise InputError(
        f"jac={jac!r:.60} is not allowed: give a function, or True if fun returns the gradient too."
    )


def can_use_gradient(variables: Vector) -> bool:
    if variables.is_discrete:
        warnings.warn("jac has no effect, as no variable is real and free.", InputWarning, 2)
    elif not isinstance(variables.encoding, Real):
        raise InputError(
            "jac is not allowed beside a Permutation or a Subset: their search takes no gradient."
        )
    return not variables.is_discrete


def with_jac(
    fun: Any, jac: Any, args: tuple[object, ...], form: Form | None, vectorized: bool
) -> tuple[Any, Derivative | bool]:
    """The function and the `jac` of a `Function`, from the user's."""
    if callable(jac := read_jac(jac)):
        return fun, Separate(jac, args, form, vectorized)
    return WithGradient(fun, form, vectorized) if jac and callable(fun) else fun, jac


def as_gradient(returned: Any, x: Array, form: Form | None) -> Array:
    """In the shape of `x`, which is a point, or has one in each column."""
    slopes = form.slopes(returned) if form and isinstance(returned, Mapping) else returned
    if form and not form.is_bare and slopes is returned:
        raise InputError(
            f"The gradient is {returned!r:.60}: give a dict of slopes, as fun gets one."
        )
    try:
        if slopes is None or np.iscomplexobj(slopes):
            raise TypeError
        table = np.array(slopes, float)
    except (TypeError, ValueError):
        raise InputError(f"The gradient is {returned!r:.60}, and must be real numbers.") from None
    if table.squeeze().shape != x.squeeze().shape:
        raise InputError(
            f"The gradient has the shape {table.shape}, and must have that of x, {x.shape}."
        )
    return table.reshape(x.shape)


class WithGradient:
    """A function that returns its value and its gradient. It can be sent to workers."""

    def __init__(self, fun: Callable[..., Any], form: Form | None, vectorized: bool) -> None:
        self.fun, self.form, self.vectorized = fun, form, vectorized
        self.__name__ = getattr(fun, "__name__", "fun")

    def __call__(self, x: Array, *args: object) -> Any:
        like, returned = np.empty_like(x), self.fun(x, *args)
        if isinstance(returned, float) and not math.isfinite(returned) and not self.vectorized:
            return returned  # A failure needs no gradient.
        value, slopes = pair_of(returned, "its value and its gradient")
        if not self.vectorized:
            value = value if isinstance(value, float) else as_number(value)
            is_sound = math.isfinite(value)
            gradient = as_gradient(slopes, like, self.form) if is_sound else None
            return Evaluation(value, gradient=gradient)
        columns = as_gradient(slopes, like, self.form).T
        if np.size(value) != len(columns):
            raise InputError(f"fun returned {np.size(value)} values for {len(columns)} points.")
        pairs = zip(np.ravel(value), columns, strict=True)
        return [Evaluation(as_number(f), gradient=column.copy()) for f, column in pairs]


def pair_of(returned: Any, what: str) -> tuple[Any, Any]:
    if not (isinstance(returned, tuple | list) and len(returned) == 2):
        raise InputError(f"With jac=True, fun must return {what}. It returned {returned!r:.60}.")
    return returned[0], returned[1]


class Separate:
    """A `jac` that is a function of its own. It gets what `fun` gets."""

    def __init__(
        self, jac: Callable[..., Any], args: tuple[object, ...], form: Form | None, vectorized: bool
    ) -> None:
        self.jac, self.args = presented(jac, form, vectorized), args
        self.form, self.vectorized = form, vectorized

    def __call__(self, x: Array) -> Array:
        point = x[:, None] if self.vectorized else x
        return as_gradient(self.jac(point.copy(), *self.args), point, self.form).ravel()


class Differentiated:
    """It adds the gradient of what the search minimises, where that is wanted.

    There is none at a point that has failed, nor once the gradient has proved wrong.
    """

    def __init__(
        self, inner: Evaluates, called: Evaluates, function: Any, meter: Meter, sign: float
    ) -> None:
        self.inner, self.called, self.function = inner, called, function
        self.meter, self.sign = meter, sign

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterable[Evaluation]:
        is_wanted = GRADIENT in wanted or JACOBIAN in wanted
        return self._added(xs, wanted) if is_wanted else self.inner.evaluate(xs, wanted)

    def _added(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        others = (RESIDUALS,) if RESIDUALS in self.function.outputs else ()
        use = self.meter.gradients
        for x, evaluation in zip(xs, self.inner.evaluate(xs.copy(), others), strict=False):
            if math.isfinite(evaluation.value) and not use.mismatch:
                self.add(x, evaluation, wanted)
                use.count += 1
            else:
                evaluation.gradient = evaluation.jacobian = None
            yield evaluation

    def add(self, x: Array, evaluation: Evaluation, wanted: Outputs) -> None:
        def gradient() -> Array:
            given = self.given(x, evaluation, GRADIENT)
            return np.full(x.size, math.nan) if given is None else given

        evaluation.gradient = self.sign * self.saved(x, x.size, gradient)

    def given(self, x: Array, evaluation: Evaluation, output: str) -> Any:
        if self.function.jac:
            try:
                return self.function.jac(x)
            except self.function.catch:  # Differences take its place.
                return None
        if getattr(evaluation, output) is None:  # The log has the value alone.
            (evaluation,) = self.called.evaluate(x[None].copy(), ())
        return getattr(evaluation, output)

    def saved(self, x: Array, size: int, make: Callable[[], Array]) -> Array:
        """So many numbers from the checkpoint's log, or new ones, which go there."""
        log = self.meter.log
        numbers = log.take(DERIVATIVE, x) if log else None
        if numbers is None or numbers.size != size:
            numbers = make()
            if log:
                log.record(DERIVATIVE, x, numbers)
        return numbers
