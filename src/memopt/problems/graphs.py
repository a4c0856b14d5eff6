"""The graph of a job: from its file, or random."""

import logging
from typing import Annotated, Any

import numpy as np

from memopt.core.errors import InputError
from memopt.core.parameters import Range
from memopt.graph_files.files import read_graph
from memopt.graph_files.graph import MOST_VERTICES, Graph, check_size

Vertices = Annotated[int, Range(1, MOST_VERTICES)]


def graph_of_job(path: str | None, format: str | None, columns: Any) -> Graph | None:
    """None without a file."""
    if path is None:
        if format is not None or columns is not None:
            raise InputError(
                "problem.format and problem.columns have no effect without problem.path."
            )
        return None
    graph = read_graph(path, format, columns)
    logging.getLogger("memopt").info(
        "Read %s as %s: %d vertices, %d edges.",
        path,
        graph.read_as,
        len(graph.names),
        len(graph.edges),
    )
    return graph


def random_graph(vertices: int, density: float, seed: int) -> Graph:
    """Each pair is an edge with this probability. It leaps from edge to edge over the others."""
    pairs = vertices * (vertices - 1) // 2
    source = f"problem.vertices={vertices} with problem.density={density}"
    check_size(source, vertices, int(pairs * density))
    count = int(pairs * density + 10 * (pairs * density) ** 0.5 + 10) if density else 0
    with np.errstate(divide="ignore", over="ignore"):
        leaps = np.log1p(-np.random.default_rng(seed).random(count)) / np.log1p(-density)
    ranks = np.cumsum(np.floor(leaps) + 1) - 1
    ranks = ranks[ranks < pairs].astype(np.int64)
    high = ((1 + np.sqrt(1 + 8 * ranks)) / 2).astype(np.int64)
    ends = np.column_stack([ranks - high * (high - 1) // 2, high])
    origin = {"density": density, "instance_seed": seed}
    return Graph.of(range(1, vertices + 1), ends, source, origin)
