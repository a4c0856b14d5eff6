"""A descent by moves, helped by CMA-ES on any real genes while the others are held."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, Real
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component
from memopt.core.population import Solution
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.encodings.mixed import REAL, Mixed
from memopt.local_search import Cmaes
from memopt.local_search.common.matrices import MOST_VARIABLES
from memopt.schemes.common.climbing import begin_at, new_climb, stretch

REACH = 0.1  # Of each gene's range.
EVALUATIONS_PER_GENE = 1000  # Enough for a polish, as a rule.


class BoxCmaes(Cmaes):
    """The settings of a `Cmaes`, which fit any encoding, as they lie idle without real genes."""

    def check(self, encoding: Encoding) -> None:
        pass


@component
class RealPart(NamedTuple):
    """It stands in for the evaluator, through which each whole solution still passes."""

    evaluator: Evaluator
    encoding: Real
    tally: Record
    genes: Array
    wholes: Array  # A copy of the solution for each point of a generation.

    def is_open(self) -> bool:
        return self.evaluator.is_open()

    def allowance(self, iterations: int) -> int:
        return self.evaluator.allowance(iterations)

    def evaluate_all(self, xs: Array, fs: Array) -> None:
        for k in range(fs.size):
            for i in range(self.genes.size):
                self.wholes[k, self.genes[i]] = xs[k, i]
        self.evaluator.evaluate_all(self.wholes[: fs.size], fs)


def polish_length(encoding: Encoding) -> int:
    return EVALUATIONS_PER_GENE * _real_genes(encoding).size


def refine(
    run: Run, refiner: Cmaes, descent: LocalSearch, x: Array, f: float, evaluations: int
) -> tuple[Solution, bool]:
    """Polish any real genes and descend, in turn. It also says if the descent ended by itself."""
    until, length = run.evaluations + evaluations, polish_length(run.encoding) or evaluations
    climb, has_ended = new_climb(run.encoding, descent), False
    climb.pair.put(BEST, x, f)
    while not (has_ended or run.finished or run.evaluations >= until):
        polish(run, Cmaes(*refiner), climb, min(length, until - run.evaluations))
        stop = min(until, run.evaluations + length)
        descent.begin(run.encoding, climb)
        stretch(run, descent, climb, stop - run.evaluations)
        has_ended, length = run.evaluations < stop and not run.finished, 2 * length
    return run.solution(climb.pair.xs[BEST], climb.value()), has_ended


def _real_genes(encoding: Encoding) -> Array:
    """Those that can vary, unless they are too many for a matrix."""
    if not isinstance(encoding, Mixed):
        return np.empty(0, np.int64)
    genes = encoding.genes
    found = np.flatnonzero((genes["kind"] == REAL) & (genes["lower"] < genes["upper"]))
    return found if found.size <= MOST_VARIABLES else found[:0]


def polish(run: Run, search: Cmaes, whole: Climb, evaluations: int) -> None:
    """Improve the real genes of a climb's best solution, if it has any."""
    if not (genes := _real_genes(run.encoding)).size:
        return
    x, bounds = whole.pair.xs[BEST], run.encoding.genes[genes]
    box = Real.box(bounds["lower"], bounds["upper"], genes.size)
    part = new_climb(box, search)
    begin_at(run, search, part, x[genes], whole.value(), REACH * (box.upper - box.lower), box)
    wholes = np.tile(x, (part.memory.fs.size, 1))
    stretch(run, search, part, evaluations, RealPart(run.evaluator, box, run.tally, genes, wholes))
    x[genes], whole.pair.fs[BEST] = part.pair.xs[BEST], part.value()
