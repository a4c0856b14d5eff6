"""The loop that drives any scheme from its start to its outcome."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from memopt.core.budget import Budget
from memopt.core.errors import InputWarning
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.population import Population, Solution, distinct, diversity
from memopt.core.problem import Problem
from memopt.core.python_objective.caller import PythonCaller
from memopt.core.python_objective.gradient_check import check_gradient, gradient_doubt
from memopt.core.python_objective.resuming import follow_log
from memopt.core.recorder import CURVE_POINTS, Frame, Recorder
from memopt.core.run import Run
from memopt.core.values import is_feasible, value_of_rank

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

    def chosen(self, run: Run) -> Solution:
        """The one best solution, which under noise is not that of the lowest value."""
        return run.best_solution()

    def gauges(self, run: Run) -> dict[str, float]:
        """The present value of each tracked curve. It is asked during a step too."""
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
    meet), `unread` (the keys of its components that it refuses) and `equip(run)`, which is called
    before a run starts or resumes.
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
    # The evaluations spent at each new best value, and that value.
    improvements: list[tuple[int, float]] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)


def solve(
    scheme: Scheme,
    problem: Problem,
    budget: Budget,
    seed: int,
    watch: Callable[[float], None] = lambda progress: None,
    checkpoint: Checkpoint | None = None,
    snapshots: int = 0,
) -> Outcome:
    run = Run(problem, budget.or_default(problem.budget), seed, watch)
    search = Search(scheme, problem, run, snapshots)
    search.go(checkpoint, lambda: False)
    if doubt := gradient_doubt(search.run):
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return search.outcome()


class Search:
    """A run in progress. It has an outcome wherever it stops, even at an exception."""

    def __init__(self, scheme: Scheme, problem: Problem, run: Run, snapshots: int = 0) -> None:
        self.scheme, self.problem, self.run = scheme, problem, run
        if hasattr(scheme, "equip"):
            scheme.equip(run)
        self.state: State | None = None
        self.recorder = Recorder(run, snapshots)
        self.solved: list[Outcome] = []  # Of the easier instances that came before this one.

    def go(self, checkpoint: Checkpoint | None, should_stop: Callable[[], bool]) -> None:
        """To the end, or until `should_stop`, which is asked after each step."""
        run, recorder = self.run, self.recorder
        if checkpoint:
            self._resume(checkpoint)
        try:
            while True:
                is_new = self.state is None
                self.state = state = self.state or self.scheme.start(run)
                run.raise_any_failure()
                with recorder.following(self._gauges, self._members):
                    if (is_new or not recorder.curves) and not run.finished:
                        recorder.add_point(run.charged)
                    while not run.finished:
                        self._step(state, checkpoint)
                        if should_stop():
                            return
                    recorder.add_point(run.charged, is_last=True)
                if not self._take_up_harder():
                    break
                del recorder.frames[-1:]  # It was not the last, after all.
        finally:
            if run.caller:
                self._close(run.caller, checkpoint)

    def _step(self, state: State, checkpoint: Checkpoint | None) -> None:
        run, recorder = self.run, self.recorder
        recorder.catch_up()
        if checkpoint and checkpoint.is_due():
            curves = recorder.curves, recorder.next_point / CURVE_POINTS
            checkpoint.save(run.seconds, (run.save(), state, *curves, self.solved, recorder.frames))
        self._recheck()
        if not self.problem.noisy:
            check_gradient(run)
        if not run.finished:
            self.scheme.step(run, state)
        run.raise_any_failure()

    def _close(self, caller: PythonCaller, checkpoint: Checkpoint | None) -> None:
        is_abandoned = isinstance(self.run.failure, GeneratorExit)
        try:
            caller.wrappers.close()
        except GeneratorExit:
            is_abandoned = True
            raise
        finally:
            # An abandoned AskTell has saved all, and another may have the file by now.
            if checkpoint and not is_abandoned:
                checkpoint.save(self.run.seconds)

    def outcome(self) -> Outcome:
        run, latest = self.run, self._found() if self.state or not self.solved else self.solved[-1]
        # If the last instance was too hard, the answer is that of the one before.
        answer = self.solved[-1] if self.solved else latest
        best = replace(answer.best, evaluations=run.charged, seconds=run.seconds)
        stop_reason = run.stop_reason or latest.stop_reason
        gains = ((int(n), self.value_of(f)) for _, f, n in run.logged_gains().tolist())
        return replace(
            latest,
            best=best,
            optima=answer.optima,
            stop_reason=stop_reason,
            curves=self.recorder.curves,
            improvements=[gain for gain in gains if math.isfinite(gain[1])],
            frames=self.recorder.frames,
        )

    def _recheck(self) -> None:
        """Evaluate the best point again, early and late in the run, to see if there is noise."""
        run, tally = self.run, self.run.evaluator.tally
        if not self.problem.rechecked or tally["rechecks"] == 2 or not is_feasible(run.best):
            return
        is_late = tally["rechecks"] and run.steady_progress() >= LATE
        if run.evaluations >= FIRST_RECHECK and (is_late or not tally["rechecks"]):
            first = run.best
            gap = abs(run.evaluator.evaluate(run.evaluator.best_x.copy()) - first)
            tally["rechecks"] += 1
            if NOISE * abs(first) < gap < math.inf:  # A failure is reported as one.
                tally["disagreement"] = max(tally["disagreement"], gap)

    def value_of(self, f: float) -> float:
        """In the problem's own sense. That of an infeasible point is infinite."""
        return self.run.evaluator.sign * (value_of_rank(f) if self.run.region else f) + 0.0

    def _found(self) -> Outcome:
        run, state, decode = self.run, self.state, self.problem.decode or (lambda x: x)
        best = state.chosen(run) if state else run.best_solution()
        optima = state.answer(run, best) if state else distinct(run.encoding, [best])
        totals = state.totals() if state else {}
        totals |= {name: int(run.tally[name]) for name in _TOTALS if run.tally[name]}
        if run.gradients.count:
            totals["njev"] = run.gradients.count
        if run.region:
            optima = [optimum for optimum in optima if is_feasible(optimum.f)]
            totals["maxcv"] = run.region.solution(best.x)[1]
        best, *optima = (replace(s, x=decode(s.x), f=self.value_of(s.f)) for s in (best, *optima))
        return Outcome(best, optima, run.stop_reason or "stopped", totals, {})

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
        run, recorder = self.run, self.recorder
        if run.caller:
            follow_log(run, checkpoint, self.problem.noisy)
        if parts := checkpoint.snapshot():
            saved, self.state, recorder.curves, progress, self.solved, *frames = parts
            recorder.next_point = round(progress * CURVE_POINTS)
            recorder.frames = frames[0] if frames else []  # The releases took none.
            for easier in self.solved:
                assert self.problem.harder
                self.problem = self.problem.harder(easier.best.x) or self.problem
                run.take_up(self.problem)
            run.restore(saved)
            if not checkpoint.log.is_replaying:  # Time may have passed since, all the same.
                run.set_clock(checkpoint.seconds)

    def _gauges(self, best: float) -> dict[str, float]:
        assert self.state
        gauges = {"best_f": self.value_of(best), **self.state.gauges(self.run)}
        if self.problem.gauges:
            gauges |= self.problem.gauges(self.state.population.xs)
        return gauges

    def _members(self) -> Population:
        state: Any = self.state
        while hasattr(state, "inner"):  # That of a finish.
            state = state.inner
        return state.population
