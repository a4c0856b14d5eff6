"""Bringing a point onto the constraints, by Newton's method with Broyden's updates."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.protocols import Region
from memopt.local_search.common.differences import Step
from memopt.local_search.constrained import quadratic

DIFFERENCE = Step(of_scale=1e-7, of_size=1e-11)
ROUNDING = 2e-14  # Of a constraint's value, as a share of the sum of its terms.
AIM = 0.01  # The share of its tolerance that an equality is solved to.
SLOW = 0.6  # A step that leaves more of the violation calls for a new Jacobian.
STEPS_PER_JACOBIAN, SHORTEST_SHARE = 12, 1e-3


class Point(NamedTuple):
    x: Array
    values: Array  # Of the constraints.
    jacobian: Array
    is_fresh: bool  # Whether the Jacobian was measured here or nearby.


class Limits(NamedTuple):
    lower: Array
    upper: Array

    def gaps(self, values: Array) -> Array:
        """How far each value is outside. NaN is infinitely far."""
        gaps = np.fmax(np.fmax(self.lower - values, values - self.upper), 0)
        if (is_nan := np.isnan(values)).any():
            gaps[is_nan & (np.isfinite(self.lower) | np.isfinite(self.upper))] = np.inf
        return gaps


def measure(region: Region, x: Array, values: Array, scale: Array) -> Point:
    steps = np.where(scale > 0, DIFFERENCE.length(x, scale), 0)
    return Point(x, values, region.jacobian(x, values, steps), True)


def linearised(
    region: Region, limits: Limits, point: Point, scale: Array, caution: float = 1
) -> tuple[Array, Array, Array]:
    """The limits on a step, in units of the scale: the constraints' rows, and then the bounds'.

    An inequality is aimed at from just within, so that rounding does not leave it broken.
    """
    x, values, jacobian, _ = point
    moving = scale > 0
    margin = ROUNDING * (abs(jacobian) @ abs(x) + abs(values)) + AIM * AIM * limits.gaps(values)
    margin = np.minimum(caution * _finite(margin), (limits.upper - limits.lower) / 4)
    lower, upper = ((side - x)[moving] / scale[moving] for side in region.bounds)
    rows = np.vstack([jacobian[:, moving] * scale[moving], np.eye(lower.size)])
    lower = np.concatenate(
        [np.where(np.isinf(limits.lower), -np.inf, limits.lower - values + margin), lower]
    )
    upper = np.concatenate(
        [np.where(np.isinf(limits.upper), np.inf, limits.upper - values - margin), upper]
    )
    return rows, lower, upper


def moved(region: Region, x: Array, step: Array, scale: Array) -> Array:
    x = x.copy()
    x[scale > 0] += step * scale[scale > 0]
    return x.clip(*region.bounds)


def restore(
    region: Region, limits: Limits, point: Point, scale: Array, jacobians: int
) -> tuple[Point, bool]:
    """The nearest point within the limits, if it is found, for at most so many new Jacobians."""
    share, is_trusted, steps_left = 1.0, point.is_fresh, STEPS_PER_JACOBIAN
    while steps_left and share > SHORTEST_SHARE and not region.is_spent:
        gaps, tolerance = limits.gaps(point.values), region.tolerance(point.x)
        if (gaps <= AIM * tolerance).all() or not np.isfinite(gaps).all():
            break
        rounding = np.where(tolerance > 0, ROUNDING * (abs(point.jacobian) @ abs(point.x)), 0)
        if is_trusted and (gaps <= np.maximum(tolerance, rounding)).all():
            if (gaps > tolerance).any():
                return point, True  # The constraint's own rounding allows no better.
            steps_left = 1
        step = _newton_step(region, limits, point, scale)
        x = moved(region, point.x, share * step, scale)
        values = region.values(x) if (x != point.x).any() else point.values
        norms = np.linalg.norm(point.jacobian * scale, axis=1)
        weights = 1 / np.where(norms > 0, norms, np.inf)
        left = np.linalg.norm(limits.gaps(values) * weights) / np.linalg.norm(gaps * weights)
        steps_left -= 1
        if left < 1:
            point = Point(x, values, _broyden(point, x, values, scale), False)
        if left < SLOW:
            share, is_trusted = 1.0, True
        elif jacobians and not point.is_fresh:
            point, jacobians = measure(region, point.x, point.values, scale), jacobians - 1
            share, is_trusted, steps_left = min(1.0, 2 * share), True, STEPS_PER_JACOBIAN
        elif not left < 1:
            share /= 4
    return point, bool((limits.gaps(point.values) <= region.tolerance(point.x)).all())


def _newton_step(region: Region, limits: Limits, point: Point, scale: Array) -> Array:
    if (step := _onto_equalities(region, limits, point, scale)) is not None:
        return step
    for caution in 1, 0:
        rows, lower, upper = linearised(region, limits, point, scale, caution)
        if (step := quadratic.solve(rows, lower, upper)[0]) is not None:
            return step
    # The linearised constraints contradict each other: lessen their violation, within the bounds.
    count, norms = len(point.values), np.linalg.norm(rows, axis=1)
    wanted = np.clip(0, lower, upper)
    broken = np.flatnonzero(((wanted != 0) | (lower == upper)) & (norms > 0))
    units, distances = rows[broken] / norms[broken, None], wanted[broken] / norms[broken]
    hessian = units.T @ units + AIM * min(1, math.hypot(*distances)) * np.eye(rows.shape[1])
    bounds = rows[count:], lower[count:], upper[count:]
    step, _ = quadratic.solve(*bounds, hessian, -distances @ units)
    return np.zeros(rows.shape[1]) if step is None else step


def _onto_equalities(region: Region, limits: Limits, point: Point, scale: Array) -> Array | None:
    """The usual case, which needs no quadratic program: no inequality or bound is in the way."""
    is_equal = limits.lower == limits.upper
    rows, gaps = point.jacobian[is_equal] * scale, (limits.lower - point.values)[is_equal]
    norms = np.sqrt((rows * rows).sum(axis=1))
    if not (norms.size and norms.all()):
        return None
    step = np.linalg.lstsq(rows / norms[:, None], gaps / norms, rcond=quadratic.DEPENDENT)[0]
    x, values = point.x + step * scale, point.values + point.jacobian @ (step * scale)
    is_free = ((region.bounds[0] <= x) & (x <= region.bounds[1])).all()
    is_free &= (is_equal | ((limits.lower < values) & (values < limits.upper))).all()
    return step[scale > 0] if is_free else None


def _broyden(point: Point, x: Array, values: Array, scale: Array) -> Array:
    units = np.where(scale > 0, scale, 1)
    step = (x - point.x) / units
    if np.linalg.norm(step) < DIFFERENCE.of_scale * AIM:  # The change would be mostly rounding.
        return point.jacobian
    surprise = _finite(values - point.values - point.jacobian @ (x - point.x))
    return point.jacobian + np.outer(surprise, step / units / (step @ step))


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0)
