"""The crossover of colourings."""

from typing import NamedTuple

from memopt.core.arrays import Array, Rng, fill, pick
from memopt.core.encodings import Encoding, require
from memopt.core.jit.decorators import component, jit
from memopt.encodings.partition import Partition

_UNPLACED = -1


@component
class Gpx(NamedTuple):
    """Greedy partition crossover (Galinier and Hao): the parents in turn give their largest class.

    What no class has covered by the end is placed at random.
    """

    def check(self, encoding: Encoding) -> None:
        require(encoding, Partition)

    def cross(self, encoding: Partition, a: Array, b: Array, child: Array, rng: Rng) -> None:
        sizes, other_sizes = encoding.scratch[0], encoding.scratch[1]
        fill(sizes, 0)
        fill(other_sizes, 0)
        for i in range(child.size):
            child[i] = _UNPLACED
            sizes[a[i]] += 1
            other_sizes[b[i]] += 1
        for place in range(encoding.k):
            largest = _largest(sizes[: encoding.k], rng)
            for i in range(child.size):
                if a[i] == largest and child[i] == _UNPLACED:
                    child[i] = place
                    other_sizes[b[i]] -= 1
            sizes[largest] = 0
            a, b, sizes, other_sizes = b, a, other_sizes, sizes
        for i in range(child.size):
            if child[i] == _UNPLACED:
                child[i] = pick(encoding.k, rng)


@jit
def _largest(sizes: Array, rng: Rng) -> int:
    largest, ties = 0, 0
    for i in range(sizes.size):
        if sizes[i] >= sizes[largest]:
            ties = ties + 1 if sizes[i] == sizes[largest] else 1
            if pick(ties, rng) == 0:
                largest = i
    return largest
