"""The nearest point within bounds and a few linear limits, at a cost linear in the variables."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.local_search.constrained import quadratic

RIDGE = 1e-10  # It keeps Newton's matrix regular where rows depend on each other, or on bounds.
ROUNDING = 4e-16  # Of a row's value, as a share of the sum of its terms.
MOST_ITERATIONS, MOST_HALVINGS = 40, 60


class Polyhedron(NamedTuple):
    """The steps d with lower ≤ rows · d ≤ upper, and least ≤ d ≤ most."""

    rows: Array
    lower: Array
    upper: Array
    least: Array
    most: Array

    def as_rows(self) -> tuple[Array, Array, Array]:
        """With a row for each variable's bounds, as a dense program takes them."""
        rows = np.vstack([self.rows, np.eye(self.least.size)])
        return rows, np.r_[self.lower, self.least], np.r_[self.upper, self.most]

    def nearest(self, target: Array) -> tuple[Array, Array]:
        """That point, and the rows' multipliers. If there is none, it is within the bounds.

        Given the multipliers, the point is a mere clipping. So Newton's method runs on them alone.
        """
        norms = np.linalg.norm(self.rows, axis=1)
        norms[norms == 0] = np.inf
        rows = self.rows / norms[:, None]
        lower, upper = (np.where(np.isinf(norms), 0, s / norms) for s in (self.lower, self.upper))
        multipliers = np.zeros(len(rows))
        for _ in range(MOST_ITERATIONS):
            free = target + multipliers @ rows
            point = free.clip(self.least, self.most)
            values, is_free = rows @ point, point == free
            aims = np.select([multipliers > 0, multipliers < 0], [lower, upper], values)
            misses = abs(aims.clip(lower, upper) - values)
            if (misses <= ROUNDING * (abs(rows) @ (abs(point) + abs(target) * is_free))).all():
                break
            used = (multipliers != 0) | (misses > 0)
            own, old, sides = rows[used], multipliers[used], (lower[used], upper[used])
            matrix = own[:, is_free] @ own[:, is_free].T + RIDGE * np.eye(old.size)
            new = _newton_multipliers(matrix, values[used] - matrix @ old, *sides)
            if new is None or not (share := self._rising_share(free, own, old, new, *sides)):
                break
            multipliers[used] = new if share == 1 else old + share * (new - old)
        return (target + multipliers @ rows).clip(self.least, self.most), multipliers / norms

    def _rising_share(
        self, free: Array, rows: Array, old: Array, new: Array, lower: Array, upper: Array
    ) -> float:
        """How far the dual function rises on the way to the new multipliers, within a half."""
        change, shift = new - old, (new - old) @ rows
        held = free.clip(self.least, self.most), (free + shift).clip(self.least, self.most)
        if np.where(held[0] == free, held[1] == free + shift, held[1] == held[0]).all():
            return 1.0  # No variable has met or left a bound, so Newton's model was exact.
        for share in 0.5 ** np.arange(MOST_HALVINGS):
            point = (free + share * shift).clip(self.least, self.most)
            between = old + 0.999 * share * change  # Just short of a multiplier's kink at 0.
            aims = np.select([between > 0, between < 0], [lower, upper], 0)
            if change @ aims >= shift @ point:
                return float(share)
        return 0.0


def _newton_multipliers(matrix: Array, base: Array, lower: Array, upper: Array) -> Array | None:
    """Those that bring base + matrix · multipliers within the limits, by the shortest move."""
    factor = np.linalg.cholesky(matrix)
    move, of_inequalities = quadratic.solve(factor, lower - base, upper - base)
    if move is None:
        return None
    multipliers = np.linalg.solve(factor.T, move)
    is_active = (lower == upper) | (multipliers * of_inequalities > 0)
    return np.where(is_active, multipliers, 0)
