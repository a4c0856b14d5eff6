"""Equalities that are written as |h| ≤ 0 or h² ≤ 0, with or without a small tolerance.

Such a row has no slope where it holds. It is known by its shape along a line: the violation falls
to about 0 and rises again, and does the same on a parallel line, as it would not at a small ball.
"""

import math
from collections.abc import Callable

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import ROUNDING
from memopt.local_search.constrained.restoration import differences
from memopt.objective.constraints.rows import Fold, Rows
from memopt.objective.variables.vector import Vector

MOST_MISSES = 3  # Rows that prove ordinary, after which no more are tried.
GOLDEN = (3 - math.sqrt(5)) / 2
NEAR = 1e-5  # The power is measured so far from the fold, as a share of the scale.
ZERO = 1e-10  # A lesser share of the range of |h| is none.

Line = Callable[[float], float]


def unfold(rows: Rows, variables: Vector, xs: Array, table: Array, narrow: float) -> bool:
    """Of the rows that every point of a sample breaks on one side. Says whether any was a fold."""
    (lower, upper), folds, misses = rows.limits(), dict[int, Fold](), 0
    senses = (table > upper).all(axis=0).astype(int) - (table < lower).all(axis=0)
    may_fold = rows.is_function[rows.owners()] & ~np.isin(rows.owners(), list(rows.guards))
    scale = variables.scale(xs[0], 1.0)
    for row in np.flatnonzero(senses * may_fold * scale.any()).tolist():
        limit = upper[row] if senses[row] > 0 else lower[row]
        if fold := _fold(rows, row, int(senses[row]), limit, xs, table, scale, narrow):
            folds[row] = fold
        elif (misses := misses + 1) == MOST_MISSES:
            break
    rows.unfold(folds)
    return bool(folds)


def _fold(
    rows: Rows,
    row: int,
    sense: int,
    limit: float,
    xs: Array,
    table: Array,
    scale: Array,
    narrow: float,
) -> Fold | None:
    def along(start: Array) -> Line:
        def gap(t: float) -> float:
            x = (start + t * way).clip(rows.space.lower, rows.space.upper)
            return math.nan if rows.meter.is_late() else sense * (rows.at(x[None])[0, row] - limit)

        return gap

    gaps = sense * (table[:, row] - limit)
    best, is_row = gaps.argmin(), np.arange(table.shape[1]) == row
    steps = differences(rows.origin, xs[best], scale)
    gradient = sense * rows.jacobian(xs[best], table[best], steps, is_row)[row]
    if not 0 < (slope := np.linalg.norm(gradient * scale)) < math.inf:
        return None
    way, too_low = -gradient / slope * scale * scale, -narrow * np.ptp(gaps)
    gap, first = along(xs[best]), min(0.75 * gaps[best] / slope, 0.25)
    t, least = _lowest(gap, 0, gaps[best], first, too_low, 1e-15)
    if math.isnan(least):
        return None
    rises = np.array([gap(t + share * NEAR) - least for share in (-1, -2, 1, 2)])
    before, after = np.round(2 * np.log2(rises[1::2] / rises[::2])) / 2
    if not 0 < (power := before) == after < math.inf:
        return None
    sizes, depth = (gaps - least) ** (1 / power), abs(least) ** (1 / power)
    slopes = gradient * sizes[best] / (power * (gaps[best] - least))
    is_zero = depth <= ZERO * sizes.max() + ROUNDING * abs(slopes) @ abs(xs[best])
    if not (is_zero or (least < 0 and 2 * depth <= narrow * np.ptp(sizes))):
        return None

    aside = np.random.default_rng(0).normal(size=scale.size) * scale / math.sqrt(scale.size)
    gap = along((xs[best] + t * way).clip(rows.space.lower, rows.space.upper) + 10 * NEAR * aside)
    beside = _lowest(gap, -200 * NEAR, gap(-200 * NEAR), 100 * NEAR, too_low, NEAR / 100, least)[1]
    if not abs(beside - least) < rises.min() / 4:
        return None
    width = 0.0 if is_zero else depth * (1 - 1e-6)
    fold = Fold(limit + (0 if is_zero else sense * least), sense, power, width)
    if abs(abs(sizes[best] + (xs - xs[best]) @ slopes) - sizes).max() > 1e-4 * sizes.max():
        return fold
    # It is linear. Its rough plane gives the signs for long differences, and those the exact one.
    rows.unfold({row: fold._replace(plane=(slopes, sizes[best] - slopes @ xs[best]))})
    values = rows.at(xs[best][None])[0]
    slopes = rows.jacobian(xs[best], values, scale / 4, is_row)[row]
    rows.unfold({})
    return fold._replace(plane=(slopes, values[row] - slopes @ xs[best]))


def _lowest(
    gap: Line, a: float, at_a: float, step: float, too_low: float, precision: float, aim: float = 0
) -> tuple[float, float]:
    """The first minimum beyond a, by golden sections. NaN as soon as it cannot be near the aim."""
    b, at_b, c, at_c = a, at_a, a + step, gap(a + step)
    while too_low < at_c < at_b:
        a, at_a, b, at_b, c = b, at_b, c, at_c, c + (c - b) * (1 - GOLDEN) / GOLDEN
        at_c = gap(c)
    while too_low < at_b <= at_c and c - a > precision * max(1, abs(b)):
        if at_b - aim > 4 * (max(at_a, at_c) - at_b) and c - a > NEAR:
            return b, math.nan
        t = b + GOLDEN * (c - b if c - b > b - a else a - b)
        if (at_t := gap(t)) < at_b:
            b, at_b, t, at_t = t, at_t, b, at_b
        a, at_a, c, at_c = (t, at_t, c, at_c) if t < b else (a, at_a, t, at_t)
    return b, at_b if too_low < at_b <= at_c else math.nan
