"""Wide bounds, open sides, and variables that span many decades."""

import math

import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen
from support import Watched, himmelblau

from memopt import find_optima, minimize, scipy_method
from memopt.objective.space import Space, decoded, encoded


@pytest.mark.parametrize("side", [1e6, 1e30, 1e150, None])
@pytest.mark.parametrize("x0", [[0, 0], [-1.2, 1], None])
def test_rosenbrocks_valley_is_followed_in_any_box(side, x0):
    with np.errstate(over="ignore"):
        result = minimize(rosen, [(side and -side, side)] * 2, x0=x0)
    assert result.success and result.x == pytest.approx([1, 1], abs=1e-4)


@pytest.mark.parametrize(("dim", "evaluations"), [(2, 100), (10, 400), (301, 20_000)])
def test_a_descent_from_x0_does_not_wait_for_the_box(dim, evaluations):
    box, x0 = [(-1e30, 1e30)] * dim, np.ones(dim)
    assert minimize(lambda x: np.sum((x - 3) ** 2), box, x0=x0, max_evals=evaluations).fun < 1e-8


@pytest.mark.parametrize("box", [(-1e12, 1e12), (0, 1e20), (0, None)])
def test_kinks_and_ripples_are_resolved_in_a_wide_box(box):
    centre = np.array([1.5, 0.25, 3])
    assert minimize(lambda x: abs(x - centre).max(), [box] * 3).fun < 1e-7
    ripples = minimize(lambda x: np.sum((x - centre) ** 2 - np.cos(9 * (x - centre))), [box] * 3)
    assert ripples.fun == pytest.approx(-3)


@pytest.mark.parametrize(
    ("bounds", "best"),
    [
        ([(None, None), (None, None)], [-7e5, 3]),
        ([(0, None), (None, 1)], [0, 1]),
        ([(-math.inf, -1e6), (2, 2)], [-1e6, 2]),
        (Bounds([-np.inf, 5], np.inf), [-7e5, 5]),
    ],
)
def test_a_side_may_be_open(bounds, best):
    result = minimize(watched := Watched(lambda x: np.sum((x - [-7e5, 3]) ** 2)), bounds)
    assert result.success and result.x == pytest.approx(best, abs=0.01, rel=1e-7)
    assert np.isfinite(watched.points).all()


def test_with_x0_no_bounds_are_needed_and_it_comes_first_exactly():
    result = minimize(watched := Watched(rosen), x0=[1 / 3, -1e5, 0])
    assert watched.points[0].tolist() == [1 / 3, -1e5, 0] and result.fun < 1e-8
    assert optimize.minimize(rosen, [0, 0], method=scipy_method).fun < 1e-8


def test_a_value_that_falls_without_end_is_no_success():
    result = minimize(lambda x: x[1] ** 2 - x[0], [(0, None), (-1, 1)])
    assert not result.success and result.status and "without end: x[0]" in result.message


def test_an_open_sides_tail_decodes_as_it_encodes():
    space, xs = Space.of([(None, None)]), np.array([[-1e30], [-20], [0], [3], [16.5], [1e9]])
    np.testing.assert_allclose(decoded(space, encoded(space, xs)), xs, rtol=1e-12)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("rate", "top"), [(3.52e-16, 1e-9), (2e-3, 1e8), (1e-12, None)])
def test_a_rate_is_found_on_whichever_decade_it_lies(rate, top, seed):
    doses = np.linspace(0, 2, 8) / rate
    signal = 5100 + 2300 * np.exp(-rate * doses)

    def misfit(p):
        return np.sum((p[2] + p[1] * np.exp(-p[0] * doses) - signal) ** 2)

    result = minimize(misfit, [(0, top), (0, 1e4), (0, 1e4)], seed=seed)
    assert result.x == pytest.approx([rate, 2300, 5100], rel=1e-4, abs=0)


def test_roots_on_seven_decades_are_seven_minima():
    result = find_optima(lambda x: np.sin(np.pi * np.log10(x[0])) ** 2, [(5e-4, 2e3)])
    assert np.sort(result.xl[result.funl < 1e-8, 0]) == pytest.approx(
        10.0 ** np.arange(-3, 4), rel=1e-3
    )


@pytest.mark.parametrize("side", [1e6, 1e20, None])
def test_all_minima_are_told_apart_in_a_wide_box(side):
    result = find_optima(himmelblau, [(side and -side, side)] * 2)
    assert len(result.xl) == 4 and result.funl.max() < 1e-8


@pytest.mark.parametrize("side", [1e9, None])
@pytest.mark.parametrize(
    "constraint",
    [
        LinearConstraint([1, 1], 2, 2),
        LinearConstraint([1, 1], 1, 2),
        NonlinearConstraint(lambda x: x @ x, 2, 2),
        {"type": "ineq", "fun": lambda x: 2 - x @ x},
    ],
)
def test_constraints_hold_in_a_wide_box(constraint, side):
    box = [(side and -side, side)] * 2
    result = minimize(lambda x: np.sum((x - 3) ** 2), box, constraints=constraint, max_evals=4000)
    assert result.success and result.x == pytest.approx([1, 1], abs=1e-4)
