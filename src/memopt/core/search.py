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
    run, curves = Run(problem, budget.or_default(problem.budget), seed, watch), _Curves(problem)
    outcome = solved = _search(scheme, run, curves)
    while problem.harder and outcome.best.f == problem.ideal:
        solved, harder = outcome, problem.harder(outcome.best.x)
        if harder is None:
            return outcome
        run.take_up(problem := harder)
        if run.finished:
            break
        outcome = _search(scheme, run, curves)
    # If the last instance was too hard, the answer is that of the one before.
    best = replace(solved.best, evaluations=run.evaluations, seconds=run.seconds)
    stop_reason = run.stop_reason or outcome.stop_reason
    return replace(outcome, best=best, optima=solved.optima, stop_reason=stop_reason)


def _search(scheme: Scheme, run: Run, curves: "_Curves") -> Outcome:
    evaluator, state = run.evaluator, scheme.start(run)
    while not (stop_reason := run.stop_reason):
        if run.progress >= curves.due:
            curves.add(run, state)
        scheme.step(run, state)
    curves.add(run, state)

    best = run.solution(evaluator.best_x, evaluator.tally["best"])
    optima = distinct(run.encoding, [*state.offer(run), best])
    best, *optima = (replace(s, f=evaluator.sign * s.f + 0.0) for s in (best, *optima))
    iterations = int(evaluator.tally["ls_iterations"])
    totals = state.totals() | ({"ls_iterations": iterations} if iterations else {})
    return Outcome(best, optima, stop_reason, totals, curves.values)


class _Curves:
    def __init__(self, problem: Problem) -> None:
        self.problems_gauges = problem.gauges
        self.values: dict[str, list[float]] = {}
        self.due = 0.0

    def add(self, run: Run, state: State) -> None:
        best_f = run.evaluator.sign * float(run.evaluator.tally["best"])
        point = {"evaluations": run.evaluations, "best_f": best_f, **state.gauges(run)}
        if self.problems_gauges:
            point |= self.problems_gauges(state.population.xs)
        for name, value in point.items():
            self.values.setdefault(name, []).append(value)
        self.due = run.progress + 1 / CURVE_POINTS
