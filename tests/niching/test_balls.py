import numpy as np
import pytest
from support import population_of

from memopt.core import Real
from memopt.core.population import NOBODY, Child
from memopt.niching import Sharing, Speciation
from memopt.replacement import Worst

SQUARE, RADIUS = Real.box(0, 1, 2), 0.25


def placed(niching, xs, fs):
    """The last solution is the child."""
    population, child = population_of(xs[:-1], fs[:-1]), Child(xs[-1], fs[-1], 0, 1)
    slot = niching.niches(SQUARE, 2).place(Worst(), SQUARE, population, child, None)
    return len(fs) - 1 if slot == NOBODY else slot


def pool(seed):
    rng = np.random.default_rng(seed)
    xs = rng.random((8, 2))
    return xs, rng.normal(size=8), np.linalg.norm(xs[:, None] - xs, axis=2)


@pytest.mark.parametrize("seed", range(30))
def test_under_sharing_the_least_shared_fitness_leaves(seed):
    xs, fs, distances = pool(seed)
    crowd = np.where(distances < RADIUS, 1 - (distances / RADIUS) ** 2, 0).sum(axis=1)
    shared = (1 + (fs.max() - fs) / np.ptp(fs)) / crowd
    assert placed(Sharing(2, 0, 1, level=2.0), xs, fs) == shared.argmin()


@pytest.mark.parametrize("seed", range(30))
def test_under_speciation_the_worst_that_is_no_seed_leaves(seed):
    xs, fs, distances = pool(seed)
    seeds = []
    for i in fs.argsort():
        if all(distances[i, seeds] >= RADIUS):
            seeds.append(i)
    others = [i for i in range(8) if i not in seeds] or range(8)
    assert placed(Speciation(2, 0, 1), xs, fs) == max(others, key=fs.__getitem__)
