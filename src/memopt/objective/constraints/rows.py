"""All of a problem's constraints as one function with many rows, whose calls are metered."""

from collections.abc import Iterable
from itertools import takewhile
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.meter import Meter
from memopt.local_search.common.differences import INWARD, probes_along, slopes_along
from memopt.objective.constraints import forms
from memopt.objective.variables.vector import Vector


class Rows:
    def __init__(self, given: list[Any], variables: Vector, vectorized: bool) -> None:
        space, form = variables.space, variables.form
        given, dim = (
            [forms.of_rows(g, form, vectorized) if form else g for g in given],
            space.lower.size,
        )
        self.parts = [forms.read(part, dim, vectorized) for part in given]
        self.derivatives = [forms.derivative(part, dim) for part in given]
        self.is_function = np.array([not forms.is_linear(part) for part in given], bool)
        self.has_functions = bool(self.is_function.any())
        self.space, self.vectorized, self.sizes = space, vectorized, list[int]()

    def begin(self, meter: Meter) -> None:
        self.meter, meter.constraint_calls = meter, np.zeros(len(self.parts), np.int64)
        self._last = b"", np.zeros((1, 0))

    def at(self, xs: Array) -> Array:
        """A search that moves along the constraints has just asked about the point it evaluates."""
        if self.has_functions:
            self.meter.constraint_points += len(xs)
        if len(xs) > 1:
            return self._of(xs, range(len(self.parts)))
        if xs.tobytes() != self._last[0]:
            self._last = xs.tobytes(), self._of(xs, range(len(self.parts)))
        return self._last[1]

    def limits(self) -> tuple[Array, Array]:
        """Once they have been called, which tells how many rows each has."""
        pairs = [
            np.broadcast_to(p[1:], (2, n)) for p, n in zip(self.parts, self.sizes, strict=True)
        ]
        lower, upper = np.hstack(pairs)
        return lower, upper

    def jacobian(self, x: Array, values: Array, steps: Array, is_wanted: Array) -> Array:
        """From a part's own derivative, or else by differences. It is 0 for parts not wanted."""
        jacobian, owners = np.zeros((values.size, x.size)), self.owners()
        unknown = []
        for k in np.unique(owners[is_wanted]).tolist():
            own = self.derivatives[k]
            block = own(x) if own else None
            # A `jac` of another shape went unused before, so it must not become an error.
            if block is not None and block.shape == (self.sizes[k], x.size):
                jacobian[owners == k] = block
            else:
                unknown.append(k)
        if unknown and (moving := np.flatnonzero(steps)).size:
            xs = probes_along(
                moving, x, steps[moving], (self.space.lower, self.space.upper), INWARD
            )
            self.meter.constraint_points += len(xs)
            if len(table := self._in_time(xs, unknown)):
                rows, moving = np.isin(owners, unknown), moving[: len(table)]
                jacobian[np.ix_(rows, moving)] = slopes_along(moving, x, values[rows], xs, table)
        return np.where(np.isfinite(jacobian) & (steps != 0), jacobian, 0)

    def owners(self) -> Array:
        return np.repeat(np.arange(len(self.parts)), np.array(self.sizes, int))

    def _in_time(self, xs: Array, chosen: list[int]) -> Array:
        """The values at as many of the points as the time allows."""
        if self.vectorized or "seconds" not in self.meter.limits:
            return self._of(xs, chosen)
        allowed = takewhile(lambda _: not self.meter.is_late(), xs)
        return np.array([self._of(x[None], chosen)[0] for x in allowed])

    def _of(self, xs: Array, chosen: Iterable[int]) -> Array:
        blocks = []
        for k in chosen:
            blocks.append(self._called(k, xs) if self.is_function[k] else self.parts[k].values(xs))
            if len(self.sizes) == k:
                self.sizes.append(blocks[-1].shape[1])
            found, bounds = blocks[-1].shape[1], self.parts[k].lower.size
            if bounds not in (1, found):
                raise InputError(f"A constraint returned {found} values for {bounds} bounds.")
            if found != self.sizes[k]:
                raise InputError(
                    f"A constraint returned {found} values, and before {self.sizes[k]}."
                )
        return blocks[0] if len(blocks) == 1 else np.hstack(blocks)

    def _called(self, k: int, xs: Array) -> Array:
        self.meter.constraint_calls[k] += len(xs)
        if not (log := self.meter.log):
            return self.parts[k].values(xs)
        table = [log.take(k, x) for x in xs]
        if new := [i for i, row in enumerate(table) if row is None]:
            for i, row in zip(new, self.parts[k].values(xs[new]), strict=True):
                table[i] = row
                log.record(k, xs[i], row)
        return np.array(table)
