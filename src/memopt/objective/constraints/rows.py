"""All of a problem's constraints as one function with many rows, whose calls are metered."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.meter import Meter
from memopt.local_search.common.differences import INWARD, probes_along, slopes_along
from memopt.objective.constraints import forms
from memopt.objective.space import distant_origin
from memopt.objective.variables.vector import Vector

MOST_NUMBERS = 2**22  # In one batch of probes.


class Fold(NamedTuple):
    """A row whose value is floor + sense · |h| ^ power. It is read as h, within ±width."""

    floor: float
    sense: float
    power: float
    width: float
    plane: tuple[Array, float] | None = None  # Of a linear h. Without it, the sign is not known.

    def unfolded(self, xs: Array, values: Array) -> Array:
        sizes = (self.sense * (values - self.floor)).clip(0) ** (1 / self.power)
        if self.plane is None:
            return sizes
        return np.copysign(sizes, (xs * self.plane[0]).sum(axis=1) + self.plane[1])


class Rows:
    def __init__(self, given: list[Any], variables: Vector, vectorized: bool) -> None:
        space, form, kept = variables.space, variables.form, list(map(forms.kept_rows, given))
        given, dim = (
            [forms.of_rows(g, form, vectorized) if form else g for g in given],
            space.lower.size,
        )
        self.parts = [forms.read(part, dim, vectorized) for part in given]
        self.derivatives = [forms.derivative(part, dim) for part in given]
        self.is_function = np.array([not forms.is_linear(part) for part in given], bool)
        self.has_functions = bool(self.is_function.any())
        pairs = zip(self.parts, self.is_function, strict=True)
        self.has_equality_functions = any(own and (p.lower == p.upper).any() for p, own in pairs)
        # The parts with `keep_feasible`, linear ones first, and the limits of those rows.
        order = np.argsort(self.is_function, kind="stable").tolist()
        limits = {k: forms.kept_limits(self.parts[k], kept[k]) for k in order}
        self.guards = {k: sides for k, sides in limits.items() if np.isfinite(sides).any()}
        if not self.is_function[[k for k in order if k != next(iter(self.guards), k)]].any():
            self.guards = {}  # There is no call to spare.
        self.space, self.vectorized, self.origin = space, vectorized, distant_origin(space)
        self.sizes, self._is_transposed = dict[int, int](), dict[int, bool]()

    def begin(self, meter: Meter) -> None:
        self.meter, meter.constraint_calls = meter, np.zeros(len(self.parts), np.int64)
        self.unfold({})

    def unfold(self, folds: dict[int, Fold]) -> None:
        """From now on, for these rows."""
        self.folds, self._last = folds, (b"", np.zeros((1, 0)))

    def at(self, xs: Array) -> Array:
        """A search that moves along the constraints has just asked about the point it evaluates."""
        if self.has_functions:
            self.meter.constraint_points += len(xs)
        if len(xs) > 1:
            return self.of(xs, range(len(self.parts)))
        if xs.tobytes() != self._last[0]:
            self._last = xs.tobytes(), self.of(xs, range(len(self.parts)))
        return self._last[1]

    def of(self, xs: Array, chosen: Sequence[int]) -> Array:
        """Of some parts. A function is NaN, and is not called, where an earlier guard is broken."""
        blocks = self._guarded(xs, chosen) if self.guards else [self._block(k, xs) for k in chosen]
        table = blocks[0] if len(blocks) == 1 else np.hstack(blocks)
        if self.folds:
            table, rows = table.copy(), self.rows_of(chosen)
            for column in np.flatnonzero(np.isin(rows, list(self.folds))):
                table[:, column] = self.folds[rows[column]].unfolded(xs, table[:, column])
        return table

    def limits(self) -> tuple[Array, Array]:
        """Once they have been called, which tells how many rows each has."""
        pairs = [np.broadcast_to(p[1:], (2, self.size(k))) for k, p in enumerate(self.parts)]
        lower, upper = np.hstack(pairs)
        for row, fold in self.folds.items():
            lower[row], upper[row] = -fold.width, fold.width
        return lower, upper

    def jacobian(
        self, x: Array, values: Array, steps: Array, is_wanted: Array, chosen: Sequence[int] = ()
    ) -> Array:
        """From a part's own derivative, or else by differences. It is 0 for parts not wanted.

        The rows are those of the `chosen` parts, or of all.
        """
        chosen, jacobian = chosen or range(len(self.parts)), np.zeros((values.size, x.size))
        owners, unknown = np.repeat(chosen, [self.size(k) for k in chosen]), []
        folded = self.owners()[list(self.folds)] if self.folds else ()
        for k in dict.fromkeys(owners[is_wanted].tolist()):
            is_barred = k in folded or (self.guards and np.isnan(values[owners == k]).all())
            block = own(x) if (own := self.derivatives[k]) and not is_barred else None
            # A `jac` of another shape went unused before, so it must not become an error.
            if block is not None and block.shape == (self.size(k), x.size):
                jacobian[owners == k] = block
            else:
                unknown.append(k)
        moving, rows = np.flatnonzero(steps), np.isin(owners, unknown)
        for start in range(0, moving.size if unknown else 0, batch := MOST_NUMBERS // x.size):
            axes = moving[start : start + batch]
            xs = probes_along(axes, x, steps[axes], (self.space.lower, self.space.upper), INWARD)
            self.meter.constraint_points += len(xs)
            if len(table := self._in_time(xs, unknown)):
                axes = axes[: len(table)]
                jacobian[np.ix_(rows, axes)] = slopes_along(axes, x, values[rows], xs, table)
        return np.where(np.isfinite(jacobian) & (steps != 0), jacobian, 0)

    def is_unsigned(self) -> Array:
        """For each row, whether its value is only the size of what is limited."""
        rows = [row for row, fold in self.folds.items() if fold.plane is None]
        return np.isin(np.arange(self.owners().size), rows)

    def size(self, k: int) -> int:
        """A part that its guards have not let be called has as many rows as bounds."""
        return self.sizes.get(k, self.parts[k].lower.size)

    def owners(self) -> Array:
        sizes = [self.size(k) for k in range(len(self.parts))]
        return np.repeat(np.arange(len(sizes)), np.array(sizes, np.int64))

    def rows_of(self, chosen: Sequence[int]) -> Array:
        owners = self.owners()
        return np.concatenate([np.flatnonzero(owners == k) for k in chosen])

    def _in_time(self, xs: Array, chosen: list[int]) -> Array:
        """The values at as many of the points as the time allows."""
        if self.vectorized or "seconds" not in self.meter.limits:
            return self.of(xs, chosen)
        allowed = takewhile(lambda _: not self.meter.is_late(), xs)
        return np.array([self.of(x[None], chosen)[0] for x in allowed])

    def _guarded(self, xs: Array, chosen: Sequence[int]) -> list[Array]:
        blocks, is_inside = dict[int, Array](), np.ones(len(xs), bool)
        for k in dict.fromkeys([*self.guards, *chosen]):
            if blocks.keys() >= set(chosen):
                break
            is_called = is_inside | ~self.is_function[k]
            found = self._block(k, xs[is_called]) if is_called.any() else np.nan
            blocks[k] = block = np.full((len(xs), self.size(k)), np.nan)
            block[is_called] = found
            if k in self.guards:
                lower, upper = self.guards[k]
                is_free = np.isinf(lower) & np.isinf(upper)
                is_inside &= (is_free | ((lower <= block) & (block <= upper))).all(axis=1)
        return [blocks[k] for k in chosen]

    def _block(self, k: int, xs: Array) -> Array:
        block = self._logged(k, xs) if self.is_function[k] else self.parts[k].values(xs)
        found, bounds = block.shape[1], self.parts[k].lower.size
        if bounds not in (1, found):
            raise InputError(f"A constraint returned {found} values for {bounds} bounds.")
        if found != self.sizes.setdefault(k, found):
            raise InputError(f"A constraint returned {found} values, and before {self.sizes[k]}.")
        return block

    def _logged(self, k: int, xs: Array) -> Array:
        self.meter.constraint_calls[k] += len(xs)
        if not (log := self.meter.log):
            return self._called(k, xs)
        table = [log.take(k, x) for x in xs]
        if new := [i for i, row in enumerate(table) if row is None]:
            for i, row in zip(new, self._called(k, xs[new]), strict=True):
                table[i] = row
                log.record(k, xs[i], row)
        return np.array(table)

    def _called(self, k: int, xs: Array) -> Array:
        """A vectorized function may have its points along the last axis, or along the first."""
        table, count = self.parts[k].values(xs), len(xs)
        if not self.vectorized:
            return table
        first, last = (table.ndim > 1 and table.shape[axis] == count for axis in (0, -1))
        if first != last:
            self._is_transposed[k] = first
        elif first and count > 1 and k not in self._is_transposed:  # A square does not tell.
            self.meter.constraint_calls[k] += 1
            self._called(k, xs[:1])
        if table.size % count:
            raise InputError(
                f"A vectorized constraint returned the shape {table.shape} for {count} points: "
                "it must have a column for each."
            )
        is_transposed = first and self._is_transposed.get(k)
        return table.reshape(count, -1) if is_transposed else table.reshape(-1, count).T
