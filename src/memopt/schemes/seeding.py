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
    if run.first_guess is not None:
        _adopt(run.evaluator, population, run.first_guess)
    randomise(run, population, range(run.first_guess is not None, size))
    return population


def randomise(run: Run, population: Population, slots: Sequence[int]) -> None:
    for start, stop in run.spans(len(slots), _randomise):
        _randomise(run.evaluator, population, np.array(slots[start:stop], np.int64), run.rng)


def restart(run: Run, population: Population, divergence: float = 1.0) -> None:
    """Keep the best member only. The others are random, or it with a share of its genes changed."""
    best = population.best()
    others = [slot for slot in range(population.size()) if slot != best]
    if divergence == 1:
        randomise(run, population, others)
        return
    for start, stop in run.spans(len(others), _scatter):
        _scatter(run.evaluator, population, best, np.array(others[start:stop]), divergence, run.rng)


@phase
def _scatter(
    evaluator: Evaluator, population: Population, best: int, slots: Array, rate: float, rng: Rng
) -> None:
    for slot in slots:
        if evaluator.is_open():
            population.take(slot, population, best)
            x = population.xs[slot]
            for i in range(x.size):
                if rng.random() < rate:
                    evaluator.encoding.redraw(x, i, rng)
            population.fs[slot] = evaluator.evaluate(x)


@phase
def _adopt(evaluator: Evaluator, population: Population, x: Array) -> None:
    population.put(0, x, evaluator.evaluate(x))


@phase
def _randomise(evaluator: Evaluator, population: Population, slots: Array, rng: Rng) -> None:
    for slot in slots:
        if evaluator.is_open():
            x = population.xs[slot]
            evaluator.encoding.sample(x, rng)
            population.put(slot, x, evaluator.evaluate(x))
