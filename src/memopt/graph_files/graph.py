"""A graph with its vertices' own names."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from memopt.core.adjacency import Adjacency
from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.errors import InputError, InputWarning

MOST_VERTICES, MOST_EDGES = 5_000_000, 50_000_000


@dataclass(frozen=True, repr=False)
class Graph:
    names: Sequence[Hashable]
    edges: Array  # Distinct pairs of indices into `names`, sorted, the lower first.
    origin: dict[str, Any]  # What identifies it in a result.
    read_as: str = ""  # A file's format and columns, in words.

    @staticmethod
    def of(
        names: Sequence[Hashable], pairs: ArrayLike, source: str, origin: dict[str, Any]
    ) -> "Graph":
        """The same graph whatever the order, direction and repeats of the pairs."""
        ends = np.asarray(pairs, np.int64).reshape(-1, 2)
        check_size(source, len(names), len(ends))
        if (loops := ends[ends[:, 0] == ends[:, 1], 0]).size:
            warn(
                f"{source}: self-loops are dropped ({loops.size} in all, "
                f"the first at vertex {names[loops[0]]})."
            )
        return Graph(names, distinct_edges(len(names), ends), origin)

    @cached_property
    def adjacency(self) -> Adjacency:
        return Adjacency.of(len(self.names), self.edges)

    def short_budget(self) -> Budget:
        """For a search with no goal to reach. A small graph needs much less than the seconds."""
        return Budget(seconds=10, evaluations=1000 * len(self.names) ** 2)


def distinct_edges(vertices: int, pairs: ArrayLike) -> Array:
    u, v = np.asarray(pairs, np.int64).reshape(-1, 2).T
    keys = np.sort((np.minimum(u, v) * vertices + np.maximum(u, v))[u != v])
    keys = keys[np.diff(keys, prepend=-1) > 0]  # Several times faster than np.unique.
    return np.column_stack(np.divmod(keys, max(1, vertices)))


def check_size(source: str, vertices: int, edges: int) -> None:
    for count, limit, what in (vertices, MOST_VERTICES, "vertices"), (edges, MOST_EDGES, "edges"):
        if count > limit:
            raise InputError(f"{source}: {count} {what} are more than the limit of {limit:,}.")


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
