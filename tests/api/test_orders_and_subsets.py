"""Variables that have an encoding of their own. Brute force gives the right answers."""

import json
from itertools import combinations, count, pairwise, permutations

import numpy as np
import pytest
from experiment.forking import forked
from scipy.optimize import LinearConstraint, NonlinearConstraint
from support import Watched, results

from memopt import (
    AskTell,
    Choice,
    Float,
    Int,
    Permutation,
    Subset,
    find_optima,
    least_squares,
    minimize,
    plot,
)

RNG = np.random.default_rng(0)
TOWNS = dict(zip("ABCDEFGH", RNG.random((8, 2)), strict=True))
WEIGHTS, PRICES = RNG.uniform(1, 9, (2, 14))


def length(route):
    return sum(np.hypot(*(TOWNS[a] - TOWNS[b])) for a, b in pairwise(route))


def displacement(order):
    return abs(order - np.arange(order.size)).sum()


def watching(seen, function):
    return lambda x: seen.append(x) or function(x)


def test_an_order_comes_in_the_users_labels_and_never_twice():
    first = list("HGFEDCBA")
    result = minimize(watching(seen := [], length), Permutation(TOWNS), x0=first, max_evals=3000)
    assert seen[0] == first and all(sorted(route) == sorted(TOWNS) for route in seen)
    assert len(set(map(tuple, seen))) == len(seen) == result.nfev
    assert result.nfev == 3000
    assert result.fun == length(result.x) == pytest.approx(min(map(length, permutations(TOWNS))))


@pytest.mark.parametrize(
    ("variable", "count"),
    [
        (Permutation(5), 120),
        (Permutation(5, cyclic=True), 24),
        (Subset(7, size=(2, 3)), 56),
        (Subset(6), 64),
        pytest.param({"a": Choice("xyz"), "n": Int(1, 4), "s": Subset(3, 1)}, 36),
    ],
)
def test_a_small_space_is_searched_whole(variable, count):
    result = minimize(watching(seen := [], lambda x: sum(repr(x).encode()) % 17), variable)
    assert len(set(map(repr, seen))) == len(seen) == count
    assert "certain" in result.message


def test_a_constraint_gets_the_subset():
    limit = NonlinearConstraint(lambda s: WEIGHTS[s].sum(), 0, 20)
    loss = watching(seen := [], lambda s: -PRICES[s].sum())
    result = minimize(loss, Subset(14, size=(3, 5)), constraints=limit, max_evals=2000)
    sets = [list(s) for size in (3, 4, 5) for s in combinations(range(14), size)]
    assert result.x.tolist() == max(sets, key=lambda s: PRICES[s].sum() * (WEIGHTS[s].sum() <= 20))
    assert all(3 <= s.size <= 5 and WEIGHTS[s].sum() <= 20 for s in seen)


def test_bits_with_a_fixed_count_spend_the_whole_budget_on_the_function():
    costs, eight = np.random.default_rng(1).random(60), LinearConstraint(np.ones(60), 8, 8)
    bits = {"bounds": [(0, 1)] * 60, "integrality": True, "constraints": eight}
    assert minimize(costs.__matmul__, max_evals=300, **bits).nfev == 300
    result = minimize(watched := Watched(costs.__matmul__), max_evals=3000, **bits)
    assert (np.sum(watched.points, axis=1) == 8).all()
    assert result.nfev == 3000
    assert result.x.dtype == float and result.fun == pytest.approx(np.sort(costs)[:8].sum())


@pytest.mark.parametrize("options", [{"algo": "auto"}, {"overrides": ["scheme.reward=0"]}])
def test_bits_still_take_the_algorithms_of_a_box(options):
    assert minimize(np.sum, [(0, 1)] * 12, integrality=True, max_evals=500, **options).fun == 0


def test_a_dict_mixes_all_kinds():
    space = {"order": Permutation(6), "few": Subset("abcde", 2), "c": Choice([len, min, max])}
    space |= {"x": Float(1e-3, 10, log=True), "n": Int(-9, 9), "fixed": [1, 2, 3]}

    def loss(p):
        wrong = displacement(p["order"]) + len({"b", "e"} - set(p["few"])) + p["c"](p["fixed"])
        return wrong + np.log(p["x"] / 0.02) ** 2 + abs(p["n"] - 4)

    best = minimize(loss, space, max_evals=4000).x
    assert (best["order"].tolist(), best["few"]) == (list(range(6)), ["b", "e"])
    assert (best["c"], best["n"], best["x"]) == (min, 4, pytest.approx(0.02, rel=1e-3))


