"""Constraints as people write them: folded, guarded by others, or transposed."""

import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from memopt import find_optima, minimize
from memopt.core import InputError

CALLS = pytest.mark.parametrize(
    "call", [minimize, pytest.param(find_optima, marks=pytest.mark.slow)]
)
CENTRE, BOX = np.array([1.0, 2, 2]), [(-4, 6)] * 3
SURFACES = {  # And the distance from the centre, to where h is so much.
    "plane": (lambda x: x.sum() + 1, lambda h: (6 - h) / math.sqrt(3)),
    "sphere": (lambda x: x @ x - 1, lambda h: 3 - math.sqrt(1 + h)),
}
FOLDS = {  # And how large h may be.
    "abs": (lambda h: {"type": "ineq", "fun": lambda x: -abs(h(x))}, 0),
    "square": (lambda h: NonlinearConstraint(lambda x: [x[0], h(x) ** 2], -np.inf, [5, 0]), 0),
    "equal square": (lambda h: {"type": "eq", "fun": lambda x: 1e6 * h(x) ** 2}, 0),
    "near abs": (lambda h: NonlinearConstraint(lambda x: abs(h(x)), 0, 1e-4), 1e-4),
    "near square": (lambda h: {"type": "ineq", "fun": lambda x: 1e-12 - h(x) ** 2}, 1e-6),
    "loose square": (lambda h: {"type": "ineq", "fun": lambda x: 1e-4 - h(x) ** 2}, 1e-2),
}


def bowl(x):
    return np.sum((x - CENTRE) ** 2)


@CALLS
@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize("fold", FOLDS)
def test_an_equality_may_be_written_by_its_size(call, surface, fold):
    (h, distance), (written, most) = SURFACES[surface], FOLDS[fold]
    result = call(bowl, BOX, constraints=written(h), max_evals=250)
    assert result.fun == pytest.approx(distance(most) ** 2, abs=1e-5)
    assert abs(h(result.x)) <= (most or 1e-8)


def test_two_equalities_may_be_written_by_their_sizes():
    both = {"type": "ineq", "fun": lambda x: -np.abs([x @ x - 1, x[0]])}
    result = minimize(bowl, BOX, constraints=both, max_evals=250)
    assert result.x == pytest.approx([0, 0.5**0.5, 0.5**0.5], abs=1e-4)


def test_a_small_ball_is_no_equality():
    ball = NonlinearConstraint(lambda x: x @ x, -np.inf, 1e-8)
    result = minimize(lambda x: np.sum((x - 2e-5) ** 2), BOX, constraints=ball, max_evals=1000)
    assert result.x == pytest.approx([2e-5] * 3, rel=1e-3)


def test_an_equality_that_is_not_recognised_gets_a_hint():
    both = {"type": "ineq", "fun": lambda x: -abs(x @ x - 1) - (x[0] - x[1] / 3) ** 2}
    assert "equality" in minimize(bowl, BOX, constraints=both, max_evals=300).message


def gap(x):
    assert x[0] - x[1] >= 1e-3
    return x[0] - x[1]


@CALLS
@pytest.mark.parametrize(
    "guard",
    [
        LinearConstraint([1, -1, 0], 1e-3, keep_feasible=True),
        NonlinearConstraint(lambda x: [x[0] - x[1], x[2]], [1e-3, -3], 9, keep_feasible=[1, 0]),
    ],
)
@pytest.mark.parametrize(
    ("guarded", "best"),
    [
        (NonlinearConstraint(lambda x: math.log(gap(x)), 0, np.inf), [2, 1, 2]),
        (NonlinearConstraint(lambda x: math.log(gap(x)), 0, 0), [2, 1, 2]),
        ({"type": "ineq", "fun": lambda x: -abs(math.log(gap(x)))}, [2, 1, 2]),
        ({"type": "eq", "fun": lambda x: [gap(x) - 1, x[2]]}, [2, 1, 0]),
        ({"type": "ineq", "fun": lambda x: 0 * gap(x) + 1 - x[2] ** 2}, [1.5005, 1.4995, 1]),
    ],
)
def test_no_constraint_is_called_where_one_with_keep_feasible_is_broken(call, guard, guarded, best):
    result = call(bowl, BOX, constraints=[guarded, guard], max_evals=150)
    assert result.x == pytest.approx(best, abs=1e-4)


def test_a_guard_may_need_an_earlier_one():
    limits = [
        NonlinearConstraint(lambda x: math.sqrt(math.log(gap(x))), 1, np.inf),
        NonlinearConstraint(lambda x: math.log(gap(x)), 0, np.inf, keep_feasible=True),
        LinearConstraint([1, -1, 0], 1e-3, keep_feasible=True),
    ]
    result = minimize(bowl, BOX, constraints=limits, max_evals=300)
    assert result.x == pytest.approx([1.5 + math.e / 2, 1.5 - math.e / 2, 2], abs=1e-4)


def test_a_guard_that_says_only_yes_or_no_is_entered_at_x0():
    def inner(x):
        assert bowl(x) < 0.01
        return x[:2] - CENTRE[:2]

    guard = NonlinearConstraint(lambda x: bowl(x) < 0.01, 1, np.inf, keep_feasible=True)
    limits = [guard, NonlinearConstraint(inner, 0.02, np.inf)]
    result = minimize(bowl, BOX, x0=CENTRE + 0.05, constraints=limits, max_evals=500)
    assert result.x - CENTRE == pytest.approx([0.02, 0.02, 0], abs=1e-4)


def test_guards_that_nothing_meets_leave_the_others_uncalled():
    never = LinearConstraint([1, -1, 0], 99, keep_feasible=True)
    result = minimize(bowl, BOX, constraints=[never, NonlinearConstraint(gap, 0, 1)], max_evals=99)
    assert result.status == 2
    assert result.constr_nfev.tolist() == [0, 0]


@pytest.mark.parametrize("count", [1, 2, 3, 7])  # The probes are 3 points, and the first look 7.
def test_a_vectorized_constraint_may_come_transposed(count):
    def solved(stack):
        def rows(x):
            return stack([x[k % 3] - 3 + k / 10 for k in range(count)])

        limits = NonlinearConstraint(rows, 0, np.inf)
        return minimize(
            lambda x: (x * x).sum(axis=0), BOX, vectorized=True, constraints=limits, max_evals=500
        )

    result = solved(np.column_stack)
    assert result.x == pytest.approx([3, 2.9, 2.8] * (np.arange(3) < count), abs=1e-5)
    assert result.history == solved(np.vstack).history


def test_a_vectorized_constraint_with_one_value_for_all_points_is_refused():
    total = NonlinearConstraint(np.sum, 0, 1)
    with pytest.raises(InputError, match="a column for each"):
        minimize(lambda x: x[0], BOX, vectorized=True, constraints=total, max_evals=500)
