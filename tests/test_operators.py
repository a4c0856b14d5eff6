"""Each operator's distribution, against its definition."""

import numpy as np
import pytest
from scipy import stats
from support import population_of

from memopt.core import Real
from memopt.crossover import Blx, Pbx
from memopt.mutation import Bga
from memopt.selection import NegativeAssortative, Random

BOX = Real.box(0, 10, 2)


def children(crossover, a, b):
    rng, xs = np.random.default_rng(0), np.zeros((2000, 2))
    for child in xs:
        crossover.cross(BOX, np.array(a, float), np.array(b, float), child, rng)
    return xs


def is_uniform(sample, low, high):
    return stats.kstest(sample, stats.uniform(low, high - low).cdf).pvalue > 0.001


def test_blx_is_uniform_on_the_widened_interval_within_the_bounds():
    xs = children(Blx(0.5), [4, 1], [6, 5])
    assert is_uniform(xs[:, 0], 3, 7) and is_uniform(xs[:, 1], 0, 7)


def test_pbx_is_uniform_around_one_parent_for_all_genes():
    xs = children(Pbx(0.25), [3, 0], [7, 4])
    first, second = xs[xs[:, 0] < 5], xs[xs[:, 0] > 5]
    assert stats.binomtest(len(first), len(xs)).pvalue > 0.001
    assert is_uniform(first[:, 0], 2, 4) and is_uniform(first[:, 1], 0, 1)
    assert is_uniform(second[:, 0], 6, 8) and is_uniform(second[:, 1], 3, 5)


@pytest.mark.parametrize("per_gene", [False, True])
def test_bga_steps_have_the_mean_of_their_definition(per_gene):
    rng, xs = np.random.default_rng(0), np.full((8000, 2), 5.0)
    for x in xs:
        Bga(1.0, per_gene, 0.1).mutate(BOX, x, rng)
    # One gene a time on average, and a step of 1 · Σ 2^−k / 16.
    assert np.abs(xs - 5).sum(axis=1).mean() == pytest.approx(2 / 16, rel=0.1)
    assert (xs - 5).mean() == pytest.approx(0, abs=0.01)
    assert (xs != 5).all(axis=1).any() == per_gene


def pairs(selection, population, count=600):
    rng = np.random.default_rng(0)
    return [selection.select(Real.box(0, 10, 1), population, rng) for _ in range(count)]


def test_negative_assortative_mating_takes_the_farthest_candidate():
    population = population_of([0, 1, 10], [0, 0, 0])
    assert set(pairs(NegativeAssortative(50), population)) == {(0, 2), (1, 2), (2, 0)}


def test_random_mating_takes_every_pair_of_different_members_alike():
    chosen, counts = np.unique(
        pairs(Random(), population_of([0, 1, 2], [0, 1, 2])), axis=0, return_counts=True
    )
    assert len(chosen) == 6 and all(a != b for a, b in chosen)
    assert stats.chisquare(counts).pvalue > 0.001
