"""What has bitten users of other optimisers, in every algorithm."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint
from support import Watched, short_searches

from memopt import find_optima, minimize
from memopt.config.catalogue import choices

DEFAULTS = "auto", "peaks", "portfolio", "rma_archive"  # Each of the others must be compiled first.
pytestmark = pytest.mark.parametrize(
    "algo",
    [pytest.param(a, marks=[pytest.mark.slow] * (a not in DEFAULTS)) for a in choices("algo")],
)
BOX = [(-5, 5)] * 3


def solve(algo, fun, bounds=BOX, call=minimize, **options):
    return call(
        fun, bounds, algo=algo, overrides=short_searches(algo), **{"max_evals": 1500} | options
    )


def bowl(x):
    return float((x - 1) @ (x - 1))


@st.composite
def variables(draw):
    lower = draw(st.sampled_from([0.0, -1e-9, 1e9, -1e300]) | st.floats(-100, 100))
    upper = lower + draw(st.sampled_from([0, 1e-9, 0.1, 3, 1e9, 1e300]))
    return lower, upper, math.ceil(lower) <= upper and draw(st.booleans())


@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(
    box=st.lists(variables(), min_size=1, max_size=4),
    budget=st.sampled_from([1, 2, 7, 120, 700]),
    call=st.sampled_from([minimize, find_optima]),
)
def test_points_stay_in_bounds_and_whole_and_each_is_counted(algo, box, budget, call):
    lower, upper, whole = map(np.array, zip(*box, strict=True))
    watched = Watched(
        lambda x: float(np.sum((x - lower) / np.where(upper > lower, upper - lower, 1)))
    )
    result = solve(algo, watched, np.c_[lower, upper], call, max_evals=budget, integrality=whole)
    points = np.array(watched.points)
    assert result.nfev == len(points) <= budget and result.success
    assert ((lower <= points) & (points <= upper)).all() and not (points[:, whole] % 1).any()
    assert result.fun == min(watched.values) == watched.function(result.x)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_a_value_that_is_not_finite_is_never_the_best(algo, bad):
    result = solve(algo, watched := Watched(lambda x: bad if x[0] > 1.5 else bowl(x)))
    assert result.success and result.fun == min(filter(math.isfinite, watched.values)) < 2
    assert np.isfinite(watched.points).all()
    for call in minimize, find_optima:
        nowhere = solve(algo, lambda x: bad, call=call, max_evals=300)
        assert not nowhere.success and "NaN or infinite" in nowhere.message
        assert len(nowhere.get("xl", ())) == 0


def test_an_objective_may_change_or_keep_its_argument(algo):
    kept = []

    def meddling(x):
        f = bowl(x)
        x[:] = len(kept)
        kept.append(x)
        return f

    assert np.array_equal(solve(algo, meddling).x, solve(algo, bowl).x)
    assert all((x == i).all() for i, x in enumerate(kept))


def test_a_constant_ends_with_one_minimum(algo):
    result = solve(algo, lambda x: 3.0, call=find_optima)
    assert result.success and result.funl.tolist() == [3.0]


@pytest.mark.parametrize("factor", [2.0**-300, 2.0**300])
def test_the_scale_of_the_values_changes_nothing(algo, factor):
    """A power of two leaves every digit alone, so the whole search must be the same."""
    plain, scaled = (solve(algo, lambda x, a=a: a * bowl(x), max_evals=4000) for a in (1, factor))
    assert np.array_equal(plain.x, scaled.x)


def test_an_offset_stops_nothing_early(algo):
    plain, raised = (solve(algo, lambda x, a=a: a + bowl(x), max_evals=8000) for a in (0, 1e6))
    assert bowl(raised.x) <= max(1e-8, 10 * plain.fun)


def test_unequal_ranges_are_as_easy_as_equal_ones(algo):
    scales = np.array([2.0**-30, 1, 2.0**30])
    stretched = solve(algo, lambda x: bowl(x / scales), np.array(BOX) * scales[:, None])
    assert np.array_equal(stretched.x / scales, solve(algo, bowl).x)


def test_an_infeasible_point_is_never_evaluated_or_returned(algo):
    below = LinearConstraint([1, 1, 1], ub=-6)
    result = solve(
        algo, watched := Watched(bowl), call=find_optima, constraints=below, max_evals=600
    )
    assert result.success and result.nfev == len(watched.points)
    assert np.sum([*watched.points, *result.xl], axis=1).max() <= -6 + 1e-12


def test_the_time_limit_is_minded_at_each_evaluation(algo, monkeypatch):
    """By a clock on which an evaluation takes an hour."""
    watched = Watched(bowl)
    monkeypatch.setattr("memopt.core.meter.search_clock", lambda: 3600.0 * len(watched.values))
    result = solve(algo, watched, max_evals=None, max_seconds=3600 * 130.5)
    assert result.nfev == len(watched.values) == 131 and "time" in result.message
