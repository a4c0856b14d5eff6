"""L-BFGS on a user's own gradient, projected onto the bounds (Nocedal and Wright, algorithm 7.5).

Its first matrix is a diagonal that is updated too (Gilbert and Lemaréchal, 1989), so variables
need not have one scale. Lengths are in units of each variable's scale, and values in units of the
first gradient.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, dot, fill
from memopt.core.climb import BEST, ROUNDING, Climb
from memopt.core.encodings import Encoding, Real, require
from memopt.core.evaluation import GRADIENT
from memopt.core.jit.decorators import jit, phase
from memopt.core.parameters import Positive, SampleSize
from memopt.core.protocols import Region
from memopt.core.values import is_feasible
from memopt.local_search.common.differences import Step, probes_along
from memopt.local_search.generated import Answer, Generated, Search

MOST_ITERATIONS, MOST_TRIES = 5000, 20
ARMIJO = 1e-4  # A step must gain this share of what the slope promises.
LONGER = 2  # After a move that was cut short, the next may be so many times as long.
FADING = 2  # A gain counts for so many times less with each later move.
DIFFERENCE = Step(1e-8, 1e-11)


class Point(NamedTuple):
    x: Array
    f: float
    gradient: Array


@dataclass(frozen=True)
class GradientLbfgs(Generated):
    """A quasi-Newton descent that spends about one evaluation on each move.

    Where the objective gives no gradient, or one that is not finite, it takes differences.

    Parameters
    ----------
    step
        The first move, as a share of the niche.
    memory
        The number of moves from which it learns the curvature.
    hope
        It ends when so many times its latest gains would not reach the scheme's goal.
    """

    step: Positive
    memory: SampleSize
    hope: Positive

    wanted = (GRADIENT,)

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def search(self, region: Region, climb: Climb, reach: Array) -> Search:
        x, scale = region.point(climb.pair.xs[BEST], reach)
        answer = yield x[None]
        if not (is_feasible(answer.fs[0]) and scale.any()):
            return
        point = yield from _with_gradient(region, x, answer, scale)
        curvature, longest, pace = Curvature(self.memory, scale, point), self.step, 0.0
        last = longest  # The length of the latest move.
        for _ in range(MOST_ITERATIONS):
            direction, length = curvature.direction(point, region.bounds)
            is_cut = not curvature.pairs or length > longest
            share = longest / length if is_cut and length else 1.0
            reached, kept = yield from _search_line(region, point, share * direction, scale)
            if reached is None:
                if not curvature.pairs:
                    return
                # The curvature may have misled it, so it tries once without.
                curvature, longest = Curvature(self.memory, scale, point), last
                continue
            last = kept * share * length
            if kept < 1:
                longest = max(LONGER * last, longest / LONGER)
            elif is_cut:
                longest *= LONGER
            curvature.learn(point, reached)
            point, pace = reached, max(point.f - reached.f, pace / FADING)
            if climb.is_hopeless(self.hope * pace):
                return


def _search_line(
    region: Region, point: Point, move: Array, scale: Array
) -> Generator[Array, Answer, tuple[Point | None, float]]:
    """Algorithm 3.1, with a parabola for the next try. Returns the share of the move too."""
    (lower, upper), share = region.bounds, 1.0
    for _ in range(MOST_TRIES):
        x = np.minimum(np.maximum(point.x + share * move, lower), upper)
        fall = float(point.gradient @ (point.x - x))
        if not fall > ROUNDING * abs(point.f):
            break
        answer = yield x[None]
        rise = float(answer.fs[0]) - point.f
        if rise < -ARMIJO * fall:
            return (yield from _with_gradient(region, x, answer, scale)), share
        share *= min(0.5, max(0.1, fall / (2 * (rise + fall))))
    return None, 0.0


def _with_gradient(
    region: Region, x: Array, answer: Answer, scale: Array
) -> Generator[Array, Answer, Point]:
    f, given = float(answer.fs[0]), answer.gradient()
    if given is not None and math.isfinite(given.sum()):
        return Point(x, f, given)
    gradient = np.where(scale > 0, math.nan if given is None else given, 0.0)
    for i in np.flatnonzero(~np.isfinite(gradient)).reshape(-1, 1):
        probe = probes_along(i, x, DIFFERENCE.length(x[i], scale[i]), region.bounds)
        (probed,), run = (yield probe).fs, probe[0, i] - x[i]
        gradient[i] = (probed - f) / run if is_feasible(probed) and run else 0.0
    return Point(x, f, gradient)


class Curvature:
    """The last moves s and the gradient's changes y along them, in a ring."""

    def __init__(self, memory: int, scale: Array, first: Point) -> None:
        self.moves, self.changes = np.empty((2, memory, scale.size))
        self.diagonal, self.pairs = np.ones(scale.size), 0
        self.scale, self.divisor = scale, np.where(scale > 0, scale, math.inf)
        self.weights = scale / (abs(first.gradient * scale).max() or 1.0)

    def direction(self, point: Point, bounds: tuple[Array, Array]) -> tuple[Array, float]:
        """In the user's variables, and its largest entry in units of the scale."""
        slopes, ring = point.gradient * self.weights, (self.moves, self.changes, self.diagonal)
        direction, alphas = np.empty(slopes.size), np.empty(len(self.moves))
        length = _two_loops(ring, self.pairs, (point.x, *bounds), slopes, direction, alphas)
        return direction * self.scale, length

    def learn(self, old: Point, new: Point) -> None:
        move, change = (new.x - old.x) / self.divisor, (new.gradient - old.gradient) * self.weights
        self.pairs = _learn((self.moves, self.changes, self.diagonal), self.pairs, move, change)


