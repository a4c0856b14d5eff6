"""The quadratic assignment problem: the least sum of A[i, j] · B[x[i], x[j]]."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array, copy, hamming
from memopt.core.budget import Budget
from memopt.core.jit.decorators import component, vectorised
from memopt.core.parameters import Natural, Range
from memopt.core.problem import Problem
from memopt.encodings.moves import Move
from memopt.encodings.permutation import SWAP, Permutations
from memopt.problems.qap_file import LARGEST_SIZE, read_matrices


def instances(
    path: str | None = None,
    size: Annotated[int, Range(1, LARGEST_SIZE)] = 30,
    instance_seed: Natural = 0,
) -> list[Problem]:
    if path is not None:
        return [of_matrices(*read_matrices(path), origin={"path": path})]
    a, b = np.triu(np.random.default_rng(instance_seed).integers(100, size=(2, size, size)), 1)
    return [of_matrices(a + a.T, b + b.T, origin={"instance_seed": instance_seed})]


def of_matrices(
    a: Array,
    b: Array,
    linear: Array | float = 0.0,
    constant: float = 0.0,
    maximise: bool = False,
    origin: dict[str, Any] | None = None,
) -> Problem:
    """The value also has the `constant`, and `linear[i, x[i]]` for each i."""
    size = len(a)
    return Problem(
        identity={"name": "qap", "dim": size, **(origin or {})},
        encoding=Permutations.of(size),
        objective=Assignment.of(a, b, linear, constant),
        budget=Budget(min(2000 * size, 2 * 10**9 // size**2)),  # An iteration takes O(n²).
        maximise=maximise,
    )


@component
class Assignment(NamedTuple):
    """Facility i is at location x[i]. A swap's cost takes O(1), and to follow one O(n²).

    Each matrix is its diagonal, a symmetric part and a skew part. Unlike parts add nothing to the
    sum, so it has a term for the symmetric parts, and a second only if both have a skew part.
    """

    flows: Array  # For each term, twice A's part, so that a pair is counted once,
    distances: Array  # and B's part.
    linear: Array  # By facility and location. It includes the diagonals' products.
    constant: float
    tracked: Array  # A solution, and for that one:
    placings: Array  # what facility i would cost at location l, if all others stayed;
    swaps: Array  # the cost of swapping i and j > i.
    scratch: Array

    @staticmethod
    def of(a: Array, b: Array, linear: Array | float, constant: float) -> "Assignment":
        a, b, size = np.array(a, float), np.array(b, float), len(a)
        linear = linear + np.outer(a.diagonal(), b.diagonal())
        np.fill_diagonal(a, 0)
        np.fill_diagonal(b, 0)
        terms = 2 if np.any(a != a.T) and np.any(b != b.T) else 1
        return Assignment(
            flows=np.ascontiguousarray([a + a.T, a - a.T][:terms]),
            distances=np.ascontiguousarray([b + b.T, b - b.T][:terms]) / 2,
            linear=np.ascontiguousarray(linear),
            constant=float(constant),
            tracked=np.full(size, -1),
            placings=np.zeros((size, size)),
            swaps=np.zeros((size, size)),
            scratch=np.zeros((3, size)),
        )

    def evaluate(self, x: Array) -> float:
        total = self.constant
        for i in range(x.size):
            total += self.linear[i, x[i]]
            for term in range(len(self.flows)):
                flows, distances = self.flows[term, i], self.distances[term, x[i]]
                for j in range(i):
                    total += flows[j] * distances[x[j]]
        return total

    def knows_cost(self, kind: int) -> bool:
        return kind == SWAP

    def move_cost(self, x: Array, move: Move) -> float:
        return self.swaps[move.i, move.j]

    def may_cost_less(self, kind: int, row: int, sign: float, limit: float) -> bool:
        costs, count = self.swaps[row, row + 1 :], 0
        for j in range(costs.size):  # With no early exit, it is vectorised.
            count += sign * costs[j] < limit
        return count > 0

    def track(self, x: Array) -> None:
        """It takes O(n³), which a search that only paused is spared."""
        if hamming(x, self.tracked) == 0:
            return
        copy(x, self.tracked)
        for i in range(x.size):
            copy(self.linear[i], self.placings[i])
        for term in range(len(self.flows)):
            for k in range(x.size):
                _add_products(self.placings, self.flows[term, k], self.distances[term, x[k]])
        for i in range(x.size):
            self.price_swaps(x, i)

    def follow(self, x: Array, move: Move) -> None:
        """Taillard's update of the swaps that share no facility with this one."""
        r, s = move.i, move.j
        self.tracked[r], self.tracked[s] = x[r], x[s]
        flows, by_location, by_facility = self.scratch[0], self.scratch[1], self.scratch[2]
        for term in range(len(self.flows)):
            _subtract(self.flows[term, r], self.flows[term, s], flows)
            _subtract(self.distances[term, x[r]], self.distances[term, x[s]], by_location)
            for i in range(x.size):
                by_facility[i] = by_location[x[i]]
            _add_products(self.placings, flows, by_location)
            _shift_swaps(self.swaps, flows, by_facility)
        self.price_swaps(x, r)
        self.price_swaps(x, s)

    def price_swaps(self, x: Array, i: int) -> None:
        """Both placings count the flow between the two at its old distance, which stays."""
        placings, flows, distances = self.placings, self.flows[0, i], self.distances[0, x[i]]
        for j in range(x.size):
            moved = placings[i, x[j]] + placings[j, x[i]] + 2 * flows[j] * distances[x[j]]
            self.swaps[min(i, j), max(i, j)] = moved - placings[i, x[i]] - placings[j, x[j]]


@vectorised
def _subtract(a: Array, b: Array, difference: Array) -> None:
    for i in range(a.size):
        difference[i] = a[i] - b[i]


@vectorised
def _add_products(table: Array, column: Array, row: Array) -> None:
    for i in range(column.size):
        if column[i]:  # Flows are often sparse.
            cells, factor = table[i], column[i]
            for j in range(row.size):
                cells[j] += factor * row[j]


@vectorised
def _shift_swaps(swaps: Array, flows: Array, distances: Array) -> None:
    for i in range(flows.size):
        cells, later_flows, later_distances = swaps[i, i:], flows[i:], distances[i:]
        flow, distance = flows[i], distances[i]
        for j in range(cells.size):
            cells[j] -= (flow - later_flows[j]) * (distance - later_distances[j])
