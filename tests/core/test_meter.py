import numba
import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from support import Watched

from memopt import least_squares, minimize

BOX = [(-5, 5)] * 30


@pytest.fixture
def slow(monkeypatch):
    """Makes each call of a function take an hour, and keeps its point."""
    watched = Watched()
    monkeypatch.setattr("memopt.core.meter.search_clock", lambda: 3600.0 * len(watched.points))

    def slowed(function):
        watched.function = function
        return watched

    return slowed


@pytest.mark.parametrize("sides", [(2, 2), (0, 2000)])
def test_a_time_limit_holds_through_the_probes_of_a_constraint(sides, slow):
    ball = NonlinearConstraint(watched := slow(lambda x: x @ x), *sides)
    result = minimize(np.sum, BOX, constraints=ball, max_seconds=3600 * 20)
    assert result.constr_nfev[0] == len(watched.points) <= 23


def test_time_is_kept_for_a_fits_errors(slow):
    fit = least_squares(slow(lambda x: np.r_[x - 1, x.sum()]), BOX, max_seconds=3600 * 400)
    assert np.isfinite(fit.stderr).all()
    assert 300 < fit.nfev <= 400


def test_errors_that_do_not_fit_the_time_are_left_out(slow):
    fit = least_squares(slow(lambda x: np.r_[x - 1, x.sum()]), BOX, max_seconds=3600 * 10)
    assert np.isnan(fit.stderr).all() and "no time left" in fit.message
    assert fit.nfev <= 11


def test_a_compiled_function_is_metered_as_a_python_one_is():
    def waves(x):
        return x[0] ** 2 + x[1] ** 2 - np.cos(5 * x[0])

    plain, compiled = (minimize(f, BOX[:2], patience=200) for f in (waves, numba.njit(waves)))
    assert compiled.nfev == compiled.history[-1][0] + 200
    assert plain.nfev == plain.history[-1][0] + 200


def test_a_full_log_of_improvements_is_thinned(monkeypatch):
    monkeypatch.setattr("memopt.core.meter.MOST_GAINS", 8)
    result = minimize(watched := Watched(), BOX[:5], x0=[4] * 5, max_evals=300, algo="portfolio")
    assert 4 < len(result.history) <= 8
    assert (result.history[0][0], result.history[-1][1]) == (1, result.fun)
    assert all(watched.values[calls - 1] == f for calls, f in result.history)
