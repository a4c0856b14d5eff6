"""A finish for a space of whole numbers that the budget covers: every point is evaluated."""

import math
from dataclasses import dataclass

import numpy as np

from memopt.core.arrays import Array
from memopt.core.encodings import Encoding, Real, require
from memopt.core.errors import InputError
from memopt.core.parameters import Fraction
from memopt.core.population import Solution
from memopt.core.run import STEP_EVALUATIONS, Run
from memopt.core.search import Scheme
from memopt.schemes.common.finishing import FinishState, lend_budget
from memopt.schemes.common.seeding import sample_at

MOST_POINTS = 1_000_000


@dataclass
class TableState(FinishState):
    shape: tuple[int, ...]  # The number of values of each variable.
    fs: Array  # Of the points so far, in the order of `numpy.ndindex`.
    is_listing: bool = False

    def points(self, run: Run, places: Array) -> Array:
        cells = np.column_stack(np.unravel_index(places, self.shape))
        return run.encoding.lower + (cells + 0.5) * run.grain

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        if self.fs.size < math.prod(self.shape):
            return [best] if math.isfinite(best.f) else []
        places = _local_minima(self.fs.reshape(self.shape))
        places = places[np.argsort(self.fs[places], kind="stable")]
        return list(map(run.solution, self.points(run, places), self.fs[places]))


@dataclass(frozen=True)
class Exhaustive:
    """The algorithm goes first, to reach good points early. Then all the points are listed.

    Its optima are the points that no step of one in one variable improves, and one of each plateau.

    Parameters
    ----------
    scheme
        The algorithm's own.
    lead
        The algorithm may propose so many points, as a share of all that there are.
    """

    scheme: Scheme
    lead: Fraction

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def start(self, run: Run) -> TableState:
        with np.errstate(divide="ignore", invalid="ignore"):
            counts = np.rint((run.encoding.upper - run.encoding.lower) / run.grain)
        if not np.prod(counts) <= MOST_POINTS:
            raise InputError(
                f"finish=exhaustive needs whole numbers, and up to {MOST_POINTS:,} points."
            )
        with run.reserving(0.5):
            inner = self.scheme.start(run)
        return TableState(inner.population, inner, tuple(map(int, counts)), np.empty(0))

    def step(self, run: Run, state: TableState) -> None:
        size, done = math.prod(state.shape), state.fs.size
        if not state.is_listing:
            may_lead = run.evaluations < self.lead * size
            state.is_listing = not (may_lead and lend_budget(run, self.scheme, state.inner, 0.5))
            return
        places, before = np.arange(done, min(size, done + STEP_EVALUATIONS)), run.evaluations
        _, fs = sample_at(run, state.points(run, places))
        state.fs = np.concatenate([state.fs, fs[: run.evaluations - before]])
        if state.fs.size == size:
            run.conclude("exhausted")


def _local_minima(table: Array) -> Array:
    """The first place of each set of equal neighbours that has no better neighbour."""
    from scipy.sparse import coo_array, csgraph  # Only here, as it slows the start.

    fs, places = table.ravel(), np.arange(table.size).reshape(table.shape)
    lines = [np.moveaxis(places, axis, 0) for axis in range(table.ndim)]
    a, b = (
        np.concatenate([line[side].ravel() for line in lines]) for side in (np.s_[:-1], np.s_[1:])
    )
    is_level = fs[a] == fs[b]
    links = coo_array((np.ones(is_level.sum()), (a[is_level], b[is_level])), (fs.size, fs.size))
    labels = csgraph.connected_components(links, directed=False)[1]
    beaten = labels[np.where(fs[a] > fs[b], a, b)[~is_level]]
    firsts = np.unique(labels, return_index=True)[1]
    return firsts[~np.isin(labels[firsts], beaten) & (fs[firsts] < math.inf)]
