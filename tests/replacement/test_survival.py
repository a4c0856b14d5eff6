"""Survivor selection, against the algorithms written plainly."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from support import part, population_of

from memopt.core import Bits, Real
from memopt.core.population import NOBODY, Child, entropy
from memopt.core.survivor_pool import SurvivorPool
from memopt.diversity import FallingThreshold
from memopt.replacement import (
    BestNonPenalised,
    CdRw,
    Clearing,
    Comb,
    Crowding,
    Elitist,
    Multi,
    ParentCrowding,
)

LINE = Real.box(0, 100, 1)


def survivors(survival, xs, fs, rng=None, progress=0.0, entropy=1.0, encoding=LINE):
    """The first half of `xs` are the members, which have mated in their order."""
    pool, size = population_of(xs, fs), len(fs) // 2
    parents = np.array([(k, k ^ 1) for k in range(size)])
    scratch = np.empty((3, 2 * size)), np.empty((2, 2 * size), int), np.empty((2 * size,) * 2)
    is_controlled = hasattr(survival, "diversity")
    threshold = survival.diversity.threshold(encoding, progress) if is_controlled else 0
    candidates = SurvivorPool(pool, parents, progress, entropy, *scratch, threshold)
    survival.survive(encoding, candidates, rng)
    assert set(zip(pool.xs[:, 0], pool.fs, strict=True)) <= set(zip(xs, fs, strict=True))
    return tuple(sorted(pool.xs[:size, 0].tolist()))


def algorithm_2(xs, fs, kept, threshold):
    """The chance of each set of survivors."""
    if len(kept) == len(xs) // 2:
        return Counter({tuple(sorted(xs[kept])): 1.0})
    dcn = {i: np.abs(xs[kept] - xs[i]).min() for i in range(len(xs)) if i not in kept}
    points = {i: (np.inf if d < threshold else fs[i], -d) for i, d in dcn.items()}
    front = [
        i
        for i, p in points.items()
        if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points.values())
    ]
    chances = Counter()
    for i in front:
        for outcome, chance in algorithm_2(xs, fs, [*kept, i], threshold).items():
            chances[outcome] += chance / len(front)
    return chances


@pytest.mark.parametrize("shift", [0, -1e6])
@pytest.mark.parametrize(("ri", "progress"), [(0, 0), (0.4, 0.5), (1, 0), (1, 1)])
@pytest.mark.parametrize("seed", range(3))
def test_multi_has_the_chances_of_algorithm_2_for_either_sign(seed, ri, progress, shift):
    rng = np.random.default_rng(seed)
    xs, fs = rng.uniform(0, 100, 8), np.r_[0, rng.integers(1, 5, 7)] + shift
    expected = algorithm_2(xs, fs, [0], 100 * ri * (1 - progress))
    seen = Counter(
        survivors(Multi(FallingThreshold(ri)), xs, fs, rng, progress) for _ in range(300)
    )
    assert set(seen) <= set(expected)
    assert all(abs(seen[outcome] / 300 - chance) < 0.1 for outcome, chance in expected.items())


@pytest.mark.parametrize("ri", [0, 0.05, 0.15, 1])
@pytest.mark.parametrize("seed", range(5))
def test_bnp_keeps_the_best_that_is_far_enough_or_else_the_farthest(seed, ri):
    rng = np.random.default_rng(seed)
    xs, fs = rng.uniform(0, 100, 12), rng.normal(size=12)
    kept = [fs.argmin()]
    while len(kept) < 6:
        dcn = {i: np.abs(xs[kept] - xs[i]).min() for i in range(12) if i not in kept}
        far = [i for i in dcn if dcn[i] >= 100 * ri]
        kept.append(min(far, key=fs.__getitem__) if far else max(dcn, key=dcn.get))
    bnp = BestNonPenalised(FallingThreshold(ri))
    assert survivors(bnp, xs, fs, rng) == tuple(sorted(xs[kept]))


def test_multi_takes_a_square_number_of_distances():
    class Counting:
        calls = 0

        def distance(self, a, b):
            self.calls += 1
            return abs(a[0] - b[0])

        def diameter(self):
            return 1.0

    rng, encoding = np.random.default_rng(0), Counting()
    survivors(Multi(FallingThreshold(0.1)), rng.random(80), rng.random(80), rng, encoding=encoding)
    assert encoding.calls <= 1.5 * 40**2


@pytest.mark.parametrize("seed", range(10))
def test_comb_drops_the_worst_by_vidals_biased_fitness(seed):
    rng = np.random.default_rng(seed)
    xs, fs, left = rng.uniform(0, 100, 12), rng.random(12), list(range(12))
    while len(left) > 6:
        spread = np.sort(np.abs(xs[left, None] - xs[left]) ** 0.5, axis=1)[:, 1:4].mean(axis=1)
        by_fitness, by_spread = (v.argsort().argsort() for v in (fs[left], -spread))
        del left[np.argmax(by_fitness + (1 - np.pi / len(left)) * by_spread)]
    root = SimpleNamespace(distance=lambda a, b: abs(a[0] - b[0]) ** 0.5)  # On a line, sums tie.
    assert survivors(Comb(3, np.pi), xs, fs, encoding=root) == tuple(sorted(xs[left]))


def test_elitism_keeps_the_children_and_the_best_member():
    assert survivors(Elitist(), [1, 2, 3, 4, 5, 6], [5, 1, 2, 7, 9, 8]) == (2, 4, 6)


@pytest.mark.parametrize(("winners", "kept"), [(1, (10, 12, 13, 90)), (2, (10, 11, 12, 90))])
def test_clearing_keeps_winners_but_no_old_one_below_the_mean(winners, kept):
    xs, fs = [10, 11, 50, 70, 12, 13, 14, 90], [1, 2, 8, 9, 3, 4, 5, 20]
    assert survivors(Clearing(0.05, winners), xs, fs) == kept


def test_deterministic_crowding_pairs_by_likeness_and_lets_a_tie_in():
    crowding = part("replacement", "deterministic_crowding")
    assert survivors(crowding, [10, 90, 85, 15], [1, 5, 5, 2]) == (10, 85)


@pytest.mark.parametrize(
    ("crowding", "fs", "chance"),
    [
        (ParentCrowding(1.0, False, False), [-3, -9, -1, 0], 1 / 4),
        (ParentCrowding(1.0, False, False), [-1, -9, -3, 0], 3 / 4),
        (ParentCrowding(1.0, False, False), [1, 0, 3, 9], 1 / 4),
        (ParentCrowding(1.0, True, False), [-104, -109, -101, -100], 1 / 5),
        (ParentCrowding(0.75, False, True), [-3, -9, -2, 0], 0.375 * 2 / (0.375 * 2 + 3)),
    ],
)
def test_a_child_wins_in_proportion_to_its_fitness(crowding, fs, chance):
    rng = np.random.default_rng(0)
    wins = [15 in survivors(crowding, [10, 90, 15, 85], fs, rng, entropy=0.5) for _ in range(2000)]
    assert np.mean(wins) == pytest.approx(chance, abs=0.03)


@pytest.mark.parametrize(
    ("x", "f", "slot"), [(70, 2.5, 1), (52, 2.5, 3), (70, 4.5, 3), (70, 5, NOBODY)]
)
def test_cd_rw_replaces_a_worse_member_that_adds_less_or_else_the_worst(x, f, slot):
    population, child = (
        population_of([10, 14, 50, 100], [1, 3, 4, 5]),
        Child(np.array([x]), f, 0, 1),
    )
    assert CdRw().victim(LINE, population, child, None) == slot


def test_a_restricted_tournament_meets_the_nearest_of_its_window():
    population, rng = population_of([1, 2, 3, 4], [5] * 4), np.random.default_rng(0)
    slots = [
        Crowding(2).victim(LINE, population, Child(np.zeros(1), 0, 0, 1), rng) for _ in range(2000)
    ]
    assert np.bincount(slots) / 2000 == pytest.approx([3 / 6, 2 / 6, 1 / 6], abs=0.03)


def test_entropy_on_a_case_worked_by_hand():
    population = population_of([[0, 0, 0], [0, 0, 1], [0, 1, 2], [0, 1, 3]], [0] * 4)
    assert entropy(Bits(3), population) == pytest.approx((0 + 0.5 + 1) / 3)
