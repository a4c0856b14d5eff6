"""A descent along a few constraints, in any number of variables. It runs uncompiled.

A projected gradient step tells which constraints and bounds are active, and L-BFGS gives the step
along them (Bertsekas's two-metric projection; Nocedal and Wright, sections 7.2 and 16.7).
"""

import math
from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import BEST, ROUNDING, Climb
from memopt.core.encodings import Encoding, Real, require
from memopt.core.evaluation import GRADIENT
from memopt.core.parameters import Positive, SampleSize
from memopt.core.protocols import Region
from memopt.core.values import is_feasible
from memopt.local_search.common.differences import must_probe_again
from memopt.local_search.common.rescaling import MOST_RESCALINGS, rescale
from memopt.local_search.constrained import quadratic
from memopt.local_search.constrained.polyhedron import Polyhedron
from memopt.local_search.constrained.restoration import (
    Limits,
    Point,
    differences,
    following,
    linearised,
    measure,
    moved,
    restore,
)
from memopt.local_search.constrained.sqp import FIRST_JACOBIANS, MOST_ITERATIONS
from memopt.local_search.generated import Answer, Generated, Search

BATCH = 64
MOST_TRIES = 16  # On one line. They are cheap, beside a gradient.
NEAR_ENOUGH = 1.2  # A step within this factor of the line's estimated minimum is taken.

Trial = Callable[[float], Point | None]


@dataclass(frozen=True)
class GradientProjection(Generated):
    """L-BFGS along the active constraints, through feasible points only. It keeps no D × D matrix.

    Parameters
    ----------
    step
        The first move, as a share of the niche.
    memory
        The number of moves from which it learns the curvature.
    hope
        It ends when so many times its latest gains would not reach the scheme's goal.
    rescales
        Whether it then goes on with steps that follow the size of the point, if that is far below
        the niche's.
    """

    step: Positive
    memory: SampleSize
    hope: Positive
    rescales: bool

    wanted = (GRADIENT,)

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def search(self, region: Region, climb: Climb, reach: Array) -> Search:
        x, scale = region.point(climb.pair.xs[BEST], reach)
        if not scale.any():
            return
        limits, least = Limits(region.lower, region.upper), math.inf
        for _ in range(MOST_RESCALINGS):
            point = measure(region, x, region.values(x), scale)
            point, _ = restore(region, limits, point, scale, FIRST_JACOBIANS, is_dense=False)
            answer = yield point.x[None]
            if is_feasible(f := answer.fs[0]):
                x, has_hope = yield from self._descend(region, climb, point, answer, scale)
                if not (has_hope and self.rescales and rescale(x, scale, *region.bounds)):
                    return
            elif f < least:  # It came nearer, and goes on.
                x, least, scale = point.x, f, following(point.x, scale)
            else:
                return

    def _descend(
        self, region: Region, climb: Climb, point: Point, answer: Answer, scale: Array
    ) -> Generator[Array, Answer, tuple[Array, bool]]:
        """Returns where it ended, and whether that is near enough to the goal to go on."""
        limits, pace, unit, last = Limits(region.lower, region.upper), 0.0, 0.0, None
        pairs = deque[tuple[Array, Array]](maxlen=self.memory)
        for _ in range(MOST_ITERATIONS):
            point = point if point.is_fresh else measure(region, point.x, point.values, scale)
            steps, f = linearised(region, limits, point, scale), answer.fs[0]
            gradient = yield from _gradient(region, steps, point.x, answer, scale, last is not None)
            if not 0 < (steepest := abs(gradient).max()) < math.inf or region.is_spent:
                break
            unit = unit or steepest
            gradient, steps = gradient / unit, _with_zero(steps)
            if last is None:
                reach = self.step * unit / steepest
            projected, multipliers = steps.nearest(-reach * gradient)
            if last is not None:  # The change in the Lagrangian's gradient.
                move, old_gradient, old_rows = last
                bend = multipliers / reach @ (steps.rows - old_rows)
                pairs.append((move, gradient - old_gradient - bend))
            along = _tangent_part(steps, projected, multipliers)
            newton, new_reach = _two_loops(along(gradient), pairs, along, reach)
            # The push across the active constraints holds the step on them.
            push = multipliers @ steps.rows / reach - gradient
            direction = newton + reach * (push - along(push)) - multipliers @ steps.rows
            found = None
            for way in [direction, -reach * gradient] if pairs else [direction]:
                trial = partial(_trial, region, limits, steps, point, scale, way)
                found = found or (yield from _search_line(trial, point, f, scale, unit * gradient))
            if found is None:
                break
            move = (found[0].x - point.x)[scale > 0] / scale[scale > 0]
            last, pace = (move, gradient, steps.rows), max(f - found[1].fs[0], pace / 4)
            (point, answer), reach = found, new_reach
            if climb.is_hopeless(self.hope * pace):
                return point.x, False
        return point.x, True


def _with_zero(steps: Polyhedron) -> Polyhedron:
    """The point is feasible, so staying where it is must be allowed."""
    is_equal = steps.lower == steps.upper
    lower, upper = np.where(is_equal, 0, [steps.lower.clip(max=0), steps.upper.clip(0)])
    return steps._replace(lower=lower, upper=upper)


