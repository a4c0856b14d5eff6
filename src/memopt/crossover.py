"""Crossover operators."""

from typing import NamedTuple

from memopt.core.arrays import Array, Rng, pick
from memopt.core.compiler import component, jit
from memopt.core.encodings import Encoding, Real, require
from memopt.core.parameters import Fraction, NonNegative


@jit
def _draw_gene(encoding: Real, i: int, low: float, high: float, rng: Rng) -> float:
    """Clipping the interval first, not the gene, keeps genes from piling up on a bound."""
    low, high = encoding.clip(i, low), encoding.clip(i, high)
    return encoding.clip(i, low + (high - low) * rng.random())


@component
class Blx(NamedTuple):
    """BLX-α: each gene is uniform on the parents' interval, widened by α of it at both ends."""

    alpha: NonNegative

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def cross(self, encoding: Real, a: Array, b: Array, child: Array, rng: Rng) -> None:
        for i in range(child.size):
            low, high = min(a[i], b[i]), max(a[i], b[i])
            margin = self.alpha * (high - low)
            child[i] = _draw_gene(encoding, i, low - margin, high + margin, rng)


@component
class Pbx(NamedTuple):
    """PBX-α: each gene is uniform around one parent's, within α times the parents' gap."""

    alpha: NonNegative

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def cross(self, encoding: Real, a: Array, b: Array, child: Array, rng: Rng) -> None:
        centre = a if rng.random() < 0.5 else b
        for i in range(child.size):
            margin = self.alpha * abs(a[i] - b[i])
            child[i] = _draw_gene(encoding, i, centre[i] - margin, centre[i] + margin, rng)


@component
class Binomial(NamedTuple):
    """Differential evolution's: each gene is the second parent's at a rate, and one surely is."""

    rate: Fraction  # CR

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def cross(self, encoding: Real, a: Array, b: Array, child: Array, rng: Rng) -> None:
        sure = pick(child.size, rng)
        for i in range(child.size):
            child[i] = b[i] if rng.random() < self.rate or i == sure else a[i]
