"""`jac` in the calls: that it is used, counted, saved and checked."""

import warnings

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen, rosen_der

import memopt
from memopt.core.errors import InputError, InputWarning

BOX = [(-5, 5)] * 20  # Differences would take over 2,000 calls on Rosenbrock's function.


def both(x):
    return rosen(x), rosen_der(x)


class Counted:
    def __init__(self, fun, fails_at=None):
        self.fun, self.fails_at, self.calls = fun, fails_at, 0

    def __call__(self, x):
        if self.calls == self.fails_at:
            raise KeyboardInterrupt
        self.calls += 1
        return self.fun(x)


def test_a_gradient_solves_what_differences_cannot_afford_and_is_counted():
    fun, jac = Counted(rosen), Counted(rosen_der)
    result = memopt.minimize(fun, BOX, x0=np.full(20, 2), jac=jac, max_evals=400)
    assert result.fun < 1e-12
    assert (result.nfev, result.njev) == (fun.calls, jac.calls)
    assert fun.calls == 400


@pytest.mark.parametrize(
    ("fun", "how"),
    [
        (both, {"jac": True}),
        (both, {"jac": True, "vectorized": True}),
        (rosen, {"jac": rosen_der, "vectorized": True}),
        (both, {"jac": True, "workers": map}),
        pytest.param(
            lambda x: (rosen(x), rosen_der(x)), {"jac": True, "workers": 2}, marks=pytest.mark.slow
        ),
    ],
)
def test_every_way_to_give_a_gradient_gives_one_result(fun, how):
    expected = memopt.minimize(rosen, BOX[:4], jac=rosen_der, max_evals=150)
    result = memopt.minimize(fun, BOX[:4], max_evals=150, **how)
    assert result.x.tolist() == expected.x.tolist()
    assert (result.nfev, result.njev) == (150, expected.njev)


@pytest.mark.parametrize("jac", [False, "2-point", "3-point", "cs"])
def test_scipys_words_for_differences_mean_no_gradient(jac):
    result = memopt.minimize(rosen, BOX[:3], jac=jac, max_evals=60)
    assert result.history == memopt.minimize(rosen, BOX[:3], max_evals=60).history
    assert "njev" not in result


@pytest.mark.parametrize(
    "bounds", [[(-5, 0.5)] * 12, [(None, 0.9), (0.3, 0.3), (0, None), (None, None)] * 3]
)
def test_with_bounds_open_sides_and_fixed_variables_it_ends_where_scipy_does(bounds):
    x0 = np.full(12, 0.3)
    tight = {"ftol": 0, "gtol": 1e-10}
    peer = scipy.optimize.minimize(rosen, x0, jac=rosen_der, bounds=bounds, options=tight)
    result = memopt.minimize(rosen, bounds, x0=x0, jac=rosen_der, max_evals=200)
    assert result.fun <= peer.fun + 1e-8


def test_the_slope_of_a_whole_variable_is_not_read():
    centre = np.linspace(-2.2, 2.2, 6)

    def fun(x):
        return (x - centre) @ (x - centre), np.r_[np.nan, 2 * (x - centre)[1:]]

    result = memopt.minimize(fun, BOX[:6], jac=True, integrality=[1] + [0] * 5, max_evals=600)
    assert result.x == pytest.approx([-2, *centre[1:]], abs=1e-6)


@pytest.mark.parametrize(
    "constraint",
    [NonlinearConstraint(lambda x: x @ x, 0, 4), LinearConstraint(np.ones(12), 3, 3)],
)
def test_under_constraints_it_ends_where_slsqp_does(constraint):
    given = {"x0": np.full(12, 0.25), "jac": rosen_der, "constraints": constraint}
    peer = scipy.optimize.minimize(rosen, bounds=BOX[:12], method="SLSQP", tol=1e-12, **given)
    result = memopt.minimize(rosen, BOX[:12], max_evals=300, **given)
    assert result.fun <= peer.fun + 1e-6


def test_declared_variables_have_a_dict_of_slopes():
    space = {"a": (-3, 3), "rate": memopt.Float(1e-6, 1, log=True), "n": memopt.Int(1, 3), "c": 2}

    def fun(p):
        gap = np.log(p["rate"] / 1e-3)
        slopes = {"rate": 2 * gap / p["rate"], "a": 2 * (p["a"] - p["c"])}
        return gap**2 + (p["a"] - p["c"]) ** 2 + p["n"], slopes

    result = memopt.minimize(fun, space, jac=True, max_evals=400)
    assert result.x == pytest.approx({"a": 2, "rate": 1e-3, "n": 1, "c": 2})
    assert result.njev > 10


def test_find_optima_finds_himmelblaus_minima_with_a_gradient():
    def fun(x):
        a, b = x[0] ** 2 + x[1] - 11, x[0] + x[1] ** 2 - 7
        return a * a + b * b, [4 * a * x[0] + 2 * b, 2 * a + 4 * b * x[1]]

    result = memopt.find_optima(fun, BOX[:2], jac=True, max_evals=1500)
    assert sorted(result.xl[:, 0]) == pytest.approx([-3.779310, -2.805118, 3, 3.584428], abs=1e-5)
    assert result.njev > 4 * 5  # Four descents at least.


