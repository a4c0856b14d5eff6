"""TabuCol (Hertz and de Werra), with Galinier and Hao's conflict table and tenure."""

from typing import Annotated, NamedTuple, Protocol

import numpy as np

from memopt.core.adjacency import Adjacency
from memopt.core.arrays import Array, Record, Rng, copy, fill, new_record, pick, signed
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, require
from memopt.core.errors import Unfit
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.jit.simd import LANES, lanes_at_most, lowest_bit
from memopt.core.parameters import Range
from memopt.core.protocols import offers
from memopt.encodings.partition import Partition

# An iteration looks at no more of the conflicting vertices, or a large graph's would take long.
MOST_CANDIDATES = 512
LONGEST_SEARCH = 2**30
NO_MOVE = -1
_NUMBERS = np.dtype([(name, np.int64) for name in ("iteration", "conflicts", "conflicting")])


class ColoringObjective(Protocol):
    """An objective that counts the edges of a graph whose ends are in one class."""

    @property
    def colored_graph(self) -> Adjacency: ...


@component
class Tables(NamedTuple):
    """A move is the cell v · k + c of the two tables: give vertex v colour c."""

    k: int
    numbers: Record
    colours: Array
    clashes: Array  # How many neighbours of v have colour c.
    tabu_until: Array
    conflicting: Array  # The vertices that have a neighbour of their own colour.
    places: Array  # Where each is in that list.
    ties: Array

    def build(self, graph: Adjacency, x: Array) -> None:
        copy(x, self.colours)
        fill(self.clashes, 0)
        fill(self.tabu_until, 0)
        self.numbers["conflicting"], ends = 0, 0
        for v in range(x.size):
            for u in graph.neighbours[graph.starts[v] : graph.starts[v + 1]]:
                self.clashes[v * self.k + x[u]] += 1
            if self.clashes[v * self.k + x[v]]:
                ends += self.clashes[v * self.k + x[v]]
                self.enlist(v)
        self.numbers["conflicts"] = ends // 2

    def enlist(self, v: int) -> None:
        self.places[v] = self.numbers["conflicting"]
        self.conflicting[self.places[v]] = v
        self.numbers["conflicting"] += 1

    def release(self, v: int) -> None:
        self.numbers["conflicting"] -= 1
        last = self.conflicting[self.numbers["conflicting"]]
        self.conflicting[self.places[v]], self.places[last] = last, self.places[v]


@component
class TabuCol(NamedTuple):
    """Tabu search for a colouring without conflicts.

    Parameters
    ----------
    tenure
        A vertex may not return to its colour for a random number of iterations below this,
    factor
        plus so many for each vertex that is in conflict.
    """

    tenure: Annotated[int, Range(1, 10**6)]
    factor: Annotated[float, Range(0, 100)]

    def check(self, encoding: Encoding) -> None:
        require(encoding, Partition)

    def check_objective(self, objective: object) -> None:
        if not offers(objective, ColoringObjective):
            raise Unfit("it is for graph colouring only")

    def allocate(self, encoding: Partition) -> Tables:
        n, k = encoding.length, encoding.k
        clashes = np.zeros(n * k + LANES, np.int16 if n < 2**15 else np.int32)  # Small is fast.
        colours, conflicting, places = np.zeros((3, n), np.int32)
        tabu_until = np.zeros(n * k + LANES, np.int32)
        ties = np.zeros(MOST_CANDIDATES * k, np.int64)
        return Tables(
            k, new_record(_NUMBERS), colours, clashes, tabu_until, conflicting, places, ties
        )

    def begin(self, encoding: Partition, climb: Climb) -> None:
        climb.memory.numbers["iteration"] = 0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        objective: ColoringObjective = evaluator.objective
        graph, tables, numbers = objective.colored_graph, climb.memory, climb.memory.numbers
        best_x, done, allowed = climb.pair.xs[BEST], 0, evaluator.allowance(evaluations)
        if allowed == 0:
            return
        if numbers["iteration"] == 0:
            tables.build(graph, best_x)
        best, enough = int(climb.value()), max(0.0, evaluator.tally["target"])
        while done < allowed and best > enough:
            done += 1
            numbers["iteration"] += 1
            if numbers["iteration"] == LONGEST_SEARCH:  # So that the tabu table's 32 bits suffice.
                numbers["iteration"] = 1
                fill(tables.tabu_until, 0)
            move, change = _best_move(tables, best - numbers["conflicts"], rng)
            if move == NO_MOVE:
                continue
            # The last of equally good colourings is kept: it is farthest from the parents.
            if change > 0 and numbers["conflicts"] == best:
                copy(tables.colours, best_x)
            left = _make(tables, graph, move)
            tenure = pick(self.tenure, rng) + int(self.factor * numbers["conflicting"])
            tables.tabu_until[left] = numbers["iteration"] + tenure
            numbers["conflicts"] += change
            if numbers["conflicts"] < best:
                best = numbers["conflicts"]
                evaluator.note(done, float(best))
        if numbers["conflicts"] == best:
            copy(tables.colours, best_x)
        climb.pair.fs[BEST] = best
        evaluator.report(done, best_x, float(best))


