"""A user's Python function as an objective, and the wrappers that it needs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from memopt.core.evaluation import GRADIENT, JACOBIAN, RESIDUALS, Evaluates, Outputs
from memopt.core.meter import Meter
from memopt.core.persistence.value_log import OBJECTIVE, PROBE
from memopt.core.run import Run
from memopt.core.values import INFEASIBLE
from memopt.objective.called import Batch, Batched, Called
from memopt.objective.causes import Catch
from memopt.objective.constraints import Constraints
from memopt.objective.costs import Costs, Readings, Residuals
from memopt.objective.dispatched import Dispatched, Workers
from memopt.objective.filling.rounds import Rounds
from memopt.objective.filling.source import Source
from memopt.objective.filling.stream import Stream
from memopt.objective.filling.trip import Pause
from memopt.objective.gradient import Derivative, Differentiated, can_use_gradient
from memopt.objective.jacobian import DifferentiatedFit
from memopt.objective.known import Known, Study
from memopt.objective.logged import Logged
from memopt.objective.losses import Loss
from memopt.objective.placed import Constrained, Decoded
from memopt.objective.recorded import Record, Recorded
from memopt.objective.remembered import Remembered

FIRST_LOOK = 8  # Points, at which a fit looks for missing readings.


class Function:
    """It is a `PythonObjective`. With a `batch`, that calls `fun` in its place."""

    outputs: Outputs = ()
    # A call from Python may set these.
    catch: Catch = ()
    study: Study | None = None
    is_asynchronous = False

    def __init__(
        self,
        fun: Callable[..., Any],
        args: tuple[object, ...],
        constraints: Constraints,
        batch: Batch | Workers | None = None,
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

    @property
    def known_count(self) -> int:
        return self.study.fs.size if self.study else 0

    def identity(self) -> dict[str, object]:
        """For the digest that a job saves."""
        names = "fun", "args", "constraints", "batch", "space"
        limit = INFEASIBLE if self.region else math.nan
        rest: dict[str, object] = {"is_plain": self.variables.is_plain, "infeasible": limit}
        rest |= {"jac": self.jac} if self.jac else {}
        return {name: getattr(self, name) for name in names} | rest

    def begin(self, meter: Meter) -> None:
        self.constraints.begin(meter)

    def called(self, run: Any) -> Evaluates:
        if self.batch is None:
            return Called(self.fun, self.args, self.catch)
        if isinstance(self.batch, Workers):
            return Dispatched(self.batch, run)
        return Batched(self.batch, run.batch_sizes)

    def wrappers(self, run: Run, sign: float) -> "Wrappers":
        return Wrappers(self, run, sign)


class Fit(Function):
    """Its function is a `SumOfSquares`."""

    outputs: Outputs = (RESIDUALS,)

    def __init__(self, *parts: Any, loss: Loss | None = None, nan_policy: object = None) -> None:
        super().__init__(*parts)
        if GRADIENT in self.outputs:
            self.outputs = (*self.outputs, JACOBIAN)
        self.loss, self.readings = loss or Loss(), Readings(nan_policy)

    def begin(self, meter: Meter) -> None:
        super().begin(meter)
        self.readings = Readings(self.readings.policy)
        if self.readings.policy == "omit":
            self._find_missing_readings(meter)

    def _find_missing_readings(self, meter: Meter) -> None:
        """They are NaN at every point of a sample, unlike those where the model fails."""
        readings, budget = self.readings, meter.limits.get("evaluations", math.inf)
        xs = self.variables.sample(int(min(FIRST_LOOK, budget // 4)), np.random.default_rng(0))
        for x in xs:
            if meter.is_late() or not (readings.always_nan is None or readings.always_nan.size):
                break
            if not self.region or self.region.allows(x):
                meter.count("probes")
                (evaluation,) = self.called(meter).evaluate(x[None], self.outputs)
                if evaluation.residuals is not None:
                    readings.note(evaluation)
        if budget < math.inf:
            meter.set_limits(meter.limits | {"evaluations": budget - int(meter.tally["probes"])})


class Wrappers:
    """From the function outwards."""

    def __init__(self, function: Function, run: Run, sign: float) -> None:
        self.function, self.run, self.with_state = function, run, dict[str, Any]()
        self.record = self.with_state["record"] = Record(run, function.space.lower.size)
        self.called = self._costed(called := function.called(run))
        self.probed, saved = self._saved(self.called, PROBE), self._saved(self.called, OBJECTIVE)
        self.stream: Stream | None = None
        if not run.filler:
            outermost = self._placed(saved, sign)
        elif function.is_asynchronous and isinstance(called, Dispatched):
            source = self._source(self._saved(self._costed(Pause()), OBJECTIVE), sign)
            outermost = self.stream = self.with_state["stream"] = Stream(source, called)
        else:
            outermost = Rounds(self._source(Pause(), sign), saved, function.is_lazy)
        self.outermost = run.log.around(outermost, function, run) if run.log else outermost

    def _costed(self, inner: Evaluates) -> Evaluates:
        fit = self.function
        return Costs(inner, fit.readings, fit.loss) if isinstance(fit, Fit) else inner

    def _saved(self, inner: Evaluates, purpose: int) -> Evaluates:
        log = self.run.log
        return Recorded(Logged(inner, log, purpose) if log else inner, self.record)

    def _placed(self, inner: Evaluates, sign: float) -> Evaluates:
        """The wrappers between a point of the search and the user's."""
        function, constraints = self.function, self.function.constraints
        if GRADIENT in function.outputs:
            kind = DifferentiatedFit if isinstance(function, Fit) else Differentiated
            inner = kind(inner, self.called, function, self.run, sign)
            self.differentiated = kind(self.probed, self.called, function, self.run, sign)
        if isinstance(function, Fit):
            inner = self.with_state[RESIDUALS] = Residuals(inner, function.loss)
        if study := function.study:
            inner = self.with_state["study"] = Known(inner, study, constraints)
        if function.region:
            inner = Constrained(inner, constraints, sign, function.is_lazy)
        else:
            inner = Decoded(inner, function.variables.decode)
        if function.remembers:
            inner = self.with_state["known"] = Remembered(inner, constraints.keys)
        return inner

    def _source(self, inner: Evaluates, sign: float) -> Source:
        keys = self.function.constraints.keys if self.function.remembers else None
        source = self.with_state["filler"] = Source(self._placed(inner, sign), self.run, keys)
        return source

    def close(self) -> None:
        if self.stream:
            self.stream.close()

    def save(self) -> dict[str, Any]:
        return {name: wrapper.save() for name, wrapper in self.with_state.items()}

    def restore(self, saved: dict[str, Any]) -> None:
        for name in saved.keys() & self.with_state.keys():
            self.with_state[name].restore(saved[name])
