import numpy as np
import pytest

from memopt.core import Real
from memopt.local_search.common.differences import (
    AS_SIGNED,
    FORWARD,
    INWARD,
    Step,
    gradient_within,
    place_probes,
    probes_along,
    rise_and_run,
    slopes_along,
)

BOUNDS = np.zeros(3), np.full(3, 8.0)


@pytest.mark.parametrize(
    ("side", "ends"), [(FORWARD, [2, 7, 6.5]), (INWARD, [2, 5, 6.5]), (AS_SIGNED, [2, 7, 8])]
)
def test_each_probe_moves_one_variable_to_its_side_within_the_bounds(side, ends):
    x = np.array([1, 6, 7.5])
    probes = probes_along(np.arange(3), x, np.ones(3), BOUNDS, side)
    np.testing.assert_array_equal(probes, np.where(np.eye(3), ends, x))


def test_the_slopes_are_the_columns_of_the_jacobian_on_a_bound_too():
    def function(x):
        return np.array([x[0] * x[2], x[1] + np.sin(x[0]), x[2] ** 2])

    x, axes = np.array([0, 2, 8.0]), np.array([0, 2])
    probes = probes_along(axes, x, Step(1e-8, 1e-8).length(x, 1.0)[axes], BOUNDS)
    slopes = slopes_along(axes, x, function(x), probes, [function(probe) for probe in probes])
    np.testing.assert_allclose(slopes, [[8, 0], [1, 0], [0, 16]], atol=1e-6)


@pytest.mark.parametrize(("sides", "slope"), [(1, 6.5), (2, 6)])
def test_only_a_central_difference_is_exact_on_a_parabola(sides, slope):
    x, probes = np.array([1, 3.0]), np.zeros((sides, 2))
    place_probes(Real.box(0, 8, 2), x, 1, 0.5, probes)
    rise, run = rise_and_run(x, x @ x, 1, probes, (probes**2).sum(axis=1))
    assert rise / run == slope


def test_a_step_is_not_lost_in_rounding_a_large_variable():
    assert 1e12 + Step(1e-7, 1e-11).length(1e12, 1.0) > 1e12


def test_a_gradient_from_oblique_probes_ignores_one_that_failed():
    moves, gradient = np.array([[1, 1, 0], [1, -2, 0], [0, 1, 0.0]]), np.array([3, -1, 5])
    fs = np.append(7 + moves[:2] @ gradient, np.inf)
    np.testing.assert_allclose(gradient_within(np.eye(3)[:, :2], moves, 7, fs), [3, -1, 0])
