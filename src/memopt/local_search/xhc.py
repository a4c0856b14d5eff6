"""Crossover hill-climbing (Lozano, Herrera, Krasnogor and Molina, figure 1)."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, fill
from memopt.core.climb import BEST, MATE, Climb
from memopt.core.encodings import Encoding
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Count, Range
from memopt.core.population import Population
from memopt.core.protocols import Crossover


@component
class Brood(NamedTuple):
    born: Array  # One number: the offspring of this iteration so far.
    elite: Population  # The best of them.
    child: Array


@component
class Xhc(NamedTuple):
    """Hill-climbing by crossover: a pair's best offspring replaces the worse parent, if better.

    Parameters
    ----------
    crossover
        That group's choice.
    offspring
        n_off: the offspring in one iteration.
    survivors
        How many of them challenge the parents: 2 in XLS.
    """

    crossover: Crossover
    offspring: Count
    survivors: Annotated[int, Range(1, 2)]

    def check(self, encoding: Encoding) -> None:
        """Any will do, as only the crossover makes solutions, and it is checked itself."""

    def allocate(self, encoding: Encoding) -> Brood:
        elite = Population.blank(encoding, self.survivors)
        return Brood(np.zeros(1, np.int64), elite, encoding.blank(1)[0])

    def begin(self, encoding: Encoding, climb: Climb) -> None:
        climb.memory.born[0] = 0
        fill(climb.memory.elite.fs, math.inf)

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        brood, pair, elite = climb.memory, climb.pair, climb.memory.elite
        for _ in range(evaluations):
            if not evaluator.is_open():
                return
            self.crossover.cross(evaluator.encoding, pair.xs[BEST], pair.xs[MATE], brood.child, rng)
            f = evaluator.evaluate(brood.child)
            if f < elite.fs[elite.worst()]:
                elite.put(elite.worst(), brood.child, f)
            brood.born[0] += 1
            if brood.born[0] == self.offspring:
                _challenge(pair, elite)
                self.begin(evaluator.encoding, climb)


@jit
def _challenge(pair: Population, elite: Population) -> None:
    for child in range(elite.size()):
        worse = pair.worst()
        if elite.fs[child] < pair.fs[worse]:
            pair.take(worse, elite, child)
            # A mate that was lent never becomes the result, which would copy a member.
            if worse == MATE and pair.fs[MATE] < pair.fs[BEST]:
                pair.swap(BEST, MATE)
