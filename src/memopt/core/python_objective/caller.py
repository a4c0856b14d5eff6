"""The Python end of the bridge. It minds the meter after each value."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, runtime_checkable

import numpy as np

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs
from memopt.core.meter import Meter
from memopt.core.python_objective.bridge import REPEAT, VIOLATED, PythonBridge
from memopt.core.values import INFEASIBLE

LARGEST_BATCH, LARGEST_BUFFER = 1024, 2**20


class Wrappers(Protocol):
    """What lies between the search and a user's function during one run."""

    outermost: Evaluates  # It takes points of the search.
    probed: Evaluates  # It takes the user's points, and so does
    called: Evaluates  # the function itself.

    def close(self) -> None:
        """The search has ended."""

    def save(self) -> dict[str, Any]: ...

    def restore(self, saved: dict[str, Any]) -> None: ...


@runtime_checkable
class PythonObjective(Protocol):
    outputs: Outputs  # What it offers.
    is_lazy: bool  # Whether it evaluates as it is iterated, so that it can be stopped.
    remembers: bool  # Whether repeats are free.
    constraints: Any  # A `Region`.
    region: Any  # The same, or None if it has only bounds.

    def begin(self, meter: Meter) -> None: ...

    def wrappers(self, run: Any, sign: float) -> Wrappers: ...


class PythonCaller:
    def __init__(self, objective: PythonObjective, meter: Meter, x: Array, sign: float) -> None:
        self.objective, self.meter, self.sign = objective, meter, sign
        self.watch: Callable[[], None] | None = None  # After each value.
        self._target = float(meter.tally["target"])
        self._wanted: Outputs = ()
        self._gives_up = False
        self._kept: list[Evaluation] | None = None
        size = max(1, min(LARGEST_BATCH, LARGEST_BUFFER // x.size))
        buffers = np.empty((size, x.size), x.dtype), np.empty(size), np.zeros(size, np.int8)
        self.bridge = PythonBridge(id(self), *buffers, meter.tally)
        objective.begin(meter)
        self.wrap()

    def wrap(self) -> None:
        """Again when the run has been given a log, or rounds."""
        self.wrappers = self.objective.wrappers(self.meter, self.sign)

    @contextmanager
    def keeping(self, wanted: Outputs) -> Iterator[list[Evaluation]]:
        """The evaluations that are made meanwhile, for a search that needs more than values."""
        kept: list[Evaluation] = []
        self._wanted, self._kept = wanted, kept
        try:
            yield kept
        finally:
            self._wanted, self._kept = (), None

    def probe(self, x: Array) -> Evaluation:
        """A call at one of the user's points, after the search, whose best it leaves alone."""
        return self.probe_some(x[None])[0]

    def probe_some(self, xs: Array) -> list[Evaluation]:
        """As one batch, of one or more of the first."""
        evaluations = []
        for evaluation in self.wrappers.probed.evaluate(xs.copy(), self.objective.outputs):
            self.meter.count("probes")
            if not math.isfinite(evaluation.value):
                self.meter.failures.note(evaluation)
            evaluations.append(evaluation)
        return evaluations

    def __call__(self, count: int) -> int:
        meter, (_, points, values, sources, _), done = self.meter, self.bridge, 0
        is_lazy, is_timed = self.objective.is_lazy, "seconds" in meter.limits
        is_plain = not (is_timed or self.objective.region or self.watch or self._wanted)
        sign, target = self.sign, self._target
        try:
            for evaluation in self.wrappers.outermost.evaluate(points[:count], self._wanted):
                values[done] = value = evaluation.value
                if evaluation.is_repeat or evaluation.violation:
                    sources[done] = REPEAT if evaluation.is_repeat else VIOLATED
                done += 1
                is_over = not is_plain and self._mind(evaluation, is_lazy or done == 1)
                if not target < sign * value < math.inf:
                    is_over |= math.isfinite(value) or self._has_failed(evaluation, done)
                if is_over and is_lazy:
                    break
        except BaseException as error:  # It waits until the batch's earlier values are counted.
            # A generator wraps a StopIteration, which is the user's own exception all the same.
            is_wrapped = type(error) is RuntimeError and isinstance(error.__cause__, StopIteration)
            meter.failure = error.__cause__ if is_wrapped else error
            meter.close()
            if done < count:
                values[done] = math.nan
                done += 1
        if self._gives_up:
            self._gives_up = False
            if not self._has_value(done):
                meter.close()
        return done

    def _has_failed(self, evaluation: Evaluation, done: int) -> bool:
        """Note a failure, and say whether the run gives up."""
        meter = self.meter
        meter.failures.note(evaluation)
        self._gives_up = meter.is_in_vain() and not self._has_value(done)
        return self._gives_up

    def _has_value(self, done: int) -> bool:
        """Among the batch's first values, which have not been counted yet."""
        return bool((abs(self.bridge.values[:done]) < INFEASIBLE).any())

    def _mind(self, evaluation: Evaluation, is_new_round: bool) -> bool:
        """Says whether the search must stop."""
        if self._kept is not None:
            self._kept.append(evaluation)
        if self.watch:
            self.watch()
        self.meter.count("rounds", is_new_round)
        if is_overdrawn := self.meter.is_overdrawn():
            self.meter.close()
        return is_overdrawn
