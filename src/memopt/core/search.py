"""The loop that drives any scheme from its start to its outcome."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

from memopt.core.budget import Budget
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.population import Population, Solution, distinct, diversity
from memopt.core.problem import Problem
from memopt.core.run import Run
from memopt.core.values import INFEASIBLE

CURVE_POINTS = 100
FIRST_RECHECK, LATE = 30, 0.8  # In evaluations, and in progress.
NOISE = 1e-10  # A lesser share is rounding, as when threads add in another order.
_TOTALS = ("ls_iterations", "infeasible")


@dataclass
class State:
    """All that a scheme changes as it goes."""

    population: Population

    def offer(self, run: Run) -> list[Solution]:
        members = zip(self.population.xs, self.population.fs, strict=True)
        return [run.solution(x, f) for x, f in members]

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        """What is offered, best first, and without copies."""
        return distinct(run.encoding, [*self.offer(run), best])

    def gauges(self, run: Run) -> dict[str, float]:
        """The present value of each tracked curve."""
        return {"diversity": diversity(run.encoding, self.population)}

    def doubt(self, run: Run) -> str:
        """A sentence on what the answer may lack, if the scheme knows of anything."""
        return ""

    def totals(self) -> dict[str, float]:
        """Counts of the work done, which join the run's metrics."""
        return {}


class Scheme(Protocol):
    """An algorithm's main loop.

    Beside the checks of any component, it may have `uncounted` (the limits that it would never
    meet) and `unread` (the keys of its components that it refuses).
    """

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
    checkpoint: Checkpoint | None = None,
) -> Outcome:
    search = Search(scheme, problem, Run(problem, budget.or_default(problem.budget), seed, watch))
    search.go(checkpoint, lambda: False)
    return search.outcome()


class Search:
    """A run in progress. It has an outcome wherever it stops, even at an exception."""

    def __init__(self, scheme: Scheme, problem: Problem, run: Run) -> None:
        self.scheme, self.problem, self.run = scheme, problem, run
        self.state: State | None = None
        self.curves: dict[str, list[float]] = {}
        self.next_point = 0.0  # The progress at which the curves get one.
        self.solved: list[Outcome] = []  # Of the easier instances that came before this one.

    def go(self, checkpoint: Checkpoint | None, should_stop: Callable[[], bool]) -> None:
        """To the end, or until `should_stop`, which is asked after each step."""
        run = self.run
        if checkpoint:
            self._resume(checkpoint)
        try:
            while True:
                self.state = state = self.state or self.scheme.start(run)
                run.raise_any_failure()
                while not run.finished:
                    if checkpoint and checkpoint.is_due():
                        parts = run.save(), state, self.curves, self.next_point, self.solved
                        checkpoint.save(run.seconds, parts)
                    if run.progress >= self.next_point:
                        self._add_point(state)
                    self._recheck()
                    if not run.finished:
                        self.scheme.step(run, state)
                    run.raise_any_failure()
                    if should_stop():
                        return
                self._add_point(state)
                if not self._take_up_harder():
                    break
        finally:
            # An abandoned AskTell has saved all, and another may have the file by now.
            if checkpoint and run.caller and not isinstance(run.caller.failure, GeneratorExit):
                checkpoint.save(run.seconds)

    def outcome(self) -> Outcome:
        run, latest = self.run, self._found() if self.state or not self.solved else self.solved[-1]
        # If the last instance was too hard, the answer is that of the one before.
        answer = self.solved[-1] if self.solved else latest
        best = replace(answer.best, evaluations=run.charged, seconds=run.seconds)
        stop_reason = run.stop_reason or latest.stop_reason
        return replace(latest, best=best, optima=answer.optima, stop_reason=stop_reason)

    def _recheck(self) -> None:
        """Evaluate the best point again, early and late in the run, to see if there is noise."""
        run, tally = self.run, self.run.evaluator.tally
        if not self.problem.rechecked or tally["rechecks"] == 2 or not run.best < INFEASIBLE:
            return
        is_late = tally["rechecks"] and run.steady_progress() >= LATE
        if run.evaluations >= FIRST_RECHECK and (is_late or not tally["rechecks"]):
            first = run.best
            gap = abs(run.evaluator.evaluate(run.evaluator.best_x.copy()) - first)
            tally["rechecks"] += 1
            if gap > NOISE * abs(first) and run.stop_reason != "error":
                tally["disagreement"] = max(tally["disagreement"], gap)

    def _found(self) -> Outcome:
        run, evaluator, decode = self.run, self.run.evaluator, self.problem.decode
        best = run.best_solution()
        optima = self.state.answer(run, best) if self.state else distinct(run.encoding, [best])
        best, *optima = (
            replace(s, x=decode(s.x) if decode else s.x, f=evaluator.sign * s.f + 0.0)
            for s in (best, *optima)
        )
        totals = self.state.totals() if self.state else {}
        totals |= {name: int(evaluator.tally[name]) for name in _TOTALS if evaluator.tally[name]}
        return Outcome(best, optima, run.stop_reason or "stopped", totals, self.curves)

    def _take_up_harder(self) -> bool:
        """Whether there is a harder instance, and budget for it."""
        if not self.problem.harder or (found := self._found()).best.f != self.problem.ideal:
            return False
        self.solved.append(found)
        if (harder := self.problem.harder(found.best.x)) is None:
            return False
        self.problem, self.state = harder, None
        self.run.take_up(harder)
        return not self.run.finished

    def _resume(self, checkpoint: Checkpoint) -> None:
        run = self.run
        if parts := checkpoint.snapshot():
            saved, self.state, self.curves, self.next_point, self.solved = parts
            for easier in self.solved:
                assert self.problem.harder
                self.problem = self.problem.harder(easier.best.x) or self.problem
                run.take_up(self.problem)
            run.restore(saved)

        def save_within_a_long_step() -> None:
            if checkpoint.is_due(pauses=2):
                checkpoint.save(run.seconds)

        if run.caller:
            run.caller.replay_log = log = checkpoint.replay_log
            log.on_played = lambda: run.set_clock(checkpoint.seconds)
            log.on_recorded = save_within_a_long_step
            if parts and not log.keys:  # Time may have passed since the snapshot all the same.
                log.on_played()

    def _add_point(self, state: State) -> None:
        run = self.run
        best_f = run.evaluator.sign * run.best
        point = {"evaluations": run.charged, "best_f": best_f, **state.gauges(run)}
        if self.problem.gauges:
            point |= self.problem.gauges(state.population.xs)
        for name, value in point.items():
            self.curves.setdefault(name, []).append(value)
        self.next_point = run.progress + 1 / CURVE_POINTS
