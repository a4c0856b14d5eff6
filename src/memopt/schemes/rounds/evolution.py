"""The default proposer: an evolution whose offspring may come back in any order."""

import math
from dataclasses import dataclass, field
from zlib import crc32

import numpy as np

from memopt.core.arrays import Array, Rng, pick
from memopt.core.encodings import Encoding, Real
from memopt.core.errors import Unfit
from memopt.core.jit.decorators import phase
from memopt.core.parameters import Count, Fraction, Positive
from memopt.core.protocols import offers
from memopt.core.run import Run
from memopt.core.values import is_feasible
from memopt.encodings.moves import Neighbourhood

FEWEST, MOST = 4, 400  # Members.
LEADING = 0.15  # The share of the members towards which differences point.
FIRST_STEP, LEAST_STEP, STEP_DECADES = 0.1, 1e-12, 1.0  # From the best, as shares of the box.
ONE_MORE_MOVE = 0.3  # The chance of it, after each.
PATIENCE = 5  # Requests without a new point, after which more and more points are random.
MOST_PENDING = 20_000


@dataclass
class Members:
    xs: Array
    fs: Array  # Best first.
    step: float = FIRST_STEP
    requests: int = 0  # Since it last learnt a value.
    parents: dict[int, int] = field(default_factory=dict)  # Of the offspring, by their checksums.


@dataclass(frozen=True)
class SteadyEvolution:
    """An offspring replaces its parent unless it is worse, and a new best point replaces the best.

    On real vectors it is differential evolution (current-to-pbest), and elsewhere it makes the
    encoding's moves. The population shrinks as the budget is spent. Until a point is feasible, half
    of the points are random.

    Parameters
    ----------
    members
        For each variable, at first.
    fewest_generations
        It has fewer members if the budget would not last for so many offspring of each.
    best_share
        The share of the points that are steps from the best one, of many lengths.
    """

    members: Positive
    fewest_generations: Count
    best_share: Fraction

    def check(self, encoding: Encoding) -> None:
        if not (isinstance(encoding, Real) or offers(encoding, Neighbourhood)):
            raise Unfit("it needs real vectors, or an encoding with moves")

    def start(self, run: Run) -> Members:
        return Members(run.encoding.blank(0), np.zeros(0))

    def propose(self, run: Run, state: Members, count: int, pending: Array) -> Array:
        xs, rng = run.encoding.blank(count), run.rng
        _sample(run.encoding, xs, rng)
        size, wanted = state.fs.size, self._size(run)
        state.xs, state.fs = state.xs[:wanted], state.fs[:wanted]
        if not size or state.fs[0] == math.inf:
            return xs
        random_share = 0.5 if size < wanted or not is_feasible(state.fs[0]) else 0.0
        random_share = max(random_share, (state.requests - PATIENCE) / PATIENCE)
        state.requests += 1
        rows = np.flatnonzero(rng.random(count) >= random_share)
        from_best = rng.random(rows.size) < self.best_share
        parents = np.where(from_best, 0, rng.integers(state.fs.size, size=rows.size))
        children = state.xs[parents]
        if isinstance(run.encoding, Real):
            steps, donors = _steps(run, state, children), _differences(run, state, children)
            children = _within(run.encoding, children, np.where(from_best[:, None], steps, donors))
        else:
            _move(run.encoding, children, rng)
        xs[rows] = children
        if len(state.parents) > MOST_PENDING:  # Those that were dropped never come back.
            state.parents.clear()
        for child, parent in zip(children, state.xs[parents], strict=True):
            state.parents[crc32(child.data)] = crc32(parent.data)
        return xs

    def learn(self, run: Run, state: Members, xs: Array, fs: Array) -> None:
        members = {crc32(x.data): (f, x) for f, x in zip(state.fs.tolist(), state.xs, strict=True)}
        best, wanted, state.requests = next(iter(members), None), self._size(run), 0
        for x, f in zip(xs, fs.tolist(), strict=True):
            parent = state.parents.pop(own := crc32(x.data), None)
            if own in members or f == math.inf:
                continue
            is_best = best is None or f <= members[best][0]
            if parent not in members:
                # The scheme's points crowd together, and would leave no differences.
                is_taken = is_best or (parent is None and len(members) < wanted)
                parent = best if is_best and len(members) >= wanted else None
            else:
                is_taken = f <= members[parent][0]
            if is_taken:
                if is_best and best is not None and isinstance(run.encoding, Real):
                    state.step = math.sqrt(state.step * _length(run.encoding, x - members[best][1]))
                if parent is not None:
                    del members[parent]
                members[own], best = (f, x), own if is_best else best
        newest_first = list(members.values())[::-1]  # So that it drifts over a plateau.
        if ranked := sorted(newest_first, key=lambda member: member[0]):
            state.fs, state.xs = map(np.array, zip(*ranked, strict=True))

    def _size(self, run: Run) -> int:
        if not isinstance(run.encoding, Real):
            return FEWEST
        progress = run.steady_progress()
        affordable = run.planned_evaluations(progress) / self.fewest_generations
        first = min(self.members * run.encoding.lower.size, affordable, MOST)
        return max(FEWEST, round(first * (1 - progress)))


