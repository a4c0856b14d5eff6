"""The life of one of `auto`'s populations."""

from dataclasses import dataclass

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import ROUNDING
from memopt.core.population import Population
from memopt.core.run import Run
from memopt.schemes.common.chain import goal_for
from memopt.schemes.common.seeding import uniform_sample
from memopt.schemes.shade import Shade, ShadeState

GENERATIONS, FEWEST_MEMBERS = 250, 12  # Its first size is its evaluations / 250.
SHARED_FROM = 0.7  # The best point joins the first evolution this late, lest it lead it astray.
HOPELESS, CONVERGED = 1e-3, 1e-9  # Its spread, as shares of its height and of its points' size.


@dataclass
class Evolution:
    state: ShadeState
    begun: float  # The run's progress at its start,
    end: float  # and when it must be done.
    first_median: float

    @staticmethod
    def start(run: Run, shade: Shade, begun: float, end: float, evaluations: float) -> "Evolution":
        size = min(shade.first_size(run), max(FEWEST_MEMBERS, int(evaluations / GENERATIONS)))
        xs, fs = uniform_sample(run, size)
        state = shade.start_with(run, Population(xs, fs, np.zeros(size, np.int64)))
        return Evolution(state, begun, end, _median(fs))

    def advance(
        self,
        run: Run,
        shade: Shade,
        progress: float,
        lent: float,
        race_start: float,
        evaluations: int,
    ) -> None:
        """By the race's start it has also shed the part of its size that the race `lent` it."""
        own, members = (progress - self.begun) / (self.end - self.begun), self.state.population
        if own > SHARED_FROM and self.begun < 1 - SHARED_FROM and run.best < members.fs.min():
            members.put(members.worst(), run.evaluator.best_x, run.best)
        kept = 1.0
        if self.begun < race_start:
            kept -= lent * min(1, (progress - self.begun) / (race_start - self.begun))
        shade.evolve(run, self.state, 1 - kept * (1 - own), evaluations)

    def has_converged(self, best: float) -> bool:
        xs, fs = self.state.population.xs, self.state.population.fs
        lowest = float(fs.min())
        height = lowest - goal_for(self.first_median, lowest, best)
        is_level = not _median(fs) > lowest + HOPELESS * height + 10 * ROUNDING * abs(lowest)
        return is_level or xs.std(axis=0).max() < CONVERGED * abs(xs).max()


def _median(fs: Array) -> float:
    return float(np.sort(fs)[fs.size // 2])
