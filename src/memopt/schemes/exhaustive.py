"""A finish for a discrete space that the budget covers: every point is evaluated."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.encodings import Real, name_of
from memopt.core.errors import InputError, Unfit
from memopt.core.jit.generator import QuickGenerator
from memopt.core.parameters import Fraction
from memopt.core.population import Solution, distinct
from memopt.core.protocols import offers
from memopt.core.run import STEP_EVALUATIONS, Run
from memopt.core.search import Scheme
from memopt.core.values import is_feasible
from memopt.encodings.moves import Neighbourhood
from memopt.schemes.common.finishing import FinishState, lend_budget
from memopt.schemes.common.neighbours import move_each, neighbours
from memopt.schemes.common.seeding import evaluate

MOST_POINTS = 1_000_000
MOST_OPTIMA = 5000  # Of an encoding with moves, as each is compared with all the others.
SIFTS = 50  # Random moves from each solution, which spare most of them a look at every move.


@dataclass
class TableState(FinishState):
    shape: tuple[int, ...]  # The number of values of each variable.
    fs: Array  # Of the points so far, in the order of `numpy.ndindex`.
    is_listing: bool = False

    def points(self, run: Run, places: Array) -> Array:
        cells = np.column_stack(np.unravel_index(places, self.shape))
        return run.encoding.lower + (cells + 0.5) * run.grain

    def optima(self, run: Run) -> list[Solution]:
        places = _local_minima(self.fs.reshape(self.shape))
        places = places[np.argsort(self.fs[places], kind="stable")]
        return list(map(run.solution, self.points(run, places), self.fs[places]))

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        if self.fs.size < math.prod(self.shape):
            return [best] if math.isfinite(best.f) else []
        return self.optima(run)

    def doubt(self, run: Run) -> str:
        size = math.prod(self.shape)
        if run.stop_reason != "evaluations" or self.fs.size == size:
            return ""
        return f"Only {self.fs.size:,} of the {size:,} points were listed."


@dataclass
class ListState(TableState):
    """Of an encoding that lists its own solutions. The shape is their count."""

    left_out: int = 0  # Optima.

    def points(self, run: Run, places: Array) -> Array:
        return run.encoding.listed(places[0], places[-1] + 1)

    def optima(self, run: Run) -> list[Solution]:
        xs = run.encoding.listed(0, self.fs.size)
        places = _unbeaten(run.encoding, xs, self.fs)
        self.left_out = max(0, places.size - MOST_OPTIMA)
        places = places[np.argsort(self.fs[places], kind="stable")[:MOST_OPTIMA]]
        return distinct(run.encoding, map(run.solution, xs[places], self.fs[places]))

    def doubt(self, run: Run) -> str:
        if self.left_out:
            return f"There are {self.left_out:,} more minima than the best {MOST_OPTIMA:,}."
        return super().doubt(run)


@dataclass(frozen=True)
class Exhaustive:
    """The algorithm goes first, to reach good points early. Then all the points are listed.

    In a box, its optima are the points that no step of one in one variable improves, and one of
    each plateau. On another encoding they are all that no move improves, even after level ones.

    Parameters
    ----------
    scheme
        The algorithm's own.
    lead
        The algorithm may propose so many points, as a share of all that there are.
    """

    scheme: Scheme
    lead: Fraction

    def check(self, encoding: Any) -> None:
        if isinstance(encoding, Real):
            return
        if not hasattr(encoding, "listed"):
            raise Unfit(f"the {name_of(encoding)} encoding cannot list its solutions")
        if (count := encoding.count()) > MOST_POINTS:
            raise Unfit(f"finish=exhaustive lists up to {MOST_POINTS:,} solutions, not {count:.3g}")

    def start(self, run: Run) -> TableState:
        shape = _shape(run)
        _allow_repeats(run, math.prod(shape))
        with run.reserving(_kept(run, math.prod(shape))):
            inner = self.scheme.start(run)
        kind = TableState if isinstance(run.encoding, Real) else ListState
        return kind(inner.population, inner, shape, np.empty(0))

    def step(self, run: Run, state: TableState) -> None:
        size, done = math.prod(state.shape), state.fs.size
        _allow_repeats(run, size)
        if not state.is_listing:
            may_lead, kept = run.evaluations < self.lead * size, _kept(run, size)
            state.is_listing = not (may_lead and lend_budget(run, self.scheme, state.inner, kept))
            return
        places, before = np.arange(done, min(size, done + STEP_EVALUATIONS)), run.evaluations
        evaluate(run, state.points(run, places), fs := np.full(places.size, math.inf))
        state.fs = np.concatenate([state.fs, fs[: run.evaluations - before]])
        if state.fs.size == size:
            run.conclude("exhausted")


def _shape(run: Run) -> tuple[int, ...]:
    if not isinstance(run.encoding, Real):
        return (int(run.encoding.count()),)
    with np.errstate(divide="ignore", invalid="ignore"):
        counts = np.rint((run.encoding.upper - run.encoding.lower) / run.grain)
    if not np.prod(counts) <= MOST_POINTS:
        raise InputError(
            f"finish=exhaustive needs whole numbers, and up to {MOST_POINTS:,} points."
        )
    return tuple(map(int, counts))


def _remembers(run: Run) -> bool:
    return bool(run.caller and run.caller.objective.remembers)


def _allow_repeats(run: Run, size: int) -> None:
    """A budget of the size cannot be passed, and must not end the listing at its last new point."""
    if _remembers(run) and run.limits.get("evaluations") == size:
        run.set_limits(run.limits | {"evaluations": size + 1})


def _kept(run: Run, size: int) -> float:
    """The listing's share. Unless repeats are free, it pays again for the algorithm's points."""
    share = size / run.max_evaluations
    return 0.5 if _remembers(run) or share > 1 else max(0.5, share)


def _unbeaten(encoding: Any, xs: Array, fs: Array) -> Array:
    """The places of the solutions from which no moves lead down without first leading up."""
    is_beaten = ~is_feasible(fs)
    if not offers(encoding, Neighbourhood):
        return np.flatnonzero(~is_beaten & (fs == fs.min()))
    place_of = {key: place for place, key in enumerate(_keys(encoding, xs))}

    def lead_down(places: Array | int, moved: Array) -> Array:
        others = np.array([place_of[key] for key in _keys(encoding, moved)], np.int64)
        return (fs[others] < fs[places]) | ((fs[others] == fs[places]) & is_beaten[others])

    doubtful = np.flatnonzero(~is_beaten & (fs > fs.min()))
    rng = QuickGenerator(np.random.PCG64(0))  # What it draws changes no result.
    kinds = np.flatnonzero([encoding.move_table(k)[0] for k in range(encoding.move_kinds())])
    for _ in range(SIFTS if kinds.size else 0):
        move_each(encoding, moved := xs[doubtful], kinds, rng)
        is_beaten[doubtful] = lead_down(doubtful, moved)
        doubtful = doubtful[~is_beaten[doubtful]]
    while doubtful.size:
        for k in doubtful.tolist():
            is_beaten[k] = any(lead_down(k, near).any() for near in neighbours(encoding, xs[k]))
        # Only an equal of one that was beaten just now may have to follow it.
        levels = fs[doubtful[is_beaten[doubtful]]]
        doubtful = doubtful[~is_beaten[doubtful] & np.isin(fs[doubtful], levels)]
    return np.flatnonzero(~is_beaten)


def _keys(encoding: Any, xs: Array) -> list[bytes]:
    rows = np.ascontiguousarray(encoding.keys(xs))
    return rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()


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
