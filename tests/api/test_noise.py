import numba
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen
from support import Watched, himmelblau

from memopt import find_optima, minimize
from memopt.core import InputWarning

BOX = [(-5, 5)] * 5


def bowl(x):
    return np.sum((x - 0.3) ** 2)


def with_noise(function, deviation, seed=0):
    rng = np.random.default_rng(seed)
    return Watched(lambda x: function(x) + deviation * rng.normal())


def test_it_returns_what_is_truly_low_and_an_estimate_that_holds_its_error():
    errors, scores = [], []
    for seed in range(12):
        noisy = with_noise(bowl, 1, seed)
        result = minimize(noisy, BOX, noisy=True, max_evals=10_000, seed=seed)
        assert result.success and result.nfev == len(noisy.values) <= 10_000
        errors.append(bowl(result.x))
        scores.append((result.fun - errors[-1]) / result.fun_stderr)
    assert np.mean(errors) < 0.02  # The best of cma's means, with a population of 100.
    assert abs(np.mean(scores)) < 3 / np.sqrt(12) and 0.5 < np.std(scores) < 1.6


def test_the_estimate_is_the_mean_of_the_last_calls():
    result = minimize(noisy := with_noise(bowl, 1), BOX, noisy=True, max_evals=2000)
    fresh = np.array(noisy.values[-round((1 / result.fun_stderr) ** 2 / 4) :])
    assert np.array_equal(noisy.points[-fresh.size :], [result.x] * fresh.size)
    assert result.fun > min(noisy.values) + 2


@pytest.mark.parametrize(
    ("function", "deviation", "most"),
    [(rosen, 1e-3, 0.01), (bowl, 0, 1e-12), (lambda x: abs(x - 1).sum(), 0.1, 0.05)],
)
def test_slight_noise_and_other_shapes(function, deviation, most):
    result = minimize(with_noise(function, deviation), BOX[:3], noisy=True, max_evals=10_000)
    assert function(result.x) < most


def test_a_lucky_value_reaches_no_target():
    result = minimize(with_noise(bowl, 1), BOX, noisy=True, target=-1, max_evals=3000)
    assert not result.success and "not reached" in result.message and result.nfev > 2900


def test_constraints_and_whole_numbers_hold_under_noise():
    options = {"constraints": LinearConstraint([1, 0, 0], lb=1), "integrality": [0, 0, 1]}
    result = minimize(with_noise(bowl, 0.1), BOX[:3], noisy=True, max_evals=5000, **options)
    assert result.maxcv == 0 and result.x == pytest.approx([1, 0.3, 0], abs=0.1)


@pytest.mark.parametrize("evaluations", [1, 2, 9, 60, 300])
def test_a_small_budget_is_kept(evaluations):
    result = minimize(noisy := with_noise(bowl, 1), BOX, noisy=True, max_evals=evaluations)
    assert result.nfev == len(noisy.values) <= evaluations
    assert np.isfinite(result.fun_stderr) or "one noisy value" in result.message or evaluations < 10


def test_all_minima_under_noise():
    result = find_optima(with_noise(himmelblau, 1), [(-6, 6)] * 2, noisy=True)
    assert len(result.xl) == 4 and max(map(himmelblau, result.xl)) < 0.1


@pytest.mark.parametrize("call", [minimize, find_optima])
def test_without_the_flag_two_values_at_one_point_get_a_warning(call):
    @numba.njit
    def simulate(x):
        return x[0] ** 2 + 0.1 * np.random.normal()

    for function, name in (with_noise(bowl, 0.1), "fun"), (simulate, "simulate"):
        with pytest.warns(InputWarning, match=f"{name} gave two values .* noisy=True"):
            assert "noisy=True" in call(function, BOX, max_evals=1000).message


@pytest.mark.parametrize(
    ("limits", "least"),
    [
        ({"type": "ineq", "fun": lambda x: 1 - x[0] - x[1]}, 8),
        (LinearConstraint([[1, 1, 0], [0, 0, 1]], [1, 2], [1, np.inf]), 9),
        (NonlinearConstraint(lambda x: x @ x, 0, 4), (14**0.5 - 2) ** 2),
    ],
)
def test_a_noisy_minimum_is_found_on_its_active_constraint(limits, least):
    def gap(seed):
        noise, centre = np.random.default_rng(seed), np.array([3, 2, 1])
        result = minimize(
            lambda x: np.sum((x - centre) ** 2) + noise.normal(),
            [(-5, 5)] * 3,
            constraints=limits,
            noisy=True,
            max_evals=4000,
            seed=seed,
        )
        assert result.maxcv == 0
        return np.sum((result.x - centre) ** 2) - least

    assert np.median([gap(seed) for seed in range(3)]) < 0.05
