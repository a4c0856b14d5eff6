"""Sequential quadratic programming through feasible points only. It runs uncompiled.

Each step solves a quadratic model under the linearised constraints (Nocedal and Wright, algorithm
18.3), and is brought back onto them before the objective is called.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import BEST, ROUNDING, Climb
from memopt.core.encodings import Encoding
from memopt.core.evaluation import GRADIENT
from memopt.core.parameters import Positive
from memopt.core.protocols import Region
from memopt.core.values import is_feasible
from memopt.local_search.common.differences import gradient_within, must_probe_again
from memopt.local_search.common.matrices import check_matrices_fit
from memopt.local_search.common.rescaling import MOST_RESCALINGS, rescale
from memopt.local_search.constrained import quadratic
from memopt.local_search.constrained.restoration import (
    DIFFERENCE,
    Limits,
    Point,
    linearised,
    magnitudes,
    measure,
    moved,
    restore,
)
from memopt.local_search.generated import Answer, Generated, Search

FIRST_JACOBIANS = 25  # For reaching the feasible region.
MOST_ITERATIONS, MOST_TRIES = 500, 8
NEAR = 20  # A constraint within so many probes' lengths is active.
DAMPING = 0.2  # Powell's: one update leaves at least this share of the curvature along a move.


class Slopes(NamedTuple):
    """At a point, in units of the scale."""

    gradient: Array  # Along the equalities: across them, the objective may not be called.
    tangents: Array
    rows: Array


@dataclass(frozen=True)
class Sqp(Generated):
    """A quasi-Newton descent that moves along the active constraints.

    Parameters
    ----------
    step
        The first move, as a share of the niche.
    hope
        It ends when so many times its latest gains would not reach the scheme's goal.
    """

    step: Positive
    hope: Positive

    wanted = (GRADIENT,)

    def check(self, encoding: Encoding) -> None:
        check_matrices_fit(encoding)

    def search(self, region: Region, climb: Climb, reach: Array) -> Search:
        x, scale = region.point(climb.pair.xs[BEST], reach)
        if not scale.any():
            return
        for _ in range(MOST_RESCALINGS):
            point = measure(region, x, region.values(x), scale)
            point, _ = restore(region, _limits(region), point, scale, FIRST_JACOBIANS)
            answer = yield point.x[None]
            x, has_hope = point.x, True
            if is_feasible(answer.fs[0]):
                x, has_hope = yield from self._descend(region, climb, point, answer, scale)
            if not (has_hope and rescale(x, scale, *region.bounds)):
                return

    def _descend(
        self, region: Region, climb: Climb, point: Point, answer: Answer, scale: Array
    ) -> Generator[Array, Answer, tuple[Array, bool]]:
        """Returns where it ended, and whether that is near enough to the goal to go on."""
        hessian, last, longest, pace = None, None, self.step, 0.0
        for _ in range(MOST_ITERATIONS):
            point = point if point.is_fresh else measure(region, point.x, point.values, scale)
            limits = linearised(region, _limits(region), point, scale).as_rows()
            f, slopes = answer.fs[0], None
            while slopes is None:
                slopes = yield from _probe(region, point.x, answer, scale, limits, last is not None)
            if not 0 < (steepest := abs(slopes.gradient).max()) < math.inf or region.is_spent:
                break
            if hessian is None or last is None:
                unit, hessian = steepest, np.eye(slopes.gradient.size) / self.step
            else:
                hessian = _updated(hessian, *last, slopes, unit)
            step, multipliers = _model_step(hessian, slopes.gradient / unit, longest, *limits)
            found = yield from _search_line(
                region, point, f, scale, step, float(slopes.gradient @ step)
            )
            if found is None:
                if last is None:
                    break
                last = None  # The curvature may have misled it, so it tries once without.
                continue
            move = (found[0].x - point.x)[scale > 0] / scale[scale > 0]
            last, pace = (move, multipliers, slopes), max(f - found[1].fs[0], pace / 4)
            (point, answer), longest = found, max(4 * abs(move).max(), longest / 4)
            if climb.is_hopeless(self.hope * pace):
                return point.x, False
        return point.x, True


def _limits(region: Region) -> Limits:
    return Limits(region.lower, region.upper)


def _probe(
    region: Region, x: Array, at: Answer, scale: Array, limits: tuple[Array, ...], has_moved: bool
) -> Generator[Array, Answer, Slopes | None]:
    """The objective's own gradient, or one from differences in directions that stay feasible.

    None if those have shown that they must be of another length.
    """
    (rows, lower, upper), length = limits, _probe_length(region, scale)
    norms = np.linalg.norm(rows, axis=1)
    reach = NEAR * length * norms
    is_low, is_high = (-lower < reach) & (norms > 0), (upper < reach) & (norms > 0)
    is_held = is_low & is_high
    while True:
        tangents = quadratic.solve_equalities(rows[is_held], np.zeros(is_held.sum()))[1]
        active = np.flatnonzero((is_low | is_high) & ~is_held)
        inwards = (
            (np.where(is_low, 1, -1)[active] / norms[active])[:, None] * rows[active] @ tangents
        )
        inwards[np.linalg.norm(inwards, axis=1) < quadratic.DEPENDENT] = 0
        centre, weights = quadratic.least_distance(inwards, np.ones(active.size))
        if centre is not None or not weights.any():
            break
        is_held[active[weights > 0]] = True  # Between them, they leave no room.
    if not tangents.size:
        return Slopes(np.zeros(len(tangents)), tangents, rows)
    if (given := at.gradient()) is not None:
        own = given[scale > 0] * scale[scale > 0]
        if np.isfinite(own).all():
            return Slopes(tangents @ (own @ tangents), tangents, rows)

    directions = np.eye(tangents.shape[1])
    if centre is not None and centre.any():  # Each leans inwards just enough.
        forward, backward = (-inwards).max(axis=0).clip(0), inwards.max(axis=0).clip(0)
        directions *= np.where(forward <= backward, 1, -1)
        leaning = np.minimum(forward, backward) + 0.01 / np.linalg.norm(centre)
        directions = np.vstack([directions + np.outer(leaning, centre), centre])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    xs = np.array([moved(region, x, length * tangents @ d, scale) for d in directions])
    fs = (yield xs).fs
    if must_probe_again(region.tally, at.fs[0], fs, has_moved):
        return None
    moves = (xs - x)[:, scale > 0] / scale[scale > 0]
    return Slopes(gradient_within(tangents, moves, at.fs[0], fs), tangents, rows)


def _probe_length(region: Region, scale: Array) -> float:
    """As a share of the scale. Rounding at a distant origin would swallow the usual one."""
    sizes = magnitudes(region.origin, region.origin)[scale > 0] / scale[scale > 0]
    return float(max(DIFFERENCE.length(sizes.max(), 1), region.tally["coarse_step"]))


def _model_step(
    hessian: Array, gradient: Array, longest: float, rows: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """The point is feasible, so staying where it is must be allowed."""
    is_equal, size = lower == upper, gradient.size
    lower, upper = np.where(is_equal, 0, lower.clip(max=0)), np.where(is_equal, 0, upper.clip(0))
    lower[-size:], upper[-size:] = lower[-size:].clip(-longest), upper[-size:].clip(max=longest)
    step, multipliers = quadratic.solve(rows, lower, upper, hessian, gradient)
    return np.zeros(size) if step is None else step, multipliers


def _search_line(
    region: Region, point: Point, f: float, scale: Array, step: Array, slope: float
) -> Generator[Array, Answer, tuple[Point, Answer] | None]:
    length = 1.0
    for _ in range(MOST_TRIES):
        fall = -slope * length
        if fall <= 10 * ROUNDING * abs(f) or length * abs(step).max() < DIFFERENCE.of_scale / 1000:
            break
        x = moved(region, point.x, length * step, scale)
        trial = Point(x, region.values(x), point.jacobian, True)
        trial, is_restored = restore(region, _limits(region), trial, scale, 0)
        answer = (yield trial.x[None]) if is_restored else Answer(np.full(1, math.inf), ())
        if (value := answer.fs[0]) < f - 1e-4 * fall:
            return trial._replace(is_fresh=False), answer
        length *= (
            min(0.5, max(0.05, fall / (2 * (value - f + fall)))) if is_feasible(value) else 0.25
        )
    return None


def _updated(
    hessian: Array, move: Array, multipliers: Array, old: Slopes, new: Slopes, unit: float
) -> Array:
    """Damped BFGS, for the Lagrangian (Nocedal and Wright, procedure 18.2)."""
    before, after = (
        s.tangents @ (s.tangents.T @ (s.gradient / unit - multipliers @ s.rows)) for s in (old, new)
    )
    move, change = (new.tangents @ (new.tangents.T @ v) for v in (move, after - before))
    pushed = hessian @ move
    expected, seen = move @ pushed, move @ change
    if not (expected > 0 and np.isfinite(change).all()):
        return hessian
    if seen < DAMPING * expected:
        share = (1 - DAMPING) * expected / (expected - seen)
        change = share * change + (1 - share) * pushed
    return (
        hessian - np.outer(pushed, pushed) / expected + np.outer(change, change) / (move @ change)
    )
