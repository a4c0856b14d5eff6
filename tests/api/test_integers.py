from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from support import Watched

from memopt import AskTell, find_optima, minimize
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.objective import remembered

TABLE = np.random.default_rng(0).permutation(125).reshape(5, 5, 5)
BOX = [(0, 4)] * 3


def lookup(x):
    return TABLE[tuple(x.astype(int))]


def distinct(points):
    return len(np.unique(points, axis=0)) == len(points)


@pytest.mark.parametrize("algo", [None, "sma", "rma_archive"])
@pytest.mark.parametrize("evaluations", [None, 125, 126])
def test_a_space_that_fits_the_budget_is_searched_whole_and_once(evaluations, algo):
    result = minimize(
        watched := Watched(lookup), BOX, integrality=True, max_evals=evaluations, algo=algo
    )
    assert result.nfev == len(watched.points) == 125 and distinct(watched.points)
    assert result.success and result.fun == 0 and "certain" in result.message


@pytest.mark.parametrize("call", [minimize, find_optima])
@pytest.mark.parametrize("workers", [1, map])
def test_a_larger_space_is_not_called_certain_and_no_point_comes_twice(call, workers):
    watched = Watched(lambda x: np.sum((x - 7.2) ** 2))
    result = call(watched, [(0, 20)] * 4, integrality=True, max_evals=2000, workers=workers)
    assert 1500 < result.nfev == len(watched.points) <= 2000 and distinct(watched.points)
    assert result.x.tolist() == [7] * 4 and "certain" not in result.message


def test_no_point_is_handed_out_twice():
    search, asked = AskTell(BOX, integrality=True, max_evals=100), []
    while not search.done:
        asked += list(points := search.ask())
        search.tell(list(map(lookup, points)))
    assert distinct(asked) and search.result().nfev == len(asked) <= 100


def test_all_minima_of_a_table_are_those_of_brute_force():
    def is_minimum(x):
        near = (np.clip(np.add(x, d), 0, 4) for d in np.vstack([np.eye(3), -np.eye(3)]))
        return all(lookup(y) >= TABLE[x] for y in near)

    expected = sorted(filter(is_minimum, product(range(5), repeat=3)), key=TABLE.__getitem__)
    assert list(map(tuple, find_optima(lookup, BOX, integrality=True).xl)) == expected
    steps = find_optima(lambda x: [3, 2, 2, 1, 1, 4, 2, 2][int(x[0])], [(0, 7)], integrality=True)
    assert steps.funl.tolist() == [1, 2]


@pytest.mark.parametrize("side", [(7, 7), (7, np.inf)])
def test_the_certain_minimum_is_the_best_feasible_point(side):
    best = min(TABLE[x] for x in product(range(5), repeat=3) if side[0] <= sum(x) <= side[1])
    result = minimize(lookup, BOX, integrality=True, constraints=LinearConstraint([1, 1, 1], *side))
    assert result.fun == best and "certain" in result.message


def test_memory_stays_within_its_bound(monkeypatch):
    monkeypatch.setattr(remembered, "MEMORY_BYTES", 200 * (8 * 4 + remembered.ENTRY_BYTES))
    search, most = AskTell([(0, 20)] * 4, integrality=True, max_evals=1000), 0
    while not search.done:
        search.tell([x @ x for x in search.ask()])
        most = max(most, len(search._call.run.caller.wrappers.with_state["known"].known))
    assert 150 < most < 300 and search.result().fun == 0


def test_a_resumed_call_remembers_its_points(tmp_path, monkeypatch):
    monkeypatch.setattr(Checkpoint, "is_due", lambda self, pauses=1: pauses == 1)
    options = {"integrality": True, "max_evals": 1000}
    minimize(whole := Watched(np.sum), [(0, 9)] * 4, **options)
    points, options["checkpoint"] = [], tmp_path / "run"

    def fails(x):
        return np.sum(x) if len(points.append(x) or points) != 601 else 1 / 0

    with pytest.raises(ZeroDivisionError):
        minimize(fails, [(0, 9)] * 4, **options)
    minimize(fails, [(0, 9)] * 4, **options)
    assert np.array_equal(points[:600] + points[602:], whole.points)
