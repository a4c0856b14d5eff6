"""A fit's `jac`, against SciPy's `least_squares` and `curve_fit`."""

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse

import memopt
from memopt.core.errors import InputError, InputWarning

T = np.linspace(0, 4, 30)
Y = 3 * np.exp(-0.7 * T) + 0.5 + np.random.default_rng(0).normal(0, 0.05, T.size)
BOX = [(0, 9), (0, 5), (-2, 2)]


def model(t, a, k, c):
    return a * np.exp(-k * t) + c


def residuals(p):
    return model(T if p.ndim == 1 else T[:, None], *p) - (Y if p.ndim == 1 else Y[:, None])


def jacobian(p):
    t = T if p.ndim == 1 else T[:, None]
    decay = np.exp(-p[1] * t)
    return np.stack([decay, -p[0] * t * decay, np.ones_like(decay)], axis=1)


def paired(table):
    return table[:15] + 1j * table[15:]


@pytest.mark.parametrize(
    ("fun", "how"),
    [
        (residuals, {"jac": jacobian}),
        (residuals, {"jac": lambda p: sparse.coo_matrix(jacobian(p))}),
        (residuals, {"jac": lambda p: jacobian(p).tolist()}),
        (residuals, {"jac": jacobian, "vectorized": True}),
        (lambda p: (residuals(p), jacobian(p)), {"jac": True, "vectorized": True}),
        (lambda p: (residuals(p), jacobian(p)), {"jac": True, "workers": map}),
        (lambda p: paired(residuals(p)), {"jac": lambda p: paired(jacobian(p))}),
        (lambda p: np.split(residuals(p), [7]), {"jac": lambda p: np.split(jacobian(p), [7])}),
    ],
)
def test_every_form_of_jacobian_gives_the_fit_and_the_errors_of_curve_fit(fun, how):
    best, covariance = scipy.optimize.curve_fit(model, T, Y, [3, 1, 0])
    fit = memopt.least_squares(fun, BOX, max_evals=60, **how)
    assert fit.x == pytest.approx(best, rel=1e-6)
    assert fit.covariance == pytest.approx(covariance, rel=1e-4)
    assert fit.jac.tolist() == jacobian(fit.x).tolist()
    assert 5 < fit.njev <= fit.nfev <= 60


def test_declared_parameters_have_a_dict_of_columns():
    def row(p):
        return np.array([p["a"], p["k"], p["c"]])

    def columns(p):
        return dict(zip("akc", jacobian(row(p)).T, strict=True)) | {"c": 1}

    space = dict(zip("akc", BOX, strict=True))
    fit = memopt.least_squares(lambda p: residuals(row(p)), space, jac=columns, max_evals=60)
    assert row(fit.x) == pytest.approx(scipy.optimize.curve_fit(model, T, Y)[0], rel=1e-5)


@pytest.mark.parametrize("loss", ["linear", "soft_l1", "cauchy"])
def test_the_rows_follow_a_loss_and_missing_readings(loss):
    spoilt = np.zeros(T.size)
    spoilt[[3, 11, 20]] = 2, np.nan, -1
    how = {"loss": loss, "f_scale": 0.1}
    peer = scipy.optimize.least_squares(
        lambda p: np.delete(residuals(p) + spoilt, 11), [3, 1, 0], ftol=1e-14, **how
    )
    fit = memopt.least_squares(
        lambda p: residuals(p) + spoilt, BOX, jac=jacobian, nan_policy="omit", max_evals=200, **how
    )
    assert fit.x == pytest.approx(peer.x, rel=1e-5)
    assert "jac" not in fit.message


def test_a_wrong_jacobian_gets_a_warning_and_the_errors_stay_right():
    with pytest.warns(InputWarning, match="jac disagrees"):
        fit = memopt.least_squares(
            residuals, BOX, jac=lambda p: jacobian(p) * [1, 2, 1], max_evals=400
        )
    assert fit.covariance == pytest.approx(scipy.optimize.curve_fit(model, T, Y)[1], rel=1e-3)


@pytest.mark.parametrize(
    ("jac", "cause"),
    [
        (lambda p: jacobian(p).T, r"shape \(3, 30\)"),
        (lambda p: jacobian(p)[1:], "29 rows, for 30 residuals"),
        (True, "its residuals and their Jacobian"),
    ],
)
def test_a_jacobian_of_the_wrong_shape_is_refused(jac, cause):
    with pytest.raises(InputError, match=cause):
        memopt.least_squares(residuals, BOX, jac=jac, max_evals=60)


def test_a_finished_fit_is_resumed_without_a_jacobian(tmp_path):
    calls = []

    def run():
        jac, path = lambda p: calls.append(p) or jacobian(p), tmp_path / "checkpoint"
        return memopt.least_squares(residuals, BOX, jac=jac, max_evals=100, checkpoint=path)

    first, second = run(), run()
    assert len(calls) == first.njev == second.njev
    assert first.stderr.tolist() == second.stderr.tolist()
