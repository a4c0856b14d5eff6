"""Descent, tabu search and annealing, with and without the costs of moves."""

from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
import pytest
from support import Spy, part, problem_of, run_of

from memopt.core import BEST, Bits, Permutations, Subsets, component
from memopt.encodings.permutation import SWAP
from memopt.niching import NoNiching
from memopt.problems import qap
from memopt.schemes.common.climbing import new_climb, start_from, stretch
from memopt.schemes.common.seeding import random_population

SEARCHES = ["descent", "tabu", "annealing"]


@component
class Placement(NamedTuple):
    """A linear assignment, whose costs are those of the solution that it was told to track."""

    prices: np.ndarray
    tracked: np.ndarray

    def evaluate(self, x):
        total = 0.0
        for i in range(x.size):
            total += self.prices[i, x[i]]
        return total

    def knows_cost(self, kind):
        return kind == SWAP

    def move_cost(self, x, move):
        i, j, at, prices = move.i, move.j, self.tracked, self.prices
        return prices[i, at[j]] + prices[j, at[i]] - prices[i, at[i]] - prices[j, at[j]]

    def track(self, x):
        for i in range(x.size):
            self.tracked[i] = x[i]

    def follow(self, x, move):
        self.tracked[move.i], self.tracked[move.j] = x[move.i], x[move.j]


class PlainPlacement:
    """The same, uncompiled."""

    def __init__(self, size):
        prices = np.random.default_rng(size).integers(1000, size=(size, size)).astype(float)
        self.compiled = Placement(prices, np.zeros(size, np.int64))

    def __getattr__(self, name):
        return getattr(self.compiled, name)


def quadratic(size):
    weights = np.random.default_rng(0).normal(size=(size, size))
    return lambda x: float(np.cos(x) @ weights @ np.cos(x))


def searched(name, objective, encoding, plan, maximise=False, **values):
    run = run_of(problem_of(objective, encoding=encoding, evaluations=10**6, maximise=maximise))
    search = part("local_search", name, **values)
    climb = new_climb(encoding, search)
    start_from(encoding, search, climb, NoNiching(), random_population(run, 2), 1)
    for evaluations in plan:
        stretch(run, search, climb, evaluations)
    return run, search, climb


def ending(run, _search, climb):
    x, best_x = climb.pair.xs[BEST].tolist(), run.evaluator.best_x.tolist()
    return x, climb.value(), best_x, run.best, run.evaluations, run.rng.random()


@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.parametrize("has_costs", [False, True])
def test_stretches_chain_exactly_and_values_are_true(name, has_costs):
    placement = PlainPlacement(9)
    objective = placement if has_costs else Spy(placement.evaluate)
    plans = [1] * 300, [7] * 42 + [6], [300]
    ends = [ending(*searched(name, objective, Permutations.of(9), plan, True)) for plan in plans]
    x, f, best_x, best, *_ = ends[0]
    assert ends[0] == ends[1] == ends[2]
    assert (f, best) == (-placement.evaluate(np.array(x)), -placement.evaluate(np.array(best_x)))


@pytest.mark.parametrize("name", ["descent", "annealing"])
def test_costs_change_nothing_but_the_work(name):
    placement, encoding = PlainPlacement(12), Permutations.of(12)
    by_values = searched(name, Spy(placement.evaluate), encoding, [500], kind=SWAP)
    assert ending(*searched(name, placement, encoding, [500])) == ending(*by_values)


@pytest.mark.slow
@pytest.mark.parametrize("name", SEARCHES)
def test_compiled_costs_give_the_same_search(name):
    placement, encoding = PlainPlacement(12), Permutations.of(12)
    plain, compiled = (searched(name, o, encoding, [300]) for o in (placement, placement.compiled))
    assert ending(*plain) == ending(*compiled)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("descent", e) for e in (Permutations.of(8), Subsets(12, 3, 6), Subsets(5, 5, 5), Bits(12))]
    + [("steepest_descent", Bits(12))],
)
def test_a_descent_ends_at_a_local_minimum(name, encoding):
    spy = Spy(quadratic(encoding.blank(1).size))
    run, _, climb = searched(name, spy, encoding, [10**5])
    assert run.evaluations == len(spy.points) < 10**4
    assert climb.value() == spy.function(climb.pair.xs[BEST])
    for kind in range(encoding.move_kinds()):
        for cell in product(*map(range, encoding.move_table(kind))):
            x = climb.pair.xs[BEST].copy()
            if (move := encoding.move_at(kind, x, *cell)).exists():
                encoding.apply_move(x, move)
                assert spy.function(x) >= climb.value()


def test_steepest_descent_takes_the_best_flip_of_a_plain_function():
    spy = Spy(quadratic(12))
    _, _, climb = searched("steepest_descent", spy, Bits(12), [5, 7])
    assert (np.abs(spy.points[2:] - spy.points[1]) == np.eye(12)).all()
    assert climb.value() == min(spy.values[1:]) < spy.values[1]


@pytest.mark.parametrize(("name", "values"), [("tabu", {}), ("annealing", {"hot": 1.0})])
def test_a_search_leaves_local_minima_for_the_best_of_all(name, values):
    function = quadratic(6)
    run, _, _ = searched(name, Spy(function), Permutations.of(6), [6000], kind=SWAP, **values)
    assert run.best == min(function(np.array(x)) for x in permutations(range(6)))


@pytest.mark.parametrize(("skips_rows", "sign"), [(False, 1), (True, 1), (True, -1)])
def test_each_tabu_move_is_the_best_that_is_allowed(skips_rows, sign):
    objective = PlainPlacement(8)
    if skips_rows:
        a, b = np.random.default_rng(0).integers(-99, 100, (2, 8, 8))
        objective.compiled = qap.of_matrices(a, b).objective
    run, search, climb = searched("tabu", objective, Permutations.of(8), [], sign < 0, tenure=1.0)
    tabu, barred = climb.memory, 0
    for _ in range(150):
        x, best, values = tabu.walk.x.copy(), climb.value(), []
        is_tabu = tabu.numbers["iteration"] <= tabu.until[:64].reshape(8, 8).T
        for i, j in combinations(range(8), 2):
            y = x.copy()
            y[[i, j]] = x[[j, i]]
            f = sign * objective.evaluate(y)
            values.append((f, f < best or not (is_tabu[i, x[j]] and is_tabu[j, x[i]])))
        stretch(run, search, climb, 1)
        reached = sign * objective.evaluate(tabu.walk.x)
        assert reached == min(f for f, is_allowed in values if is_allowed)
        barred += not min(values)[1]
    assert barred > 30
