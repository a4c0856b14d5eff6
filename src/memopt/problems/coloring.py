"""k-colouring ("Spacing Memetic Algorithms", section 4.3). It counts conflicting edges."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from memopt.core.adjacency import Adjacency
from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.errors import InputError
from memopt.core.jit.decorators import component
from memopt.core.parameters import Count, Fraction, Natural
from memopt.core.problem import Problem, Verdict
from memopt.encodings.partition import Partition
from memopt.graph_files.graph import Graph
from memopt.problems.graphs import Vertices, graph_of_job, random_graph
from memopt.problems.greedy import greedy_clique_size, greedy_colouring, squeeze

MOST_CELLS = 200_000_000  # Vertices × colours: the size of TabuCol's tables.


def instances(
    path: str | None = None,
    k: Count | None = None,
    vertices: Vertices = 125,
    density: Fraction = 0.5,
    instance_seed: Natural = 0,
    format: str | None = None,
    columns: Any = None,
) -> list[Problem]:
    graph = graph_of_job(path, format, columns) or random_graph(vertices, density, instance_seed)
    return [of_graph(graph, k)]


def of_graph(graph: Graph, k: Count | None) -> Problem:
    greedy = greedy_colouring(graph.adjacency)
    # More colours than the greedy answer has would only cost memory: that answer ends the run.
    n = len(graph.names)
    colours = min(int(greedy.max()) + 1, k or n)
    task = _Task(graph, k, greedy_clique_size(graph.adjacency))
    if n * colours > MOST_CELLS:
        raise InputError(
            f"{graph.origin.get('path', 'graph')}: {n} vertices × {colours} "
            f"colours are more than the limit of {MOST_CELLS:,}."
        )
    problem = task.with_colours(colours, greedy)
    return replace(problem, budget=Budget(seconds=60)) if k else problem


@dataclass(frozen=True)
class _Task:
    graph: Graph
    k: int | None  # Without it, each legal colouring leads to a search with one colour fewer.
    clique: int  # No legal colouring has fewer colours.

    def with_colours(self, k: int, guess: Array) -> Problem:
        graph, n = self.graph, len(self.graph.names)
        # The smallest classes are the ones to dissolve.
        places = np.argsort(np.argsort(-np.bincount(guess), kind="stable"))
        start = places[guess].astype(np.int32)
        squeeze(graph.adjacency, start, k)
        return Problem(
            identity={"name": "coloring", "dim": n, "k": self.k, **graph.origin},
            encoding=Partition.of(n, k),
            objective=Conflicts(graph.adjacency),
            budget=graph.short_budget(),
            start=start,
            ideal=0 if k > 1 else len(graph.edges),
            harder=None if self.k else self.with_one_fewer,
            verify=self.verify,
        )

    def with_one_fewer(self, legal: Array) -> Problem | None:
        colours = np.unique(legal).size
        return self.with_colours(colours - 1, legal) if colours > self.clique else None

    def verify(self, x: Array) -> Verdict:
        u, v = self.graph.edges.T
        conflicts, used = int(np.sum(x[u] == x[v])), np.unique(x)
        if conflicts:
            message = f"NOT LEGAL: with {used.size} colours, {conflicts} edges join like colours."
            if self.k and self.k < self.clique:
                message += f" The graph has a clique of {self.clique}, so it needs that many."
        else:
            message = f"Legal colouring with {used.size} colours."
            if used.size == self.clique:
                message += " None has fewer, as the graph has a clique of that size."
        metrics = {"legal": float(not conflicts), "colors": used.size, "conflicts": conflicts}
        return Verdict(metrics, message, list(zip(self.graph.names, x.tolist(), strict=True)))


@component
class Conflicts(NamedTuple):
    colored_graph: Adjacency

    def evaluate(self, x: Array) -> float:
        graph, ends = self.colored_graph, 0
        for v in range(x.size):
            for u in graph.neighbours[graph.starts[v] : graph.starts[v + 1]]:
                ends += x[u] == x[v]
        return ends / 2