def test_workers_ask_and_tell_and_a_checkpoint_change_no_order(tmp_path):
    options, calls = {"bounds": Permutation(TOWNS), "max_evals": 400}, count()
    plain, search = minimize(length, **options), AskTell(**options)
    while not search.done:
        routes = search.ask()[::-1]
        search.tell(list(map(length, routes)), routes)
    saved = options | {"checkpoint": tmp_path / "run"}
    with pytest.raises(ZeroDivisionError):
        minimize(lambda route: length(route) / 1 if next(calls) < 250 else 1 / 0, **saved)
    resumed = minimize(watching(rest := [], length), **saved)
    assert len(rest) == 150 + 1
    for result in search.result(), resumed, minimize(length, workers=map, **options):
        assert (result.x, result.history) == (plain.x, plain.history)


def test_all_the_best_subsets_are_found_and_drawn():
    items = [3, 34, 4, 12, 5, 2, 21, 8, 17, 1]
    result = find_optima(lambda s: abs(sum(s) - 40), Subset(items, size=3), within=0)
    expected = [list(s) for s in combinations(items, 3) if sum(s) == 40]
    assert sorted(result.xl) == sorted(expected)
    assert "34" in {text.get_text() for text in plot(result).axes[1].texts}


def test_a_fit_chooses_its_terms_and_has_errors_for_its_numbers():
    table = np.random.default_rng(2).normal(size=(50, 9))
    readings = 2.5 * table[:, [1, 6]].sum(axis=1) + np.random.default_rng(3).normal(0, 0.1, 50)
    fit = least_squares(
        lambda p: p["gain"] * table[:, p["terms"]].sum(axis=1) - readings,
        {"terms": Subset(9, 2), "gain": (0, 9)},
        max_evals=1500,
    )
    column = table[:, [1, 6]].sum(axis=1)
    (gain,), (squares,), *_ = np.linalg.lstsq(column[:, None], readings)
    assert (fit.x["terms"].tolist(), fit.x["gain"]) == ([1, 6], pytest.approx(gain, rel=1e-3))
    assert fit.stderr["gain"] == pytest.approx((squares / 49 / (column @ column)) ** 0.5, rel=0.01)


@pytest.mark.slow
def test_a_noisy_order_is_valued_by_fresh_calls():
    rng = np.random.default_rng(0)
    result = minimize(
        lambda x: displacement(x) + rng.normal(), Permutation(7), noisy=True, max_evals=4000
    )
    assert result.x.tolist() == list(range(7))
    assert abs(result.fun) < 4 * result.fun_stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "algo", ["rma_archive", "ma_ls_chains_cma", "rcma_xhc", "sma", "multi_dynamic"]
)
def test_each_papers_algorithm_takes_an_order_with_no_operator_named(algo):
    result = minimize(watched := Watched(displacement), Permutation(12), algo=algo, max_evals=6000)
    assert (np.sort(watched.points) == np.arange(12)).all()
    assert result.fun <= 4  # A random order has 48 on average.


@pytest.mark.slow
def test_a_job_takes_variables_from_yaml_and_writes_its_answer_in_their_labels(tmp_path):
    (tmp_path / "mine.py").write_text("def f(p): return p['route'].index('c') + abs(p['n'] - 2)")
    route = "route:{_target_:memopt.Permutation,items:[a,b,c,d]}"
    bounds = f"problem.bounds={{{route},n:{{_target_:memopt.Int,low:1,high:5}}}}"
    words = ["problem=custom", "problem.objective=mine.f", bounds, "budget.evaluations=300"]
    done = forked(tmp_path, *words, "call=minimize", "hydra.run.dir=out")
    assert done.returncode == 0, done.stderr
    (run,) = results(tmp_path)
    assert (run["best_x"]["route"][0], run["best_x"]["n"]) == ("c", 2)
    assert json.loads((tmp_path / "out" / "job.json").read_text())["status"] == "FINISHED"
    assert "Warning" not in done.stderr
    assert forked(tmp_path, "out", module="memopt.report").returncode == 0
