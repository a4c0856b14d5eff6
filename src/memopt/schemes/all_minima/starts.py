"""Where to start descents: the points of a sample that seem to have a basin of their own."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.jit.decorators import component
from memopt.core.run import Run
from memopt.schemes.all_minima.basins import Basins
from memopt.schemes.common.decades import log_uniform_points, spans_decades
from memopt.schemes.common.optima import neighbour_tree
from memopt.schemes.common.seeding import sample_at

LARGEST_SIZE, LARGEST_CELLS = 2**14, 2**20
LOG_SHARE, NEAR_SHARE = 0.1, 0.1  # Points beside the uniform ones, as shares of those.
FEWEST_NEIGHBOURS, MOST_NEIGHBOURS = 2, 4


@component
class Start(NamedTuple):
    x: Array
    f: float
    reach: float  # About the distance to its neighbours.


def draw_starts(run: Run, basins: Basins, size: int) -> list[Start]:
    """The best is last."""
    box, rng, dim = run.encoding, run.rng, run.encoding.lower.size
    size = min(size, LARGEST_SIZE if dim <= 6 else LARGEST_CELLS // dim // 64 + 2)
    parts = [_latin_hypercube(run, size), _near_minima(run, basins, int(NEAR_SHARE * size))]
    if spans_decades(box).any():
        parts += [log_uniform_points(box, int(LOG_SHARE * size / 2), rng, t) for t in (False, True)]
    xs, fs = sample_at(run, np.vstack(parts))
    basins.note_sample(fs[:size])
    order = np.argsort(fs, kind="stable")[: np.count_nonzero(fs < np.inf)]
    xs, fs = xs[order], fs[order]
    if fs.size < 2:
        return [Start(x, f, run.diameter) for x, f in zip(xs, fs.tolist(), strict=True)]
    count = min(fs.size - 1, max(FEWEST_NEIGHBOURS, min(dim, MOST_NEIGHBOURS)))
    distances, neighbours = neighbour_tree(xs).query(xs, count + 1)
    leaders = np.flatnonzero(neighbours.min(axis=1) == np.arange(fs.size))[::-1]
    return [Start(xs[i].copy(), float(fs[i]), float(distances[i, -1])) for i in leaders]


def _latin_hypercube(run: Run, size: int) -> Array:
    box = run.encoding
    cells = run.rng.permuted(np.tile(np.arange(size), (box.lower.size, 1)), axis=1).T
    shares = (cells + run.rng.random(cells.shape)) / size
    return box.start_lower + shares * (box.start_upper - box.start_lower)


def _near_minima(run: Run, basins: Basins, count: int) -> Array:
    """Minima come in clusters. One near 0, in a wide box, may have kin of its own size."""
    if not basins.count:
        return run.encoding.blank(0)
    rows = run.rng.integers(basins.count, size=count)
    xs = basins.xs[rows]
    radii = np.linalg.norm(xs, axis=1).clip(max=run.diameter)
    if basins.count > 1:
        apart = neighbour_tree(basins.xs[: basins.count]).query(xs, 2)[0][:, 1]
        radii = np.where(run.rng.random(count) < 0.5, apart, radii)
    return xs + radii[:, None] * run.rng.standard_normal(xs.shape) / np.sqrt(xs.shape[1])
