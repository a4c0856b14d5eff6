"""Fits as people bring them. The references are SciPy's, with exact derivatives."""

import warnings
import zlib

import numpy as np
import pytest
from scipy import optimize
from support import Watched

from memopt import least_squares
from memopt.core import InputError, InputWarning

TIMES = np.linspace(0, 5, 40)
BOX = [(0, 10), (0, 10)]
MODELS = {  # Each has a height, a position, and a width.
    "onset": lambda t, p: p[0] + np.exp(-(t - p[1]) / (8 * p[2])),
    "pulse": lambda t, p: p[0] * np.exp(-0.5 * ((t - p[1]) / p[2]) ** 2),
    "step": lambda t, p: p[0] * np.tanh((t - p[1]) / p[2]),
}
pytestmark = pytest.mark.filterwarnings(f"ignore::RuntimeWarning:{__name__}")


def noise(seed, size=0.02):
    return np.random.default_rng(seed).normal(0, size, TIMES.size)


def decay(p, t=TIMES):
    return p[0] * np.exp(-p[1] * t)


READINGS = decay([2.5, 1.3]) + noise(0)


def misfit(p):
    return decay(p) - READINGS


def reference(residuals, first):
    """The parameters, and their standard errors."""

    def exact(p):
        return np.array([residuals(p + 1e-30j * e).imag / 1e-30 for e in np.eye(len(p))]).T

    fit = optimize.least_squares(residuals, first, exact, method="lm", xtol=1e-15, ftol=1e-15)
    variance = 2 * fit.cost / (fit.fun.size - len(first))
    return fit.x, np.sqrt(variance * np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))


def assert_fits(fit, best, errors, tolerance=1e-3):
    assert fit.success
    assert abs((fit.x - best) / errors).max() < 30 * tolerance
    assert fit.stderr == pytest.approx(errors, rel=tolerance)


@pytest.mark.parametrize("seed", range(9))
def test_the_origin_and_the_units_change_no_answer_error_or_warning(seed):
    rng, model = np.random.default_rng(seed), list(MODELS.values())[seed % 3]
    readings = model(TIMES, [2, 2.2, 0.5]) + noise(seed)
    best, errors = reference(lambda p: model(TIMES, p) - readings, [2, 2.2, 0.5])
    second, volt = 10.0 ** rng.uniform(-9, 9, 2)
    origin = second * 10 ** rng.uniform(0, 9)
    units, shift = np.array([volt, second, second]), np.array([0, origin, 0])

    def converted(p):
        heights = [p[0] / volt, p[1], p[2]]
        return volt * (model(origin + second * TIMES, heights).clip(-1e9, 1e9) - readings)

    box = np.array([(0, 9), (0, 5), (0.1, 3)]) * units[:, None] + shift[:, None]
    first = {"x0": [1.8, 2.3, 0.6] * units + shift}
    for start in {"bounds": box}, first:
        fit = least_squares(converted, max_evals=1500, seed=seed, **start)
        assert_fits(fit, best * units + shift, errors * units, 0.01)
        assert fit.message == "The budget of evaluations is spent."


@pytest.mark.parametrize(("degree", "span"), [(1, 10), (1, 3e5), (2, 86400), (3, 3e7)])
def test_a_polynomial_in_unix_seconds_has_the_leading_term_of_a_centred_one(degree, span):
    centred = span * (TIMES / 5 - 0.5)
    readings = np.polyval([3, -8, 3, 20][-degree - 1 :], centred / span) + noise(degree)
    best, covariance = np.polyfit(centred, readings, degree, cov=True)
    fit = least_squares(
        lambda p: np.polyval(p, 1.75e9 + centred) - readings,
        [(None, None)] * (degree + 1),
        max_evals=2000,
    )
    assert abs(fit.x[0] - best[0]) < 0.1 * covariance[0, 0] ** 0.5
    assert fit.stderr[0] == pytest.approx(covariance[0, 0] ** 0.5, rel=0.02)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "rounded",
    [
        lambda p: decay(p.astype("f4"), TIMES.astype("f4")),
        lambda p: decay(p).round(4),
        lambda p: decay([float(f"{v:.5g}") for v in p]),
        lambda p: decay(p) + noise(zlib.crc32(p), 1e-6),
    ],
)
def test_a_rounded_model_has_the_fit_and_errors_of_the_exact_one(rounded, seed):
    fit = least_squares(lambda p: rounded(p) - READINGS, BOX, max_evals=800, seed=seed)
    assert_fits(fit, *reference(misfit, [2.5, 1.3]), 0.03)


