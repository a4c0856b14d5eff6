"""Where `auto` starts its local searches."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.encodings import Real
from memopt.core.population import Population
from memopt.core.run import Run
from memopt.core.values import is_feasible
from memopt.schemes.common import decades
from memopt.schemes.common.seeding import sample_at, uniform_sample

SAMPLE = 10  # Random points, from the best of which a search starts.
ROOM = 1000  # A search on a point's own scale may stray so many times as far.
SHORTEST_HOP, LONGEST_HOP = 0.01, 0.3  # As shares of the point's own scale.
SPREAD = 4  # A search from a member reaches so many standard deviations of the population.
FEWEST_MAGNITUDES, MOST_MAGNITUDES, EVALUATIONS_PER_MAGNITUDE = 2, 16, 200  # For each variable.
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


def best_in_closed_box(run: Run) -> Origin:
    """For a search whose lines span its box, which must then not be an open side's tail."""
    origin, box = best(run), run.encoding
    lower, upper = np.minimum(box.start_lower, origin.x), np.maximum(box.start_upper, origin.x)
    return origin._replace(box=box._replace(lower=lower, upper=upper))


def small_sample(run: Run) -> Origin:
    """A model's bounds tend to be generous."""
    return _best_of(run, decades.smaller_points(run.encoding, SAMPLE, SAMPLE_DECADES, run.rng))


def redrawn(run: Run) -> Origin:
    """The best point with a few new variables: a wrong fit tends to have most terms right."""
    xs, rng = run.evaluator.best_x[None].copy(), run.rng
    axes = rng.permutation(xs.size)[: rng.integers(MOST_REDRAWN) + 1]
    xs[:, axes] = decades.smaller_points(run.encoding, 1, REDRAWN_DECADES, rng)[:, axes]
    return _best_of(run, xs)


def _best_of(run: Run, xs: Array) -> Origin:
    xs, fs = sample_at(run, xs)
    return Origin(xs[fs.argmin()], fs.min(), width(run), run.encoding)


def is_zoomed(run: Run) -> bool:
    """Whether the best point has a coordinate far smaller than the box."""
    return bool((decades.own_scale(run.encoding, run.evaluator.best_x) < width(run)).any())


def zoomed(run: Run, share: float = 1, room: float = ROOM) -> Origin:
    """The best point, in a box of its own scale."""
    x = run.evaluator.best_x.copy()
    scale = decades.own_scale(run.encoding, x, together=bool(run.rng.random() < 0.5))
    return Origin(x, run.best, share * scale, decades.box_around(run.encoding, x, scale, 2 * room))


def sample(run: Run, is_logarithmic: bool = False) -> Origin:
    box, count = run.encoding, 1 if run.region and run.region.has_curves else SAMPLE
    if is_logarithmic:
        xs = decades.log_uniform_points(box, count, run.rng, bool(run.rng.random() < 0.3))
        xs, fs = sample_at(run, xs)
    else:
        xs, fs = uniform_sample(run, count)
    if count > 1 and fs.max() == fs.min() and not is_feasible(fs[0]) and is_feasible(run.best):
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


DescentStart = Literal["sample", "log_sample", "small_sample", "member", "hop", "redrawn"]
FOR_DESCENTS: dict[str, Callable[[Run, Population | None], Origin]] = {
    "sample": lambda run, _: sample(run),
    "log_sample": lambda run, _: sample(run, is_logarithmic=True),
    "small_sample": lambda run, _: small_sample(run),
    "member": lambda run, members: member(run, members) or hop(run),
    "hop": lambda run, _: hop(run),
    "redrawn": lambda run, _: redrawn(run),
}


def try_magnitudes(run: Run, per_variable: float) -> None:
    """Give the best point other magnitudes: one variable at a time, and all together."""
    box, x = run.encoding, run.evaluator.best_x
    wanted = int(per_variable / EVALUATIONS_PER_MAGNITUDE)
    count = min(max(wanted, FEWEST_MAGNITUDES), MOST_MAGNITUDES)
    if (axes := np.flatnonzero(decades.spans_decades(box))).size:
        xs = np.tile(x, (axes.size, count, 1))
        xs[np.arange(axes.size), :, axes] = decades.ladder(box, count, run.rng)[:, axes].T
        sample_at(run, np.vstack([*xs, decades.ladder(box, count, run.rng)]))
    if is_zoomed(run):
        _try_longer_steps(run)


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
