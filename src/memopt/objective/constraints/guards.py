"""Constraints with `keep_feasible`: the others are called only where those hold."""

from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.local_search.constrained.restoration import Limits, following, measure, restore
from memopt.objective.constraints.rows import Rows
from memopt.objective.variables.vector import Vector

JACOBIANS = 10  # For moving one point inside.
MOST_DRAWS, MOST_HALVINGS = 200, 60  # For a guard that gives no direction, such as a yes or no.


class _Guards:
    """The first so many, as a `Region`."""

    def __init__(self, rows: Rows, count: int, x: Array) -> None:
        self.rows, self.chosen = rows, list(rows.guards)[:count]
        self.bounds, self.first = (rows.space.lower, rows.space.upper), self.values(x)
        self.origin = rows.origin
        sides = [np.broadcast_to(rows.guards[k], (2, rows.size(k))) for k in self.chosen]
        self.limits = Limits(*np.hstack(sides))

    @property
    def is_spent(self) -> bool:
        return self.rows.meter.is_late()

    def values(self, x: Array) -> Array:
        self.rows.meter.constraint_points += int(self.rows.is_function[self.chosen].any())
        return self.rows.of(x[None], self.chosen)[0]

    def jacobian(self, x: Array, values: Array, steps: Array) -> Array:
        return self.rows.jacobian(x, values, steps, np.ones(values.size, bool), self.chosen)

    def signed(self, x: Array, values: Array, jacobian: Array, scale: Array) -> Array:
        return values

    def tolerance(self, x: Array) -> Array:
        return np.zeros(self.first.size)


def is_inside(rows: Rows, x: Array) -> bool:
    guards = _Guards(rows, len(rows.guards), x)
    return not guards.limits.gaps(guards.first).any()


def moved_inside(rows: Rows, x: Array, scale: Array, room: Array) -> Array:
    """The nearest point within the guards from which each variable can move by so much.

    They are met one after another, as each may need those before it.
    """
    for count in range(1, len(rows.guards) + 1 if scale.any() else 0):
        guards: Any = _Guards(rows, count, x)
        point, (lower, upper) = measure(guards, x, guards.first, scale), guards.limits
        margin = np.minimum(abs(point.jacobian * room).max(axis=1), (upper - lower) / 4)
        limits = Limits(lower + margin, upper - margin)
        x = restore(guards, limits, point, scale, JACOBIANS, is_dense=False)[0].x
    return x


def sample_inside(rows: Rows, variables: Vector, xs: Array, guesses: Array, room: Array) -> Array:
    """The points moved within the guards, or else towards a guess or another point that is."""
    xs = np.array([moved_inside(rows, x, following(x, variables.scale(x, 1.0)), room) for x in xs])
    drawn = variables.sample(MOST_DRAWS, np.random.default_rng(1))
    anchor = next((x for x in (*guesses, *xs, *drawn) if is_inside(rows, x)), None)
    for k in range(len(xs)) if anchor is not None else ():
        way = (xs[k] - anchor) * (variables.scale(xs[k], 1.0) > 0)
        nearer = (anchor + way / 2**halvings for halvings in range(MOST_HALVINGS))
        xs[k] = next((x for x in (xs[k], *nearer) if is_inside(rows, x)), anchor)
    return xs
