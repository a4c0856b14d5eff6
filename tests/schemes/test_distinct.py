"""`finish=distinct`, against brute force."""

from itertools import combinations, permutations

import numpy as np
import pytest
from support import Spy, job, problem_of

from memopt import Subset, find_optima
from memopt.core import Bits, Budget, InputError, Permutations, Run, Subsets
from memopt.core.search import Search
from memopt.schemes.distinct import DistinctState, Member, _transplant


def searched(encoding, function, evaluations, *overrides, seed=0):
    words = "problem=nk", "algo=chc", "crossover=common", "finish=distinct", *overrides
    problem = problem_of(Spy(function), encoding=encoding)
    run = Run(problem, Budget(evaluations), seed, lambda progress: None)
    search = Search(job(*words).scheme, problem, run)
    search.go(None, lambda: False)
    return search.outcome().optima, search.state.doubt(run), problem.objective


def attacks(x):
    rows = np.arange(len(x))
    return 2 * len(x) - len(set(x + rows)) - len(set(x - rows))


def test_it_finds_every_placing_of_five_queens_and_has_no_doubt():
    optima, doubt, _ = searched(Permutations.of(5), attacks, 25_000, "finish.within=0")
    expected = [x for x in permutations(range(5)) if not attacks(x)]
    assert sorted(tuple(s.x) for s in optima) == expected
    assert not doubt


def test_it_says_when_equal_optima_are_likely_missing():
    optima, doubt, _ = searched(Permutations.of(8), attacks, 10_000, "finish.within=0")
    assert 1 < len(optima) < 92
    assert "there may be more" in doubt


@pytest.mark.slow
def test_it_finds_most_exact_subset_sums_in_an_eighth_of_the_space():
    def counts(seed):
        sizes = np.random.default_rng(seed).integers(1, 500, 16)
        goal, options = sizes[:6].sum(), {"within": 0, "max_evals": 2**13, "seed": seed}
        result = find_optima(lambda s: abs(sizes[s].sum() - goal), Subset(16), **options)
        return (result.funl == 0).sum(), (Bits(16).listed(0, 2**16) @ sizes == goal).sum()

    found, existing = np.sum([counts(seed) for seed in range(6)], axis=0)
    assert found >= 0.8 * existing


@pytest.mark.parametrize("encoding", [Permutations.of(6), Subsets(12, 4, 6)])
def test_transplanted_differences_give_valid_solutions(encoding):
    run = Run(problem_of(Spy(np.sum), encoding=encoding), Budget(1), 0, lambda progress: None)
    every = encoding.listed(0, int(encoding.count()))
    members = [Member(run.solution(x, 0), True) for x in run.rng.permutation(every)[:200]]
    state = DistinctState(None, None, radius=1, within=0, share=1, members=members, neighbours=99)
    children = set(map(tuple, np.concatenate([_transplant(run, state) for _ in range(20)])))
    assert len(children) > 20
    assert children <= set(map(tuple, every)) - {tuple(m.solution.x) for m in members}


def test_the_solutions_are_local_minima_far_apart_and_best_first():
    weights = np.random.default_rng(0).normal(size=(20, 20))

    def energy(x):
        return (2 * x - 1) @ weights @ (2 * x - 1)

    optima, doubt, spy = searched(Bits(20), energy, 4000, "finish.radius=0.25")
    fs = [s.f for s in optima]
    assert len(fs) > 1
    assert fs == sorted(spy.function(s.x) for s in optima)
    assert fs[0] == min(spy.values)
    assert min((a.x != b.x).sum() for a, b in combinations(optima, 2)) >= 5
    assert all(spy.function(x) >= s.f for s in optima for x in s.x ^ np.eye(20, dtype=np.int8))
    assert "check" not in doubt


def test_a_tour_and_its_rotations_and_reflections_are_one_solution():
    corners = np.exp(2j * np.pi * np.arange(7) / 7)

    def length(x):
        return abs(corners[x] - corners[np.roll(x, 1)]).sum()

    optima, _, _ = searched(Permutations.of(7, True), length, 6000, "finish.radius=0")
    assert [s.f for s in optima] == [pytest.approx(14 * np.sin(np.pi / 7))]


def test_a_budget_too_small_for_checks_gives_distant_solutions_and_says_so():
    optima, doubt, _ = searched(Subsets(60, 10, 10), lambda x: x @ np.arange(60.0) ** 2, 1000)
    assert len(optima) >= 5
    assert min((a.x != b.x).sum() for a, b in combinations(optima, 2)) >= 2
    assert f"check {len(optima)} of the {len(optima)} solutions" in doubt


def test_a_function_without_values_has_no_optima():
    assert not searched(Bits(6), lambda x: np.nan, 300)[0]


def test_real_vectors_are_refused():
    with pytest.raises(InputError, match="needs moves"):
        job("problem=cec2013", "finish=distinct")
