"""An undirected graph as compiled code sees it. Its memory follows its edges."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.jit.decorators import component


@component
class Adjacency(NamedTuple):
    """The neighbours of v are `neighbours[starts[v]:starts[v + 1]]`, in rising order."""

    starts: Array
    neighbours: Array

    @staticmethod
    def of(vertices: int, edges: Array) -> "Adjacency":
        """From distinct edges, each given once."""
        tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
        starts = np.zeros(vertices + 1, np.int64)
        starts[1:] = np.cumsum(np.bincount(tails, minlength=vertices))
        keys = np.sort(tails.astype(np.int64) * vertices + heads)
        return Adjacency(starts, (keys % max(1, vertices)).astype(np.uint32))

    def size(self) -> int:
        return self.starts.size - 1

    def degree(self, v: int) -> int:
        return self.starts[v + 1] - self.starts[v]
