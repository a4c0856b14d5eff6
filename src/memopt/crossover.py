"""Crossover operators."""

from typing import Any, NamedTuple

from memopt.core.arrays import Array, Rng, copy, hamming, pick
from memopt.core.encodings import Encoding, Real, name_of, require
from memopt.core.errors import Unfit
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Fraction, NonNegative
from memopt.encodings.grid.ssx import Ssx
from memopt.encodings.partition.gpx import Gpx
from memopt.encodings.permutation.crossovers import Cycle, Edge, Order, PartiallyMapped

__all__ = [
    "Binomial",
    "Blx",
    "Common",
    "Cycle",
    "Edge",
    "Exponential",
    "Gpx",
    "NoCrossover",
    "Order",
    "PartiallyMapped",
    "Pbx",
    "Sbx",
    "Ssx",
    "Uniform",
]


@jit
def _draw_gene(encoding: Real, i: int, low: float, high: float, rng: Rng) -> float:
    """Clipping the interval first, not the gene, keeps genes from piling up on a bound."""
    low, high = encoding.clip(i, low), encoding.clip(i, high)
    return encoding.clip(i, low + (high - low) * rng.random())


@component
class Blx(NamedTuple):
    """BLX-α: each gene is uniform on the parents' interval, widened at both ends.

    Parameters
    ----------
    alpha
        α: the widening, as a share of the interval.
    """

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
    """PBX-α: each gene is uniform around one parent's.

    Parameters
    ----------
    alpha
        α: the reach either way, as a share of the parents' gap.
    """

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
    """Differential evolution's crossover. One gene at least is the second parent's.

    Parameters
    ----------
    rate
        CR: the chance that each other gene is too.
    """

    rate: Fraction

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def cross(self, encoding: Real, a: Array, b: Array, child: Array, rng: Rng) -> None:
        self.cross_at(self.rate, a, b, child, rng)

    def cross_at(self, rate: float, a: Array, b: Array, child: Array, rng: Rng) -> None:
        sure = pick(child.size, rng)
        for i in range(child.size):
            child[i] = b[i] if rng.random() < rate or i == sure else a[i]


@component
class Exponential(NamedTuple):
    """A cyclic run of genes, from a random one on, is the second parent's.

    Parameters
    ----------
    rate
        CR: the chance, after each gene, that the run goes on.
    """

    rate: Fraction

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def cross(self, encoding: Real, a: Array, b: Array, child: Array, rng: Rng) -> None:
        self.cross_at(self.rate, a, b, child, rng)

    def cross_at(self, rate: float, a: Array, b: Array, child: Array, rng: Rng) -> None:
        copy(a, child)
        first = pick(child.size, rng)
        for k in range(first, first + child.size):
            child[k % child.size] = b[k % child.size]
            if rng.random() >= rate:
                break


@component
class Sbx(NamedTuple):
    """Simulated binary crossover (Deb and Agrawal). A gene that is not crossed is the first's.

    Parameters
    ----------
    probability
        The chance that the parents are crossed at all. Each gene then is, with a chance of a half.
    eta
        η_c: the larger it is, the nearer a gene stays to a parent's.
    """

    probability: Fraction
    eta: NonNegative

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def cross(self, encoding: Real, a: Array, b: Array, child: Array, rng: Rng) -> None:
        copy(a, child)
        if rng.random() >= self.probability:
            return
        for i in range(child.size):
            if rng.random() < 0.5:
                u = rng.random()
                spread = (2 * u if u < 0.5 else 0.5 / (1 - u)) ** (1 / (self.eta + 1))  # β
                half = (b[i] - a[i]) / 2
                side = 1 if rng.random() < 0.5 else -1
                child[i] = encoding.clip(i, a[i] + half + side * spread * half)


@component
class Uniform(NamedTuple):
    """The child has the genes on which its parents agree, and half of the others from each."""

    def cross(self, encoding: Encoding, a: Array, b: Array, child: Array, rng: Rng) -> None:
        left = hamming(a, b)
        wanted = (left + pick(2, rng)) // 2
        for i in range(child.size):
            child[i] = a[i]
            if a[i] != b[i]:
                if pick(left, rng) < wanted:
                    child[i] = b[i]
                    wanted -= 1
                left -= 1


@component
class Common(NamedTuple):
    """The child keeps what its parents share, in the terms of the encoding's distance."""

    def check(self, encoding: Encoding) -> None:
        if not hasattr(encoding, "recombine"):
            raise Unfit(f"the {name_of(encoding)} encoding has no method recombine")

    def cross(self, encoding: Any, a: Array, b: Array, child: Array, rng: Rng) -> None:
        encoding.recombine(a, b, child, rng)


@component
class NoCrossover(NamedTuple):
    """The child is a copy of its first parent."""

    def check(self, encoding: Encoding) -> None:
        """Any will do, as a copy is as valid as its parent."""

    def cross(self, encoding: Encoding, a: Array, b: Array, child: Array, rng: Rng) -> None:
        copy(a, child)
