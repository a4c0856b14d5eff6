"""Starts among the known optima, where a small basin is far likelier to be hit than in the box."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, copy, fill, pick, rank, squared_distance
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Real
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit, phase
from memopt.core.parameters import LARGEST_WHOLE, Count, Positive
from memopt.core.population import SAME_SOLUTION, Population
from memopt.core.protocols import LocalSearch
from memopt.core.run import STEP_EVALUATIONS, Run
from memopt.schemes.common.climbing import advance, start_at
from memopt.schemes.peaks.archive import MinimaArchive

MOST_OPTIMA = 64  # In one group: more would make each start and each test take longer.
SMALLEST = 1e-6  # A start's least distance from a single optimum, as a share of the box.
FIRST_STEP = 0.15  # Of a search, as a share of the optima's spread.
LONGEST = 500  # Evaluations for each variable, for a search that does not end by itself.
ARRIVAL = 0.1  # A descent has arrived within this share of its start's distance, or of the spread.


@component
class Group(NamedTuple):
    """Some optima that lie together, and the latest start among them."""

    optima: Array
    arrivals: Array  # The descents that have led to each.
    start: Array
    spread: Array  # One value: that of the start's parents, along an axis. 0 until it is drawn.
    distances: Array  # This and the next are scratch.
    order: Array

    def measure(self, x: Array) -> int:
        """Fill `distances` with their squares, and return the nearest."""
        nearest = 0
        for k in range(self.distances.size):
            self.distances[k] = squared_distance(x, self.optima[k])
            if self.distances[k] < self.distances[nearest]:
                nearest = k
        return nearest

    def centre(self, parents: Array) -> float:
        """Move the start to their mean, and return their spread along an axis."""
        fill(self.start, 0.0)
        for k in parents:
            for i in range(self.start.size):
                self.start[i] += self.optima[k, i] / parents.size
        squared = 0.0
        for k in parents:
            squared += squared_distance(self.start, self.optima[k])
        return math.sqrt(squared / parents.size / self.start.size)


@component
class Among(NamedTuple):
    """A start lies around the mean of a known optimum and a random number of its nearest others.

    While few are known, some lie around one alone, at any distance.

    Parameters
    ----------
    rivals
        That optimum is the least often found of so many. Small basins lie where optima crowd.
    shortest, longest
        A start's distance from the mean, as a multiple of the optima's own.
    """

    rivals: Count = 3
    shortest: Positive = 0.4
    longest: Positive = 2.0

    def draw(self, box: Real, group: Group, rng: Rng) -> None:
        count, x = group.distances.size, group.start
        first = pick(count, rng)
        for _ in range(self.rivals - 1):
            rival = pick(count, rng)
            first = rival if group.arrivals[rival] < group.arrivals[first] else first
        group.measure(group.optima[first])
        if count * rng.random() < 1:
            length = spread = box.diameter() / x.size * _log_uniform(SMALLEST, 1, rng)
            copy(group.optima[first], x)
        else:
            parents = group.order[: int(_log_uniform(2, count + 1, rng))]
            rank(group.distances, parents)
            spread = group.centre(parents)
            length = spread * _log_uniform(self.shortest, self.longest, rng)
        for i in range(x.size):
            x[i] = box.clip(i, x[i] + length * rng.standard_normal())
        group.spread[0] = spread


@jit
def _log_uniform(low: float, high: float, rng: Rng) -> float:
    return low * (high / low) ** rng.random()


def _group_of(xs: Array, arrivals: Array, rows: Array, rng: Rng) -> tuple[Group, Array]:
    """Of these rows, or of those around a random one of them. Also returns its rows."""
    if rows.size > MOST_OPTIMA:
        squared = ((xs[rows] - xs[rng.choice(rows)]) ** 2).sum(axis=1)
        rows = rows[np.argsort(squared, kind="stable")[:MOST_OPTIMA]]
    scratch = np.zeros(rows.size), rows.copy()
    return Group(xs[rows], arrivals[rows], xs[0].copy(), np.zeros(1), *scratch), rows


def point_among(run: Run, among: Among, ends: Array) -> Array:
    """For a scheme that keeps where each of its searches has ended, repeats and all."""
    cells = np.rint(ends / (SAME_SOLUTION * run.diameter or 1))
    _, rows, counts = np.unique(cells, axis=0, return_index=True, return_counts=True)
    group, _ = _group_of(ends, np.bincount(rows, counts, len(ends)), rows, run.rng)
    _draw(among, run.encoding, group, run.rng)
    return group.start


@phase
def _draw(among: Among, box: Real, group: Group, rng: Rng) -> None:
    among.draw(box, group, rng)


class Descents(NamedTuple):
    """What has come of a turn of descents."""

    arrived: int  # At known minima.
    strayed: int  # They have ended elsewhere,
    x: Array  # and the lowest of them here.
    f: float


@component
class Turn(NamedTuple):
    """When a turn of descents ends, and what `Descents` will report."""

    until: int  # No descent starts after so many of the run's evaluations.
    level: float
    grain: Array
    lowest: Population
    strayed: Array


def descend_among(
    run: Run,
    among: Among,
    search: LocalSearch,
    climb: Climb,
    minima: MinimaArchive,
    rows: Array,
    level: float,
) -> Descents:
    """Among these rows of the archive, for about a step's evaluations.

    A descent is cut short on arriving at one of them. One that ends elsewhere, and no higher than
    `level`, ends the turn.
    """
    group, rows = _group_of(minima.xs, minima.arrivals, rows, run.rng)
    grain, until = np.full(group.start.size, run.grain, float), run.evaluations + STEP_EVALUATIONS
    lowest = Population.blank(run.encoding, 1)
    turn = Turn(until, float(level), grain, lowest, np.zeros(1, np.int64))
    for strides in run.slices(LARGEST_WHOLE, _descend):
        if _descend(run.evaluator, among, group, search, climb, turn, strides, run.rng):
            break
    arrived = int((group.arrivals - minima.arrivals[rows]).sum())
    minima.arrivals[rows] = group.arrivals
    return Descents(arrived, int(turn.strayed[0]), lowest.xs[0], float(lowest.fs[0]))


@phase
def _descend(
    evaluator: Evaluator,
    among: Among,
    group: Group,
    search: LocalSearch,
    climb: Climb,
    turn: Turn,
    strides: int,
    rng: Rng,
) -> bool:
    """A stride is about one move by differences. Returns whether the turn is over."""
    box, x, dim = evaluator.encoding, climb.pair.xs[BEST], group.start.size
    for _ in range(strides):
        if not group.spread[0]:
            is_over = evaluator.tally["evaluations"] >= turn.until or not evaluator.is_open()
            if is_over or (turn.strayed[0] and turn.lowest.fs[0] <= turn.level):
                return True
            among.draw(box, group, rng)
            for i in range(dim):
                climb.reach[i] = max(FIRST_STEP * group.spread[0], turn.grain[i])
            start_at(box, search, climb, group.start, evaluator.evaluate(group.start))
        has_ended = advance(evaluator, search, climb, dim + 2, rng) < dim + 2
        k = group.measure(x)
        way = min(squared_distance(group.start, group.optima[k]), dim * group.spread[0] ** 2)
        if group.distances[k] <= ARRIVAL**2 * way:
            group.arrivals[k] += 1
            group.spread[0] = 0.0
        elif has_ended or evaluator.tally["evaluations"] > turn.until + LONGEST * dim:
            if climb.value() < turn.lowest.fs[0]:
                turn.lowest.put(0, x, climb.value())
            turn.strayed[0] += 1
            group.spread[0] = 0.0
    return False