@pytest.mark.parametrize(
    ("fun", "bounds", "jac", "cause"),
    [
        (rosen, BOX, "exact", "jac='exact' is not allowed"),
        (rosen, BOX, True, "must return its value and its gradient"),
        (rosen, BOX, lambda x: x[1:], r"shape \(19,\)"),
        (rosen, BOX, lambda x: None, "must be real numbers"),
        (lambda p: p["a"], {"a": (0, 1)}, lambda p: [1], "dict of slopes"),
        (lambda p: p["a"], {"a": (0, 1)}, lambda p: {"b": 1}, r"lacks the slope of x\['a'\]"),
        (len, {"a": (0, 1), "order": memopt.Permutation(4)}, len, "beside a Permutation"),
    ],
)
def test_a_gradient_that_cannot_be_read_is_refused_with_the_cause(fun, bounds, jac, cause):
    with pytest.raises(InputError, match=cause):
        memopt.minimize(fun, bounds, jac=jac, max_evals=100)


@pytest.mark.parametrize("how", [{"integrality": True}, {"algo": "ipop_cmaes"}])
def test_a_gradient_that_nothing_uses_gets_a_warning(how):
    with pytest.warns(InputWarning, match="no effect"):
        memopt.minimize(rosen, BOX[:4], jac=rosen_der, max_evals=150, **how)


@pytest.mark.parametrize(
    "wrong",
    [
        lambda x: -rosen_der(x),
        lambda x: rosen_der(x) / 2,
        lambda x: rosen_der(x)[::-1],
        lambda x: rosen_der(x) * [1, 0, 1],
        np.zeros_like,
    ],
)
def test_a_wrong_gradient_gets_a_warning_and_does_not_spoil_the_answer(wrong):
    with pytest.warns(InputWarning, match="jac disagrees"):
        result = memopt.minimize(rosen, BOX[:3], jac=wrong, max_evals=1500)
    assert "jac disagrees" in result.message
    assert result.fun < 1e-6


RIGHT = {
    "kinks": lambda x: (abs(x).sum(), np.sign(x)),
    "a maximum": lambda x: (x.max(), np.eye(3)[x.argmax()]),
    "a large offset": lambda x: (1e9 + x @ x, 2 * x),
    "float32": lambda x: both(x.astype(np.float32)),
    "six digits": lambda x: (float(f"{rosen(x):g}"), rosen_der(x)),
    "ripples": lambda x: (x @ x + np.sin(1e4 * x).sum(), 2 * x + 1e4 * np.cos(1e4 * x)),
    "a wall": lambda x: both(x) if x[0] < 0.5 else np.nan,
    "a flat minimum": lambda x: ((x**6).sum(), 6 * x**5),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_gradient_raises_no_alarm(name):
    for seed, size in enumerate([1e-3, 5, 1e3]):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            bounds = [(-size, size)] * 3
            result = memopt.minimize(RIGHT[name], bounds, jac=True, max_evals=200, seed=seed)
        assert "jac" not in result.message


def test_where_jac_raises_what_is_caught_differences_take_its_place():
    def jac(x):
        return rosen_der(x) if x[0] < 0.5 else 1 / 0

    result = memopt.minimize(rosen, BOX[:2], jac=jac, catch=ZeroDivisionError, max_evals=400)
    assert result.fun < 1e-6


@pytest.mark.parametrize("batch_size", [None, 3])
@pytest.mark.parametrize("is_separate", [False, True])
def test_a_resumed_call_repeats_no_gradient(tmp_path, is_separate, batch_size):
    def run(counted, **more):
        fun, jac = (rosen, counted) if is_separate else (counted, True)
        return memopt.minimize(fun, BOX[:8], jac=jac, max_evals=300, batch_size=batch_size, **more)

    given, path = rosen_der if is_separate else both, tmp_path / "checkpoint"
    expected = run(whole := Counted(given))
    with pytest.raises(KeyboardInterrupt):
        run(Counted(given, fails_at=40), checkpoint=path)
    result = run(rest := Counted(given), checkpoint=path)
    assert result.history == expected.history
    assert result.njev == expected.njev
    assert rest.calls <= whole.calls - 40 + 4  # A few show that it is the same function.


@pytest.mark.parametrize(("fun", "jac"), [(rosen, rosen_der), (both, True)])
def test_scipy_method_uses_the_gradient(fun, jac):
    options = {"maxfev": 400}
    result = scipy.optimize.minimize(
        fun, np.full(20, 2), jac=jac, method=memopt.scipy_method, options=options
    )
    assert result.fun < 1e-12


@pytest.mark.parametrize("jac", [lambda x: 1 / 0, lambda x: np.zeros(5)])
def test_scipy_method_still_runs_with_a_jac_that_it_used_to_ignore(jac):
    options = {"maxfev": 1000}
    with pytest.warns(scipy.optimize.OptimizeWarning, match="without jac"):
        result = scipy.optimize.minimize(
            rosen, [0, 0], jac=jac, method=memopt.scipy_method, options=options
        )
    assert result.fun < 1e-6
