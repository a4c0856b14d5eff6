"""The default for orders, subsets, bits and mixtures."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from support import Spy, job, problem_of, run_of

from memopt import Choice, Int, Permutation, Subset, minimize
from memopt.core import Bits, Budget, Permutations, Subsets
from memopt.core.persistence.snapshot import freeze, thaw
from memopt.core.search import solve
from memopt.core.values import rank_of_violation
from memopt.encodings.moves import Terms
from memopt.encodings.permutation import INSERTION, REVERSAL, SWAP
from memopt.encodings.permutation.terms import ARCS, EDGES

RNG = np.random.default_rng(0)
POINTS, WEIGHTS = RNG.random((30, 2)), RNG.integers(100, size=(30, 30)).astype(float)
GAPS = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)


def scheme():
    return job("algo=adaptive_moves").scheme


def solved(function, encoding, evaluations, seed=0, **fields):
    spy = Spy(function)
    problem = problem_of(spy, encoding=encoding, **fields)
    return solve(scheme(), problem, Budget(evaluations), seed).best, spy


def tour(x):
    return GAPS[x, np.roll(x, 1)].sum()


def assignment(x):
    return (WEIGHTS * GAPS[x][:, x]).sum()


def ranking(x):
    return np.tril(WEIGHTS[x][:, x], -1).sum()


@pytest.mark.parametrize("cyclic", [False, True])
def test_the_terms_of_a_move_are_the_links_that_it_makes_and_breaks(cyclic):
    def links(x, view):
        line = [*x, x[0]] if cyclic else [7, *x, 7]
        pairs = np.c_[line[:-1], line[1:]]
        return np.bincount((pairs if view == ARCS else np.sort(pairs)) @ [8, 1], minlength=64)

    encoding, x = Permutations.of(7, cyclic), np.array([3, 0, 5, 1, 4, 2, 6])
    for view, kind in set(product((EDGES, ARCS), range(4))) - {(ARCS, REVERSAL)}:
        for cell in product(*map(range, encoding.move_table(kind))):
            move, y = encoding.move_at(kind, x, *cell), x.copy()
            if move.exists() and not (cyclic and abs(move.i - move.j) == 6):
                terms = Terms(np.zeros(8, int), np.zeros(8), np.zeros(1, int))
                encoding.describe_move(view, x, move, terms)
                encoding.apply_move(y, move)
                change = np.bincount(terms.keys, terms.amounts, minlength=64)
                assert np.array_equal(change, links(y, view) - links(x, view))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "kind"), [(tour, REVERSAL), (assignment, SWAP), (ranking, INSERTION)]
)
def test_it_learns_the_move_that_suits_the_function(function, kind):
    problem, tries = problem_of(Spy(function), encoding=Permutations.of(30)), np.zeros(4)
    for seed in range(5):
        run = run_of(problem, seed, evaluations=3000)
        state = scheme().start(run)
        while run.evaluations < 1000:
            scheme().step(run, state)
            tries += state.chain.odds.tries.reshape(4, -1).sum(axis=1)
    assert tries.argmax() == kind


def test_the_scale_and_the_offset_of_values_play_no_part():
    _, plain = solved(ranking, Permutations.of(30), 200)
    _, scaled = solved(lambda x: 2.0**-40 * (ranking(x) + 2**20), Permutations.of(30), 200)
    assert np.array_equal(plain.points, scaled.points)


@pytest.mark.slow
def test_it_finds_the_best_of_a_small_space_and_most_solutions_are_new():
    least = min(ranking(np.array(x)) for x in permutations(range(8)))
    for seed in range(5):
        best, spy = solved(ranking, Permutations.of(8), 1500, seed)
        assert best.f == least
        assert len(np.unique(spy.points, axis=0)) > 0.8 * len(spy.points)


@pytest.mark.slow
@pytest.mark.parametrize("size", [3, None])
def test_a_settled_chain_spends_its_whole_budget_on_new_solutions(size):
    for seed in range(3):
        result = minimize(
            lambda s: WEIGHTS[0, s].sum(), Subset(30, size), max_evals=3000, seed=seed
        )
        assert result.nfev == 3000


@pytest.mark.slow
@pytest.mark.parametrize("penalty", [lambda excess: 1e9 + excess, rank_of_violation])
def test_it_fills_a_knapsack_under_a_penalty_or_a_constraint(penalty):
    def loss(x):
        excess = WEIGHTS[0, :16] @ x - 250
        return penalty(excess) if excess > 0 else -WEIGHTS[1, :16] @ x

    bits = {"bounds": [(0, 1)] * 16, "integrality": True, "algo": "adaptive_moves"}
    ends = [minimize(loss, max_evals=2000, seed=seed, **bits).fun for seed in range(11)]
    assert np.median(ends) == min(map(loss, Bits(16).listed(0, 2**16)))


@pytest.mark.slow
def test_it_crosses_plateaus():
    best, _ = solved(lambda x: -x.reshape(-1, 3).all(axis=1).sum(), Bits(30), 3000)
    assert best.f == -10


@pytest.mark.slow
def test_its_answer_is_a_local_minimum():
    def function(x):
        return x @ (WEIGHTS - 50) @ x

    best, _ = solved(function, Subsets(30, 3, 3), 1500)
    members = set(np.flatnonzero(best.x))
    near = [c for c in combinations(range(30), 3) if len(members & set(c)) == 2]
    assert best.f <= min(function(np.isin(range(30), c)) for c in near)


@pytest.mark.slow
def test_with_its_finish_the_real_genes_of_a_mixture_reach_many_digits():
    def misses(p):
        return np.array([p["x"] - 0.3, p["y"] + 2, p["n"] - 37, p["c"] != 2])

    def function(p):
        return (misses(p)[:2] ** 2).sum() + abs(misses(p)[2:]).sum() + ranking(p["order"])

    space = {"x": (-5, 5), "y": (-5, 5), "n": Int(0, 99), "c": Choice(range(5))}
    space["order"] = Permutation(4)
    ends = [minimize(function, space, max_evals=4000, seed=seed).x for seed in range(7)]
    assert np.median([abs(misses(p)).max() for p in ends]) < 1e-5


def test_it_starts_from_the_best_guess():
    guesses = np.array([np.ones(40), np.zeros(40)], np.int8)
    _, spy = solved(np.sum, Bits(40), 30, start=guesses)
    assert np.median(spy.values[2:]) <= 4


def test_a_snapshot_goes_on_as_the_run_does():
    problem = problem_of(Spy(tour), encoding=Permutations.of(30, cyclic=True), evaluations=150)
    first, second = run_of(problem), run_of(problem)
    state = scheme().start(first)
    while first.evaluations < 70:
        scheme().step(first, state)
    saved, copied = thaw(*freeze((first.save(), state)))
    second.restore(saved)
    for run, own in (first, state), (second, copied):
        while not run.finished:
            scheme().step(run, own)
    assert np.array_equal(state.chain.x, copied.chain.x)
    assert first.rng.random() == second.rng.random()
