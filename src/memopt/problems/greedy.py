"""Greedy colourings and cliques. Each bounds the other problem, which can prove an answer best."""

import heapq

import numpy as np

from memopt.core.adjacency import Adjacency
from memopt.core.arrays import Array, signed
from memopt.core.jit.decorators import phase

CLIQUE_STARTS = 100
_UNCOLOURED = -1


@phase
def greedy_colouring(graph: Adjacency) -> Array:
    """DSatur (Brélaz): next is the vertex whose neighbours have the most colours."""
    n = graph.size()
    colours, saturation = np.full(n, _UNCOLOURED, np.int32), np.zeros(n, np.int64)
    # Whether a neighbour of v has colour c is at starts[v] + c. No colour past its degree matters.
    is_taken = np.zeros(graph.neighbours.size, np.bool_)
    queue = [(0, -graph.degree(v), v) for v in range(n)]
    heapq.heapify(queue)
    while queue:
        v = heapq.heappop(queue)[2]
        if colours[v] != _UNCOLOURED:
            continue
        colour = 0
        while colour < graph.degree(v) and is_taken[graph.starts[v] + colour]:
            colour += 1
        colours[v] = colour
        for neighbour in graph.neighbours[graph.starts[v] : graph.starts[v + 1]]:
            u = signed(neighbour)
            is_kept = colour < graph.degree(u)
            if colours[u] == _UNCOLOURED and not (is_kept and is_taken[graph.starts[u] + colour]):
                if is_kept:
                    is_taken[graph.starts[u] + colour] = True
                saturation[u] += 1
                heapq.heappush(queue, (-saturation[u], -graph.degree(u), u))
    return colours


def greedy_clique_size(graph: Adjacency) -> int:
    starts = np.argsort(-np.diff(graph.starts), kind="stable")[:CLIQUE_STARTS]
    size = 0
    for start in starts.tolist():
        if graph.degree(start) >= size:
            size = max(size, _grow_clique(graph, start))
    return size


@phase
def _grow_clique(graph: Adjacency, start: int) -> int:
    """Add the candidate of highest degree, for as long as there is one."""
    links, size, v = np.zeros(graph.size(), np.int32), 0, start
    while v >= 0:
        size, member, v = size + 1, v, -1
        for neighbour in graph.neighbours[graph.starts[member] : graph.starts[member + 1]]:
            u = signed(neighbour)
            links[u] += 1
            if links[u] == size and (v < 0 or graph.degree(u) > graph.degree(v)):
                v = u
    return size


@phase
def squeeze(graph: Adjacency, colours: Array, k: int) -> None:
    """Give each vertex whose colour is k or more the colour that the fewest neighbours have."""
    clashes = np.zeros(k, np.int64)
    for v in range(colours.size):
        if colours[v] >= k:
            for colour in range(k):
                clashes[colour] = 0
            for u in graph.neighbours[graph.starts[v] : graph.starts[v + 1]]:
                if colours[u] < k:
                    clashes[colours[u]] += 1
            colours[v] = clashes.argmin()
