"""Where searches have ended, and the questions that are asked of those points."""

import math
from dataclasses import dataclass, field

import numpy as np

from memopt.core.arrays import Array, copy, squared_distance
from memopt.core.climb import ROUNDING
from memopt.core.jit.decorators import phase
from memopt.core.population import NOBODY, Population
from memopt.core.run import Run
from memopt.core.values import is_feasible
from memopt.schemes.common.optima import FIRST_ROOM, Optima, zero_column
from memopt.schemes.common.seeding import sample_at
from memopt.schemes.peaks.repulsion import Poles

SAME_POINT = 1e-4  # As a share of the diameter.
SOLVED, NEAR_BEST = 1e-9, 1e-6  # Heights above the best, as shares of the values' scale.
NEGLIGIBLE = 1e-3 * SOLVED  # A height that cannot decide whether a minimum is among the best.
MOST_POLES, MOST_LESSER_MINIMA = 12, 2000  # More would make each question take ever longer.
PROBES = 4  # Of a hill-valley test.


@dataclass
class MinimaArchive(Optima):
    """Optima of which no two share a basin."""

    isolation: Array = field(default_factory=zero_column)  # The distance to the nearest better one.
    failures: Array = field(default_factory=zero_column)  # Hops from here that have been tried.
    arrivals: Array = field(default_factory=zero_column)  # Searches that have led here again.
    typical: float = math.inf  # A tenth of random points are better than this.

    @staticmethod
    def blank(run: Run) -> "MinimaArchive":
        return MinimaArchive(run.encoding.blank(FIRST_ROOM))

    @property
    def values(self) -> Array:
        return self.fs[: self.count]

    def note_sample(self, fs: Array) -> None:
        if (feasible := np.sort(fs[is_feasible(fs)])).size:
            self.typical = float(feasible[math.ceil((feasible.size - 1) / 10)])

    def value_scale(self, run: Run) -> float:
        """The scale of the values. Adding to the objective does not change it."""
        best = run.best
        scale = self.typical - best if self.typical < math.inf else 0.0
        return max(scale, ROUNDING / SOLVED * abs(best), 1e-300) if best < math.inf else 1.0

    def level(self, run: Run, height: float) -> float:
        return run.best + height * self.value_scale(run)

    def goal(self, run: Run) -> float:
        """Just beyond the best, so a search also ends once it is as near to that as matters."""
        return self.level(run, -NEGLIGIBLE)

    def unseen(self) -> float:
        """Chao's lower bound on the minima never found, from those found once or twice."""
        once, twice = (np.count_nonzero(self.arrivals[: self.count] == k) for k in (0, 1))
        return once * (once - 1) / (2 * (twice + 1))

    def best_rows(self, run: Run) -> Array:
        return np.flatnonzero(self.values <= self.level(run, NEAR_BEST))

    def nearest(self, x: Array, at_most: float = math.inf) -> tuple[int, float]:
        """Of those whose value is at most this, the nearest and its distance."""
        return _nearest(self.xs, self.values, x, at_most)

    def lowest_near(self, x: Array, count: int) -> Array:
        """The lowest third of the nearest minima: the likeliest to be true minima of one ripple."""
        xs, most = self.xs, min(3 * count, self.count)
        _measure(xs, x, squared := np.empty(self.count))
        (rows := squared.argpartition(most - 1)[:most]).sort()
        return xs.take(rows[self.fs[rows].argsort(kind="stable")[:count]], axis=0)

    def poles(self, run: Run, x: Array, share: float) -> Poles:
        """A search from `x` should keep this share of its distance from each best optimum."""
        centres, squared, count = np.empty((MOST_POLES, x.size)), np.empty(MOST_POLES), 0
        if share:
            fs, solved = self.values, self.level(run, SOLVED)
            count = _list_nearest(self.xs, fs, x, solved, centres, squared)
        lowest = Population(x[None].copy(), np.array([math.inf]), np.zeros(1, np.int64))
        radii = share**2 * squared[:count]
        return Poles(
            centres=centres[:count],
            squared_radii=radii,
            level=run.best,
            lowest=lowest,
            lifted=np.array([math.inf]),
        )

    def enter(self, run: Run, x: Array, f: float, rivals: float, failures: float = 0) -> bool:
        """Add a minimum, or merge it with one in its basin. Says whether it is a new best optimum.

        Only among minima whose values are at most `rivals` is the basin worth a test.
        """
        if not f < math.inf:
            return False
        twin, distance = self.nearest(x)
        if distance > SAME_POINT * run.diameter:
            twin = self.nearest(x, rivals)[0] if f <= rivals else NOBODY
            if twin != NOBODY and not self.share_basin(run, x, f, twin, PROBES):
                if run.finished:  # The hill may be only a probe that was never made.
                    return False
                twin = NOBODY
        solved = self.level(run, SOLVED)
        is_new = f <= solved and (twin == NOBODY or self.fs[twin] > solved)
        if twin == NOBODY:
            self._forget_some(run)
            twin = self.new_row()
            self.fs[twin], self.failures[twin] = math.inf, failures
        elif self.fs[twin] <= solved:  # Or it is the same find, polished.
            self.arrivals[twin] += 1
        if f < self.fs[twin]:
            self._place(run, twin, x, f)
        return is_new

    def share_basin(self, run: Run, x: Array, f: float, other: int, probes: int) -> bool:
        """The hill-valley test (Ursem, 1999): no point on the line between is worse than both."""
        y, g = self.xs[other], float(self.fs[other])
        _lay_probes(x, y, f >= g, run.rng.random(probes), xs := np.empty((probes, x.size)))
        values = (fs := sample_at(run, xs)[1]).tolist()
        if max(values) > max(f, g) + NEGLIGIBLE * self.value_scale(run) + 8 * ROUNDING * abs(g):
            return False
        if (
            min(values) < g <= self.level(run, SOLVED)
        ):  # On a flat floor, a probe may be the lowest.
            self._place(run, other, xs[fs.argmin()], fs.min())
        return True

    def most_promising(self, run: Run, patience: float) -> int:
        """The lesser minimum that is lowest for its distance from anything better, or NOBODY.

        If it lay in the funnel of that better one, its height would grow with the distance.
        """
        columns = self.values, self.isolation, self.failures
        return _most_promising(*columns, run.best, self.level(run, SOLVED), patience)

    def _place(self, run: Run, row: int, x: Array, f: float) -> None:
        self.put(row, run.solution(x, f))
        _isolate(self.xs, self.values, self.isolation, row, run.diameter)

    def _forget_some(self, run: Run) -> None:
        """Rather than grow past the limit, drop the less promising half of the lesser minima."""
        if self.count < self.fs.size:
            return
        lesser = np.flatnonzero(self.fs > self.level(run, NEAR_BEST))
        if lesser.size > MOST_LESSER_MINIMA:
            with np.errstate(all="ignore"):
                slopes = (self.fs[lesser] - run.best) / self.isolation[lesser] ** 2
            dropped = lesser[np.argsort(slopes)[lesser.size // 2 :]]
            self._take_rows(np.delete(np.arange(self.count), dropped))
            self.count = self.fs.size


@phase
def _lay_probes(x: Array, y: Array, is_x_worse: bool, jitter: Array, xs: Array) -> None:
    """Closer together near the worse end, as a shallow basin's rim is near its floor."""
    for k in range(len(xs)):
        along = ((k + (0.35 + (0.65 - 0.35) * jitter[k])) / len(xs)) ** 2
        for i in range(x.size):
            xs[k, i] = x[i] + (along if is_x_worse else 1 - along) * (y[i] - x[i])


@phase
def _measure(xs: Array, x: Array, squared: Array) -> None:
    for i in range(squared.size):
        squared[i] = squared_distance(x, xs[i])


@phase
def _nearest(xs: Array, fs: Array, x: Array, at_most: float) -> tuple[int, float]:
    nearest, least = NOBODY, math.inf
    for i in range(fs.size):
        if fs[i] <= at_most:
            squared = squared_distance(x, xs[i])
            if squared < least:
                nearest, least = i, squared
    return nearest, math.sqrt(least)


@phase
def _list_nearest(
    xs: Array, fs: Array, x: Array, at_most: float, found: Array, distances: Array
) -> int:
    """As `_nearest`, for as many as there is room for, in no order. The distances are squared."""
    count = 0
    for i in range(fs.size):
        if fs[i] <= at_most:
            squared, slot = squared_distance(x, xs[i]), min(count, distances.size - 1)
            for k in range(count if count == distances.size else 0):
                slot = k if distances[k] > distances[slot] else slot
            if count < distances.size or squared < distances[slot]:
                copy(xs[i], found[slot])
                distances[slot], count = squared, min(count + 1, distances.size)
    return count


@phase
def _isolate(xs: Array, fs: Array, isolation: Array, row: int, diameter: float) -> None:
    isolation[row] = diameter
    for other in range(fs.size):
        worse = other if fs[other] > fs[row] else row
        if other != row:
            isolation[worse] = min(
                isolation[worse], math.sqrt(squared_distance(xs[row], xs[other]))
            )


@phase
def _most_promising(
    fs: Array, isolation: Array, failures: Array, level: float, solved: float, patience: float
) -> int:
    leader, least = NOBODY, math.inf
    for i in range(fs.size):
        if fs[i] > solved and isolation[i] > 0:
            slope = (fs[i] - level) / isolation[i] ** 2
            if slope < least and slope * math.exp(failures[i] / patience) < least:
                leader, least = i, slope * math.exp(failures[i] / patience)
    return leader
