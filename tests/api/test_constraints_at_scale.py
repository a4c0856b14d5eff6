"""Constraints on many variables, on both sides of each size at which the algorithm changes."""

import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint

from memopt import find_optima, minimize
from memopt.local_search.constrained import quadratic
from memopt.local_search.constrained.polyhedron import Polyhedron

THOUSAND = pytest.param(1000, marks=pytest.mark.slow)


def assert_reaches(best, function, bounds, constraints, **more):
    target, max_evals = best + 1e-6 * abs(best), 100 * len(bounds)
    result = minimize(
        function, bounds, constraints=constraints, target=target, max_evals=max_evals, **more
    )
    assert result.fun == pytest.approx(best, rel=1e-6)
    assert result.maxcv == 0
    return result


@pytest.mark.parametrize("dim", [50, 51, 300, 301, 1000])
def test_one_linear_inequality(dim):
    half = LinearConstraint(np.ones(dim), dim / 2)
    assert_reaches(dim / 4, lambda x: x @ x, [(-5, 5)] * dim, half)


@pytest.mark.parametrize("dim", [60, 1000])
def test_a_linear_program_gives_what_linprog_does(dim):
    rng = np.random.default_rng(dim)
    costs, matrix = rng.normal(size=dim), rng.normal(size=(6, dim))
    sides = matrix @ rng.random(dim)
    best = optimize.linprog(costs, matrix[2:], sides[2:], matrix[:2], sides[:2], (0, 1)).fun
    limits = LinearConstraint(matrix, np.r_[sides[:2], [-np.inf] * 4], sides)
    assert_reaches(best, lambda x: costs @ x, [(0, 1)] * dim, limits)


@pytest.mark.parametrize("side", [5, 1e9])
def test_a_plane_is_lowest_on_a_ball_against_its_gradient(side):
    costs, ball = np.sin(np.arange(301)), {"type": "ineq", "fun": lambda x: 1 - x @ x}
    assert_reaches(-np.linalg.norm(costs), lambda x: costs @ x, [(-side, side)] * 301, ball)


def mixture(dim):
    """Of every kind, with a third of the bounds active. It is built from its KKT conditions."""
    rng = np.random.default_rng(dim)
    best, rows = rng.normal(size=dim).clip(-1, 1), rng.normal(size=(3, dim))
    push = rows[0] + rows[1] / 2 + 0.6 * best + np.exp(best) / 10 + best * (abs(best) == 1)
    weights, at = np.logspace(0, 1, dim), rows @ best
    centre = best + push / (2 * weights)
    limits = [
        LinearConstraint(rows, [at[0], -np.inf, -np.inf], at + np.array([0, 0, 5])),
        NonlinearConstraint(lambda x: x @ x, best @ best, best @ best),
        {"type": "ineq", "fun": lambda x: np.exp(best).sum() - np.exp(x).sum()},
    ]
    return best, lambda x: weights @ (x - centre) ** 2, lambda x: 2 * weights * (x - centre), limits


@pytest.mark.parametrize("dim", [80, pytest.param(300, marks=pytest.mark.slow), THOUSAND])
def test_curved_and_linear_equalities_and_inequalities_with_bounds(dim):
    best, function, _, limits = mixture(dim)
    assert_reaches(function(best), function, [(-1, 1)] * dim, limits)


def test_a_gradient_takes_the_place_of_differences():
    best, function, gradient, limits = mixture(301)
    assert (
        assert_reaches(function(best), function, [(-1, 1)] * 301, limits, jac=gradient).nfev < 900
    )


@pytest.mark.parametrize("dim", [60, 301, THOUSAND])
def test_find_optima_returns_the_one_minimum(dim):
    half = LinearConstraint(np.ones(dim), dim / 2)
    result = find_optima(lambda x: x @ x, [(-5, 5)] * dim, constraints=half, max_evals=40 * dim)
    assert result.funl == pytest.approx([dim / 4])


@pytest.mark.parametrize("seed", range(30))
def test_the_nearest_point_is_that_of_the_dense_program(seed):
    rng = np.random.default_rng(seed)
    rows, target = rng.normal(size=(5, 12)), rng.normal(size=12) * 10 ** rng.uniform(0, 3)
    rows[4] = rows[3] if seed % 3 == 0 else rows[4]
    middle = rows @ rng.uniform(-1, 1, 12)
    lower, upper = middle - np.r_[0, np.inf, rng.random(3)], middle + np.r_[0, rng.random(4)]
    steps = Polyhedron(rows, lower, upper, -np.ones(12), np.ones(12))
    dense = quadratic.solve(*steps.as_rows(), np.eye(12), -target)[0]
    assert steps.nearest(target)[0] == pytest.approx(dense, abs=1e-6)
