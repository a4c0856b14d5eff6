"""Where `auto` starts its local searches."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.encodings import Real
from memopt.core.population import Population
from memopt.core.run import Run
from memopt.core.values import INFEASIBLE
from memopt.schemes.common import decades
from memopt.schemes.common.seeding import sample_at, uniform_sample

SAMPLE = 10  # Random points, from the best of which a search starts.
ROOM = 1000  # A search on a point's own scale may stray so many times as far.
SHORTEST_HOP, LONGEST_HOP = 0.01, 0.3  # As shares of the point's own scale.
SPREAD = 4  # A search from a member reaches so many standard deviations of the population.
FEWEST_RUNGS, MOST_RUNGS, EVALUATIONS_PER_RUNG = 2, 16, 200  # Magnitudes tried for each variable.
SAMPLE_DECADES, REDRAWN_DECADES, MOST_REDRAWN = 2, 1, 3  # Of the starts for a fit.
LEADING = 0.2  # The share of the population from which such a member is drawn.


class Origin(NamedTuple):
    x: Array
    f: float
    reach: Array
    box: Real  # The run's, or a part of it.


def width(run: Run) -> Array:
    return run.encoding.start_upper - run.encoding.start_lower


def best(run: Run) -> Origin:
    return Origin(run.evaluator.best_x.copy(), run.best, width(run), run.encoding)


def for_explorer(run: Run, count: int, planned: float) -> Origin:
    """Its lines span its box, so that must not be an open side's tail."""
    _try_decades(run, planned)
    if is_zoomed(run):
        _try_longer_steps(run)
    if count % 2 and is_zoomed(run):
        return zoomed(run, room=0.5)
    origin, box = best(run), run.encoding
    lower, upper = np.minimum(box.start_lower, origin.x), np.maximum(box.start_upper, origin.x)
    return origin._replace(box=box._replace(lower=lower, upper=upper))


def for_descent(run: Run, count: int, members: Population | None) -> Origin:
    """In turn: three samples, a member and a hop. Every sixth sample is of all the decades."""
    if count % 5 in (0, 1, 3):
        return fresh(run, is_logarithmic=count % 10 == 3)
    return (member(run, members) if count % 5 == 2 else None) or hop(run)


def for_fit(run: Run, count: int, members: Population | None) -> Origin:
    """In turn: as for any descent, a sample of smaller values, and the best point part redrawn.

    A model's bounds tend to be generous, and a wrong fit tends to have most of its terms right.
    """
    box, rng = run.encoding, run.rng
    if count % 3 == 0:
        return for_descent(run, count // 3, members)
    if count % 3 == 1:
        xs = decades.smaller_points(box, SAMPLE, SAMPLE_DECADES, rng)
    else:
        xs = run.evaluator.best_x[None].copy()
        redrawn = rng.permutation(xs.size)[: rng.integers(MOST_REDRAWN) + 1]
        xs[:, redrawn] = decades.smaller_points(box, 1, REDRAWN_DECADES, rng)[:, redrawn]
    xs, fs = sample_at(run, xs)
    return Origin(xs[fs.argmin()], fs.min(), width(run), box)


def is_zoomed(run: Run) -> bool:
    """Whether the best point has a coordinate far smaller than the box."""
    return bool((decades.own_scale(run.encoding, run.evaluator.best_x) < width(run)).any())


def zoomed(run: Run, share: float = 1, room: float = ROOM) -> Origin:
    """The best point, in a box of its own scale."""
    x = run.evaluator.best_x.copy()
    scale = decades.own_scale(run.encoding, x, together=bool(run.rng.random() < 0.5))
    return Origin(x, run.best, share * scale, decades.box_around(run.encoding, x, scale, 2 * room))


def fresh(run: Run, is_logarithmic: bool = False) -> Origin:
    box, count = run.encoding, 1 if run.region and run.region.has_curves else SAMPLE
    if is_logarithmic:
        xs = decades.log_uniform_points(box, count, run.rng, bool(run.rng.random() < 0.3))
        xs, fs = sample_at(run, xs)
    else:
        xs, fs = uniform_sample(run, count)
    if count > 1 and fs.max() == fs.min() >= INFEASIBLE > run.best:
        return best(run)  # Nothing there leads back to where values can be had.
    x = xs[fs.argmin()]
    return Origin(x, fs.min(), decades.own_scale(box, x) if is_logarithmic else width(run), box)


def hop(run: Run) -> Origin:
    """A random step from the best point, as in basin hopping."""
    x, rng = run.evaluator.best_x, run.rng
    length = SHORTEST_HOP * (LONGEST_HOP / SHORTEST_HOP) ** rng.random()
    reach = length * decades.own_scale(run.encoding, x, together=True)
    moves = rng.random(x.size) < rng.uniform(0.2, 1)
    moves[rng.integers(x.size)] = True
    (x,), (f,) = sample_at(run, (x + moves * reach * rng.standard_normal(x.size))[None])
    return Origin(x, f, SPREAD * reach, run.encoding)


def member(run: Run, population: Population | None) -> Origin | None:
    """One of the best that no search has started from, as in local-search chains."""
    if population is None:
        return None
    leaders = np.argsort(population.fs, kind="stable")[: max(1, int(LEADING * population.size()))]
    for slot in leaders[population.marks[leaders] == 0][:1].tolist():
        population.marks[slot] = 1
        reach = SPREAD * population.xs.std(axis=0)
        return Origin(population.xs[slot].copy(), population.fs[slot], reach, run.encoding)
    return None


def _try_decades(run: Run, planned: float) -> None:
    """Give the best point other magnitudes: one variable at a time, and all together."""
    box, x = run.encoding, run.evaluator.best_x
    rungs = int(min(max(planned / x.size / EVALUATIONS_PER_RUNG, FEWEST_RUNGS), MOST_RUNGS))
    if (axes := np.flatnonzero(decades.spans_decades(box))).size:
        xs = np.tile(x, (axes.size, rungs, 1))
        xs[np.arange(axes.size), :, axes] = decades.ladder(box, rungs, run.rng)[:, axes].T
        sample_at(run, np.vstack([*xs, decades.ladder(box, rungs, run.rng)]))


def _try_longer_steps(run: Run) -> None:
    """Bisect the decades for the longest step that does no harm, forwards and backwards.

    A coordinate can be so near 0 that the function is flat on its scale, and steep on the box's.
    """
    x, f = run.evaluator.best_x.copy(), run.best
    shares = decades.own_scale(run.encoding, x, together=True) / width(run)
    step = (shares < 1) * width(run) * run.rng.uniform(-1, 1, x.size)
    low, high = np.full(2, np.log10(max(shares.min(), np.finfo(float).tiny))), np.zeros(2)
    while high[0] - low[0] > 1 and not run.finished:
        middle = (low + high) / 2
        _, fs = sample_at(run, x + np.outer([1, -1] * 10**middle, step))
        low, high = np.where(fs <= f, middle, low), np.where(fs <= f, high, middle)
