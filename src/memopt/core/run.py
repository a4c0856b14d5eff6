"""One run of a scheme on a problem: its generator, evaluator and clock."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.budget import Budget
from memopt.core.encodings import Real
from memopt.core.errors import InputError
from memopt.core.evaluator import COUNTERS, Evaluator, new_tally
from memopt.core.jit.decorators import search_clock
from memopt.core.jit.function_pointer import as_pointer
from memopt.core.jit.generator import QuickGenerator
from memopt.core.parameters import LARGEST_WHOLE
from memopt.core.population import Solution
from memopt.core.problem import MadeForRun, Problem
from memopt.core.python_objective.bridge import PythonBridge
from memopt.core.python_objective.caller import LARGEST_BATCH, Counts, PythonCaller, PythonObjective
from memopt.core.values import INFEASIBLE

STEP_EVALUATIONS = 1000  # The length of a step, in a scheme whose loop has no longer unit.
FIRST_SLICE, LONGEST_SLICE = 1, 50_000
SLICE_SECONDS = 0.02
MOST_REPEATS = 10  # Points that a search may propose for each evaluation, where repeats are free.


class Run:
    """All that a scheme sees. It holds neither the problem's name nor its answers."""

    def __init__(
        self, problem: Problem, budget: Budget, seed: int, watch: Callable[[float], None]
    ) -> None:
        self.rng: Rng = QuickGenerator(np.random.PCG64(seed))
        self._budget, self._limits = budget, budget.limits()
        if not self._limits:
            raise InputError(
                "The problem has no budget: give budget.evaluations or budget.seconds."
            )
        self._watch = watch
        self._slice_lengths: dict[object, int] = {}
        self._tally = new_tally()
        # The same numbers, which Python reads faster this way.
        self._cells = {name: self._tally.base[name].data for name in self._tally.dtype.names}
        self._conclusion: str | None = None
        self.take_up(problem)
        if self.caller and self.caller.objective.is_metered and budget.evaluations:
            # The budget then limits the objective's work. A search that only repeats must end too.
            points = budget.evaluations * (MOST_REPEATS if self.caller.objective.remembers else 1)
            self._limits |= {"work": budget.evaluations, "evaluations": min(points, LARGEST_WHOLE)}
        self.set_clock(0)

    def take_up(self, problem: Problem) -> None:
        """Turn to a problem, with what is left of the budget."""
        self.encoding: Any = problem.encoding
        self.diameter: float = problem.encoding.diameter()
        self.guesses = (
            self.encoding.blank(0) if problem.start is None else np.atleast_2d(problem.start)
        )
        self.grain, self.settle = problem.grain, problem.settle or (lambda x: x)
        objective: Any = problem.objective
        if isinstance(objective, MadeForRun):
            objective = objective.for_run(self.rng)
        self.objective = objective
        sign = -1.0 if problem.maximise else 1.0
        targets = [
            sign * value for value in (self._budget.target, problem.ideal) if value is not None
        ]
        self._tally["best"], self._tally["target"] = math.inf, max(targets, default=-math.inf)
        best_x, bridge = self.encoding.blank(1)[0], PythonBridge.idle()
        self.caller: PythonCaller | None = None
        if isinstance(objective, PythonObjective):
            self.caller = PythonCaller(objective, best_x.size, sign, self._tally)
            objective = bridge = self.caller.bridge
        if isinstance(self.encoding, Real):
            objective = as_pointer(objective)
        self.evaluator = Evaluator(self.encoding, objective, sign, self._tally, best_x, bridge)

    def save(self) -> dict[str, Any]:
        arrays: dict[str, object] = {"tally": self._tally, "best_x": self.evaluator.best_x}
        if self.caller:
            arrays |= {"counts": self.caller.counts, "objective": self.caller.objective.save()}
        return arrays | {"rng": self.rng.bit_generator.state, "seconds": self.seconds}

    def restore(self, saved: dict[str, Any]) -> None:
        for name in saved["tally"].dtype.names:
            self._tally[name] = saved["tally"][name]
        self.evaluator.best_x[:] = saved["best_x"]
        self.rng.bit_generator.state = saved["rng"]
        if self.caller:
            points, best = self.evaluations, self.best
            calls = points - int(self._tally["infeasible"])
            history = [(calls, self.evaluator.sign * best)] * (best < INFEASIBLE)
            # The first release saved no counts, and of the history only its end is known.
            self.caller.counts = saved.get("counts") or Counts(points, calls, points, best, history)
            self.caller.objective.begin(saved.get("objective"))
        self.set_clock(saved["seconds"])

    def set_clock(self, seconds: float) -> None:
        self._start, self._next_watch = search_clock() - seconds, seconds
        self._set_limits(self._limits)

    @property
    def seconds(self) -> float:
        return search_clock() - self._start

    @property
    def evaluations(self) -> int:
        return self._cells["evaluations"][0]

    @property
    def charged(self) -> int:
        """The evaluations that count against the budget: all but free repeats."""
        is_free = self.caller and self.caller.objective.remembers
        return self.caller.counts.points if self.caller and is_free else self.evaluations

    @property
    def work(self) -> float:
        """Those, or what the calls of the constraints amount to if that is more."""
        return self.caller.work if self.caller else self.evaluations

    @property
    def region(self) -> Any:
        """The problem's constraints, as a `Region`, or None."""
        return self.caller and self.caller.objective.region

    @property
    def best(self) -> float:
        """The lowest value so far."""
        return self._cells["best"][0]

    @property
    def generations(self) -> int:
        return self._cells["generations"][0]

    @property
    def max_evaluations(self) -> float:
        return self._budget.evaluations or math.inf

    @property
    def progress(self) -> float:
        """The largest fraction spent of any limit."""
        return min(1.0, max(map(self._spent, self._limits)))

    def steady_progress(self) -> float:
        """The progress, for a scheme that plans by it: a resumed run gets the same readings."""
        log = self.caller and self.caller.replay_log
        return log.reading(self.progress) if log and "seconds" in self._limits else self.progress

    def planned_evaluations(self, progress: float) -> float:
        """How many the present limits will allow, at the pace so far."""
        limit = self._limits.get("work") or self._limits.get("evaluations", math.inf)
        is_paced = "seconds" in self._limits or limit == math.inf
        return min(limit, round(self.charged / max(progress, 1e-9))) if is_paced else limit

    def conclude(self, reason: str) -> None:
        """End the run before its budget does."""
        self._conclusion = reason

    def suspend_patience(self) -> None:
        """For last steps that must be made, though they gain nothing."""
        if self.caller:
            self.caller.patience = math.inf
            self.renew_patience()

    def renew_patience(self) -> None:
        """For a gain that is no better value, such as one more minimum."""
        if self.caller:
            self.caller.counts.last_gain = self.caller.counts.points
            self._set_limits(self._limits)

    @property
    def stop_reason(self) -> str | None:
        if self.caller and self.caller.failure:
            return "error"
        if self.best <= self._cells["target"][0]:
            return "target"
        if self._conclusion:
            return self._conclusion
        for name in self._limits:
            if name == "seconds" and self.caller and self.caller.is_replaying:
                continue  # Logged values have been paid for, however long they take to play.
            if self._spent(name) >= 1 and self.evaluations:  # Every run has some result.
                return "evaluations" if name == "work" else name
        return "patience" if self.caller and self.caller.patience_left <= 0 else None

    @property
    def finished(self) -> bool:
        return self.stop_reason is not None

    @contextmanager
    def reserving(self, share: float) -> Iterator[None]:
        """For a while, it is as if this share of each limit were not there."""
        whole, seconds = self._limits, self._limits.get("seconds", math.inf)
        part = {name: max(1, int(limit * (1 - share))) for name, limit in whole.items()}
        self._set_limits(part | ({"seconds": seconds * (1 - share)} if "seconds" in whole else {}))
        try:
            yield
        finally:
            self._set_limits(whole)

    def _set_limits(self, limits: dict[str, Any]) -> None:
        self._limits = limits
        if not (self.caller and self.caller.failure):
            for name in COUNTERS:
                self._tally[f"max_{name}"] = limits.get(name, LARGEST_WHOLE)
        if self.caller:
            self.caller.deadline = self._start + limits.get("seconds", math.inf)
            self.caller.most_work = limits.get("work", math.inf)
            self.caller.objective.limit_work(self.caller.most_work)

    def raise_any_failure(self) -> None:
        """That of an objective in plain Python, which has waited for the scheme to wind down."""
        if self.caller and self.caller.failure:
            raise self.caller.failure

    def slices(self, work: int, phase: object) -> Iterator[int]:
        """Cut a phase's work into calls so short that Ctrl-C and time limits act at once.

        Their length follows the clock, so a phase's result must not depend on where it is cut.
        """
        while work > 0 and not self.finished:
            length, start = min(work, self._slice_lengths.get(phase, FIRST_SLICE)), self.seconds
            if start >= self._next_watch:
                self._watch(self.progress)
                self._next_watch = start + SLICE_SECONDS
            if self.caller:  # It minds the clock itself, and short slices would cut its batches.
                length = min(work, max(length, LARGEST_BATCH))
            yield length
            work -= length
            fitting = length * SLICE_SECONDS / max(self.seconds - start, 1e-9)
            longest = max(4 * length, self._slice_lengths.get(phase, 0))
            self._slice_lengths[phase] = 1 + int(min(fitting, longest, LONGEST_SLICE))

    def spans(self, items: int, phase: object) -> Iterator[tuple[int, int]]:
        """As `slices`, but as the start and the stop of each."""
        start = 0
        for count in self.slices(items, phase):
            yield start, start + count
            start += count

    def best_solution(self) -> Solution:
        return self.solution(self.evaluator.best_x, self.best)

    def solution(self, x: Array, f: float) -> Solution:
        return Solution(x.copy(), float(f), self.charged, self.seconds)

    def _spent(self, name: str) -> float:
        if name == "work" and self.caller:
            return self.caller.work / self._limits[name]
        used = self.seconds if name == "seconds" else self._cells[name][0]
        return used / self._limits[name]
