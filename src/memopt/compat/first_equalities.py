"""How the first release moved points onto equalities. Its checkpoints hold points that need it."""

import numpy as np

from memopt.core.arrays import Array
from memopt.objective.constraints import EQUALITY_TOLERANCE, Constraints

NEWTON_STEPS = 12


class FirstConstraints(Constraints):
    def _examine(self) -> None:
        super()._examine()
        self.projection = None

    def _restore(self, xs: Array) -> Array:
        is_equality = self.given.lower == self.given.upper
        units = np.where(is_equality, abs(self.given.lower).clip(1), 0)
        with self.meter.reporting():  # That release set no limit on them.
            for x in xs if is_equality.any() else ():
                self._newton(x, is_equality, units)
        with np.errstate(all="ignore"):
            return np.fmax(self.given.gaps(self.rows.at(xs)) - EQUALITY_TOLERANCE * units, 0)

    def _newton(self, x: Array, rows: Array, units: Array) -> None:
        lower, upper = self.bounds
        movable, width = (lower < upper) & ~self.space.is_whole, upper - lower
        for _ in range(NEWTON_STEPS):
            steps = np.diag(np.where(x > lower + width / 2, -1e-7, 1e-7) * width)[movable]
            values = self.rows.at(np.vstack([x, x + steps]))[:, rows]
            gaps = (values - self.given.lower[rows]) / units[rows]
            if not (np.isfinite(gaps).all() and abs(gaps[0]).max() > EQUALITY_TOLERANCE / 100):
                break
            moved = x - np.linalg.lstsq((gaps[1:] - gaps[0]).T, gaps[0])[0] @ steps
            x[:] = moved.clip(lower, upper)
            movable &= x == moved
