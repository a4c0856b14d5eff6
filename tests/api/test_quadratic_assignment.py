from itertools import permutations

import numpy as np
import pytest
from scipy import optimize, sparse

from memopt import quadratic_assignment
from memopt.core import InputError, InputWarning

A, B = np.random.default_rng(0).normal(size=(2, 7, 7))
ORDERS = np.array(list(permutations(range(7))))
SUMS = np.sum(A * B[ORDERS[:, :, None], ORDERS[:, None, :]], axis=(1, 2))


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    "match", [[], [[2, 5]], [[6, 0], [0, 3], [3, 6]], [[i, 6 - i] for i in range(6)]]
)
def test_it_finds_what_brute_force_does(maximize, match):
    allowed = np.flatnonzero([all(p[i] == j for i, j in match) for p in ORDERS])
    best = allowed[np.argmax(SUMS[allowed] if maximize else -SUMS[allowed])]
    result = quadratic_assignment(A, B, maximize=maximize, partial_match=match, max_evals=3000)
    assert result.col_ind.tolist() == ORDERS[best].tolist()
    assert result.fun == pytest.approx(SUMS[best])


def test_scipy_gives_the_answer_the_same_value_and_finds_no_better():
    a, b = np.random.default_rng(1).integers(0, 10**5, (2, 20, 20))
    options = {"maximize": True, "partial_match": np.array([[4, 9]])}
    result = quadratic_assignment(a, b, options=options, max_evals=20_000)
    whole = {"partial_match": np.column_stack([range(20), result.col_ind])}
    assert result.fun == optimize.quadratic_assignment(a, b, options=whole).fun
    assert result.fun >= optimize.quadratic_assignment(a, b, options=options).fun
    assert (result.col_ind[4], result.nfev) == (9, 20_000)


def test_a_seed_gives_one_answer_for_any_form_of_the_matrices():
    a, b = np.random.default_rng(2).integers(0, 200, (2, 25, 25))
    forms = [a, a.tolist(), a.astype(np.uint8), sparse.csr_array(a), np.asfortranarray(a)]
    answers = {tuple(quadratic_assignment(form, b, max_evals=50).col_ind) for form in forms}
    assert len(answers) == 1
    by_option = quadratic_assignment(a, b, max_evals=50, options={"rng": 1}).col_ind
    assert tuple(by_option) not in answers
    assert by_option.tolist() == quadratic_assignment(a, b, max_evals=50, seed=1).col_ind.tolist()


@pytest.mark.parametrize(("size", "fun"), [(0, 0), (1, 6), (2, 24)])
def test_the_smallest_sizes(size, fun):
    result = quadratic_assignment(np.full((size, size), 2), np.full((size, size), 3), max_evals=99)
    assert (sorted(result.col_ind), result.fun) == (list(range(size)), fun)


def test_an_option_of_scipys_own_methods_is_named():
    with pytest.warns(InputWarning, match="P0 has no effect"):
        quadratic_assignment([[1]], [[1]], options={"P0": "randomized"})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"A": A[:6]}, r"A must be a square matrix, but its shape is \(6, 7\)"),
        ({"B": [[1, 2], [3]]}, "B must be a square matrix, but its rows differ"),
        ({"B": B[:6, :6]}, "A has 7 rows and B has 6"),
        ({"A": A * 1j}, "A must hold real numbers"),
        ({"A": A.astype(str)}, "A must hold real numbers"),
        ({"B": np.where(np.eye(7, k=2), np.nan, B)}, r"B\[0, 2\] is nan"),
        ({"A": A * 1e200, "B": B * 1e200}, "could overflow"),
        ({"A": sparse.eye_array(10**6)}, "1,000,000 rows: give 1,000 at most"),
        ({"partial_match": [[0, 7]]}, "has 7: give whole numbers from 0 to 6"),
        ({"partial_match": [[0, 1.5]]}, "has 1.5"),
        ({"partial_match": [[0, 1], [2, 1]]}, "row 1 of B more than once"),
        ({"partial_match": [[0, 1, 2]]}, "two columns"),
        ({"options": {"maximise": True}}, "no option maximise.*maximize"),
        ({"max_seconds": -1}, "max_seconds"),
        ({"overrides": ["crossover=blx"]}, "blx"),
    ],
)
def test_bad_input_is_refused_with_the_cause(given, message):
    with pytest.raises(InputError, match=message):
        quadratic_assignment(**{"A": A, "B": B} | given)
