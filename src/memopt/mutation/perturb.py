"""Mutation for any encoding."""

from typing import NamedTuple

from memopt.core.arrays import Array, Rng, pick
from memopt.core.encodings import Encoding
from memopt.core.jit.decorators import component
from memopt.core.parameters import Fraction, Share


@component
class Perturb(NamedTuple):
    """A fixed number of genes, chosen at random, take other values.

    Parameters
    ----------
    probability
        The chance that an offspring is mutated.
    strength
        Their number, as a share of all genes.
    """

    probability: Fraction
    strength: Share

    def check(self, encoding: Encoding) -> None:
        """Any will do, as its `redraw` keeps a solution valid."""

    def mutate(self, encoding: Encoding, x: Array, rng: Rng) -> None:
        wanted = max(1, int(self.strength * x.size + 0.5))
        for i in range(x.size):
            if pick(x.size - i, rng) < wanted:
                encoding.redraw(x, i, rng)
                wanted -= 1
