"""One run of a scheme on a problem: its generator, evaluator and clock."""

from collections.abc import Callable, Iterator

import numpy as np

from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.compiler import search_clock
from memopt.core.encodings import Real
from memopt.core.evaluator import Evaluator
from memopt.core.opaque import hide_type
from memopt.core.population import Solution
from memopt.core.problem import Noisy, Problem

LONGEST_SLICE = 1000


class Run:
    """All that a scheme sees. It holds neither the problem's name nor its answers."""

    def __init__(
        self, problem: Problem, budget: Budget, seed: int, watch: Callable[[float], None]
    ) -> None:
        self.rng = np.random.default_rng(seed)
        self.encoding = problem.encoding
        objective = problem.objective
        if isinstance(objective, Noisy):
            objective = objective.drawing_from(self.rng)
        if isinstance(self.encoding, Real):
            objective = hide_type(objective)
        self.evaluator = Evaluator.of(self.encoding, objective, problem.maximise, budget)
        self._limits = budget.limits()
        self._watch = watch
        self._start = search_clock()

    @property
    def seconds(self) -> float:
        return search_clock() - self._start

    @property
    def evaluations(self) -> int:
        return int(self.evaluator.tally["evaluations"])

    @property
    def progress(self) -> float:
        """The largest fraction spent of any limit."""
        return min(1.0, max(map(self._spent, self._limits)))

    @property
    def stop_reason(self) -> str | None:
        tally = self.evaluator.tally
        if tally["best"] <= tally["target"]:
            return "target"
        for name in self._limits:
            if self._spent(name) >= 1 and self.evaluations:  # Every run has some result.
                return name
        return None

    @property
    def finished(self) -> bool:
        return self.stop_reason is not None

    def slices(self, work: int, longest: int = LONGEST_SLICE) -> Iterator[int]:
        """Cut work into phases so short that Ctrl-C and time limits act within a second."""
        while work > 0 and not self.finished:
            yield min(work, longest)
            work -= longest
            self._watch(self.progress)

    def spans(self, items: int, longest: int = LONGEST_SLICE) -> Iterator[tuple[int, int]]:
        """As `slices`, but as the start and the stop of each."""
        start = 0
        for count in self.slices(items, longest):
            yield start, start + count
            start += count

    def solution(self, x: Array, f: float) -> Solution:
        return Solution(x.copy(), float(f), self.evaluations, self.seconds)

    def _spent(self, name: str) -> float:
        used = self.seconds if name == "seconds" else int(self.evaluator.tally[name])
        return used / self._limits[name]
