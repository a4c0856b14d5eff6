import math

import numpy as np
import pytest
from support import Rosenbrock, Spy, climb_from, part, problem_of, run_of

from memopt.core import Real
from memopt.schemes.climbing import stretch

CHAINABLE = ["cmaes", "pycma"]
CMA = ["cmaes", "pycma"]


def search_named(name):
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


@pytest.mark.parametrize("name", CMA)
@pytest.mark.parametrize("case", HARD_CASES)
@pytest.mark.parametrize("upper", [[1], [1, 1, 1], [1, 1e-9, 1e9, 0]])
def test_hard_landscapes_yield_only_points_in_the_box(name, case, upper):
    spy, search, box = Spy(HARD_CASES[case]), search_named(name), Real.box(0, upper, len(upper))
    run = run_of(problem_of(spy, encoding=box), evaluations=1500)
    climb = climb_from(run, search, box.upper * 0.2, 0.5)
    stretch(run, search, climb, 5000)
    assert len(spy.points) == run.evaluations <= 1500
    assert np.all((box.lower <= spy.points) & (spy.points <= box.upper))
    assert climb.pair.fs.min() == min([math.inf, *(v for v in spy.values if math.isfinite(v))])


@pytest.mark.parametrize("name", CMA)
def test_numpys_global_generator_is_left_alone(name):
    before = np.random.get_state()[1:3]
    run, search = run_of(problem_of(Spy(), 1)), search_named(name)
    stretch(run, search, climb_from(run, search, [1.0], 1.0), 100)
    np.testing.assert_equal(np.random.get_state()[1:3], before)
