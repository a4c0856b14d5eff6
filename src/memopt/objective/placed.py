"""The wrappers that turn points of the search into the user's."""

import math
from collections.abc import Callable, Iterable, Iterator

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs
from memopt.core.values import rank_of_value, rank_of_violation
from memopt.objective.constraints import Constraints


class Decoded:
    def __init__(self, inner: Evaluates, decode: Callable[[Array], Array]) -> None:
        self.inner, self.decode = inner, decode

    def evaluate(self, us: Array, wanted: Outputs) -> Iterable[Evaluation]:
        return self.inner.evaluate(self.decode(us), wanted)


class Constrained:
    """Its values are ranks. As in SciPy, the function is not called at an infeasible point."""

    def __init__(
        self, inner: Evaluates, constraints: Constraints, sign: float, is_lazy: bool
    ) -> None:
        self.inner, self.constraints, self.sign = inner, constraints, sign
        self.least = math.inf
        # A search that can be stopped must not have paid for the constraints at later points.
        self.goes_singly = is_lazy and constraints.rows.has_functions

    def evaluate(self, us: Array, wanted: Outputs) -> Iterable[Evaluation]:
        if self.goes_singly:
            return (evaluation for u in us for evaluation in self._ranked(u[None], wanted))
        return self._ranked(us, wanted)

    def _ranked(self, us: Array, wanted: Outputs) -> Iterator[Evaluation]:
        xs, excess = self.constraints.solutions(us)
        violations, sign = [0.0] * len(xs), self.sign
        if excess is None:
            feasible = xs.copy()  # The function may change them.
        else:
            sums = excess.clip(max=1e300).sum(axis=1)
            violations, feasible = sums.tolist(), xs[sums == 0]
        evaluations = iter(self.inner.evaluate(feasible, wanted) if len(feasible) else ())
        for k, violation in enumerate(violations):
            evaluation = (
                Evaluation(0, violation=violation) if violation else next(evaluations, None)
            )
            if evaluation is None:
                return
            f = (
                rank_of_violation(violation)
                if violation
                else rank_of_value(sign * evaluation.value)
            )
            if f < self.least:  # Reporting it must not cost more calls of the constraints.
                self.least = f
                self.constraints.remember(us[k], xs[k], None if excess is None else excess[k])
            evaluation.value = sign * f
            yield evaluation