def _row_space(rows: Array) -> Array:
    """An orthonormal basis, in rows."""
    norms = np.linalg.norm(rows, axis=1)
    _, singular, right = np.linalg.svd(rows[norms > 0] / norms[norms > 0, None], False)
    return right[singular > quadratic.DEPENDENT]


def _gradient(
    region: Region, steps: Polyhedron, x: Array, at: Answer, scale: Array, has_moved: bool
) -> Generator[Array, Answer, Array]:
    """The objective's own, or by differences about a point that is far enough inside for them.

    Those give only its part along the equalities.
    """
    if (given := at.gradient()) is not None and np.isfinite(given[scale > 0]).all():
        return given[scale > 0] * scale[scale > 0]
    lengths = differences(region.origin, x, scale)[scale > 0] / scale[scale > 0]
    lengths = lengths.clip(region.tally["coarse_step"])
    room = 2 * lengths.max() * np.linalg.norm(steps.rows, axis=1)
    is_held = steps.upper - steps.lower < 4 * room
    across, (rows, lower, upper, least, most) = _row_space(steps.rows[is_held]), steps
    room = np.minimum(room, 2 * abs((rows - rows @ across.T @ across) * lengths).max(axis=1))
    lower, upper = np.where(is_held, 0, [lower + room, upper - room])
    rim = np.minimum(lengths.max(), (most - least) / 2)
    inside = Polyhedron(rows, lower, upper, least + rim, most - rim).nearest(np.zeros(rim.size))[0]
    (f,) = ((yield moved(region, x, inside, scale)[None]) if inside.any() else at).fs
    slopes = np.zeros(lengths.size)
    for start in range(0, slopes.size if is_feasible(f) else 0, BATCH):
        axes = np.arange(start, min(start + BATCH, slopes.size))
        moves = -across[:, axes].T @ across
        moves[np.arange(axes.size), axes] += 1
        moves = inside + moves * lengths[axes, None]
        fs = (yield np.array([moved(region, x, move, scale) for move in moves])).fs
        if not start and must_probe_again(region.tally, f, fs, has_moved):
            return (yield from _gradient(region, steps, x, at, scale, has_moved))
        slopes[axes] = np.where(is_feasible(fs), (fs - f) / lengths[axes], 0)
    return slopes


def _tangent_part(steps: Polyhedron, step: Array, multipliers: Array) -> Callable[[Array], Array]:
    """Of a vector, along the constraints and bounds that have stopped this step."""
    is_free = (steps.least < step) & (step < steps.most)
    across = _row_space(steps.rows[(multipliers != 0) | (steps.lower == steps.upper)] * is_free)
    return lambda vector: vector * is_free - (across @ vector) @ across


def _two_loops(
    gradient: Array,
    pairs: Sequence[tuple[Array, Array]],
    along: Callable[[Array], Array],
    reach: float,
) -> tuple[Array, float]:
    """The step of algorithm 7.4, and its γ: the inverse of the latest curvature."""
    tangent = ((along(s), along(y)) for s, y in pairs)
    pairs = [(s, y) for s, y in tangent if s @ y > 1e-8 * np.linalg.norm(s) * np.linalg.norm(y)]
    step, alphas = -gradient, []
    for s, y in reversed(pairs):
        alphas.append(s @ step / (s @ y))
        step = step - alphas[-1] * y
    for s, y in pairs[-1:]:
        reach = s @ y / (y @ y)
    step = reach * step
    for s, y in pairs:
        step = step + (alphas.pop() - y @ step / (s @ y)) * s
    return step, reach


def _trial(
    region: Region,
    limits: Limits,
    steps: Polyhedron,
    point: Point,
    scale: Array,
    direction: Array,
    length: float,
) -> Point | None:
    """So far along the projected path, and brought back onto the constraints."""
    x = moved(region, point.x, steps.nearest(length * direction)[0], scale)
    trial = Point(x, region.values(x), point.jacobian, True)
    trial, is_restored = restore(region, limits, trial, scale, jacobians=0, is_dense=False)
    return trial._replace(is_fresh=False) if is_restored else None


def _search_line(
    trial_at: Trial, point: Point, f: float, scale: Array, gradient: Array
) -> Generator[Array, Answer, tuple[Point, Answer] | None]:
    """A parabola through the slope and the last value says where to try next."""
    length, best, least = 1.0, None, f - 10 * ROUNDING * abs(f)
    for _ in range(MOST_TRIES):
        trial = trial_at(length)
        if trial and abs(step := (trial.x - point.x)[scale > 0] / scale[scale > 0]).max() < 1e-10:
            break
        answer = (yield trial.x[None]) if trial else Answer(np.full(1, math.inf), ())
        value, ratio = answer.fs[0], 0.25
        if trial and is_feasible(value) and (fall := -gradient @ step) > 0:
            ratio = fall / (2 * (value - f + fall)) if value - f + fall > 0 else math.inf
        if trial and value < least:
            best, least = (trial, answer), value
            if 1 / NEAR_ENOUGH < ratio < NEAR_ENOUGH:
                break
        elif best:
            break
        length *= min(max(ratio, 0.05), 4 if best else 0.5)
    return best