def test_errors_that_cannot_be_measured_are_nan_with_the_reason():
    def jagged(p):
        return misfit(p) + noise(zlib.crc32(p), 1)

    fit = least_squares(jagged, BOX, max_evals=2000)
    assert np.isnan(fit.stderr).all()
    assert "not smooth" in fit.message


@pytest.mark.parametrize("loss", ["huber", "soft_l1", "cauchy", "arctan"])
def test_a_robust_fit_is_scipys_and_its_errors_are_those_without_the_outliers(loss):
    spikes, options = 3.0 * (np.arange(40) % 13 == 5), {"loss": loss, "f_scale": 0.05}
    theirs = optimize.least_squares(lambda p: misfit(p) - spikes, [2.5, 1.3], ftol=1e-14, **options)
    fit = least_squares(lambda p: misfit(p) - spikes, BOX, max_evals=1000, **options)
    assert [*fit.x, fit.cost] == pytest.approx([*theirs.x, theirs.cost], rel=1e-5)
    assert np.array_equal(fit.fun, misfit(fit.x) - spikes)
    assert fit.stderr == pytest.approx(reference(misfit, [2.5, 1.3])[1], rel=0.6)


def test_missing_readings_are_left_out_but_no_failure_of_the_model_is(tmp_path):
    is_missing = np.isin(np.arange(40), [7, 30])

    def gappy(p):
        return np.where(is_missing | ((p[1] > 4) & (TIMES < 4.9)), np.nan, misfit(p))

    options = {"nan_policy": "omit", "max_evals": 600, "checkpoint": tmp_path / "run"}
    fit = least_squares(watched := Watched(gappy), BOX, **options)
    assert_fits(fit, *reference(lambda p: misfit(p)[~is_missing], [2.5, 1.3]))
    assert (fit.fun.size, fit.nfev) == (38, len(watched.points))
    assert fit.nfev <= 600
    assert np.array_equal(least_squares(gappy, BOX, **options).stderr, fit.stderr)
    with pytest.raises(InputError, match=r"residuals \[.*7.* are NaN"):
        least_squares(gappy, BOX, nan_policy="raise")


def test_missing_readings_are_named_before_the_budget_is_spent():
    fit = least_squares(
        lambda p: np.where(np.arange(40) == 7, np.nan, misfit(p)), BOX, max_evals=900
    )
    assert not fit.success and fit.nfev < 300
    assert (
        '[7] were NaN at every point: if readings are missing, give nan_policy="omit"'
        in fit.message
    )


@pytest.mark.parametrize(
    "fun",
    [
        lambda p: misfit(p)[:20] + 1j * misfit(p)[20:],
        lambda p: [misfit(p)[:10], misfit(p)[10:]],
        lambda p: {"first": misfit(p)[0], "rest": list(misfit(p)[1:])},
        lambda p: np.inf if p[1] > 3 else misfit(p),
        lambda p: [np.nan] if p[0] > 4 else misfit(p),
        lambda p: np.r_[misfit(p), np.zeros(80)],
    ],
)
def test_residuals_in_other_shapes_give_the_same_fit(fun):
    assert_fits(least_squares(fun, BOX, max_evals=500), *reference(misfit, [2.5, 1.3]))


