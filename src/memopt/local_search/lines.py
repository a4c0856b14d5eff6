"""A search along one axis at a time, which can step from one ripple to a better one."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, copy, new_record
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, Real, require
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Count
from memopt.core.values import is_feasible
from memopt.local_search.common.batch import evaluate_rest, is_between_batches

GRID, VERTICES = 8, 3  # The points of one line: evenly spaced, and then from parabolas.
WINDOWS = 1.0, 0.3, 0.1, 0.03  # The lines of one sweep span one of these shares of the bounds.
OPTIMISM = 0.5  # A dip may go deeper than its parabola says, by this share of its depth.
_NUMBERS = np.dtype([(name, np.int64) for name in ("lines", "known", "asked", "evaluated")])


@component
class Line(NamedTuple):
    numbers: Record
    places: Array  # Along the axis, in order,
    values: Array  # and their values.
    xs: Array
    fs: Array


@component
class Lines(NamedTuple):
    """Each line is sampled on a grid, and then where a parabola through a dip promises the most.

    Parameters
    ----------
    sweeps
        It ends after so many lines along each axis.
    """

    sweeps: Count

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def allocate(self, encoding: Real) -> Line:
        places, values = np.zeros((2, 1 + GRID + VERTICES))
        return Line(
            new_record(_NUMBERS), places, values, xs=encoding.blank(GRID), fs=np.zeros(GRID)
        )

    def begin(self, encoding: Real, climb: Climb) -> None:
        numbers = climb.memory.numbers
        numbers["lines"] = numbers["asked"] = numbers["evaluated"] = 0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        line, numbers, dim = climb.memory, climb.memory.numbers, climb.reach.size
        while evaluations > 0 and evaluator.is_open() and numbers["lines"] // dim < self.sweeps:
            axis, first = numbers["lines"] % dim, numbers["evaluated"]
            if numbers["asked"] == 0:
                _lay_grid(evaluator.encoding, climb, axis, rng)
            spent = evaluate_rest(evaluator, climb, line, numbers["asked"], evaluations)
            evaluations -= spent
            for k in range(first, first + spent):
                _insert(line, line.xs[k, axis], line.fs[k])
            if is_between_batches(line):
                numbers["asked"] = _ask_vertex(line, axis, climb.value())
                if numbers["asked"] == 0:
                    numbers["lines"] += 1


@jit
def _lay_grid(encoding: Real, climb: Climb, axis: int, rng: Rng) -> None:
    line, x = climb.memory, climb.pair.xs[BEST]
    sweep = line.numbers["lines"] // x.size
    jitter = 0.6 + 0.4 * rng.random()
    span = encoding.width(axis) * WINDOWS[sweep % len(WINDOWS)] * (jitter if sweep else 1.0)
    first = min(max(x[axis] - span / 2, encoding.lower[axis]), encoding.upper[axis] - span)
    line.numbers["known"], line.numbers["asked"], offset = 0, GRID, rng.random()
    _insert(line, x[axis], climb.value())
    for k in range(GRID):
        copy(x, line.xs[k])
        line.xs[k, axis] = encoding.clip(axis, first + span * (k + offset) / GRID)


@jit
def _insert(line: Line, place: float, value: float) -> None:
    k = line.numbers["known"]
    line.numbers["known"] += 1
    while k and line.places[k - 1] > place:
        line.places[k], line.values[k] = line.places[k - 1], line.values[k - 1]
        k -= 1
    line.places[k], line.values[k] = place, value


@jit
def _ask_vertex(line: Line, axis: int, best: float) -> int:
    """Returns the number of points asked for: one, or none if no dip promises to beat the best."""
    places, values, known, least = line.places, line.values, line.numbers["known"], best
    for k in range(1, known - 1 if known < places.size else 0):
        left, right = places[k] - places[k - 1], places[k + 1] - places[k]
        is_dip = values[k] < min(values[k - 1], values[k + 1])
        if is_dip and left > 0 and right > 0 and is_feasible(max(values[k - 1], values[k + 1])):
            falls, rises = values[k - 1] - values[k], values[k + 1] - values[k]
            bend = (falls / left + rises / right) / (left + right)
            shift = (falls / left / bend - left) / 2
            promise = values[k] - bend * shift**2
            if values[k] > best:
                promise -= OPTIMISM * min(falls, rises)
            if promise < least and abs(shift) > 0.01 * min(left, right):
                least, line.xs[0, axis] = promise, places[k] + shift
    return 1 if least < best else 0
