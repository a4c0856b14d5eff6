"""What an encoding offers, and that of real vectors. The others are in `memopt.encodings`."""

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from memopt.core.arrays import Array, Rng, squared_distance
from memopt.core.errors import Unfit
from memopt.core.jit.decorators import component


class Encoding(Protocol):
    """A solution is a flat array, whose length and type the encoding sets.

    What serves every encoding makes solutions only by copying, `sample` and `redraw`. An
    encoding should also have `has_independent_genes()`: whether each gene may take any of its
    values whatever the others are, as in bits but not in a permutation. Only then does an operator
    without a `check` fit it.
    """

    def blank(self, count: int) -> Array:
        """Room for `count` solutions, one a row."""

    def sample(self, x: Array, rng: Rng) -> None:
        """Make `x` a random starting solution."""

    def redraw(self, x: Array, i: int, rng: Rng) -> None:
        """Give gene `i` another value, and change others only as far as `x` must stay valid."""

    def distance(self, a: Array, b: Array) -> float: ...

    def diameter(self) -> float:
        """The largest distance."""


class HasAxes(Encoding, Protocol):
    """An encoding whose genes' values lie in order, so that it can be cut into regions."""

    def as_box(self) -> "Real":
        """The box in which its solutions lie. Called from Python."""


@component
class Real(NamedTuple):
    """Vectors in a box. If it is not `bounded`, the box gives the scale only."""

    lower: Array
    upper: Array
    start_lower: Array
    start_upper: Array
    bounded: bool

    @staticmethod
    def box(lower: ArrayLike, upper: ArrayLike, dim: int, bounded: bool = True) -> "Real":
        low, high = np.full(dim, lower, float), np.full(dim, upper, float)
        return Real(low, high, low, high, bounded)

    def blank(self, count: int) -> Array:
        return np.zeros((count, self.lower.size))

    def sample(self, x: Array, rng: Rng) -> None:
        for i in range(x.size):
            width = self.start_upper[i] - self.start_lower[i]
            x[i] = self.clip(i, self.start_lower[i] + width * rng.random())

    def redraw(self, x: Array, i: int, rng: Rng) -> None:
        x[i] = self.clip(i, self.lower[i] + self.width(i) * rng.random())

    def distance(self, a: Array, b: Array) -> float:
        return math.sqrt(squared_distance(a, b))

    def diameter(self) -> float:
        return self.distance(self.lower, self.upper)

    def has_independent_genes(self) -> bool:
        return True

    def as_box(self) -> "Real":
        return self

    def width(self, i: int) -> float:
        return self.upper[i] - self.lower[i]

    def clip(self, i: int, value: float) -> float:
        if not self.bounded:
            return value
        if value >= self.lower[i]:
            return value if value <= self.upper[i] else self.upper[i]
        return self.lower[i]  # NaN ends here too, so it never reaches an objective.


def name_of(encoding: Encoding) -> str:
    return type(encoding).__qualname__.lower()


def require(encoding: Encoding, *kinds: type) -> None:
    """For a component's `check`: refuse any other encoding."""
    if not isinstance(encoding, kinds):
        wanted = " or ".join(kind.__qualname__.lower() for kind in kinds)
        raise Unfit(f"it needs the {wanted} encoding, and this problem's is {name_of(encoding)}")
