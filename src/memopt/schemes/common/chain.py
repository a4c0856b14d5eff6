"""A local search under way, which a scheme extends one stretch at a time."""

import math
from dataclasses import dataclass
from typing import Any

from memopt.core.arrays import Array
from memopt.core.climb import BEST, Climb
from memopt.core.protocols import RestartableSearch, offers
from memopt.core.run import Run
from memopt.schemes.common.climbing import begin_at, stretch

FAIR_START = 100  # Evaluations for each variable, before a search is judged by its gains.
FARTHEST_GOAL = 10  # A population's goal is at most so many times what it has gained away.


@dataclass
class Chain:
    climb: Climb
    first: float  # The value that it started from.
    spent: int = 0

    @staticmethod
    def begin(
        run: Run,
        search: Any,
        climb: Climb,
        start: tuple[Array, float],
        reach: Array | float,
        goal: float = math.inf,
    ) -> "Chain":
        """In a climb that is new, or that an earlier chain of this search has left."""
        climb.goal[0] = goal
        begin_at(run, search, climb, *start, reach)
        return Chain(climb, start[1])

    def point(self) -> Array:
        return self.climb.pair.xs[BEST]

    def value(self) -> float:
        return float(self.climb.value())

    def extend(self, run: Run, search: Any, evaluations: int, evaluator: Any = None) -> bool:
        """One stretch, with the run's evaluator or another. Says whether the chain goes on.

        A search that cannot tell is over when a stretch, after a fair start, gains nothing.
        """
        before, had_fair_start = run.evaluations, self.spent > FAIR_START * self.climb.reach.size
        gain = stretch(run, search, self.climb, evaluations, evaluator)
        self.spent += run.evaluations - before
        if run.evaluations - before < evaluations:
            return False
        if offers(search, RestartableSearch):
            return not search.has_converged(self.climb)
        return gain > 0 or not had_fair_start


def goal_for(first: float, value: float, best: float) -> float:
    """The value that a population must be likely to reach, if it is to go on.

    A yield or a likelihood is nearly flat far from its peak, so the best value may be too much.
    """
    return max(best, float(value) - FARTHEST_GOAL * (float(first) - float(value)))
