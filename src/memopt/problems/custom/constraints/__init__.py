"""A problem's constraints: how a point is moved onto them, and by how much it breaks them.

No sample would hit an equality or a narrow band, so each point is first moved onto those. What it
still breaks makes it infeasible.
"""

import math
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.local_search.common.rescaling import SMALL
from memopt.local_search.constrained.restoration import ROUNDING, Limits, Point, restore
from memopt.problems.custom.constraints.projection import Projection, project
from memopt.problems.custom.constraints.rows import Rows
from memopt.problems.custom.constraints.structure import examine
from memopt.problems.custom.space import Space, decoded, encoded, is_open, is_plain

EQUALITY_TOLERANCE = 1e-8  # As a share of the sum of its terms, or of max(1, its value) if less.
REPAIR_JACOBIANS = 2  # New ones, for one point whose first, reused Jacobian does not serve.


class Constraints:
    """It is a `Region`."""

    def __init__(self, given: Any, space: Space, vectorized: bool) -> None:
        given = given if isinstance(given, list | tuple | set) else [given] * (given is not None)
        self.rows, self.space = Rows(list(given), space, vectorized), space
        self.parts, self.bounds = self.rows.parts, (space.lower, space.upper)
        self.most_points = math.inf
        self.projection: Projection | None = None
        self.is_plain, self.are_linear = is_plain(space), not self.rows.has_functions
        self.has_whole = bool(space.is_whole.any())
        self.has_curves = self.has_inequalities = self.has_equalities = False
        self.lower = self.upper = np.zeros(0)
        if self.parts:
            with np.errstate(all="ignore"):
                self._examine()
        self.rows.points = 0  # That look is no part of the search.

    def _examine(self) -> None:
        self.structure = structure = examine(self.rows, self.space)
        self.lower, self.upper = structure.lower, structure.upper
        self.given = Limits(*self.rows.limits())
        self.solved = Limits(
            np.where(structure.is_solved, self.lower, -np.inf),
            np.where(structure.is_solved, self.upper, np.inf),
        )
        is_limited = np.isfinite(self.lower) | np.isfinite(self.upper)
        self.has_inequalities = bool((is_limited & (self.lower < self.upper)).any())
        self.has_curves = bool((structure.is_solved & ~structure.is_linear).any())
        self.needs_no_check = self.are_linear and bool(structure.is_equality.all())
        # A row that only seemed linear may need it too. One that is linear has had its chance.
        is_function = self.rows.is_function[self.rows.owners()]
        self.is_repaired = (structure.is_solved | structure.is_equality) & is_function
        self.has_equalities = bool(structure.is_equality.any())
        self.sizes = np.where(structure.is_equality, np.fmin(*np.abs(self.given)), 0)
        if structure.is_linear.any():
            self.projection = Projection.of(structure, self.space)

    def identity(self) -> dict[str, object]:
        """For the digest that a job saves, which has no other constraints than none."""
        return {"parts": self.parts, "equalities": [], "space": self.space}

    def place(self, us: Array) -> tuple[Array, Array]:
        """The user's points, moved onto what is linear, and which of them are still off it."""
        xs = us * self.space.scales if self.is_plain else decoded(self.space, us)
        is_off = np.zeros(len(xs), bool)
        if self.projection:
            project(self.projection, xs, self.has_whole, is_off)
        return xs, is_off

    def may_be_broken(self, is_off: Array) -> bool:
        """By points that have been placed."""
        return bool(self.parts and is_off.size) and not (
            self.needs_no_check and not np.count_nonzero(is_off)
        )

    def settle(self, xs: Array, is_off: Array) -> Array:
        """Move points onto the rest, in place. Returns by how much each breaks each row."""
        if not self.may_be_broken(is_off):
            return np.zeros((len(xs), 1))
        table = self.rows.at(xs)
        if ((self.given.lower <= table) & (table <= self.given.upper)).all():
            return np.zeros((len(xs), 1))
        with np.errstate(all="ignore"):
            excess = self._excess(xs, table)
            for k in np.flatnonzero(excess[:, self.is_repaired].any(axis=1)).tolist():
                excess[k] = self._repair(xs[k], table[k])
        return excess

    def _repair(self, x: Array, values: Array) -> Array:
        _, scale = self._scaled(x, np.ones(self.space.free.size))
        largest = (abs(x) / np.where(scale > 0, scale, np.inf)).max()
        if 0 < largest < SMALL:  # In a box far wider than the point, steps follow the point.
            scale *= largest / SMALL
        point, is_met = Point(x.copy(), values, self.structure.jacobian, False), False
        if scale.any():
            point, is_met = restore(self, self.solved, point, scale, REPAIR_JACOBIANS)
        x[:] = point.x
        return np.where(is_met & self.structure.is_equality, 0, self._excess(x, point.values))

    def _excess(self, xs: Array, table: Array) -> Array:
        gaps = np.fmax(self.given.lower - table, table - self.given.upper) - self.tolerance(xs)
        return np.where(np.isnan(table), np.inf, np.fmax(gaps, 0))

    def tolerance(self, x: Array) -> Array:
        if not self.has_equalities:
            return np.zeros(self.lower.size)
        structure, value = self.structure, self.sizes
        # Row by row, as a product of matrices would round by the size of the batch.
        terms = (abs(structure.jacobian) * abs(x)[..., None, :]).sum(axis=-1) + value
        tolerance = EQUALITY_TOLERANCE * np.minimum(terms, np.maximum(value, 1))
        return np.maximum(tolerance, ROUNDING * terms * structure.is_linear) * structure.is_equality

    @property
    def is_spent(self) -> bool:
        return self.rows.points >= self.most_points

    def point(self, u: Array, reach: Array) -> tuple[Array, Array]:
        return self._scaled(self.place(u[None])[0][0], reach)

    def _scaled(self, x: Array, reach: Array) -> tuple[Array, Array]:
        space, scale = self.space, np.zeros(x.size)
        scale[space.free] = reach * np.maximum(space.scales, abs(x[space.free]) * is_open(space))
        return x, scale * (~space.is_whole & (space.lower < space.upper))

    def encode(self, xs: Array) -> Array:
        return encoded(self.space, xs)

    def values(self, x: Array) -> Array:
        return self.rows.at(x[None])[0] if self.parts else self.lower

    def jacobian(self, x: Array, values: Array, steps: Array) -> Array:
        is_limited = np.isfinite(self.lower) | np.isfinite(self.upper)
        return self.rows.jacobian(x, values, steps, is_limited)
