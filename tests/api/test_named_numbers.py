"""Dicts of numbers and categories, which are searched in a box."""

import math

import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint

from memopt import (
    AskTell,
    Choice,
    Float,
    Int,
    Permutation,
    Subset,
    find_optima,
    least_squares,
    minimize,
    plot,
)
from memopt.core import InputError

SPACE = {
    "rate": Float(1e-8, 1, log=True),
    "layers": Int(1, 8),
    "kind": Choice(["a", None, 3.5, "d"]),
    "shift": (-2, 2),
    "data": "fixed",
}
FIRST = {"rate": 0.0123, "layers": 8, "kind": None, "shift": 0.1, "data": "fixed"}


def loss(p):
    near = (math.log10(p["rate"]) + 6) ** 2 + (p["layers"] - 3) ** 2 + (p["shift"] - 1) ** 2
    return near + (p["kind"] != 3.5)


def watching(seen, function=loss):
    return lambda p: seen.append(p) or function(p)


def test_each_value_has_its_type_and_range_and_no_point_comes_twice():
    result = minimize(watching(seen := [], loss), SPACE, max_evals=2000, x0=FIRST)
    assert seen[0] == FIRST
    assert result.x == pytest.approx(FIRST | {"rate": 1e-6, "layers": 3, "kind": 3.5, "shift": 1})
    assert len({tuple(p.values()) for p in seen}) == len(seen) == result.nfev <= 2000
    assert {(type(p["rate"]), type(p["layers"])) for p in seen} == {(float, int)}
    assert {p["layers"] for p in seen} == set(range(1, 9))
    assert all(1e-8 <= p["rate"] <= 1 and p["data"] == "fixed" for p in seen)


def test_a_log_scale_gives_each_decade_its_share_and_a_category_has_no_order():
    space = {"x": Float(1e-4, 1, True), "n": Int(1, 9999, True), "c": Choice(range(5))}
    words = ["scheme.population_size=1000"]
    minimize(watching(seen := [], len), space, algo="r3pso", overrides=words, max_evals=1000)
    assert np.histogram([math.log10(p["x"]) for p in seen], 4, (-4, 0))[0] == pytest.approx(
        250, 0.2
    )
    assert np.mean([p["n"] < 100 for p in seen]) == pytest.approx(0.535, abs=0.05)
    assert np.bincount([p["c"] for p in seen]) == pytest.approx(200, 0.2)


def test_a_small_space_of_whole_numbers_is_searched_whole_on_any_scale():
    space = {"a": Int(1, 30, log=True), "b": Int(-2, 2)}
    result = minimize(lambda p: abs(p["a"] - 29) + abs(p["b"]), space)
    assert (result.x, result.nfev) == ({"a": 29, "b": 0}, 150)
    assert "certain" in result.message


def test_a_constraint_gets_the_dict_and_an_equality_is_met():
    space = {"x": Float(0.01, 5, log=True), "y": (-5, 5), "cost": Choice([3, 1, 2])}
    circle = NonlinearConstraint(lambda p: p["x"] ** 2 + p["y"] ** 2, 2, 2)
    result = minimize(
        lambda p: p["cost"] - p["x"] - p["y"], space, constraints=circle, max_evals=900
    )
    assert result.x == pytest.approx({"x": 1, "y": 1, "cost": 1}, abs=1e-3)


def test_all_optima_have_the_users_form_and_can_be_drawn():
    def wells(p):
        return (p["x"] - {"left": -1, "right": 1, "off": 0}[p["side"]]) ** 2 + (p["side"] == "off")

    space = {"x": (-2, 2), "side": Choice(["left", "off", "right"])}
    result = find_optima(wells, space, within=1e-6, max_evals=4000)
    assert sorted((p["side"], round(p["x"], 4)) for p in result.xl) == [("left", -1), ("right", 1)]
    texts = {text.get_text() for text in plot(result).axes[1].texts}
    assert {"left", "right"} <= texts


def test_two_named_numbers_are_drawn_on_their_scales():
    space = {"rate": Float(1e-8, 1, log=True), "shift": (-2, 2)}

    def bowl(p):
        return loss(FIRST | p)

    axes = plot(minimize(bowl, space, max_evals=200), bowl, space).axes[1]
    assert (axes.get_xlabel(), axes.get_xscale(), axes.get_yscale()) == (
        "x['rate']",
        "log",
        "linear",
    )


