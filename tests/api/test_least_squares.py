from itertools import count

import numpy as np
import pytest
from scipy import optimize
from support import Watched

from memopt import least_squares
from memopt.core import InputError

TIMES = np.linspace(0, 4, 40)
BOX = [(0, 100), (0, 50), (-10, 10)]


def decay(t, height, rate, level):
    return height * np.exp(-rate * t) + level


READINGS = decay(TIMES, 3, 1.3, 0.5) + np.random.default_rng(0).normal(0, 0.05, TIMES.size)


def misfit(p):
    return decay(TIMES, *p) - READINGS


def test_the_fit_and_its_errors_are_those_of_curve_fit():
    best, covariance = optimize.curve_fit(decay, TIMES, READINGS, [3, 1, 0], xtol=1e-14, ftol=1e-14)
    fit = least_squares(watched := Watched(misfit), BOX, max_evals=500)
    assert fit.success and fit.nfev == len(watched.points) <= 500
    assert fit.x == pytest.approx(best) and np.array_equal(fit.fun, misfit(fit.x))
    assert fit.cost == pytest.approx(fit.fun @ fit.fun / 2, rel=1e-14)
    np.testing.assert_allclose(fit.covariance, covariance, rtol=1e-5)
    assert fit.stderr == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-5)
    assert fit.jac[:, 0] == pytest.approx(np.exp(-fit.x[1] * TIMES))


def test_nists_boxbod_has_its_certified_values():
    """From the Statistical Reference Datasets, after Box, Hunter and Hunter (1978)."""
    days, demand = np.array([1, 2, 3, 5, 7, 10]), np.array([109, 149, 149, 191, 213, 224])
    fit = least_squares(
        lambda b: b[0] * (1 - np.exp(-b[1] * days)) - demand, [(0, 2138), (0, 10)], max_evals=4000
    )
    assert [*fit.x, 2 * fit.cost] == pytest.approx([213.80940889, 0.54723748542, 1168.0088766])
    assert fit.stderr == pytest.approx([12.354515176, 0.10455993237])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_two_peaks_on_a_slope_are_fitted_within_generous_bounds(seed):
    times, truth = np.arange(100.0), np.array([50, 0.02, 40, 30, 7, 25, 62, 9])

    def model(p):
        with np.errstate(all="ignore"):
            peaks = p[2::3, None] * np.exp(-(((times - p[3::3, None]) / p[4::3, None]) ** 2))
        return p[0] * np.exp(-p[1] * times) + peaks.sum(axis=0)

    readings, bounds = model(truth), [(0, 10 * value) for value in truth]
    fit = least_squares(lambda p: model(p) - readings, bounds, target=1e-12, seed=seed)
    assert fit.cost <= 1e-12 and fit.nfev < 16_000


def test_a_straight_line_through_the_origin_has_the_textbooks_errors():
    ys = 2 * TIMES + np.random.default_rng(1).normal(0, 0.1, TIMES.size)
    ys -= np.polyfit(TIMES, ys, 1)[1]
    fit = least_squares(lambda p: p[0] * TIMES + p[1] - ys, x0=[0, 0], max_evals=200)
    np.testing.assert_allclose(fit.covariance, np.polyfit(TIMES, ys, 1, cov=True)[1], rtol=1e-5)


def test_every_distinct_fit_is_returned():
    times = np.arange(40) / 10
    wave = np.cos(2 * np.pi * 3 * times)
    fits = least_squares(
        lambda p: p[0] * np.cos(2 * np.pi * p[1] * times) - wave,
        [(0, 5), (0, 15)],
        all_optima=True,
        within=0.1,
        max_evals=8000,
    )
    assert np.sort(fits.xl[:, 1]) == pytest.approx([3, 7, 13]) and fits.costl.max() < 1e-15


def test_batches_and_a_checkpoint_change_no_fit(tmp_path):
    def misfit(p):  # A worker cannot import this module.
        return p[0] * np.exp(-p[1] * TIMES) + p[2] - READINGS

    plain = least_squares(misfit, BOX, max_evals=300)
    backwards = {"workers": lambda f, xs: list(map(f, xs))[::-1]}
    saved = {"checkpoint": tmp_path / "run"}
    for fun, options in [
        (lambda ps: np.transpose(list(map(misfit, ps.T))), {"vectorized": True}),
        *((misfit, options) for options in (backwards, {"workers": 2}, saved, saved)),
    ]:
        other = least_squares(fun, BOX, max_evals=300, **options)
        assert np.array_equal(other.x, plain.x) and np.array_equal(other.stderr, plain.stderr)


def test_a_mended_model_goes_on_from_its_checkpoint(tmp_path):
    calls, options = count(), {"max_evals": 300, "checkpoint": tmp_path / "run"}
    with pytest.raises(ZeroDivisionError):
        least_squares(lambda p: misfit(p) if next(calls) < 100 else 1 / 0, BOX, **options)
    assert np.array_equal(
        least_squares(misfit, BOX, **options).x, least_squares(misfit, BOX, max_evals=300).x
    )


def test_what_the_errors_cannot_tell_is_said():
    vague = least_squares(lambda p: misfit([p[0] * p[1], p[2], 0.5]), [(0, 9)] * 3, max_evals=500)
    assert (
        np.isinf(vague.stderr).tolist() == [True, True, False]
        and "determine x[0, 1]" in vague.message
    )
    held = least_squares(watched := Watched(misfit), [(0, 2), (1, 1), (-1, 1)], max_evals=500)
    assert (
        held.stderr[1] == 0 and "bound holds x[0]" in held.message and np.max(watched.points) == 2
    )
    limited = least_squares(
        misfit, BOX, constraints=optimize.LinearConstraint([1, 1, 0], ub=4), max_evals=500
    )
    assert limited.x[:2].sum() == pytest.approx(4) and np.isnan(limited.stderr).all()
    assert "no standard errors" in limited.message


@pytest.mark.parametrize(
    ("fun", "advice"),
    [
        (lambda p: None, "returned None"),
        (lambda p: ["a", "b"], "must return residuals"),
        (lambda p: [], "no residuals"),
        (lambda p: p[: 1 + int(p[0] > 50)], "residuals, and before"),
        (3, "give a function"),
    ],
)
def test_bad_residuals_are_named(fun, advice):
    with pytest.raises(InputError, match=advice):
        least_squares(fun, BOX, max_evals=500)


def test_residuals_that_are_never_finite_are_no_success():
    fit = least_squares(lambda p: [np.nan, 1], BOX, max_evals=100)
    assert not fit.success and fit.cost == np.inf and np.isnan(fit.stderr).all()
