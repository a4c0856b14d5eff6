"""Solutions with their fitness. Lower is better."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, copy
from memopt.core.encodings import Encoding, Real
from memopt.core.jit.decorators import component, phase
from memopt.core.values import is_feasible

NOBODY = -1
UNMARKED = 0
SAME_SOLUTION = 1e-3  # Real vectors closer than this share of the diameter are one solution.


@component
class Child(NamedTuple):
    """An evaluated offspring, with the slots of its parents."""

    x: Array
    f: float
    first_parent: int
    second_parent: int


@component
class Population(NamedTuple):
    """Solutions in the rows of `xs`, and their values in `fs`. A row's number is its slot."""

    xs: Array
    fs: Array
    marks: Array  # A scheme's note on each member, wiped when the member is replaced.

    @staticmethod
    def blank(encoding: Encoding, size: int) -> "Population":
        return Population(encoding.blank(size), np.full(size, math.inf), np.zeros(size, np.int64))

    def size(self) -> int:
        return self.fs.size

    def put(self, slot: int, x: Array, f: float) -> None:
        copy(x, self.xs[slot])
        self.fs[slot] = f
        self.marks[slot] = UNMARKED

    def take(self, slot: int, other: "Population", member: int) -> None:
        self.put(slot, other.xs[member], other.fs[member])

    def swap(self, a: int, b: int) -> None:
        for i in range(self.xs.shape[1]):
            self.xs[a, i], self.xs[b, i] = self.xs[b, i], self.xs[a, i]
        self.fs[a], self.fs[b] = self.fs[b], self.fs[a]
        self.marks[a], self.marks[b] = self.marks[b], self.marks[a]

    def nearest_other(self, encoding: Encoding, x: Array) -> int:
        """The member nearest to `x` of those that differ from it, or else the first."""
        nearest, least = 0, math.inf
        for i in range(self.fs.size):
            distance = encoding.distance(x, self.xs[i])
            if 0 < distance < least:
                nearest, least = i, distance
        return nearest

    def best(self) -> int:
        best, least = 0, self.fs[0]
        for i in range(self.fs.size):
            if self.fs[i] < least:
                best, least = i, self.fs[i]
        return best

    def spread(self) -> float:
        """From the best value to the median: a scale that no offset changes. Called from Python."""
        fs = self.fs[is_feasible(self.fs)]
        return float(np.sort(fs)[fs.size // 2] - fs.min()) if fs.size else 0.0

    def worst(self) -> int:
        worst, most = 0, self.fs[0]
        for i in range(self.fs.size):
            if self.fs[i] > most:
                worst, most = i, self.fs[i]
        return worst


@dataclass(frozen=True)
class Solution:
    """A solution that a run offers, with the work done by the time that it was put forward."""

    x: Array
    f: float
    evaluations: int
    seconds: float


def distinct(encoding: Encoding, solutions: Iterable[Solution]) -> list[Solution]:
    """The solutions of finite fitness, best first, without copies of better ones."""
    ranked = sorted((s for s in solutions if math.isfinite(s.f)), key=lambda s: s.f)
    if not ranked:
        return []
    radius = SAME_SOLUTION * encoding.diameter() if isinstance(encoding, Real) else 0.0
    kept = np.empty(len(ranked), np.int64)
    count = _keep_apart(encoding, np.array([s.x for s in ranked]), radius, kept)
    return [ranked[i] for i in kept[:count]]


@phase
def _keep_apart(encoding: Encoding, xs: Array, radius: float, kept: Array) -> int:
    count = 0
    for i in range(kept.size):
        for k in range(count):
            if encoding.distance(xs[i], xs[kept[k]]) <= radius:
                break
        else:
            kept[count] = i
            count += 1
    return count


def diversity(encoding: Encoding, population: Population) -> float:
    """The population's spread, as a share of the diameter.

    For real vectors it is the mean distance to the average point (Lacroix, equation II.1). Other
    encodings have no average point, so it is the mean distance from each member to the next.
    """
    xs = population.xs
    if isinstance(encoding, Real):
        spread = np.linalg.norm(xs - xs.mean(axis=0), axis=1).mean()
    else:
        spread = _mean_step(encoding, xs)
    return float(spread / (encoding.diameter() or 1))


@phase
def _mean_step(encoding: Encoding, xs: Array) -> float:
    total = 0.0
    for i in range(len(xs)):
        total += encoding.distance(xs[i - 1], xs[i])
    return total / len(xs)


def entropy(encoding: Encoding, population: Population) -> float:
    """The mean over genes of their values' entropy: 0 among clones, and 1 if all values differ.

    A real gene's value is taken to be its hundredth of the bounds.
    """
    xs, size = population.xs, population.size()
    if isinstance(encoding, Real):
        width = np.where(encoding.upper > encoding.lower, encoding.upper - encoding.lower, 1)
        xs = np.floor((xs - encoding.lower) / width * 100)
    genes = np.sort(xs.T, axis=1)
    is_new = np.ones(genes.shape, bool)
    is_new[:, 1:] = genes[:, 1:] != genes[:, :-1]
    shares = np.diff(np.flatnonzero(is_new), append=genes.size) / size
    return float(shares @ np.log(1 / shares)) / len(genes) / math.log(size)