@phase
def _two_loops(
    ring: tuple[Array, Array, Array],
    pairs: int,
    place: tuple[Array, Array, Array],
    slopes: Array,
    direction: Array,
    alphas: Array,
) -> float:
    """Algorithm 7.4, for the variables that no bound holds."""
    (moves, changes, diagonal), (x, lower, upper) = ring, place
    size, first, length = len(moves), max(0, pairs - len(moves)), 0.0
    for i in range(x.size):
        slopes[i] = 0.0 if x[i] == (lower[i] if slopes[i] > 0 else upper[i]) else slopes[i]
        direction[i] = -slopes[i]
    for k in range(pairs - 1, first - 1, -1):
        alphas[k % size] = dot(moves[k % size], direction)
        _add(direction, -alphas[k % size], changes[k % size])
    for i in range(x.size):
        direction[i] *= diagonal[i]
    for k in range(first, pairs):
        _add(direction, alphas[k % size] - dot(changes[k % size], direction), moves[k % size])
    for i in range(x.size):
        is_at_bound = x[i] == lower[i] or x[i] == upper[i]
        if is_at_bound and (slopes[i] == 0 or x[i] == (upper[i] if direction[i] > 0 else lower[i])):
            direction[i] = 0.0
        length = max(length, abs(direction[i]))
    return length


@phase
def _learn(ring: tuple[Array, Array, Array], pairs: int, move: Array, change: Array) -> int:
    """Keep a pair, scaled so that s·y = 1. Where the function curves downwards, forget all."""
    moves, changes, diagonal = ring
    seen, weighted, expected = dot(move, change), 0.0, 0.0
    if not 0 < seen < math.inf:
        fill(diagonal, 1.0)
        return 0
    s, y, root = moves[pairs % len(moves)], changes[pairs % len(moves)], math.sqrt(seen)
    for i in range(s.size):
        s[i], y[i] = move[i] / root, change[i] / root if move[i] else 0.0
        weighted += diagonal[i] * y[i] * y[i]
    for i in range(s.size):
        diagonal[i] /= weighted
        expected += s[i] * s[i] / diagonal[i]
    for i in range(s.size if pairs else 0):
        kept = max(ROUNDING, 1 - s[i] * s[i] / diagonal[i] / expected)
        diagonal[i] = 1 / (kept / diagonal[i] + y[i] * y[i])
    return pairs + 1


@jit
def _add(target: Array, factor: float, vector: Array) -> None:
    for i in range(target.size):
        target[i] += factor * vector[i]
