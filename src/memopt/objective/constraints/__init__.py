"""A problem's constraints: how a point is moved onto them, and by how much it breaks them.

No sample would hit an equality or a narrow band, so each point is first moved onto those. What it
still breaks makes it infeasible.
"""

from typing import Any

import numpy as np

from memopt.core.arrays import Array, Record
from memopt.core.meter import Meter
from memopt.local_search.common.differences import INWARD, probes_along
from memopt.local_search.constrained.restoration import (
    DIFFERENCE,
    OF_ORIGIN,
    ROUNDING,
    Limits,
    Point,
    differences,
    following,
    restore,
)
from memopt.objective.constraints.guards import moved_inside
from memopt.objective.constraints.projection import Projection, project
from memopt.objective.constraints.rows import Rows
from memopt.objective.constraints.structure import examine, zoom_at
from memopt.objective.variables.vector import Vector

EQUALITY_TOLERANCE = 1e-8  # As a share of the sum of its terms, or of max(1, its value) if less.
REPAIR_JACOBIANS = 2  # New ones, for one point whose first, reused Jacobian does not serve.
MOST_DENSE = 50  # Variables, up to which a repair solves dense programs.
ASIDE = 16  # Differences, by which a Jacobian is measured away from a fold or a guard.
RECENT = 64  # Solutions that are kept, as a callback asks for the same one again and again.


def as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple | set) else [given]


