"""How a scheme starts and drives a local search."""

from memopt.core.arrays import Rng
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