@jit
def _best_move(tables: Tables, aspiration: int, rng: Rng) -> tuple[int, int]:
    """One of the best moves, and its change. A tabu one must change by less than `aspiration`."""
    count = tables.numbers["conflicting"]
    first = pick(count - MOST_CANDIDATES + 1, rng) if count > MOST_CANDIDATES else 0
    candidates = tables.conflicting[first : min(count, first + MOST_CANDIDATES)]
    # Nearly always some move adds no conflict, and a search for only those is quicker.
    ties, least = _list_best_moves(tables, candidates, aspiration, 0)
    if ties == 0:
        ties, least = _list_best_moves(tables, candidates, aspiration, tables.colours.size)
    return (tables.ties[pick(ties, rng)], least) if ties else (NO_MOVE, 0)


@jit
def _list_best_moves(
    tables: Tables, candidates: Array, aspiration: int, least: int
) -> tuple[int, int]:
    k, clashes, now = tables.k, tables.clashes, tables.numbers["iteration"]
    ties, most = 0, tables.colours.size
    for v in candidates:
        row, colour = signed(v) * k, signed(tables.colours[np.uint64(v)])
        present = signed(clashes[np.uint64(row + colour)])
        for first in range(0, k, LANES):
            moves = lanes_at_most(tables.tabu_until, row + first, now - 1)
            moves |= lanes_at_most(clashes, row + first, max(-1, present + aspiration - 1))
            moves &= lanes_at_most(clashes, row + first, max(-1, min(most, present + least)))
            moves &= (1 << min(LANES, k - first)) - 1
            moves &= ~(1 << colour - first) if first <= colour < first + LANES else -1
            while moves:
                move = row + first + lowest_bit(moves)
                moves &= moves - 1
                change = clashes[np.uint64(move)] - present
                ties = 0 if change < least else ties
                least = min(least, change)
                tables.ties[np.uint64(ties)] = move
                ties += change == least
    return ties, least


@jit
def _make(tables: Tables, graph: Adjacency, move: int) -> int:
    """Make a move, and return the one that would undo it."""
    k, clashes, colours = tables.k, tables.clashes, tables.colours
    v = move // k
    old, new = signed(colours[v]), move - v * k
    colours[v] = new
    for u in graph.neighbours[graph.starts[v] : graph.starts[v + 1]]:
        # Unsigned indices spare the test for negative ones.
        left, joined = np.uint64(signed(u) * k + old), np.uint64(signed(u) * k + new)
        clashes[left] -= 1
        clashes[joined] += 1
        if colours[u] == old:
            if clashes[left] == 0:
                tables.release(u)
        elif colours[u] == new and clashes[joined] == 1:
            tables.enlist(u)
    if clashes[move] == 0:
        tables.release(v)
    return v * k + old
