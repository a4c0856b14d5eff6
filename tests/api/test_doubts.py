import numpy as np
import pytest
from scipy.optimize import rosen

from memopt import minimize
from memopt.api.doubts import is_falling


@pytest.mark.parametrize(
    ("scale", "offset"), [(1, 0), (1, 100), (1, -1e6), (1e-20, 0), (1e9, 1e12)]
)
def test_a_fall_is_judged_alike_at_any_scale_and_offset(scale, offset):
    def history(ratio):
        return [(n, scale * ratio**n + offset) for n in range(1, 101)]

    assert is_falling(history(0.95), 100)
    assert not is_falling(history(0.95), 200)  # It has long stood still.
    assert not is_falling(history(0.7), 100)  # What it still gains is next to nothing.


@pytest.mark.parametrize(
    ("algo", "offset"), [(None, 0), (None, 100), ("auto", 100), ("auto", -1e6)]
)
def test_an_offset_does_not_hide_that_the_value_was_falling(algo, offset):
    result = minimize(lambda x: rosen(x) + offset, [(-5, 5)] * 10, max_evals=200, algo=algo)
    assert "still falling" in result.message


def test_gains_in_the_last_digits_are_no_fall():
    assert not is_falling([(1, 5.0), (99, np.nextafter(5, 0))], 100)
