"""One run of a scheme on a problem: its meter, with a generator and an evaluator."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.budget import Budget
from memopt.core.encodings import Real
from memopt.core.errors import InputError
from memopt.core.evaluator import Evaluator
from memopt.core.jit.function_pointer import as_pointer
from memopt.core.jit.generator import QuickGenerator
from memopt.core.meter import CONSTRAINT_POINTS, UNKNOWN, Meter
from memopt.core.parameters import LARGEST_WHOLE
from memopt.core.population import Solution
from memopt.core.problem import MadeForRun, Problem
from memopt.core.protocols import Proposer
from memopt.core.python_objective.bridge import PythonBridge
from memopt.core.python_objective.caller import LARGEST_BATCH, PythonCaller, PythonObjective

STEP_EVALUATIONS = 1000  # The length of a step, in a scheme whose loop has no longer unit.
FIRST_SLICE, LONGEST_SLICE = 1, 50_000
SLICE_SECONDS = 0.02
MOST_REPEATS = 10  # Points that a search may propose for each evaluation, where repeats are free.


class Run(Meter):
    """All that a scheme sees. It holds neither the problem's name nor its answers."""

    def __init__(
        self, problem: Problem, budget: Budget, seed: int, watch: Callable[[float], None]
    ) -> None:
        if not (limits := budget.limits()):
            raise InputError(
                "The problem has no budget: give budget.evaluations or budget.seconds."
            )
        known = getattr(problem.objective, "known_count", 0)
        if budget.evaluations and (known or getattr(problem.objective, "remembers", False)):
            limits["proposals"] = min(MOST_REPEATS * (budget.evaluations + known), LARGEST_WHOLE)
        super().__init__(limits)
        self.rng: Rng = QuickGenerator(np.random.PCG64(seed))
        self.budget, self._watch, self._next_watch = budget, watch, 0.0
        self._slice_lengths: dict[object, int] = {}
        self._conclusion: str | None = None
        self.batch_size = 1  # The points in a round.
        # Each with its state: the default one, if rounds are filled at all, and the scheme's.
        self.filler: tuple[Proposer, Any] | None = None
        self.proposer: tuple[Proposer, Any] | None = None
        self.is_sparing = False
        self.take_up(problem)

    def take_up(self, problem: Problem) -> None:
        """Turn to a problem, with what is left of the budget."""
        self.encoding: Any = problem.encoding
        self.diameter: float = problem.encoding.diameter()
        self.guesses = (
            self.encoding.blank(0) if problem.start is None else np.atleast_2d(problem.start)
        )
        self.grain, self.settle = problem.grain, problem.settle or (lambda x: x)
        sign = -1.0 if problem.maximise else 1.0
        # Under noise, a lucky value must not end the run.
        targets = () if problem.noisy else (self.budget.target, problem.ideal)
        self.tally["target"] = max((sign * t for t in targets if t is not None), default=-math.inf)
        self.tally["best"] = math.inf
        if problem.may_round and np.mean(problem.grain > 0) <= 0.5:  # Whole numbers are flat too.
            self.tally["rounding"] = UNKNOWN

        objective: Any = problem.objective
        if isinstance(objective, MadeForRun):
            objective = objective.for_run(self.rng)
            self.failures.inline = getattr(objective, "failures", self.failures.inline)
        best_x, bridge = self.encoding.blank(1)[0], PythonBridge.idle(self.tally, self.encoding)
        self.region: Any = None  # The problem's constraints, as a `Region`.
        self.caller: PythonCaller | None = None
        if isinstance(objective, PythonObjective):
            self.caller = PythonCaller(objective, self, best_x, sign)
            objective = bridge = self.caller.bridge
            self.region = self.caller.objective.region
        if isinstance(self.encoding, Real):
            objective = as_pointer(objective)
        self.evaluator = Evaluator(
            self.encoding, objective, sign, self.tally, self.gains, best_x, bridge
        )

    def save(self) -> dict[str, Any]:
        own = {"best_x": self.evaluator.best_x, "rng": self.rng.bit_generator.state}
        return super().save() | own | {"objective": self.caller and self.caller.wrappers.save()}

    def restore(self, saved: dict[str, Any]) -> None:
        self.evaluator.best_x[:] = saved["best_x"]
        self.rng.bit_generator.state = saved["rng"]
        if self.caller and saved["objective"]:
            self.caller.wrappers.restore(saved["objective"])
        super().restore(saved)

    @property
    def max_evaluations(self) -> float:
        return self.budget.evaluations or math.inf

    @property
    def evaluations_left(self) -> float:
        """Of the whole budget, whatever a scheme is reserving."""
        return self.max_evaluations - self.charged - self._cells["probes"][0]

    @property
    def most_constraint_points(self) -> float:
        return CONSTRAINT_POINTS * self.max_evaluations

    @property
    def seconds_left(self) -> float:
        return self.budget.seconds - self.seconds if self.budget.seconds else math.inf

    @property
    def is_out_of_time(self) -> bool:
        return self.seconds_left <= 0 and self.is_late()

    def work_in_rounds(self, size: int, filler: Proposer, state: Any) -> None:
        assert self.caller
        self.batch_size, self.filler = size, (filler, state)
        self.caller.wrap()

    @contextmanager
    def proposing(self, proposer: Proposer, state: Any) -> Iterator[None]:
        """Meanwhile it fills what the scheme leaves idle, and learns every value.

        That is only in a run that has a `filler`. In any other, nothing is idle.
        """
        earlier, self.proposer = self.proposer, (proposer, state)
        try:
            yield
        finally:
            self.proposer = earlier

    @contextmanager
    def sparing(self) -> Iterator[None]:
        """Meanwhile a free worker waits, as the scheme needs what is left of the budget."""
        self.is_sparing = True
        try:
            yield
        finally:
            self.is_sparing = False

    def conclude(self, reason: str) -> None:
        """End the run before its budget does."""
        self._conclusion = reason

    @property
    def stop_reason(self) -> str | None:
        if self.failure:
            return "error"
        if self.best <= self._cells["target"][0]:
            return "target"
        return self._conclusion or self.limit_met() or ("failed" if self.is_in_vain() else None)

    @property
    def finished(self) -> bool:
        return self.stop_reason is not None

    def raise_any_failure(self) -> None:
        if self.failure:
            raise self.failure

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
