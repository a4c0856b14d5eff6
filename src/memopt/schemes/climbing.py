"""How a scheme starts and drives a local search."""

import math
from typing import Any

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.climb import BEST, MATE, Climb
from memopt.core.compiler import jit, phase
from memopt.core.encodings import Encoding, Real
from memopt.core.evaluator import Evaluator
from memopt.core.population import Population
from memopt.core.protocols import LocalSearch, Niches
from memopt.core.run import Run

FAIR_START = 100  # Evaluations for each variable.


def new_climb(encoding: Encoding, local_search: LocalSearch) -> Climb:
    return Climb.blank(encoding, local_search.allocate(encoding))


def larger_climb(encoding: Encoding, local_search: Any, multiple: int) -> Climb:
    """With so many times the usual population, if the search has one."""
    if not hasattr(local_search, "allocate_larger"):
        return new_climb(encoding, local_search)
    return Climb.blank(encoding, local_search.allocate_larger(encoding, multiple))


def begin_at(
    run: Run, local_search: LocalSearch, climb: Climb, x: Array, f: float, reach: Array | float
) -> None:
    """Begin a climb from a point. Its mate is a reach away, and is not evaluated."""
    box, pair = run.encoding, climb.pair
    assert isinstance(box, Real)
    climb.reach[:] = np.minimum(reach, box.upper - box.lower)
    inwards = np.where(x > box.lower / 2 + box.upper / 2, -0.5, 0.5)
    pair.xs[BEST], pair.xs[MATE], pair.fs[:] = x, x + inwards * climb.reach, (f, math.inf)
    _begin(box, local_search, climb)


@phase
def _begin(encoding: Encoding, local_search: LocalSearch, climb: Climb) -> None:
    local_search.begin(encoding, climb)


def has_ended(run: Run, local_search: Any, climb: Climb, evaluations: int, spent: int) -> bool:
    """Advance a climb that has `spent` so much already, and say whether it is over.

    A search that cannot tell is over when a stretch, after a fair start, gains nothing.
    """
    before = run.evaluations
    gain = stretch(run, local_search, climb, evaluations)
    if run.evaluations - before < evaluations:
        return True
    if hasattr(local_search, "has_converged"):
        return not getattr(local_search, "stops", False) and local_search.has_converged(climb)
    return not gain and spent > FAIR_START * climb.reach.size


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


def stretch(run: Run, local_search: LocalSearch, climb: Climb, evaluations: int) -> float:
    """Advance a climb, and return what it gained."""
    before = float(climb.value())
    for count in run.slices(evaluations, _advance):
        if _advance(run.evaluator, local_search, climb, count, run.rng) < count:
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
    local_search.advance(evaluator, climb, evaluations, rng)
    return evaluator.tally["evaluations"] - before
