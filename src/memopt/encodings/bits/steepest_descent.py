"""Steepest descent over single flips, without side-steps."""

from typing import NamedTuple, Protocol

import numpy as np

from memopt.core.arrays import Array, Rng, pick
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, require
from memopt.core.errors import Unfit
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component
from memopt.core.protocols import offers
from memopt.encodings.bits import Bits


class Flips(Protocol):
    """An objective on bits that knows the effect of a flip, for a solution that it tracks."""

    def track(self, x: Array) -> None: ...

    def value_if_flipped(self, x: Array, i: int) -> float: ...

    def flip(self, x: Array, i: int) -> None: ...


@component
class Descent(NamedTuple):
    is_over: Array  # One flag.
    ties: Array


@component
class SteepestDescent(NamedTuple):
    """Steepest descent on bits: an iteration makes one of the best flips, at random."""

    def check(self, encoding: Encoding) -> None:
        require(encoding, Bits)

    def check_objective(self, objective: object) -> None:
        if not offers(objective, Flips):
            raise Unfit("it needs an objective with track, value_if_flipped and flip")

    def allocate(self, encoding: Bits) -> Descent:
        return Descent(np.zeros(1, bool), np.zeros(encoding.length, np.int64))

    def begin(self, encoding: Bits, climb: Climb) -> None:
        climb.memory.is_over[0] = False

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        objective: Flips = evaluator.objective
        descent, x, f = climb.memory, climb.pair.xs[BEST], climb.value()
        done, allowed = 0, evaluator.allowance(evaluations)
        objective.track(x)
        while done < allowed and not descent.is_over[0] and f > evaluator.tally["target"]:
            done += 1
            least, count = f, 0
            for i in range(x.size):
                flipped = evaluator.sign * objective.value_if_flipped(x, i)
                if flipped < least:
                    least, count = flipped, 0
                if flipped == least:
                    descent.ties[count] = i
                    count += 1
            if least < f:
                objective.flip(x, descent.ties[pick(count, rng)])
            descent.is_over[0], f = least >= f, least
        climb.pair.fs[BEST] = f
        evaluator.report(done, x, f)
