"""Whether the point at which a descent has ended is a minimum."""

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import ROUNDING
from memopt.core.run import Run
from memopt.core.values import INFEASIBLE
from memopt.schemes.all_minima.starts import Start
from memopt.schemes.common.decades import own_scale
from memopt.schemes.common.seeding import sample_at

POLL = 1e-4  # A step around the point, as a share of its own scale.
VISIBLE = 1e4 * ROUNDING  # A lesser share of the value may be rounding.
LONGER = 100  # An invisible step grows by this factor, then by its square, and so on.


def probe_axes(run: Run, x: Array, f: float, room: float) -> tuple[Array, Start | None]:
    """Steps that change the value, and a better point if one of them leads to it.

    A whole number is tried one up and one down. A coordinate far smaller than the box may have a
    scale of its own, or may lie near 0 by chance, where steps of its size show nothing. No scale
    is larger than `room`.
    """
    box, grain = run.encoding, np.broadcast_to(run.grain, x.shape)
    longest = POLL * (box.start_upper - box.start_lower)
    steps = np.where(grain > 0, grain, POLL * np.minimum(own_scale(box, x), room))
    axes, factor = np.flatnonzero((grain > 0) | (steps < longest)), float(LONGER)
    while axes.size and not run.finished:
        moves = np.zeros((axes.size, x.size))
        moves[np.arange(axes.size), axes] = steps[axes]
        xs, fs = sample_at(run, np.vstack([x + moves, x - moves]))
        if (lowest := float(fs.min())) < f - VISIBLE * abs(f):
            return steps, Start(
                xs[fs.argmin()], lowest, float(steps[axes[fs.argmin() % axes.size]]) / POLL
            )
        is_flat = (fs.reshape(2, -1) <= f + VISIBLE * abs(f)).all(axis=0)
        axes = axes[is_flat & (steps[axes] < longest[axes]) & (grain[axes] == 0)]
        steps[axes], factor = np.minimum(factor * steps[axes], longest[axes]), min(factor**2, 1e100)
    return steps * (grain == 0), None


def is_smooth_minimum(run: Run, x: Array, f: float, steps: Array) -> bool:
    """Whether values rise both ways along a random line, and as its square: a kink's would not."""
    box = run.encoding
    step = steps * run.rng.standard_normal(x.size) * ((box.lower < x) & (x < box.upper))
    if not step.any():  # It is a corner.
        return bool((sample_at(run, x + steps * np.where(x > box.lower, -1, 1)[None])[1] > f).all())
    near, back, far = (sample_at(run, x + np.outer([1, -1, 4], step))[1] - f).tolist()
    rises = min(near, back) > 100 * ROUNDING * abs(f) and max(near, back, far) < INFEASIBLE / 2
    return rises and far > 12 * near and abs(near - back) < 0.1 * near
