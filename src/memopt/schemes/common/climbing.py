"""How a scheme starts and drives a local search."""

import math
from typing import Any

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.climb import BEST, MATE, Climb
from memopt.core.encodings import Encoding, Real
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import jit, phase
from memopt.core.population import Population
from memopt.core.protocols import LocalSearch, Niches, RestartableSearch, offers
from memopt.core.run import Run
from memopt.niching import NoNiching


def new_climb(encoding: Encoding, local_search: Any, multiple: float = 1) -> Climb:
    """With so many times the usual population, if the search has one."""
    if multiple > 1 and offers(local_search, RestartableSearch):
        return Climb.blank(encoding, local_search.allocate_larger(encoding, multiple))
    return Climb.blank(encoding, local_search.allocate(encoding))


def begin_at(
    run: Run,
    local_search: LocalSearch,
    climb: Climb,
    x: Array,
    f: float,
    reach: Array | float,
    box: Real | None = None,
) -> None:
    """Begin a climb from a point, in the run's box or another. Its mate is not evaluated."""
    np.maximum(reach, run.grain, out=climb.reach)
    start_at(box or run.encoding, local_search, climb, x, float(f))


@phase
def start_at(box: Real, local_search: LocalSearch, climb: Climb, x: Array, f: float) -> None:
    climb.pair.put(BEST, x, f)
    climb.pair.put(MATE, x, math.inf)
    for i in range(x.size):
        inwards = -0.5 if x[i] > box.lower[i] + box.width(i) / 2 else 0.5
        climb.pair.xs[MATE, i] += inwards * climb.scale(box, i)
    local_search.begin(box, climb)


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
    climb.pair.take(BEST, population, slot)
    climb.pair.take(MATE, population, population.nearest_other(encoding, population.xs[slot]))
    begin(encoding, local_search, climb, niches)


@jit
def begin(encoding: Encoding, local_search: LocalSearch, climb: Climb, niches: Niches) -> None:
    """Begin a climb from the pair that it holds."""
    niches.measure(encoding, climb.pair.xs[BEST], climb.pair.xs[MATE], climb.reach)
    local_search.begin(encoding, climb)


def stretch(
    run: Run, local_search: LocalSearch, climb: Climb, evaluations: int, evaluator: Any = None
) -> float:
    """Advance a climb, and return what it gained. An `evaluator` stands in for the run's."""
    before = float(climb.value())
    for count in run.slices(evaluations, _advance):
        if _advance(evaluator or run.evaluator, local_search, climb, count, run.rng) < count:
            break
    after = float(climb.value())
    return before - after if after < before else 0.0


@phase
def _advance(
    evaluator: Evaluator, local_search: LocalSearch, climb: Climb, evaluations: int, rng: Rng
) -> int:
    return advance(evaluator, local_search, climb, evaluations, rng)


@jit
def advance(
    evaluator: Evaluator, local_search: LocalSearch, climb: Climb, evaluations: int, rng: Rng
) -> int:
    """Returns the evaluations spent, which are fewer only if the search or the run has ended."""
    before = evaluator.tally["evaluations"]
    evaluator.tally["is_local"] += 1
    local_search.advance(evaluator, climb, evaluations, rng)
    evaluator.tally["is_local"] -= 1
    return evaluator.tally["evaluations"] - before


def improve(
    run: Run, local_search: LocalSearch, population: Population, slot: int, evaluations: int
) -> None:
    """Give a member so many evaluations of local search, and keep the result in its slot."""
    climb = new_climb(run.encoding, local_search)
    start_from(run.encoding, local_search, climb, NoNiching(), population, slot)
    stretch(run, local_search, climb, evaluations)
    population.take(slot, climb.pair, BEST)
