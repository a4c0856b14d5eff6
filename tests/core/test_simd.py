import numpy as np
import pytest

from memopt.core.jit.decorators import phase
from memopt.core.jit.simd import lanes_at_most, lowest_bit


@phase
def lanes(values, start, limit):
    mask = lanes_at_most(values, start, limit)
    return mask, lowest_bit(mask) if mask else -1


@pytest.mark.parametrize("dtype", [np.int16, np.int32])
def test_lanes_equal_a_plain_comparison_compiled_or_not(dtype):
    values = np.random.default_rng(0).integers(0, 30, 80).astype(dtype)
    for start, limit in (0, 5), (7, 20), (48, 29), (3, -1):
        hits = np.flatnonzero(values[start : start + 32] <= limit).tolist()
        expected = sum(2**i for i in hits), min(hits, default=-1)
        assert lanes(values, start, limit) == lanes.py_func(values, start, limit) == expected
