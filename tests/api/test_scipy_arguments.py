"""Forms of arguments that SciPy takes."""

import numpy as np
import pytest
from scipy import optimize

from memopt import minimize, scipy_method
from memopt.core import InputError


def first_point(seed):
    return minimize(np.sum, [(0, 1)] * 2, rng=seed, max_evals=1, algo="auto").x.tolist()


@pytest.mark.parametrize("seed", [2**127 + 5, np.uint64(2**63), [1, 2], (2**70, 0), np.arange(3)])
def test_a_large_seed_or_a_sequence_is_read_as_numpy_reads_it(seed):
    assert first_point(seed) == first_point(np.random.default_rng(seed))
    assert first_point(seed) != first_point(2**127 + 6)


@pytest.mark.parametrize("seed", [[1, -2], [0.5], ["a"]])
def test_a_sequence_of_anything_else_is_refused(seed):
    with pytest.raises(InputError, match="seed="):
        first_point(seed)


@pytest.mark.parametrize(
    ("options", "calls"),
    [({"maxiter": np.inf, "maxfev": 50}, 50), ({"maxiter": np.inf, "maxfev": np.inf}, 10_000)],
)
def test_an_infinite_limit_is_as_none_given(options, calls):
    assert optimize.minimize(np.square, [1], method=scipy_method, options=options).nfev == calls


def test_one_pair_of_bounds_serves_all_of_x0():
    assert minimize(np.sum, [(1, 2)], x0=[2, 2, 2], max_evals=99).x.tolist() == [1, 1, 1]
    through = {"method": scipy_method, "bounds": [(1, 2)], "options": {"maxfev": 99}}
    assert optimize.minimize(np.sum, [0, 9], **through).x.tolist() == [1, 1]