def test_vectorized_data_sets_are_joined_and_a_transposed_table_is_refused():
    def rows(ps):
        return np.array([misfit(p) for p in ps.T])

    fit = least_squares(lambda ps: np.split(rows(ps).T, [10]), BOX, vectorized=True, max_evals=500)
    assert_fits(fit, *reference(misfit, [2.5, 1.3]))
    for transposed in rows, lambda ps: list(rows(ps)):
        with pytest.raises(InputError, match="transpose it"):
            least_squares(transposed, BOX, vectorized=True, max_evals=500)


def test_a_solved_square_system_is_determined():
    fit = least_squares(lambda p: [p @ p - 25, p[1] - p[0] - 1], BOX, max_evals=500)
    assert fit.x == pytest.approx([3, 4])
    assert "determine" not in fit.message and "no degree of freedom" in fit.message


def test_each_distinct_fit_has_its_errors():
    readings = np.exp(-0.4 * TIMES) + 2 * np.exp(-3 * TIMES) + noise(1, 0.005)

    def two_rates(p):
        return np.exp(-p[0] * TIMES) + 2 * np.exp(-p[1] * TIMES) - readings

    fits = least_squares(two_rates, BOX, all_optima=True, max_evals=3000)
    assert len(fits.xl) >= 2
    for x, errors in zip(fits.xl[:2], fits.stderrl, strict=False):
        assert errors == pytest.approx(reference(two_rates, x)[1], rel=1e-3)


def test_an_inactive_constraint_leaves_the_errors():
    loose = optimize.NonlinearConstraint(np.sum, 0, 3.9)
    fit = least_squares(watched := Watched(misfit), BOX, constraints=loose, max_evals=800)
    assert_fits(fit, *reference(misfit, [2.5, 1.3]))
    assert np.sum(watched.points, axis=1).max() <= 3.9


@pytest.mark.parametrize(
    ("bounds", "x0"),
    [
        (([0, 0], [10, 10]), None),
        ([[0, 0], [10, 10]], None),
        (([2, 0], [10, 5]), None),
        (([0, 1], [5, 10]), [2, 2]),
        ((0, [10, 10]), None),
        ((0, np.inf), [1, 1]),
        (([2, 1], [None, None]), None),
        ([(0, 5), (1, 10)], None),
        ([[0, 5], [1, 10]], None),
        (((0, 10), (0, 10)), None),
    ],
)
def test_bounds_with_one_sensible_reading_get_no_warning(bounds, x0):
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        fit = least_squares(misfit, bounds, x0=x0, max_evals=400)
    assert fit.x == pytest.approx(reference(misfit, [2.5, 1.3])[0], rel=1e-5)


def test_scipys_bounds_are_taken_at_every_size_and_an_ambiguous_pair_is_named():
    for size in 1, 3, 5:
        fit = least_squares(
            lambda p: p - 7, (np.zeros(size), np.arange(1, size + 1)), max_evals=200
        )
        assert fit.x.tolist() == list(range(1, size + 1))
    with pytest.warns(InputWarning, match="Bounds"):
        assert least_squares(lambda p: p - 7, ([0, 1], [5, 6]), max_evals=99).x.tolist() == [1, 6]


@pytest.mark.slow
def test_a_fit_of_many_parameters_keeps_levenberg_marquardt():
    rng = np.random.default_rng(0)
    design = (
        rng.normal(size=(500, 320)) @ np.diag(np.logspace(0, -3, 320)) @ rng.normal(size=(320, 320))
    )
    readings = design @ rng.uniform(-1, 1, 320) + rng.normal(0, 1e-6, 500)
    fit = least_squares(lambda p: design @ p - readings, [(-9, 9)] * 320, max_evals=20_000)
    assert fit.cost == pytest.approx(np.linalg.lstsq(design, readings)[1][0] / 2, rel=1e-4)


@pytest.mark.slow
def test_a_fit_too_large_for_a_covariance_has_its_result():
    fit = least_squares(lambda p: p - 0.3, [(-1, 1)] * 30_000, max_evals=50)
    assert fit.covariance.strides == (0, 0)
    assert "no standard errors" in fit.message