class Constraints:
    """It is a `Region`."""

    def __init__(self, given: Any, variables: Vector, vectorized: bool) -> None:
        self.variables, self.space = variables, (space := variables.space)
        self.rows = Rows(as_list(given), variables, vectorized)
        self.parts, self.bounds = self.rows.parts, (space.lower, space.upper)
        self.projection: Projection | None = None
        self.has_whole = bool(space.is_whole.any())
        self.has_curves = self.has_inequalities = self.has_equalities = False
        self.lower = self.upper = np.zeros(0)
        self._solutions: dict[bytes, tuple[Array, float]] = {}
        self.guesses = np.zeros((0, space.lower.size))  # The user's, which may lie within guards.
        self.unsigned = np.zeros(0, int)  # Rows.
        self.is_released, self.origin = False, self.rows.origin
        self.zoom: Array | float = 1.0  # On the variables' scales.

    def go_as_released(self) -> None:
        """For a checkpoint of 0.2.0 or before, whose points must stand for the same solutions."""
        self.is_released, self.rows.guards, self.origin = True, {}, np.zeros_like(self.origin)

    def begin(self, meter: Meter) -> None:
        """At the start of a run. The first look at them takes its time, but is no work."""
        self.meter, self._solutions = meter, {}
        if self.parts:
            self.rows.begin(meter)
            with np.errstate(all="ignore"):
                self._examine()
            meter.constraint_points = 0

    def _examine(self) -> None:
        self.structure = structure = examine(
            self.rows, self.variables, self.guesses, unfolds=not self.is_released
        )
        self.unsigned = np.flatnonzero(self.rows.is_unsigned())
        self.lower, self.upper = structure.lower, structure.upper
        self.given = Limits(*self.rows.limits())
        self.solved = Limits(
            np.where(structure.is_solved, self.lower, -np.inf),
            np.where(structure.is_solved, self.upper, np.inf),
        )
        is_limited = np.isfinite(self.lower) | np.isfinite(self.upper)
        self.has_inequalities = bool((is_limited & (self.lower < self.upper)).any())
        self.has_curves = bool((structure.is_solved & ~structure.is_linear).any())
        self.are_linear_equalities = structure.is_equality.all() and not self.rows.has_functions
        # A row that only seemed linear may need it too. One that is linear has had its chance.
        is_function = self.rows.is_function[self.rows.owners()]
        self.is_repaired = (structure.is_solved | structure.is_equality) & is_function
        self.has_equalities = bool(structure.is_equality.any())
        self.sizes = np.where(structure.is_equality, np.fmin(*np.abs(self.given)), 0)
        if structure.is_linear.any():
            self.projection = Projection.of(structure, self.space)
        if len(self.guesses) and self.rows.has_functions and not self.is_released:
            self.zoom = zoom_at(self.rows, self.variables, self.guesses[0])

    def identity(self) -> dict[str, object]:
        """For the digest that a job saves, which has no other constraints than none."""
        return {"parts": self.parts, "equalities": [], "space": self.space}

    def keys(self, us: Array) -> Array:
        """Rows that are equal just if the solutions are."""
        return self.placed(us) if self.projection else self.variables.keys(us)

    def placed(self, us: Array) -> Array:
        """The user's points, moved onto what is linear."""
        xs = self.variables.decode(us)
        self._project(xs)
        return xs

    def solutions(self, us: Array) -> tuple[Array, Array | None]:
        """The user's points, and by how much each breaks each row, if any does."""
        xs = self.variables.decode(us)
        is_done = self._project(xs) and self.are_linear_equalities
        return xs, None if is_done or not self.parts else self._restore(xs)

    def solution(self, u: Array) -> tuple[Array, float]:
        """For a result: the user's point, and by how much it breaks its worst constraint."""
        if not self.parts:
            return self.variables.decode(u[None])[0], 0.0
        if (key := u.tobytes()) not in self._solutions:
            with self.meter.reporting():
                (x,), excess = self.solutions(u[None])
            self.remember(u, x, excess)
        x, violation = self._solutions[key]
        return x.copy(), violation

    def remember(self, u: Array, x: Array, excess: Array | None) -> None:
        if len(self._solutions) > RECENT:
            del self._solutions[next(iter(self._solutions))]
        self._solutions[u.tobytes()] = x, 0.0 if excess is None else float(excess.max())

    def allows(self, x: Array) -> bool:
        """Whether one of the user's points is feasible as it is."""
        with self.meter.reporting(), np.errstate(all="ignore"):
            return not self._excess(x, self.rows.at(x[None])[0]).any()

    def decode(self, u: Array) -> Array:
        return self.solution(u)[0]

    def settle(self, u: Array) -> Array:
        """The point of the search that lies where this one is evaluated."""
        return self.encode(self.decode(u)) if self.parts or self.has_whole else u

    def _project(self, xs: Array) -> bool:
        """Says whether there is a projection, and all have reached it."""
        return self.projection is not None and project(self.projection, xs, self.has_whole)

    def _restore(self, xs: Array) -> Array | None:
        """Move points onto the rest, in place. Returns the excess."""
        table = self.rows.at(xs)
        if ((self.given.lower <= table) & (table <= self.given.upper)).all():
            return None
        with np.errstate(all="ignore"):
            excess = self._excess(xs, table)
            for k in np.flatnonzero(excess[:, self.is_repaired].any(axis=1)).tolist():
                excess[k] = self._repair(xs[k], table[k])
        return excess

    def _repair(self, x: Array, values: Array) -> Array:
        scale = following(x, self.variables.scale(x, 1.0) * self.zoom)
        point, is_met = Point(x.copy(), values, self.structure.jacobian, False), False
        if scale.any():
            is_dense = x.size <= MOST_DENSE or self.is_released
            point, is_met = restore(self, self.solved, point, scale, REPAIR_JACOBIANS, is_dense)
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
        rounding = ROUNDING * terms * structure.is_linear
        if self.origin.any():  # Such a variable counts by its range, and by its own rounding.
            sizes = np.where(self.origin, self.space.upper - self.space.lower, abs(x))
            own = (abs(structure.jacobian) * sizes[..., None, :]).sum(axis=-1)
            tolerance = np.minimum(tolerance, EQUALITY_TOLERANCE * own)
            rounding = ROUNDING * OF_ORIGIN * terms
        return np.maximum(tolerance, rounding) * structure.is_equality

    @property
    def tally(self) -> Record:
        return self.meter.tally

    @property
    def is_spent(self) -> bool:
        return self.meter.is_overdrawn()

    def point(self, u: Array, reach: Array) -> tuple[Array, Array]:
        x = self.placed(u[None])[0]
        scale = self.variables.scale(x, reach) * self.zoom
        if self.rows.guards:  # Outside them, the other constraints give no direction.
            x = moved_inside(self.rows, x, scale, differences(self.origin, x, scale))
        return x, scale

    def encode(self, xs: Array) -> Array:
        return self.variables.encode(xs)

    def values(self, x: Array) -> Array:
        return self.rows.at(x[None])[0] if self.parts else self.lower

    def jacobian(self, x: Array, values: Array, steps: Array) -> Array:
        is_limited = np.isfinite(self.lower) | np.isfinite(self.upper)
        if self.rows.guards:
            x = moved_inside(self.rows, x, steps / DIFFERENCE.of_scale, (ASIDE + 2) * steps)
        if self.rows.guards or self.unsigned.size:
            values = self.values(x)
        jacobian = self.rows.jacobian(x, values, steps, is_limited)
        for row in self.unsigned:
            rises = abs(jacobian[row] * steps)
            if values[row] < ASIDE / 2 * rises[i := rises.argmax()]:  # Probes may have crossed.
                (near,) = probes_along(i[None], x, ASIDE * steps[i, None], self.bounds, INWARD)
                is_row = np.arange(values.size) == row
                jacobian[row] = self.rows.jacobian(near, self.values(near), steps, is_row)[row]
        return jacobian

    def signed(self, x: Array, values: Array, jacobian: Array, scale: Array) -> Array:
        """It is positive if a short step up the row's gradient leads away from 0."""
        values = values.copy() if self.unsigned.size else values
        for row in self.unsigned:
            size, slope = abs(values[row]), np.linalg.norm(jacobian[row] * scale)
            if size > 0 and slope > 0:
                step = min(size / slope / 10, 1e-3) * (jacobian[row] * scale / slope) * scale
                values[row] = np.copysign(size, self._rise(x, step, row, size))
        return values

    def _rise(self, x: Array, step: Array, row: int, size: float) -> float:
        """Along the step, or against it where bounds or guards are in its way."""
        rise = self.values((x + step).clip(*self.bounds))[row] - size
        return rise if abs(rise) > 0 else size - self.values((x - step).clip(*self.bounds))[row]
