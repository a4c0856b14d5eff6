"""How a scheme starts and drives a local search."""

import math

from memopt.core.arrays import Array, Rng
from memopt.core.climb import BEST, MATE, Climb
from memopt.core.compiler import jit, phase
from memopt.core.encodings import Encoding
from memopt.core.evaluator import Evaluator
from memopt.core.population import Population
from memopt.core.protocols import LocalSearch, Niches
from memopt.core.run import Run


def new_climb(encoding: Encoding, local_search: LocalSearch) -> Climb:
    return Climb.blank(encoding, local_search.allocate(encoding))


@phase
def start_from(
    encoding: Encoding,
    local_search: LocalSearch,
    climb: Climb,
    niches: Niches,
    population: Population,
    slot: int,
) -> None:
    """Begin a climb at a member, with its nearest neighbour as the mate."""
    x = population.xs[slot]
    mate = nearest_different(encoding, population, x)
    climb.pair.put(BEST, x, population.fs[slot])
    climb.pair.put(MATE, population.xs[mate], population.fs[mate])
    niches.measure(encoding, x, population.xs[mate], climb.reach)
    local_search.begin(encoding, climb)


@jit
def nearest_different(encoding: Encoding, population: Population, x: Array) -> int:
    nearest, least = 0, math.inf
    for i in range(population.size()):
        distance = encoding.distance(x, population.xs[i])
        if 0 < distance < least:
            nearest, least = i, distance
    return nearest


def stretch(run: Run, local_search: LocalSearch, climb: Climb, evaluations: int) -> float:
    """Advance a climb, and return what it gained."""
    before = float(climb.value())
    for count in run.slices(evaluations):
        _advance(run.evaluator, local_search, climb, count, run.rng)
    after = float(climb.value())
    return before - after if after < before else 0.0


@phase
def _advance(
    evaluator: Evaluator, local_search: LocalSearch, climb: Climb, evaluations: int, rng: Rng
) -> None:
    local_search.advance(evaluator, climb, evaluations, rng)
