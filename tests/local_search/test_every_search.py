import math
import weakref
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import minimize
from support import Rosenbrock, Spy, climb_from, part, problem_of, run_of

from memopt.core import Real, component
from memopt.crossover import Pbx
from memopt.schemes.common.climbing import stretch

CHAINABLE = ["cmaes", "pycma", "mts_ls2", "mts_ls2 together", "solis_wets", "xhc"]
CHAINABLE += ["nelder_mead", "lbfgsb", "quasi_newton", "axes", "bfgs", "sqp", "lines", "lq_cmaes"]
CHAINABLE += ["gradient_lbfgs", "gradient_projection", "axis_steps"]
CMA = ["cmaes", "pycma"]


def search_named(name):
    if name == "xhc":
        return part("local_search", name, crossover=Pbx(1.0))
    if name.startswith("mts_ls2"):
        return part("local_search", "mts_ls2", together=name.endswith("together"))
    return part("local_search", name)


@pytest.mark.parametrize("name", CHAINABLE)
@pytest.mark.parametrize("stretches", [[1] * 420, [7] * 60, [140] * 3])
def test_many_stretches_end_exactly_where_one_long_one_does(name, stretches):
    ends = []
    for plan in stretches, [420]:
        run, search = run_of(problem_of(Rosenbrock(), 5)), search_named(name)
        climb = climb_from(run, search, np.full(5, 3.0), 1.0)
        first = climb.value()
        for evaluations in plan:
            stretch(run, search, climb, evaluations)
        assert climb.value() < first
        ends.append((climb.pair.xs.tolist(), climb.value(), run.evaluations, run.rng.random()))
    assert ends[0] == ends[1]


@pytest.mark.parametrize("name", CMA)
@pytest.mark.parametrize("dim", [1, 2, 6])
def test_cmaes_reaches_an_optimum_in_a_corner(name, dim):
    spy, search = Spy(lambda x: x.sum()), search_named(name)
    run = run_of(problem_of(spy, dim, 0, 1), evaluations=6000, target=1e-9)
    stretch(run, search, climb_from(run, search, np.full(dim, 0.6), 0.4), 6000)
    assert run.stop_reason == "target"
    assert np.min(spy.points) >= 0 and np.max(spy.points) <= 1


def noise(rng=np.random.default_rng(0)):  # noqa: B008
    return rng.random()


HARD_CASES = {
    "flat": lambda x: 1.0,
    "noise": lambda x: noise(),
    "nan": lambda x: math.nan if x[0] > 0.3 else float(x @ x),
    "all nan": lambda x: math.nan,
    "one variable matters": lambda x: (x[0] - 0.25) ** 2,
    "one direction matters": lambda x: abs(x.sum() - 1),
}


@pytest.mark.parametrize("name", CHAINABLE)
@pytest.mark.parametrize("case", HARD_CASES)
@pytest.mark.parametrize("upper", [[1], [1, 1, 1], [1, 1e-9, 1e9, 0]])
def test_hard_landscapes_yield_only_points_in_the_box(name, case, upper):
    spy, search, box = Spy(HARD_CASES[case]), search_named(name), Real.box(0, upper, len(upper))
    run = run_of(problem_of(spy, encoding=box), evaluations=1500)
    climb = climb_from(run, search, box.upper * 0.2, 0.5)
    stretch(run, search, climb, 5000)
    assert len(spy.points) == run.evaluations <= 1500
    assert np.all((box.lower <= spy.points) & (spy.points <= box.upper))
    finite = [value for value in spy.values if math.isfinite(value)]
    assert run.evaluator.tally["best"] == min(finite, default=math.inf)
    assert climb.value() in (finite or [math.inf])


@pytest.mark.parametrize("name", CHAINABLE)
def test_numpys_global_generator_is_left_alone(name):
    before = np.random.get_state()[1:3]
    run, search = run_of(problem_of(Spy(), 1)), search_named(name)
    stretch(run, search, climb_from(run, search, [1.0], 1.0), 100)
    np.testing.assert_equal(np.random.get_state()[1:3], before)


@pytest.mark.parametrize("name", [name for name in CHAINABLE if name not in ("xhc", "axes")])
def test_a_sphere_is_solved(name):
    run, search = run_of(problem_of(Spy(), 5), evaluations=3000, target=1e-10), search_named(name)
    stretch(run, search, climb_from(run, search, [3, -2, 1, 0.5, 4], 2.0), 3000)
    assert run.stop_reason == "target"


@pytest.mark.parametrize("case", ["flat", "noise", "all nan", "one direction matters"])
@pytest.mark.parametrize("bounded", [True, False])
def test_cmaes_stays_finite_however_long_it_runs(case, bounded):
    objective = Degenerate(["flat", "noise", "all nan", "one direction matters"].index(case))
    search, box = search_named("cmaes"), Real.box(-5, 5, 4, bounded)
    run = run_of(problem_of(objective, encoding=box), evaluations=400_000)
    climb = climb_from(run, search, np.ones(4), 1.0)
    stretch(run, search, climb, 400_000)
    assert all(np.isfinite(getattr(climb.memory, name)).all() for name in ("xs", "mean", "factor"))


