from itertools import product

import numpy as np
import pytest
from scipy import stats
from support import job

from memopt.core import Grid, InputError
from memopt.core.jit.decorators import phase
from memopt.crossover import Ssx
from memopt.encodings.grid.pair_climb import improve_pair
from memopt.local_search import PairClimb
from memopt.mutation import Umd
from memopt.problems import basins, packing

CLEAN = "2 3 4\n0 1 10\n1 0 5\n2 2 7\n3 4 1000\n"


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


def test_the_generator_follows_its_ratio_and_its_seed():
    boards = [
        packing.instances(m=300, ratio=0.1, instance_seed=s)[0].objective.board for s in (0, 0, 1)
    ]
    scores = boards[0].scores[np.triu_indices(301, 1)]
    assert (scores > 0).mean() == pytest.approx(1 - 0.9**2, abs=0.01)
    assert scores.mean() == pytest.approx(2 * 0.1 * 500_000, rel=0.05)
    assert [np.array_equal(boards[0].scores, b.scores) for b in boards[1:]] == [True, False]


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


def read(folder, content):
    (folder / "instance").write_bytes(content if isinstance(content, bytes) else content.encode())
    return packing.instances(str(folder / "instance"))[0]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(" ", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(" ", "; ").replace("1000", "1.0E+03"),
        CLEAN.replace(" ", "\t").encode("utf-16"),
        "# X Y M\n" + CLEAN.replace("7\n", "7 #same value\n\n% more\n") + "0 1 10",
    ],
)
def test_an_instance_file_is_read_however_it_was_saved(content, tmp_path):
    problem = read(tmp_path, content)
    assert [problem.identity[key] for key in "xym"] == [2, 3, 4]
    assert problem.objective.evaluate(np.array([0, 1, 2, 0, 2, 2])) == 10 + 5 + 7
    assert problem.objective.evaluate(np.array([4, 0, 0, 0, 3, 0])) == 1000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("2 3\n", "line 1 .*should be: X Y M"),
        ("2 3 99999999\n", "line 1 .*M = 99999999 .* from 0 to 3000"),
        ("0 3 4\n", "line 1 .*X = 0"),
        (CLEAN + "5 1 2\n", "line 6 .*a = 5 .* from 0 to 4"),
        (CLEAN + "1 0 6\n", r"line 6 .*line 3 gives \(1, 0\) the score 5"),
        (CLEAN + "1 2\n", "line 6 .*2 values"),
        (CLEAN + "1;2;2,5\n", "line 6 .*4 values"),
        (CLEAN + "1 2 -3\n", "line 6 .*v = -3"),
        (CLEAN + "1 2 2.5\n", "line 6 .*v = 2.5"),
    ],
)
def test_a_bad_instance_file_is_refused_with_its_line(content, message, tmp_path):
    with pytest.raises(InputError, match=f"instance,? {message}"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("problem.m=100000", "problem.m=100000 .* from 0 to 3000"),
        ("problem.x=0", "problem.x=0 .* from 1 to 200"),
        ("diversity.ri=1.5", "diversity.ri=1.5 .* from 0 to 1"),
        ("diversity.ri=-0.1", "diversity.ri=-0.1 .* from 0 to 1"),
        ("budget.target=1e9", "no finite budget"),
        ("replacement=worst diversity.ri=0.2", "diversity.ri=0.2 would have no effect"),
        ("diversity._target_=memopt.selection.Random", "does not fit.*fit: falling_threshold"),
        ("scheme.amplitude=49", "at most .* 48"),
        ("mutation.min_rate=0.5", "above mutation.max_rate"),
    ],
)
def test_bad_settings_are_refused(overrides, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        job("algo=multi_dynamic", *overrides.split())


def test_the_basins_are_those_of_equation_1():
    (problem,) = basins.instances()
    values = [problem.objective.evaluate(np.array([x])) for x in (0.0, 2.25, 2.75, 40.0)]
    assert values == pytest.approx([0, 0.2725, 0.2775, 0.4])
    assert problem.gauges(np.array([[0.4], [0.6], [1.4], [39.9]])) == {"basins": 3}


def test_a_generators_key_beside_a_file_is_refused(tmp_path):
    read(tmp_path, CLEAN)
    with pytest.raises(InputError, match=r"problem\.m=9 would have no effect"):
        job("algo=multi", f"problem.path='{tmp_path / 'instance'}'", "problem.m=9")
