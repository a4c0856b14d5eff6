"""Steepest descent over single flips, without side-steps."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from memopt.core.arrays import Array, Record, Rng, new_record, pick
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, require
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.jit.optional import optional
from memopt.encodings.bits import Bits
from memopt.encodings.moves import track

_SCAN = np.dtype([("next", np.int64), ("ties", np.int64), ("least", float)])


class Flips(Protocol):
    """An objective on bits that knows the effect of a flip, for a solution that it tracks."""

    def track(self, x: Array) -> None: ...

    def value_if_flipped(self, x: Array, i: int) -> float: ...

    def flip(self, x: Array, i: int) -> None: ...


@optional
def value_if_flipped(objective: object, x: Array, i: int) -> float:
    return math.nan


@optional
def flip(objective: object, x: Array, i: int) -> None:
    x[i] = 1 - x[i]


@component
class Descent(NamedTuple):
    is_over: Array  # One flag.
    ties: Array
    scan: Record = new_record(_SCAN)  # Of the flips, where each must be evaluated.


@component
class SteepestDescent(NamedTuple):
    """Steepest descent on bits: an iteration makes one of the best flips, at random.

    It counts as one evaluation if the objective offers `Flips`. Otherwise each flip is evaluated.
    """

    def check(self, encoding: Encoding) -> None:
        require(encoding, Bits)

    def allocate(self, encoding: Bits) -> Descent:
        return Descent(np.zeros(1, bool), np.zeros(encoding.length, np.int64), new_record(_SCAN))

    def begin(self, encoding: Bits, climb: Climb) -> None:
        climb.memory.is_over[0], climb.memory.scan["next"] = False, 0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        objective: Flips = evaluator.objective
        descent, x, f = climb.memory, climb.pair.xs[BEST], climb.value()
        done, allowed = 0, evaluator.allowance(evaluations)
        track(objective, x)
        if math.isnan(value_if_flipped(objective, x, 0)):
            _advance_by_evaluation(evaluator, climb, evaluations, rng)
            return
        while done < allowed and not descent.is_over[0] and f > evaluator.tally["target"]:
            done += 1
            least, count = f, 0
            for i in range(x.size):
                flipped = evaluator.sign * value_if_flipped(objective, x, i)
                if flipped < least:
                    least, count = flipped, 0
                if flipped == least:
                    descent.ties[count] = i
                    count += 1
            if least < f:
                flip(objective, x, descent.ties[pick(count, rng)])
                evaluator.note(done, least)
            descent.is_over[0], f = least >= f, least
        climb.pair.fs[BEST] = f
        evaluator.report(done, x, f)


@jit
def _advance_by_evaluation(evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
    descent, scan, x = climb.memory, climb.memory.scan, climb.pair.xs[BEST]
    for _ in range(evaluations):
        if descent.is_over[0] or not evaluator.is_open():
            return
        i = scan["next"]
        x[i] = 1 - x[i]
        f = evaluator.evaluate(x)
        x[i] = 1 - x[i]
        if i == 0 or f < scan["least"]:
            scan["least"], scan["ties"] = f, 0
        if f == scan["least"]:
            descent.ties[scan["ties"]] = i
            scan["ties"] += 1
        scan["next"] = (i + 1) % x.size
        if scan["next"] == 0:
            descent.is_over[0] = scan["least"] >= climb.value()
            if not descent.is_over[0]:
                i = descent.ties[pick(scan["ties"], rng)]
                x[i], climb.pair.fs[BEST] = 1 - x[i], scan["least"]