def test_a_fit_has_named_errors_as_curve_fit_has_them():
    times = np.linspace(0, 4, 40)
    readings = 300 * np.exp(-0.002 * times * 1000) + np.random.default_rng(0).normal(0, 2, 40)
    shapes = {"decay": lambda t: np.exp(-t), "hyperbola": lambda t: 1 / (1 + t)}
    space = {"height": Float(1, 1e6, True), "rate": Float(1e-6, 1, True), "shape": Choice(shapes)}
    fit = least_squares(
        lambda p: p["height"] * shapes[p["shape"]](p["rate"] * 1000 * times) - readings,
        space,
        max_evals=3000,
    )
    best, covariance = optimize.curve_fit(
        lambda t, a, b: a * np.exp(-b * 1000 * t), times, readings, [300, 0.002], xtol=1e-14
    )
    assert fit.x["shape"] == "decay"
    assert [fit.x["height"], fit.x["rate"]] == pytest.approx(best, rel=1e-5)
    errors = [*np.sqrt(np.diag(covariance)), 0]
    assert fit.stderr == pytest.approx(dict(zip(space, errors, strict=True)), rel=1e-3)


def test_batches_workers_ask_and_tell_and_a_checkpoint_change_nothing(tmp_path):
    options = {"max_evals": 300}
    plain, search, seen = minimize(loss, SPACE, **options), AskTell(SPACE, **options), []
    while not search.done:
        points = search.ask()[::-1]
        search.tell(list(map(loss, points)), points)

    def of_columns(ps):
        return [
            loss(FIRST | {k: ps[k][i] for k in list(SPACE)[:4]}) for i in range(ps["rate"].size)
        ]

    saved = {"checkpoint": tmp_path / "run"}
    with pytest.raises(ZeroDivisionError) as raised:
        minimize(watching(seen, lambda p: loss(p) / (len(seen) < 99)), SPACE, **options, **saved)
    assert raised.value.memopt_result.x in seen
    for result in (
        search.result(),
        minimize(of_columns, SPACE, vectorized=True, **options),
        minimize(loss, SPACE, workers=map, **options),
        minimize(loss, SPACE, **options, **saved),
    ):
        assert result.x == plain.x
    with pytest.raises(InputError, match="of another run: its variables"):
        minimize(loss, SPACE | {"kind": Choice("abcd")}, **options, **saved)


@pytest.mark.parametrize(
    ("variable", "x0", "cause"),
    [
        (Permutation("aba"), None, "item 'a' twice"),
        (Permutation(0), None, "0 items"),
        (Permutation(-3), None, "-3 items"),
        (Permutation(4, cyclic="no"), None, "cyclic='no': give True or False"),
        (Float(1, 2, log="no"), None, "log='no': give True or False"),
        (Permutation, None, "the class Permutation"),
        (Subset(2), [True, False], "is a mask"),
        (Permutation(2.5), None, "give a sequence"),
        (Permutation(10**9), None, "give 1 to 100,000"),
        (Subset(5, size=6), None, "size 6"),
        (Subset(5, size=(3, 2)), None, "size"),
        (Choice([]), None, "0 options"),
        (Choice(3), None, "give a sequence"),
        (Float(0, 1, log=True), None, "log scale"),
        (Int(-1, 9, log=True), None, "log scale"),
        (Float(2, 1), None, "no value"),
        (Int(0.2, 0.8), None, "no value"),
        (Float("a", 1), None, "two numbers"),
        (Float(math.nan, 1), None, "two numbers"),
        ([Float(0, 1)], None, "list of variables"),
        (Permutation(3), [0, 1, 1], "twice"),
        (Permutation(3), [0, 1], "no permutation"),
        (Permutation("abc"), "abd", "'d', which is not among"),
        (Subset(4, 2), [1], "has 1 items"),
        (Choice("ab"), "c", "none of its options"),
        (Int(1, 5), 2.5, "no whole number"),
        (Float(0, 1), 2, "no number from 0 to 1"),
    ],
)
def test_a_bad_variable_is_named_before_any_evaluation(variable, x0, cause):
    first = None if x0 is None else {"culprit": x0}
    with pytest.raises(InputError, match=f"culprit.*{cause}"):
        minimize(lambda p: 1 / 0, {"culprit": variable}, x0=first)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"x0": {"rate": 1}}, "lacks the key 'layers'"),
        ({"x0": FIRST | {"layer": 1}}, "Did you mean layers"),
        ({"x0": [FIRST, FIRST | {"layers": 9}]}, r"x0\[1\].*layers"),
        ({"integrality": True}, "declare a whole number as an Int"),
        ({"constraints": LinearConstraint([1, 1, 1, 1], 0)}, "give a NonlinearConstraint"),
        ({"bounds": {"a": 1}}, "no variable"),
    ],
)
def test_an_argument_that_does_not_fit_the_variables_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        minimize(lambda p: 1 / 0, **{"bounds": SPACE} | options)
