from itertools import product

import numpy as np
import pytest
from scipy import stats

from memopt.core import Grid
from memopt.core.jit.decorators import phase
from memopt.crossover import Ssx
from memopt.encodings.grid.pair_climb import improve_pair
from memopt.local_search import PairClimb
from memopt.mutation import Umd
from memopt.problems import packing


def defined(x, rows, columns, v):
    """Equation 2: each ordered pair that is adjacent somewhere, once."""
    cells = list(product(range(rows), range(columns)))
    touching = {
        (x[i], x[j])
        for (i, p), (j, q) in product(enumerate(cells), repeat=2)
        if max(abs(p[0] - q[0]), abs(p[1] - q[1])) == 1
    }
    return sum(v[pair] for pair in touching)


def random_case(seed):
    rng = np.random.default_rng(seed)
    rows, columns, m = rng.integers(1, 4), rng.integers(2, 4), rng.integers(1, 7)
    v = rng.integers(100, size=(m + 1, m + 1)) * (rng.random((m + 1, m + 1)) < 0.6)
    return (
        Grid.of(int(rows), int(columns), v),
        v,
        rng.integers(m + 1, size=rows * columns, dtype=np.int32),
    )


@phase
def best_pair(board, x, p, q, gains):
    score = board.lay(x) + improve_pair(board, p, q, gains)
    x[p], x[q] = board.values[p], board.values[q]
    board.clear()
    return score


@pytest.mark.parametrize("seed", range(40))
def test_the_score_and_the_best_pair_equal_brute_force(seed):
    grid, v, x = random_case(seed)
    assert packing.Packing(grid.board).evaluate(x) == defined(x, grid.rows, grid.columns, v)
    tour = PairClimb().allocate(grid)
    r, c = grid.rows, grid.columns
    assert len(tour.pairs) == r * (c - 1) + c * (r - 1) + 2 * (r - 1) * (c - 1)
    for p, q in tour.pairs:
        tried, scores = x.copy(), []
        for tried[p], tried[q] in product(range(len(v)), repeat=2):
            scores.append(defined(tried, r, c, v))
        improved = x.copy()
        assert best_pair(grid.board, improved, p, q, tour.gains) == max(scores)
        assert defined(improved, r, c, v) == max(scores)
    assert not grid.board.counts.any() and np.array_equal(grid.board.free, grid.board.scores)


def test_ssx_cuts_once_along_the_rows_or_the_columns():
    grid, rng, xs = (
        Grid.of(2, 3, np.zeros((2, 2))),
        np.random.default_rng(0),
        np.zeros((300, 6), int),
    )
    for child in xs:
        Ssx().cross(grid, np.zeros(6, int), np.ones(6, int), child, rng)
    by_rows = ["011111", "001111", "000111", "000011", "000001"]
    by_columns = ["011111", "011011", "001011", "001001", "000001"]
    assert {"".join(map(str, child)) for child in xs} == {*by_rows, *by_columns}


def test_umd_draws_from_the_values_that_score_or_else_from_all():
    v, rng = np.zeros((6, 6), int), np.random.default_rng(0)
    v[0, 1] = v[2, 0] = 9
    firsts = {}
    for second in 0, 5:
        xs = np.tile(np.array([3, second], np.int32), (600, 1))
        for x in xs:
            Umd(1.0, 1.0, 1.0).mutate(Grid.of(1, 2, v), x, rng)
        firsts[second] = np.bincount(xs[:, 0], minlength=6)
    assert np.flatnonzero(firsts[0]).tolist() == [1, 2]
    assert stats.chisquare(firsts[5]).pvalue > 0.001


def test_umd_mutates_between_its_two_rates():
    grid, rng = Grid.of(10, 10, np.zeros((200, 200))), np.random.default_rng(0)
    xs = grid.blank(60)
    for x in xs:
        Umd(1.0, 0.1, 0.15).mutate(grid, x, rng)
    assert (xs > 0).mean() == pytest.approx(0.125, abs=0.015)
