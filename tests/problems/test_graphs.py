import networkx as nx
import numpy as np
import pytest

from memopt.graph_files.objects import as_graph
from memopt.problems.graphs import random_graph
from memopt.problems.greedy import greedy_clique_size, greedy_colouring


@pytest.mark.parametrize("density", [0, 0.01, 0.5, 1])
def test_a_random_graph_has_its_density_at_every_vertex(density):
    graph = random_graph(400, density, 0)
    degrees = np.diff(graph.adjacency.starts)
    assert degrees.mean() == pytest.approx(399 * density, rel=0.1)
    assert np.abs(degrees - 399 * density).max() <= 6 * (399 * density * (1 - density)) ** 0.5


@pytest.mark.parametrize("seed", range(10))
def test_greedy_answers_are_legal_and_bound_the_best(seed):
    peer = nx.gnp_random_graph(40, 0.1 + seed / 12, seed)
    adjacency = as_graph(peer).adjacency
    colours, largest = greedy_colouring(adjacency), max(map(len, nx.find_cliques(peer)))
    assert all(colours[u] != colours[v] for u, v in peer.edges)
    assert colours.max() <= max(nx.greedy_color(peer, "DSATUR").values()) + 1
    assert 0.7 * largest <= greedy_clique_size(adjacency) <= largest
