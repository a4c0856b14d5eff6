"""PNA-NSGA-II (Bandaru and Deb, 2013): NSGA-II on the value and on the distance to the others."""

import math
from dataclasses import dataclass

import numpy as np

from memopt.core.arrays import Array, Rng, fill
from memopt.core.encodings import Encoding, Real, require
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import jit, phase, vectorised
from memopt.core.parameters import PopulationSize, Positive
from memopt.core.population import Population
from memopt.core.protocols import Crossover, Mutation, Selection
from memopt.core.run import Run
from memopt.core.search import State
from memopt.core.values import INFEASIBLE
from memopt.schemes.common.breeding import choose_couples, vary
from memopt.schemes.common.seeding import evaluate, random_population

FIRST_SLACK, LAST_SLACK = 1e14, 2.0  # In multiples of the accuracy.
SAME_POINT = 1e-9  # A share of the box, which keeps the inverse distance of copies finite.


@dataclass
class NsgaState(State):  # Its members are in order: by front, then by crowding distance.
    accuracy: float


@dataclass(frozen=True)
class PnaNsga2:
    """Only near points dominate each other, and a tightening constraint removes local optima.

    Parameters
    ----------
    selection, crossover, mutation
        The choices of those groups. The selection sees a member's place in NSGA-II's order.
    members_per_variable, most_members
        N is so many members for each variable, up to that limit.
    accuracy
        ε: at the end, a point is feasible within twice this of the best value.
    relative
        Whether that is a share of the spread of the first members' values.
    inverses
        Whether the second objective is the sum of the inverse distances to the other points,
        rather than the inverse of the sum of those distances.
    """

    selection: Selection
    crossover: Crossover
    mutation: Mutation
    members_per_variable: Positive
    most_members: PopulationSize
    accuracy: Positive
    relative: bool
    inverses: bool

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def start(self, run: Run) -> NsgaState:
        wanted = round(self.members_per_variable * run.encoding.lower.size)
        members = random_population(run, max(2, min(wanted, self.most_members)))
        state = NsgaState(members, self.accuracy * (members.spread() if self.relative else 1))
        self._survive(run, state, members)
        return state

    def step(self, run: Run, state: NsgaState) -> None:
        """A generation."""
        members, size = state.population, state.population.size()
        by_place = members._replace(fs=np.arange(size, dtype=float))
        couples = np.resize(choose_couples(run, self.selection, by_place, size), (size, 2))
        children = Population.blank(run.encoding, size)
        operators, before = (self.crossover, self.mutation), run.evaluations
        born = _breed(run.evaluator, operators, members, couples, children.xs, run.rng)
        evaluate(run, children.xs[:born], children.fs[:born])
        born = run.evaluations - before
        _count(run.evaluator, born, size)
        both = (np.concatenate([a, b[:born]]) for a, b in zip(members, children, strict=True))
        self._survive(run, state, Population(*both))

    def _survive(self, run: Run, state: NsgaState, pool: Population) -> None:
        size, box = state.population.size(), run.encoding
        slack = FIRST_SLACK * (LAST_SLACK / FIRST_SLACK) ** run.steady_progress()
        limit = min(run.best + slack * state.accuracy, INFEASIBLE)
        closeness = self._closeness(box, pool.xs)
        order = np.lexsort((closeness, pool.fs))
        feasible = order[: np.count_nonzero(pool.fs <= limit)]  # The others follow, by value.

        divisions = math.floor(size ** (1 / box.lower.size) + 1e-9)  # T
        fs, closeness = pool.fs[feasible], closeness[feasible]
        fronts = np.zeros(feasible.size, np.int64)
        _sort_into_fronts(
            pool.xs[feasible], fs, closeness, (box.upper - box.lower) / divisions, fronts
        )
        crowding = _crowding(fronts, fs) + _crowding(fronts, closeness)
        order[: feasible.size] = feasible[np.lexsort((-crowding, fronts))]
        state.population = Population(*(column[order[:size]] for column in pool))

    def _closeness(self, box: Real, xs: Array) -> Array:
        """The second objective."""
        columns = np.ascontiguousarray(((xs - box.lower) / (np.max(box.upper - box.lower) or 1)).T)
        sums, scratch = np.zeros((2, len(xs)))
        _sum_over_pairs(columns, self.inverses, sums, scratch)
        return sums if self.inverses else 1 / (sums + SAME_POINT)


@phase
def _breed(
    evaluator: Evaluator,
    operators: tuple[Crossover, Mutation],
    members: Population,
    couples: Array,
    children: Array,
    rng: Rng,
) -> int:
    tally, xs = evaluator.tally, members.xs
    born = min(len(couples), tally["max_crossovers"] - tally["crossovers"])
    for k in range(born):
        a, b = xs[couples[k, 0]], xs[couples[k, 1]]
        vary(operators[0], operators[1], evaluator.encoding, a, b, children[k], rng)
    return born


@phase
def _count(evaluator: Evaluator, children: int, size: int) -> None:
    for _ in range(children):
        evaluator.count_crossover()
        evaluator.count_offspring(size)


@phase
def _sum_over_pairs(columns: Array, inverses: bool, sums: Array, scratch: Array) -> None:
    for i in range(sums.size):
        _add_earlier_pairs(columns, i, inverses, sums, scratch[:i])


@vectorised
def _add_earlier_pairs(columns: Array, i: int, inverses: bool, sums: Array, squares: Array) -> None:
    fill(squares, 0.0)
    for axis in range(len(columns)):
        column, own = columns[axis], columns[axis, i]
        for j in range(i):
            squares[j] += (column[j] - own) * (column[j] - own)
    total = 0.0
    for j in range(i):
        distance = math.sqrt(squares[j])
        term = 1 / (distance + SAME_POINT) if inverses else distance
        sums[j] += term
        total += term
    sums[i] += total


@phase
def _sort_into_fronts(xs: Array, fs: Array, closeness: Array, reach: Array, fronts: Array) -> None:
    """The points are in order of both objectives, so only an earlier one can dominate."""
    for i in range(fs.size):
        front = 0
        for j in range(i - 1, -1, -1):
            if (fronts[j] >= front) & (closeness[j] <= closeness[i]):
                is_better = fs[j] < fs[i] or closeness[j] < closeness[i]
                if is_better and _are_near(xs[i], xs[j], reach):
                    front = fronts[j] + 1
        fronts[i] = front


@jit
def _are_near(a: Array, b: Array, reach: Array) -> bool:
    for i in range(a.size):
        if abs(a[i] - b[i]) > reach[i]:
            return False
    return True


def _crowding(fronts: Array, values: Array) -> Array:
    """The gap between each value's neighbours in its front, as a share of the front's range."""
    order = np.lexsort((values, fronts))
    front, value = fronts[order], values[order]
    first, last = np.searchsorted(front, front), np.searchsorted(front, front, "right") - 1
    places, span = np.arange(order.size), value[last] - value[first]
    inner = places[(first < places) & (places < last)]
    gaps = np.full(order.size, math.inf)
    gaps[order[inner]] = (value[inner + 1] - value[inner - 1]) / np.where(span, span, 1)[inner]
    return gaps
