"""A user's Python function as an objective, and the wrappers that it needs."""

import math
from collections.abc import Callable
from typing import Any

from memopt.core.evaluation import GRADIENT, RESIDUALS, Evaluates, Outputs
from memopt.core.meter import Meter
from memopt.core.persistence.value_log import OBJECTIVE, PROBE
from memopt.core.values import INFEASIBLE
from memopt.objective.called import Batch, Batched, Called
from memopt.objective.constraints import Constraints
from memopt.objective.gradient import Derivative, Differentiated, can_use_gradient
from memopt.objective.logged import Logged
from memopt.objective.placed import Constrained, Decoded
from memopt.objective.remembered import Remembered
from memopt.objective.residuals import Residuals


class Function:
    """It is a `PythonObjective`. With a `batch`, that calls `fun` in its place."""

    outputs: Outputs = ()

    def __init__(
        self,
        fun: Callable[..., Any],
        args: tuple[object, ...],
        constraints: Constraints,
        batch: Batch | None = None,
        remembers: bool = True,
        jac: Derivative | bool = False,
    ) -> None:
        self.fun, self.args, self.constraints, self.batch = fun, args, constraints, batch
        self.variables, self.space = constraints.variables, constraints.space
        self.is_lazy = batch is None
        self.region = constraints if constraints.parts else None
        self.jac = jac if callable(jac) else None  # With True, `fun` gives it too.
        if jac and can_use_gradient(self.variables):
            self.outputs = (*self.outputs, GRADIENT)
        # Only values are remembered, and a descent in a fit needs more.
        may_repeat = self.variables.is_discrete if self.outputs else self.variables.may_repeat
        self.remembers = remembers and may_repeat

    def identity(self) -> dict[str, object]:
        """For the digest that a job saves."""
        names = "fun", "args", "constraints", "batch", "space"
        limit = INFEASIBLE if self.region else math.nan
        rest: dict[str, object] = {"is_plain": self.variables.is_plain, "infeasible": limit}
        rest |= {"jac": self.jac} if self.jac else {}
        return {name: getattr(self, name) for name in names} | rest

    def begin(self, meter: Meter) -> None:
        self.constraints.begin(meter)

    def wrappers(self, meter: Meter, sign: float) -> "Wrappers":
        return Wrappers(self, meter, sign)


class Fit(Function):
    """Its function is a `SumOfSquares`."""

    outputs = (RESIDUALS,)


class Wrappers:
    """From the function outwards."""

    def __init__(self, function: Function, meter: Meter, sign: float) -> None:
        constraints, log = function.constraints, meter.log
        self.with_state: dict[str, Any] = {}
        batch = function.batch
        self.called: Evaluates = Batched(batch) if batch else Called(function.fun, function.args)
        inner: Evaluates = self.called
        self.probed = inner
        if log:
            inner, self.probed = Logged(inner, log, OBJECTIVE), Logged(inner, log, PROBE)
        if RESIDUALS in function.outputs:
            inner = self.with_state[RESIDUALS] = Residuals(inner)
        if GRADIENT in function.outputs:
            inner = Differentiated(inner, self.called, function.jac, meter, sign)
        if function.region:
            inner = Constrained(inner, constraints, sign, function.is_lazy)
        else:
            inner = Decoded(inner, function.variables.decode)
        if function.remembers:
            inner = self.with_state["known"] = Remembered(inner, constraints.keys)
        self.outermost = log.around(inner, function, meter) if log else inner

    def save(self) -> dict[str, Any]:
        return {name: wrapper.save() for name, wrapper in self.with_state.items()}

    def restore(self, saved: dict[str, Any]) -> None:
        for name in saved.keys() & self.with_state.keys():
            self.with_state[name].restore(saved[name])
