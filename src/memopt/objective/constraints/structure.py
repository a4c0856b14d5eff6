"""What a few points tell of the constraints: which rows no sample would hit, which are linear."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.local_search.constrained.restoration import DIFFERENCE, differences
from memopt.objective.constraints.folds import unfold
from memopt.objective.constraints.guards import sample_inside
from memopt.objective.constraints.rows import Rows
from memopt.objective.space import DISTANT, box_of
from memopt.objective.variables.vector import Vector

SAMPLE = 8
STEPS, GUARDED_STEPS = 4, 256  # So many differences span the box. Guards leave less room.
SHORT = 1e-6  # As a share of such a difference.
NARROW = 1e-4  # A band below this share of its row's range is solved for, as an equality is.
EXACT = 1e-13  # Numbers that differ by this share differ by rounding.
BENDS = 1e3  # A scale is at most so many times the length within which a constraint bends.
MOST_PAIRED = 2000  # Comparing rows takes the square of their number.


class Structure(NamedTuple):
    """Each array has an entry, or a row, for each row of the constraints."""

    lower: Array  # Of two opposed rows, the first has the limits of both, and the second has none.
    upper: Array
    is_equality: Array  # It has a tolerance.
    is_solved: Array
    is_linear: Array  # Of those that are solved: the value is jacobian · x + offsets.
    jacobian: Array  # Measured across the box, where any row is solved.
    offsets: Array


def examine(rows: Rows, variables: Vector, guesses: Array, unfolds: bool) -> Structure:
    space, box = variables.space, box_of(variables.space)
    steps = np.zeros(space.lower.size)
    steps[space.free] = (box.start_upper - box.start_lower) * space.scales
    steps /= GUARDED_STEPS if rows.guards else STEPS
    steps = np.where(space.is_whole, np.ceil(steps) if variables.has_axes else 0, steps)
    steps[space.lower == space.upper] = 0
    # A fixed sample, so that a point always decodes to the same solution.
    xs = variables.sample(SAMPLE, np.random.default_rng(0))
    if rows.guards:
        xs = sample_inside(rows, variables, xs, guesses, 2 * steps)
    table = rows.at(xs[:1])
    lower, upper = rows.limits()
    is_single = lower.size == 1 and np.isinf(upper - lower).all()
    may_fold = unfolds and rows.has_functions and ((table < lower) | (table > upper)).any()
    if may_fold or not is_single:
        table = np.vstack([table, rows.at(xs[1:])])
    if may_fold and unfold(rows, variables, xs, table, NARROW):
        table, (lower, upper) = rows.at(xs), rows.limits()
    # Offsets are measured where the terms are smallest, lest a wide box round them away.
    is_anywhere = variables.has_axes and not rows.guards
    origin = np.clip(0, space.lower, space.upper) if is_anywhere else xs[0]

    is_equality = upper - lower <= EXACT * np.fmin(abs(lower), abs(upper))
    if pairs := _opposed_pairs(table, lower, upper):
        base = rows.at(origin[None])[0]
        for i, j, slope in pairs:
            at = base if np.isfinite(base[[i, j]]).all() else table[abs(table[:, i]).argmin()]
            low, high = sorted(at[i] + (side - at[j]) / slope for side in (lower[j], upper[j]))
            low, high = max(low, lower[i]), min(high, upper[i])
            rounding = EXACT * (abs(at[i]) + abs(at[j] / slope) + abs(low))
            if -rounding <= high - low <= NARROW * np.ptp(table[:, i]):
                is_equality[[i, j]] = high - low <= rounding
                lower[i], upper[i] = low, low if is_equality[i] else high
                lower[j], upper[j] = -np.inf, np.inf
    ranges = np.fmax.reduce(table) - np.fmin.reduce(table)
    is_solved = (lower == upper) | ((upper - lower <= NARROW * ranges) & np.isfinite(upper - lower))

    is_linear, offsets = is_solved & ~rows.is_function[rows.owners()], np.zeros(lower.size)
    if not is_solved.any():
        return Structure(lower, upper, is_equality, is_solved, is_linear, np.zeros((0, 0)), offsets)
    jacobian = rows.jacobian(xs[0], table[0], steps, is_solved | is_equality)
    if (is_unsigned := rows.is_unsigned()).any():  # Long differences would cross the fold.
        short = rows.jacobian(xs[0], table[0], steps * SHORT * ~space.is_whole, is_unsigned)
        jacobian[is_unsigned] = short[is_unsigned]
    misses = abs(table - table[0] - (xs - xs[0]) @ jacobian.T).max(axis=0)
    is_linear |= is_solved & (misses <= 10 * EXACT * abs(table).max(axis=0)) & (ranges > 0)
    is_linear &= variables.has_axes
    if is_linear.any():
        offsets = rows.at(origin[None])[0] - jacobian @ origin
    is_linear &= np.isfinite(offsets)
    return Structure(lower, upper, is_equality, is_solved, is_linear, jacobian, offsets)


def zoom_at(rows: Rows, variables: Vector, guess: Array) -> Array:
    """The share of each variable's scale that descents and repairs should work on.

    A guess far from 0 may be a position, such as a time. The box then says nothing of the size of
    the feasible region, which the constraints' second differences at the guess do.
    """
    space, scale = variables.space, variables.scale(guess, 1.0)
    is_distant = (abs(guess) > DISTANT) & (rows.origin == 0) & (scale > 0)
    if not is_distant.any():
        return np.ones(guess.size)
    inwards = np.where(space.upper - guess < guess - space.lower, -1, 1)
    step = is_distant * inwards * differences(rows.origin, guess, scale)
    here, near, far = rows.at(guess + np.outer(range(3), step))
    gaps = np.fmin(*(abs(here - side) for side in rows.limits()))
    slope, bend = abs(4 * near - 3 * here - far) / 2, abs(far - 2 * near + here)
    steps = np.fmin.reduce(slope / bend + np.sqrt(gaps / bend), initial=np.inf)
    return np.where(is_distant, min(1, BENDS * DIFFERENCE.of_scale * max(steps, 1 / BENDS)), 1)


def _opposed_pairs(table: Array, lower: Array, upper: Array) -> list[tuple[int, int, float]]:
    """One-sided rows i and j that limit one quantity from both sides, and the slope of j by i."""
    senses = np.isfinite(lower).astype(int) - np.isfinite(upper)
    varies = (np.diff(np.sort(table, axis=0), axis=0) > 0).sum(axis=0) >= SAMPLE // 2 - 1
    rows = np.flatnonzero((senses != 0) & varies & np.isfinite(table).all(axis=0))[:MOST_PAIRED]
    centred = table[:, rows] - table[:, rows].mean(axis=0)
    sizes = abs(centred).max(axis=0, initial=0)
    shapes = senses[rows] * centred / sizes
    shapes /= np.linalg.norm(shapes, axis=0)
    found = np.argwhere(np.triu(shapes.T @ shapes < -1 + EXACT)).tolist()
    return [
        (rows[a], rows[b], -senses[rows[a]] * senses[rows[b]] * sizes[b] / sizes[a])
        for a, b in found
    ]
