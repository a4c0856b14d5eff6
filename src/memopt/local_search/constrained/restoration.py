"""Bringing a point onto the constraints, by Newton's method with Broyden's updates."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.protocols import Region
from memopt.local_search.common.differences import Step
from memopt.local_search.common.rescaling import SMALL
from memopt.local_search.constrained import quadratic
from memopt.local_search.constrained.polyhedron import Polyhedron

DIFFERENCE = Step(of_scale=1e-7, of_size=1e-11)
ROUNDING = 2e-14  # Of a constraint's value, as a share of the sum of its terms.
OF_ORIGIN = 0.02  # A distant origin's share in those terms, which leaves it two last digits' worth.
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


def magnitudes(origin: Array, x: Array) -> Array:
    """The variables' sizes, as far as they call for longer steps and wider margins."""
    return abs(x - origin) + OF_ORIGIN * abs(origin)


def differences(origin: Array, x: Array, scale: Array) -> Array:
    return np.where(scale > 0, DIFFERENCE.length(magnitudes(origin, x), scale), 0)


def measure(region: Region, x: Array, values: Array, scale: Array) -> Point:
    jacobian = region.jacobian(x, values, differences(region.origin, x, scale))
    return Point(x, region.signed(x, values, jacobian, scale), jacobian, True)


def following(x: Array, scale: Array) -> Array:
    """In a box far wider than the point, steps follow the point."""
    largest = (abs(x) / np.where(scale > 0, scale, np.inf)).max()
    return scale * (largest / SMALL) if 0 < largest < SMALL else scale


def linearised(
    region: Region, limits: Limits, point: Point, scale: Array, caution: float = 1
) -> Polyhedron:
    """The limits on a step, in units of the scale.

    An inequality is aimed at from just within, so that rounding does not leave it broken.
    """
    x, values, jacobian, _ = point
    moving = scale > 0
    of_values = OF_ORIGIN if region.origin.any() else 1  # They may hold that origin too.
    terms = abs(jacobian) @ magnitudes(region.origin, x) + of_values * abs(values)
    margin = ROUNDING * terms + AIM * AIM * limits.gaps(values)
    margin = np.minimum(caution * _finite(margin), (limits.upper - limits.lower) / 4)
    return Polyhedron(
        jacobian[:, moving] * scale[moving],
        np.where(np.isinf(limits.lower), -np.inf, limits.lower - values + margin),
        np.where(np.isinf(limits.upper), np.inf, limits.upper - values - margin),
        *((side - x)[moving] / scale[moving] for side in region.bounds),
    )


def moved(region: Region, x: Array, step: Array, scale: Array) -> Array:
    x = x.copy()
    x[scale > 0] += step * scale[scale > 0]
    return x.clip(*region.bounds)


def restore(
    region: Region,
    limits: Limits,
    point: Point,
    scale: Array,
    jacobians: int,
    is_dense: bool = True,
) -> tuple[Point, bool]:
    """The nearest point within the limits, if it is found, for at most so many new Jacobians.

    A dense program has a row for each bound, and takes the cube of the number of variables.
    """
    point = point._replace(values=region.signed(point.x, point.values, point.jacobian, scale))
    share, is_trusted, steps_left = 1.0, point.is_fresh, STEPS_PER_JACOBIAN
    while steps_left and share > SHORTEST_SHARE and not region.is_spent:
        gaps, tolerance = limits.gaps(point.values), region.tolerance(point.x)
        if (gaps <= AIM * tolerance).all() or not np.isfinite(gaps).all():
            break
        terms = abs(point.jacobian) @ magnitudes(region.origin, point.x)
        rounding = np.where(tolerance > 0, ROUNDING * terms, 0)
        if is_trusted and (gaps <= np.maximum(tolerance, rounding)).all():
            if (gaps > tolerance).any():
                return point, True  # The constraint's own rounding allows no better.
            steps_left = 1
        step = _newton_step(region, limits, point, scale, is_dense)
        x = moved(region, point.x, share * step, scale)
        values = point.values
        if (x != point.x).any():
            values = region.signed(x, region.values(x), point.jacobian, scale)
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


def _newton_step(
    region: Region, limits: Limits, point: Point, scale: Array, is_dense: bool
) -> Array:
    if (step := _onto_equalities(region, limits, point, scale)) is not None:
        return step
    if not is_dense:
        steps = linearised(region, limits, point, scale)
        return steps.nearest(np.zeros_like(steps.least))[0]
    for caution in 1, 0:
        rows, lower, upper = linearised(region, limits, point, scale, caution).as_rows()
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
