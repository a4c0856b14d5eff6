"""Each operator's distribution, against its definition."""

from collections import Counter
from functools import partial
from itertools import permutations

import numpy as np
import pytest
from scipy import stats
from support import population_of

from memopt.core import Bits, Partition, Real
from memopt.core.population import NOBODY, Child
from memopt.crossover import Binomial, Blx, Pbx, Uniform
from memopt.mutation import Bga, Differential, Perturb
from memopt.replacement import (
    BestAndRoulette,
    BestTwo,
    ClosePair,
    Crowding,
    Parent,
    Roulette,
    Worst,
)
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


def test_binomial_crossover_takes_one_gene_surely_and_the_rest_at_its_rate():
    taken = children(Binomial(0.3), [0, 0], [1, 1]).sum(axis=1)
    assert taken.min() == 1 and stats.binomtest(int((taken == 2).sum()), 2000, 0.3).pvalue > 0.001


@pytest.mark.parametrize(
    ("nearest_base", "neighbourhood", "bases", "pool"),
    [
        (False, 1.0, None, [1, 10, 100, 1000]),
        (False, 0.1, None, [1, 10, 100]),
        (True, 1.0, [1], None),
    ],
)
def test_a_donor_is_a_base_plus_a_difference_of_other_members(
    nearest_base, neighbourhood, bases, pool
):
    population, rng = population_of([100, 1, 0, 1000, 10], [0] * 5), np.random.default_rng(0)
    mutation, line = Differential(0.5, nearest_base, neighbourhood), Real.box(-1e4, 1e4, 1)
    donors = np.zeros((600, 1))
    for donor in donors:
        mutation.make_donor(line, population, 2, mutation.allocate(population), donor, rng)
    triples = permutations(pool or [1, 10, 100, 1000], 3)
    assert set(donors[:, 0]) == {(bases or [a])[0] + (b - c) / 2 for a, b, c in triples}


@pytest.mark.parametrize(
    ("replacement", "x", "f", "slot"),
    [
        (Worst(), 1, 4, 2),
        (Worst(), 1, 5, NOBODY),
        (Crowding(3), 4, 2, 1),
        (Crowding(3), 1, 2, NOBODY),
        (Parent(), 0, 3, 1),
        (Parent(), 0, 4, NOBODY),
    ],
)
def test_whom_a_child_replaces(replacement, x, f, slot):
    population, child = population_of([0, 5, 10], [1, 3, 5]), Child(np.array([x], float), f, 1, 0)
    assert replacement.victim(Real.box(0, 10, 1), population, child, None) == slot


def settled(replacement, count=3000):
    rng = np.random.default_rng(0)
    for _ in range(count):
        population, family = (
            population_of([4, 2, 9], [4, 2, 9]),
            population_of([0, 0, 3, 1], [0, 0, 3, 1]),
        )
        replacement.settle(population, (0, 1), family, rng)
        assert population.xs[:, 0].tolist() == population.fs.tolist()
        yield tuple(sorted(population.fs))


def test_g3_gives_two_random_slots_to_the_best_two():
    assert set(settled(BestTwo(), 100)) == {(1, 2, 9), (1, 2, 3), (1, 2, 4)}


def test_mgg_keeps_the_best_and_draws_the_other_by_rank():
    counts = Counter(settled(BestAndRoulette()))
    assert stats.chisquare([counts[1, f, 9] for f in (2, 3, 4)], [1500, 1000, 500]).pvalue > 0.001


def test_uniform_crossover_takes_half_of_the_differing_genes_from_each_parent():
    a, b, rng = np.array([1, 0, 1, 1, 1, 1]), np.array([1, 0, 0, 0, 0, 0]), np.random.default_rng(0)
    xs = np.zeros((1200, 6), int)
    for child in xs:
        Uniform().cross(Bits(6), a, b, child, rng)
    kinds, counts = np.unique(xs, axis=0, return_counts=True)
    assert np.all(kinds[:, :2] == [1, 0]) and np.all(kinds[:, 2:].sum(axis=1) == 2)
    assert len(kinds) == 6 and stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("encoding", [Bits(50), Partition.of(50, 3), Real.box(0, 1, 50)])
def test_perturbation_changes_exactly_its_share_of_the_genes(encoding):
    rng, xs = np.random.default_rng(0), encoding.blank(300)
    for x in xs:
        Perturb(1.0, 0.1).mutate(encoding, x, rng)
    assert np.all(np.count_nonzero(xs, axis=1) == 5)
    assert stats.chisquare(np.count_nonzero(xs, axis=0)).pvalue > 0.001


def next_in_turn(chances):
    """The chance of each, when they are tried in turn, round after round, until one is taken."""
    reached = np.cumprod([1, *(1 - np.array(chances))])
    return reached[:-1] * chances / (1 - reached[-1])


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("kind", [Roulette, partial(ClosePair, False), partial(ClosePair, True)])
def test_eliminations_have_the_papers_chances(kind, relative):
    places, fs, replacement = np.array([0, 1, 3, 7]), np.array([5, 6, 8, 7]), kind(relative)
    wheel = (fs - 3.5) / 12 if relative else (fs - 4) / 10
    expected = wheel if isinstance(replacement, Roulette) else np.zeros(4)
    for first in range(4 * isinstance(replacement, ClosePair)):
        others = np.argsort(np.abs(places - places[first]))[1:]
        chances = next_in_turn(wheel[others]) if replacement.proportionate else [1, 0, 0]
        for second, chance in zip(others, chances, strict=True):
            expected[max(first, second, key=fs.__getitem__)] += wheel[first] * chance
    population, rng, line = population_of(places, fs), np.random.default_rng(0), Real.box(0, 9, 1)
    victims = [replacement.victim(line, population, None, rng) for _ in range(4000)]
    assert np.bincount(victims, minlength=4) / 4000 == pytest.approx(expected, abs=0.025)


def test_among_equals_the_standard_rule_never_drops_the_outlier():
    population, rng = population_of([0, 1, 3, 9], [5] * 4), np.random.default_rng(0)
    victims = {
        ClosePair(False, False).victim(Real.box(0, 9, 1), population, None, rng) for _ in range(100)
    }
    assert victims == {0, 1, 2}