def _differences(run: Run, state: Members, parents: Array) -> Array:
    rng, count, size = run.rng, len(parents), state.fs.size
    leaders = state.xs[rng.integers(max(1, round(LEADING * size)), size=count)]
    first = rng.integers(size, size=count)
    second = (first + rng.integers(1, max(2, size), size=count)) % size
    weights = rng.uniform(0.3, 1, (count, 1))
    moves = weights * (leaders - parents + state.xs[first] - state.xs[second])
    return moves * _some_genes(rng, parents.shape)


def _steps(run: Run, state: Members, parents: Array) -> Array:
    """Most are about as long as the latest gains. The others have any length up to the box's."""
    rng, box, count = run.rng, run.encoding, len(parents)
    near = state.step * 10 ** rng.uniform(-STEP_DECADES, STEP_DECADES, (count, 1))
    lengths = np.where(rng.random((count, 1)) < 0.7, near, 10 ** rng.uniform(-3, 0, (count, 1)))
    scales = np.maximum(lengths * (box.start_upper - box.start_lower), run.grain)
    return scales * rng.standard_normal(parents.shape) * _some_genes(rng, parents.shape)


def _some_genes(rng: Rng, shape: tuple[int, ...]) -> Array:
    """One at least. Few suit a separable function, and all a rotated one."""
    is_chosen = rng.random(shape) < rng.choice([0.05, 0.9, 1.0], (shape[0], 1))
    is_chosen[np.arange(shape[0]), rng.integers(shape[1], size=shape[0])] = True
    return is_chosen


def _within(box: Real, parents: Array, moves: Array) -> Array:
    """A gene that would pass a bound goes half of the way there."""
    children = parents + moves
    held = children.clip(box.lower, box.upper) if box.bounded else children
    return np.where(held == children, children, (parents + held) / 2)


def _length(box: Real, move: Array) -> float:
    widths = box.start_upper - box.start_lower
    return max(LEAST_STEP, float(np.linalg.norm(move) / (np.linalg.norm(widths) or 1)))


@phase
def _sample(encoding: Encoding, xs: Array, rng: Rng) -> None:
    for k in range(len(xs)):
        encoding.sample(xs[k], rng)


@phase
def _move(encoding: Neighbourhood, xs: Array, rng: Rng) -> None:
    for k in range(len(xs)):
        goes_on = True
        while goes_on:
            kind, reach = pick(encoding.move_kinds(), rng), min(1.0, 10 ** (0.5 - 3 * rng.random()))
            move = encoding.draw_move(kind, xs[k], reach, rng)
            if move.exists():
                encoding.apply_move(xs[k], move)
            goes_on = rng.random() < ONE_MORE_MOVE
