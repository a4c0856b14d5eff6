"""A search along one axis at a time, over its whole range. It solves separable problems."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, copy, new_record
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, Real, require
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Count
from memopt.local_search.common.batch import evaluate_rest, is_between_batches

FAR, NEAR = 6, 2  # The points of one line.
GOLDEN = (5**0.5 - 1) / 2
_NUMBERS = np.dtype([("offset", float), ("lines", np.int64), ("evaluated", np.int64)])


@component
class Lines(NamedTuple):
    numbers: Record
    xs: Array
    fs: Array


@component
class Axes(NamedTuple):
    """Line searches along each axis in turn.

    A line has evenly spaced points, and two near the present one, at a random scale.

    Parameters
    ----------
    sweeps
        It ends after so many lines along each axis.
    """

    sweeps: Count

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def allocate(self, encoding: Real) -> Lines:
        return Lines(new_record(_NUMBERS), encoding.blank(FAR + NEAR), np.zeros(FAR + NEAR))

    def begin(self, encoding: Real, climb: Climb) -> None:
        climb.memory.numbers["lines"] = climb.memory.numbers["evaluated"] = 0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        lines, numbers, dim = climb.memory, climb.memory.numbers, climb.reach.size
        while evaluations > 0 and evaluator.is_open() and numbers["lines"] // dim < self.sweeps:
            if is_between_batches(lines):
                _lay_line(evaluator.encoding, climb, numbers["lines"] % dim, rng)
            evaluations -= evaluate_rest(evaluator, climb, lines, lines.fs.size, evaluations)
            if is_between_batches(lines):
                numbers["lines"] += 1


@jit
def _lay_line(encoding: Real, climb: Climb, i: int, rng: Rng) -> None:
    lines, x = climb.memory, climb.pair.xs[BEST]
    if i == 0:  # By the golden ratio, so that each sweep's points fill the gaps of those before.
        lines.numbers["offset"] = ((lines.numbers["offset"] or rng.random()) + GOLDEN) % 1
    near = encoding.width(i) * 10 ** (-1 - 3 * rng.random())
    for k in range(lines.fs.size):
        copy(x, lines.xs[k])
        far = encoding.lower[i] + encoding.width(i) * (k + lines.numbers["offset"]) / FAR
        lines.xs[k, i] = encoding.clip(i, far if k < FAR else x[i] + (near if k % 2 else -near))
