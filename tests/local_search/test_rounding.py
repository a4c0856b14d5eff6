"""Descents on a function that prints or reads few digits."""

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

import memopt

LOADS, BOX = 0.4467 * np.array([61, 37, 19, 7, 1]), [(1, 20)] * 5
BEST = 0.0624 * 4 / 3 * ((3 * LOADS / 0.0624) ** 0.25).sum()  # Where its gradient is 0.


def beam(x):
    return 0.0624 * x.sum() + (LOADS / x**3).sum()


ROUNDED = {
    "printed": lambda x: float(f"{beam(x):g}"),
    "read": lambda x: beam(np.array([float(f"{value:g}") for value in x])),
    "read with four digits": lambda x: beam(np.array([float(f"{value:.4g}") for value in x])),
    "float32": lambda x: np.float32(beam(x.astype(np.float32))),
}
DESCENTS = {
    "bfgs": {},
    "quasi_newton": {"overrides": ["scheme.descent=quasi_newton"]},
    "sqp": {"constraints": NonlinearConstraint(lambda x: x @ x, 0, 1900)},
}


@pytest.mark.parametrize("descent", DESCENTS)
@pytest.mark.parametrize("rounding", ROUNDED)
def test_rounding_does_not_ruin_a_short_search(rounding, descent):
    how = {"algo": "auto", "max_evals": 100, **DESCENTS[descent]}
    ends = [memopt.minimize(ROUNDED[rounding], BOX, seed=seed, **how).x for seed in range(5)]
    assert np.median([beam(x) for x in ends]) < BEST + 1e-3


@pytest.mark.parametrize("start", [[1.0, 1.0], [4.0, -4.0]], ids=["a minimum", "a plateau"])
def test_a_flat_start_is_not_taken_for_rounding(start):
    xs = []

    def well(x):
        xs.append(x)
        return np.pi + min((x - 1) @ (x - 1), 16)

    memopt.minimize(well, [(-5, 5)] * 2, x0=start, max_evals=300, algo="auto")
    moves = abs(np.diff(xs[40:], axis=0)).max(axis=1)
    assert ((moves > 0) & (moves < 2e-6)).sum() > 5  # Later descents take short steps again.