@component
class Degenerate(NamedTuple):
    case: int

    def evaluate(self, x):
        return (1.0, math.sin(1e12 * x[0]), math.nan, abs(x.sum()))[self.case]


def test_scipys_nelder_mead_sees_the_points_that_it_would_see_alone():
    ours, alone = (
        Spy(lambda x: (x[0] - 0.0123) ** 2 + math.pi * (x[1] + 0.0456) ** 2) for _ in range(2)
    )
    search = search_named("nelder_mead")
    run = run_of(problem_of(ours, 2, -0.5, 0.5))
    climb = climb_from(run, search, [0.2, 0.1], 0.4)
    for _ in range(8):
        stretch(run, search, climb, 5)
    options = {"initial_simplex": [[0.2, 0.1], [0.3, 0.1], [0.2, 0.2]], "maxfev": 41}
    minimize(alone.evaluate, [0.2, 0.1], method="Nelder-Mead", options=options)
    np.testing.assert_allclose(ours.points[2:], alone.points[1:], atol=1e-12)


def test_a_dropped_scipy_search_is_freed():
    run, search = run_of(problem_of(Spy())), search_named("lbfgsb")
    climb = climb_from(run, search, [1, 2, 3], 1.0)
    stretch(run, search, climb, 2)
    paused = weakref.ref(climb.memory.search)
    del climb
    assert paused() is None


@pytest.mark.parametrize(("together", "moved"), [(False, 1), (True, 2)])
def test_mts_ls2_tries_a_step_then_half_of_it_backwards_and_then_halves_it(together, moved):
    spy = Spy()
    search = part("local_search", "mts_ls2", step=1, share=0.25, together=together)
    run = run_of(problem_of(spy, 8))
    stretch(run, search, climb_from(run, search, np.zeros(8), 1.0), 18)
    moves = np.array(spy.points[2:])
    assert np.all(np.count_nonzero(moves, axis=1) == moved)
    np.testing.assert_allclose(moves[1::2], -moves[::2] / 2)
    np.testing.assert_allclose(np.abs(moves[[0, 14, 16]]).max(axis=1), [1, 1, 0.5])


@pytest.mark.parametrize("survivors", [1, 2])
def test_xhc_lets_the_best_offspring_challenge_the_worse_parent(survivors):
    spy = Spy()
    search = part("local_search", "xhc", crossover=Pbx(1.0), offspring=9, survivors=survivors)
    run = run_of(problem_of(spy))
    climb = climb_from(run, search, [3, 3, 3], 2.0)
    stretch(run, search, climb, 9)
    parents, offspring = spy.values[:2], sorted(spy.values[2:])
    assert offspring[1] < min(parents)
    assert sorted(climb.pair.fs) == sorted(parents + offspring[:survivors])[:2]


def test_mts_ls2_leaves_a_basin_once_its_step_no_longer_matters():
    def rastrigin(x):
        return float(np.sum(x * x + 10 - 10 * np.cos(2 * np.pi * x)))

    run, search = run_of(problem_of(Spy(rastrigin), 4), evaluations=2000), search_named("mts_ls2")
    climb = climb_from(run, search, [0, 0, 1, 0], 0.01)
    stretch(run, search, climb, 2000)
    assert climb.value() < 1e-9


@pytest.mark.parametrize("dim", [1, 2, 10, 100])
def test_quasi_newton_ends_where_scipys_does_at_a_like_cost(dim):
    """The optimum is on some of the bounds."""
    rng = np.random.default_rng(dim)
    matrix, centre = (
        np.eye(dim) + rng.normal(size=(dim, dim)) / dim**0.5 / 3,
        rng.uniform(-8, 8, dim),
    )

    def bowl(x):
        return float(np.sum((matrix @ (x - centre)) ** 2))

    theirs = minimize(bowl, np.zeros(dim), bounds=[(-5, 5)] * dim, tol=1e-14)
    run, search = (
        run_of(problem_of(Spy(bowl), dim, evaluations=10**6)),
        search_named("quasi_newton"),
    )
    stretch(run, search, climb := climb_from(run, search, np.zeros(dim), 1.0), 10**6)
    assert climb.value() == pytest.approx(theirs.fun, abs=1e-9)
    assert run.evaluations < 100 + 5 * theirs.nfev


def test_axes_finds_the_right_basin_along_each():
    def rastrigin(x):
        return float(np.sum(x * x - 10 * np.cos(2 * np.pi * x)))

    run, search = (
        run_of(problem_of(Spy(rastrigin), 6, evaluations=10**6)),
        part("local_search", "axes", sweeps=60),
    )
    stretch(run, search, climb := climb_from(run, search, np.full(6, 4.0), 1.0), 10**6)
    assert np.abs(climb.pair.xs[0]).max() < 0.01 and run.evaluations == 2 + 60 * 6 * 8
