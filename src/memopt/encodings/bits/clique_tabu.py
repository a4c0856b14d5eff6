"""A tabu search that moves from clique to clique: it adds a vertex, else swaps one, else drops."""

from typing import NamedTuple, Protocol

import numpy as np

from memopt.core.adjacency import Adjacency
from memopt.core.arrays import Array, Record, Rng, copy, fill, new_record, pick
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, require
from memopt.core.errors import Unfit
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Count
from memopt.core.protocols import offers
from memopt.encodings.bits import Bits

_NUMBERS = np.dtype([(name, np.int64) for name in ("iteration", "size", "sum", "restart_at")])


class CliqueObjective(Protocol):
    """A maximised objective on a graph's sets of vertices, which gives a clique its size."""

    @property
    def clique_graph(self) -> Adjacency: ...


@component
class Clique(NamedTuple):
    numbers: Record  # `sum` is that of the members' numbers.
    inside: Array
    members: Array
    links: Array  # How many members each vertex is adjacent to.
    link_sums: Array  # Their sum, which names the one member that a vertex misses.
    tabu_until: Array
    candidates: Array

    def toggle(self, graph: Adjacency, v: int) -> None:
        numbers, sign = self.numbers, -1 if self.inside[v] else 1
        if sign > 0:
            self.members[numbers["size"]] = v
        else:
            for i in range(numbers["size"]):
                if self.members[i] == v:
                    self.members[i] = self.members[numbers["size"] - 1]
        self.inside[v] = sign > 0
        numbers["size"] += sign
        numbers["sum"] += sign * v
        for u in graph.neighbours[graph.starts[v] : graph.starts[v + 1]]:
            self.links[u] += sign
            self.link_sums[u] += sign * v

    def empty(self, graph: Adjacency) -> None:
        while self.numbers["size"]:
            self.toggle(graph, self.members[0])

    def list_outsiders(self, graph: Adjacency, missing: int) -> int:
        """List the vertices, not tabu, that miss this many members. Returns their number."""
        size, count = self.numbers["size"], 0
        links = size - missing
        # Each is adjacent to one of any missing + 1 members. A vertex may so be listed twice.
        for i in range(min(size, missing + 1)):
            member = self.members[size - 1 - i]
            for u in graph.neighbours[graph.starts[member] : graph.starts[member + 1]]:
                if self.links[u] == links and not self.inside[u]:
                    self.candidates[count] = u
                    count += self.tabu_until[u] < self.numbers["iteration"]
        return count


@component
class CliqueTabu(NamedTuple):
    """Tabu search for a large clique.

    Parameters
    ----------
    tenure
        A vertex that has left stays out for this many iterations, and a few more.
    depth
        After so many iterations without a new best, it restarts from a random vertex.
    """

    tenure: Count
    depth: Count

    def check(self, encoding: Encoding) -> None:
        require(encoding, Bits)

    def check_objective(self, objective: object) -> None:
        if not offers(objective, CliqueObjective):
            raise Unfit("it is for the clique problem only")

    def allocate(self, encoding: Bits) -> Clique:
        n = encoding.length
        members, links, link_sums, tabu_until = np.zeros((4, n), np.int64)
        inside, candidates = encoding.blank(1)[0], np.zeros(2 * n, np.int64)
        return Clique(
            new_record(_NUMBERS), inside, members, links, link_sums, tabu_until, candidates
        )

    def begin(self, encoding: Bits, climb: Climb) -> None:
        climb.memory.numbers["iteration"] = 0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        objective: CliqueObjective = evaluator.objective
        graph, clique, numbers = objective.clique_graph, climb.memory, climb.memory.numbers
        done, allowed = 0, evaluator.allowance(evaluations)
        while done < allowed and climb.value() > evaluator.tally["target"]:
            done += 1
            numbers["iteration"] += 1
            if numbers["iteration"] == 1:
                _keep_a_clique_of(climb.pair.xs[BEST], clique, graph, rng)
                numbers["restart_at"] = self.depth
            elif numbers["size"] == 0 or numbers["iteration"] > numbers["restart_at"]:
                clique.empty(graph)
                clique.toggle(graph, pick(graph.size(), rng))
                numbers["restart_at"] = numbers["iteration"] + self.depth
            else:
                self.move(clique, graph, rng)
            if -numbers["size"] < climb.value():
                copy(clique.inside, climb.pair.xs[BEST])
                climb.pair.fs[BEST] = -numbers["size"]
                evaluator.note(done, climb.value())
                numbers["restart_at"] = numbers["iteration"] + self.depth
        evaluator.report(done, climb.pair.xs[BEST], climb.value())

    def move(self, clique: Clique, graph: Adjacency, rng: Rng) -> None:
        numbers, count = clique.numbers, clique.list_outsiders(graph, 0)
        if count:
            clique.toggle(graph, clique.candidates[pick(count, rng)])
            return
        count = clique.list_outsiders(graph, 1)
        if count:
            joining = clique.candidates[pick(count, rng)]
            leaving = numbers["sum"] - clique.link_sums[joining]
            clique.toggle(graph, joining)
        else:
            leaving = clique.members[pick(numbers["size"], rng)]
        clique.toggle(graph, leaving)
        clique.tabu_until[leaving] = numbers["iteration"] + self.tenure + pick(count + 1, rng)


@jit
def _keep_a_clique_of(x: Array, clique: Clique, graph: Adjacency, rng: Rng) -> None:
    clique.empty(graph)
    fill(clique.tabu_until, 0)
    offset = pick(x.size, rng)
    for i in range(x.size):
        v = (offset + i) % x.size
        if x[v] and clique.links[v] == clique.numbers["size"]:
            clique.toggle(graph, v)
