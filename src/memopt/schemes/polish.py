"""A finish for mixed solutions, as moves of one real gene at a time crawl in a narrow valley."""

import math
from dataclasses import dataclass
from typing import Annotated

from memopt.core.encodings import Encoding, require
from memopt.core.parameters import Range
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.core.search import Scheme
from memopt.encodings.mixed import Mixed
from memopt.local_search import Cmaes
from memopt.schemes.common.finishing import FinishState, lend_budget
from memopt.schemes.common.polishing import polish_length, refine


@dataclass
class PolishState(FinishState):
    polished: float | None = None  # The best value, once refining it is over. None at first.


@dataclass(frozen=True)
class Polish:
    """It refines the real genes of the best solution, and then the rest, in turn.

    Parameters
    ----------
    scheme
        The algorithm's own. It also gets what the finish has no use for.
    refiner
        The CMA-ES for the real genes.
    descent
        The local search for the whole solution.
    share
        The finish's share of the budget, unless two polishes need less.
    """

    scheme: Scheme
    refiner: Cmaes
    descent: LocalSearch
    share: Annotated[float, Range(0, 0.9)]

    def check(self, encoding: Encoding) -> None:
        require(encoding, Mixed)

    def _kept(self, run: Run) -> float:
        wanted = 2 * polish_length(run.encoding)
        return min(self.share, wanted / run.limits.get("evaluations", 1))

    def start(self, run: Run) -> PolishState:
        with run.reserving(self._kept(run)):
            inner = self.scheme.start(run)
        return PolishState(inner.population, inner)

    def step(self, run: Run, state: PolishState) -> None:
        if state.polished is None:
            if not lend_budget(run, self.scheme, state.inner, self._kept(run)):
                state.polished = math.inf
        elif run.best < state.polished:
            x, f, length = run.evaluator.best_x, run.best, 2 * polish_length(run.encoding)
            found, has_ended = refine(run, self.refiner, self.descent, x, f, length)
            state.polished = found.f if has_ended or found.f == f else math.inf
        else:
            self.scheme.step(run, state.inner)
