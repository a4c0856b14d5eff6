"""The maximum clique ("Spacing Memetic Algorithms", section 4.2).

A clique's value is its size. Any other set's is minus the number of its absent edges.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from memopt.core.adjacency import Adjacency
from memopt.core.arrays import Array, fill
from memopt.core.budget import Budget
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Fraction, Natural
from memopt.core.problem import Problem, Verdict
from memopt.encodings.bits import Bits
from memopt.graph_files.graph import Graph
from memopt.problems.graphs import Vertices, graph_of_job, random_graph
from memopt.problems.greedy import greedy_colouring


def instances(
    path: str | None = None,
    vertices: Vertices = 125,
    density: Fraction = 0.9,
    instance_seed: Natural = 0,
    format: str | None = None,
    columns: Any = None,
) -> list[Problem]:
    graph = graph_of_job(path, format, columns) or random_graph(vertices, density, instance_seed)
    return [of_graph(graph)]


def of_graph(graph: Graph) -> Problem:
    n, colours = len(graph.names), int(greedy_colouring(graph.adjacency).max()) + 1
    return Problem(
        identity={"name": "clique", "dim": n, **graph.origin},
        encoding=Bits(n),
        objective=CliqueValue(graph.adjacency, np.zeros(n, np.int64), np.zeros(2, np.int64)),
        budget=Budget(crossovers=1000),
        maximise=True,
        ideal=colours,  # A clique has no two vertices of one colour.
        verify=partial(_verify, graph, colours),
    )


def _verify(graph: Graph, colours: int, x: Array) -> Verdict:
    members, (u, v) = np.flatnonzero(x).tolist(), graph.edges.T
    absent = len(members) * (len(members) - 1) // 2 - np.count_nonzero(x[u] & x[v])
    if absent:
        message = f"NOT A CLIQUE: {absent} edges are absent among its {len(members)} vertices."
    else:
        message = f"Clique of {len(members)} vertices."
        if len(members) == colours:
            message += " None is larger, as the graph can be coloured with that many colours."
    return Verdict({"legal": float(not absent)}, message, [[graph.names[i]] for i in members])


@component
class CliqueValue(NamedTuple):
    clique_graph: Adjacency
    links: Array  # Of the tracked solution: each vertex's chosen neighbours,
    totals: Array  # and the chosen vertices and the edges among them.

    def evaluate(self, x: Array) -> float:
        graph, size, ends = self.clique_graph, 0, 0
        for v in range(x.size):
            if x[v]:
                size += 1
                for u in graph.neighbours[graph.starts[v] : graph.starts[v + 1]]:
                    ends += int(x[u])
        return _value(size, ends // 2)

    def track(self, x: Array) -> None:
        fill(self.links, 0)
        fill(self.totals, 0)
        for v in range(x.size):
            if x[v]:
                self.tally(v, 1)

    def value_if_flipped(self, x: Array, i: int) -> float:
        sign = -1 if x[i] else 1
        return _value(self.totals[0] + sign, self.totals[1] + sign * self.links[i])

    def flip(self, x: Array, i: int) -> None:
        self.tally(i, -1 if x[i] else 1)
        x[i] = 1 - x[i]

    def tally(self, v: int, sign: int) -> None:
        graph = self.clique_graph
        self.totals[0] += sign
        self.totals[1] += sign * self.links[v]
        for u in graph.neighbours[graph.starts[v] : graph.starts[v + 1]]:
            self.links[u] += sign


@jit
def _value(size: int, edges: int) -> float:
    absent = size * (size - 1) // 2 - edges
    return float(-absent if absent else size)
