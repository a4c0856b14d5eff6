"""The loop that drives any scheme from its start to its outcome."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

from memopt.core.budget import Budget
from memopt.core.population import Population, Solution, distinct, diversity
from memopt.core.problem import Problem
from memopt.core.run import Run

CURVE_POINTS = 100


@dataclass
class State:
    """All that a scheme changes as it goes."""

    population: Population

    def offer(self, run: Run) -> list[Solution]:
        members = zip(self.population.xs, self.population.fs, strict=True)
        return [run.solution(x, f) for x, f in members]

    def gauges(self, run: Run) -> dict[str, float]:
        """The present value of each tracked curve."""
        return {"diversity": diversity(run.encoding, self.population)}

    def totals(self) -> dict[str, float]:
        """Counts of the work done, which join the run's metrics."""
        return {}


class Scheme(Protocol):
    """It may also have `check(encoding)`, and `uncounted`: the limits that it would never meet."""

    def start(self, run: Run) -> State: ...

    def step(self, run: Run, state: Any) -> None:
        """One pass through the paper's main loop."""


@dataclass(frozen=True)
class Outcome:
    """What a run found. Values are in the problem's own sense."""

    best: Solution
    optima: list[Solution]
    stop_reason: str
    totals: dict[str, float]
    curves: dict[str, list[float]]


def solve(
    scheme: Scheme,
    problem: Problem,
    budget: Budget,
    seed: int,
    watch: Callable[[float], None] = lambda progress: None,
) -> Outcome:
    run = Run(problem, budget.or_default(problem.budget), seed, watch)
    evaluator = run.evaluator
    state = scheme.start(run)
    curves: dict[str, list[float]] = {}
    due = 0.0
    while True:
        stop_reason = run.stop_reason
        if stop_reason or run.progress >= due:
            best_f = evaluator.sign * float(evaluator.tally["best"])
            point = {"evaluations": run.evaluations, "best_f": best_f, **state.gauges(run)}
            for name, value in point.items():
                curves.setdefault(name, []).append(value)
            due = run.progress + 1 / CURVE_POINTS
        if stop_reason:
            break
        scheme.step(run, state)

    best = run.solution(evaluator.best_x, evaluator.tally["best"])
    optima = distinct(run.encoding, [*state.offer(run), best])
    best, *optima = (replace(s, f=evaluator.sign * s.f + 0.0) for s in (best, *optima))
    return Outcome(best, optima, stop_reason, state.totals(), curves)
