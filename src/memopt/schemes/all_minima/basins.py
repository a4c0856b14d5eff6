"""Minima that are known to be distinct, on whatever scale they lie."""

import math
from dataclasses import dataclass

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import ROUNDING
from memopt.core.population import NOBODY, SAME_SOLUTION
from memopt.core.run import Run
from memopt.core.values import INFEASIBLE
from memopt.schemes.common.seeding import sample_at
from memopt.schemes.peaks.archive import NEGLIGIBLE, SAME_POINT, MinimaArchive

# Along the line from the worse point. They crowd there, as a shallow basin's rim is near its floor.
PROBES = np.array([0.02, 0.14, 0.4, 0.75])
FINE_PROBES = np.array([0.01, 0.25, 0.5, 0.75, 0.99])
SMOOTH_FOOT = 0.2  # At a hundredth of the way, a true hill has less than this share of its height.


def is_within(run: Run, x: Array, y: Array, share: float) -> bool:
    size = np.minimum(
        run.encoding.start_upper - run.encoding.start_lower, 10 * np.maximum(abs(x), abs(y))
    )
    return bool((abs(x - y) <= share * size).all())


@dataclass
class Basins(MinimaArchive):
    resolution: float = SAME_POINT

    def holds(self, run: Run, x: Array, f: float, probes: Array = PROBES) -> bool:
        """Whether the point seems to lie in the basin of the nearest better minimum."""
        row, _ = self.nearest(x, f)
        return row != NOBODY and not self.has_hill(run, x, f, row, probes)

    def has_hill(self, run: Run, x: Array, f: float, row: int, probes: Array = PROBES) -> bool:
        """The hill-valley test (Ursem, 1999): a point on the line between is worse than both."""
        y, g = self.xs[row], float(self.fs[row])
        if is_within(run, x, y, self.resolution):
            return False
        (x, f), (y, g) = ((x, f), (y, g)) if f >= g else ((y, g), (x, f))
        height = sample_at(run, x + np.outer(probes, y - x))[1].max() - f
        if not height > 8 * ROUNDING * max(abs(f), abs(g)):
            return False
        if height > INFEASIBLE / 2:  # On a curved boundary, however short the line between them.
            return math.dist(x, y) > SAME_SOLUTION * min(run.diameter, 10 * math.hypot(*x))
        if height > NEGLIGIBLE * self.value_scale(run) and not is_within(run, x, y, SAME_POINT):
            return True
        # It may be rounding, or a true hill in a box that is vast, or whose other values are.
        first, *middle, last = sample_at(run, x + np.outer(FINE_PROBES, y - x))[1].tolist()
        top = max(middle)
        return 0 < first - f < SMOOTH_FOOT * (top - f) and 0 < last - g < SMOOTH_FOOT * (top - g)

    def knows(self, run: Run, x: Array, f: float) -> bool:
        row, _ = self.nearest(x)
        is_known = row != NOBODY and is_within(run, x, self.xs[row], self.resolution)
        self.arrivals[row] += is_known
        if is_known and f < self.fs[row]:
            self.put(row, run.solution(x, f))
        return is_known

    def admit(self, run: Run, x: Array, f: float) -> bool:
        """Add a minimum, or let it improve its twin. Says whether it is new."""
        row, _ = self.nearest(x)
        if row != NOBODY and self.has_hill(run, x, f, row):
            if run.finished:  # The hill may be only a probe that was never made.
                return False
            row = NOBODY
        if row == NOBODY:
            self.add(run.solution(x, f))
        else:
            self.arrivals[row] += 1
            if f < self.fs[row]:
                self.put(row, run.solution(x, f))
        return row == NOBODY

    def isolation_of(self, row: int) -> float:
        """The distance to the nearest other minimum."""
        distances = np.linalg.norm(self.xs[: self.count] - self.xs[row], axis=1)
        return float(distances[distances > 0].min(initial=math.inf))
