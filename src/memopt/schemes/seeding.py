"""Random members."""

from collections.abc import Sequence

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.compiler import phase
from memopt.core.evaluator import Evaluator
from memopt.core.population import Population
from memopt.core.run import Run


def random_population(run: Run, size: int) -> Population:
    """Members that the budget does not reach keep an infinite fitness."""
    population = Population.blank(run.encoding, size)
    randomise(run, population, range(size))
    return population


def randomise(run: Run, population: Population, slots: Sequence[int]) -> None:
    waiting = np.array(slots, np.int64)
    for count in run.slices(waiting.size):
        _randomise(run.evaluator, population, waiting[:count], run.rng)
        waiting = waiting[count:]


@phase
def _randomise(evaluator: Evaluator, population: Population, slots: Array, rng: Rng) -> None:
    for slot in slots:
        if evaluator.is_open():
            x = population.xs[slot]
            evaluator.encoding.sample(x, rng)
            population.put(slot, x, evaluator.evaluate(x))
