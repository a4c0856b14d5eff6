"""Whole local searches, from a start to their end."""

from dataclasses import dataclass, field

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import Climb
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.schemes.common.chain import Chain
from memopt.schemes.common.climbing import new_climb
from memopt.schemes.peaks.repulsion import Poles, Repelled, lift_all

STRETCH = 2000


@dataclass
class Climber:
    """It keeps its climbs only so as not to allocate them again."""

    search: LocalSearch
    climbs: dict[int, Climb] = field(default_factory=dict)

    def room(self, run: Run, multiple: int = 1) -> Climb:
        if multiple not in self.climbs:
            self.climbs[multiple] = new_climb(run.encoding, self.search, multiple)
        return self.climbs[multiple]

    def climb(
        self,
        run: Run,
        start: tuple[Array, float],
        reach: Array | float,
        poles: Poles,
        goal: float,
        multiple: int = 1,
    ) -> tuple[Array, float]:
        """Returns the lowest point that the poles have seen, with its true value."""
        x, f = start
        lift_all(poles, x[None], lifted := np.array([f]))
        chain = Chain.begin(run, self.search, self.room(run, multiple), (x, lifted[0]), reach, goal)
        repelled = Repelled(run.evaluator, run.encoding, run.evaluator.tally, poles)
        while chain.extend(run, self.search, STRETCH, repelled):
            pass
        return poles.lowest.xs[0], float(poles.lowest.fs[0])
