"""The classic crossovers of permutations."""

from typing import NamedTuple

from memopt.core.arrays import Array, Rng, copy, fill, pick
from memopt.core.encodings import Encoding, require
from memopt.core.jit.decorators import component, jit
from memopt.encodings.permutation import Permutations
from memopt.encodings.permutation.recombination import NONE, keep_edges, locate


@jit
def _segment(size: int, rng: Rng) -> tuple[int, int]:
    i, j = pick(size, rng), pick(size, rng)
    return min(i, j), max(i, j) + 1


@component
class Order(NamedTuple):
    """OX (Davis): a segment of the first parent, and behind it the rest in the second's order."""

    def check(self, encoding: Encoding) -> None:
        require(encoding, Permutations)

    def cross(self, encoding: Permutations, a: Array, b: Array, child: Array, rng: Rng) -> None:
        (start, stop), places = _segment(a.size, rng), encoding.scratch[0]
        locate(a, places)
        copy(a, child)
        free = stop
        for k in range(stop, stop + a.size):
            if not start <= places[b[k % a.size]] < stop:
                child[free % a.size], free = b[k % a.size], free + 1


@component
class PartiallyMapped(NamedTuple):
    """PMX (Goldberg and Lingle): swaps give the second parent a segment of the first."""

    def check(self, encoding: Encoding) -> None:
        require(encoding, Permutations)

    def cross(self, encoding: Permutations, a: Array, b: Array, child: Array, rng: Rng) -> None:
        (start, stop), places = _segment(a.size, rng), encoding.scratch[0]
        locate(b, places)
        copy(b, child)
        for i in range(start, stop):
            j = places[a[i]]
            child[j], places[child[i]] = child[i], j
            child[i] = a[i]


@component
class Cycle(NamedTuple):
    """CX (Oliver, Smith and Holland): each cycle of places comes from a random parent."""

    def check(self, encoding: Encoding) -> None:
        require(encoding, Permutations)

    def cross(self, encoding: Permutations, a: Array, b: Array, child: Array, rng: Rng) -> None:
        places = encoding.scratch[0]
        locate(a, places)
        fill(child, NONE)
        for start in range(a.size):
            i, is_first = start, child[start] == NONE and rng.random() < 0.5
            while child[i] == NONE:
                child[i] = a[i] if is_first else b[i]
                i = places[b[i]]


@component
class Edge(NamedTuple):
    """ERX (Whitley): nearly every edge is a parent's, and all that the parents share are kept."""

    def check(self, encoding: Encoding) -> None:
        require(encoding, Permutations)

    def cross(self, encoding: Permutations, a: Array, b: Array, child: Array, rng: Rng) -> None:
        keep_edges(a, b, child, encoding.cyclic, encoding.scratch, rng)
