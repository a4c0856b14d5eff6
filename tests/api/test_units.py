"""The origins and the units of variables, values and constraints change no answer or warning."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen
from support import himmelblau

from memopt import find_optima, minimize

CENTRE, WEIGHTS = np.array([1.0, 2, 2]), np.array([1.0, 2, 3])
HIMMELBLAU = [[3, 2], [-2.805118, 3.131313], [-3.779310, -3.283186], [3.584428, -1.848127]]
# Pairs of an origin and a unit. The first is a few seconds in Unix time.
FRAMES = [(1.7e9, 1), (-1.7e9, 60), (0, 1e-12), (3e13, 1e12), (300, 1e-4), (0, 1)]


def bowl(z):
    return np.sum((z - CENTRE) ** 2)


class Case(NamedTuple):
    function: object
    minima: list
    limit: tuple = ()  # A function or a row of a matrix, and its bounds.


CASES = {
    "valley": Case(rosen, [[1, 1, 1]]),
    "kinks": Case(lambda z: WEIGHTS @ abs(z - CENTRE), [CENTRE]),
    "four minima": Case(himmelblau, HIMMELBLAU),
    "half-space": Case(bowl, [CENTRE - WEIGHTS / 2], (WEIGHTS, -np.inf, 4)),
    "plane": Case(bowl, [CENTRE - WEIGHTS / 2], (WEIGHTS, 4, 4)),
    "plane's function": Case(bowl, [CENTRE - WEIGHTS / 2], (lambda z: WEIGHTS @ z - 4, 0, 0)),
    "ball": Case(bowl, [CENTRE / 3], (lambda z: z @ z, -np.inf, 1)),
    "sphere": Case(bowl, [CENTRE / 3], (lambda z: z @ z - 1, 0, 0)),
    "fold": Case(bowl, [CENTRE / 3], (lambda z: abs(z @ z - 1), -np.inf, 0)),
}


def solved(call, case, seed, max_evals):
    """In units that the seed draws. Returns the minima in the case's own, and the message."""
    rng, dim = np.random.default_rng(seed), len(case.minima[0])
    origins, units = np.array(FRAMES)[(seed + rng.integers(2, size=dim).cumsum()) % len(FRAMES)].T
    offset, (scale, factor) = rng.choice([0, 100, -1e4]), 10 ** rng.uniform(-12, 12, 2)
    constraints = ()
    if case.limit and callable(row := case.limit[0]):
        sides = factor * np.array(case.limit[1:])
        constraints = NonlinearConstraint(lambda x: factor * row((x - origins) / units), *sides)
    elif case.limit:
        row = factor * case.limit[0] / units
        constraints = LinearConstraint(row, *(factor * np.array(case.limit[1:]) + row @ origins))
    result = call(
        lambda x: scale * (case.function((x - origins) / units) + offset),
        np.c_[origins - 5 * units, origins + 5 * units],
        constraints=constraints,
        max_evals=max_evals,
        seed=seed,
    )
    return (result.get("xl", result.x[None]) - origins) / units, result.message


def assert_found(found, case):
    """On a constraint, the last digit of 1.7e9 can move a minimum by its square root."""
    distances = abs(found[:, None] - np.array(case.minima)).max(axis=2)
    assert distances.min(axis=1).max() < 3e-3
    assert len(set(distances.argmin(axis=1))) == len(found)


@pytest.mark.parametrize("seed", [0, 2, 4])
@pytest.mark.parametrize("name", CASES)
def test_minimize_ends_at_the_minimum_with_no_doubt(name, seed):
    found, message = solved(minimize, CASES[name], seed, 300 if CASES[name].limit else 2000)
    assert_found(found, CASES[name])
    assert message == "The budget of evaluations is spent."


@pytest.mark.parametrize("seed", range(12))
def test_a_search_that_is_cut_short_is_doubted(seed):
    call = partial(minimize, algo="auto")  # The default at this budget may stall, unnoticed.
    assert "still falling" in solved(call, Case(rosen, [np.ones(10)]), seed, 200)[1]


@pytest.mark.parametrize("seed", [1, 4])
@pytest.mark.parametrize("name", ["valley", "four minima", "half-space", "plane", "ball"])
def test_find_optima_ends_at_every_minimum_with_no_doubt(name, seed):
    # At an offset, rounding may call for a polish, which must fit in the budget.
    found, message = solved(find_optima, CASES[name], seed, 6000 if CASES[name].limit else 20_000)
    assert_found(found, CASES[name])
    assert len(found) == len(CASES[name].minima)
    assert message == "The budget of evaluations is spent."


@pytest.mark.parametrize("centre", [3e4, 1.7e9])
def test_minima_that_lie_together_in_a_vast_box_are_told_apart_wherever_they_lie(centre):
    bounds = [(centre - 1.3e5, centre + 0.7e5)] * 2
    for seed in range(3):
        result = find_optima(lambda x: himmelblau(x - centre), bounds, max_evals=30_000, seed=seed)
        assert_found(result.xl - centre, CASES["four minima"])
        assert len(result.xl) == 4


@pytest.mark.parametrize("seed", range(3))
def test_a_valley_in_unix_milliseconds_is_followed_to_the_last_digits(seed):
    now = 1.7e12  # Its last digit is 2.4e-4.
    result = minimize(lambda x: rosen(x - now), [(now - 5, now + 5)] * 3, max_evals=600, seed=seed)
    assert result.x - now == pytest.approx(np.ones(3), abs=0.02)


@pytest.mark.parametrize(("least", "start"), [(-np.inf, 0), (-np.inf, 1), (100, 1), (100, -20)])
@pytest.mark.parametrize("bounds", [None, [(0, 4e9)] * 2])
def test_a_small_feasible_region_around_a_distant_first_guess_is_searched(bounds, least, start):
    now = 1.7e9
    circle = NonlinearConstraint(lambda x: np.sum((x - now) ** 2), least, 100)
    how = {"x0": [now + start] * 2, "constraints": circle, "max_evals": 300, "seed": 0}
    result = minimize(lambda x: np.sum((x - now - [30, 40]) ** 2), bounds, **how)
    assert result.x - now == pytest.approx([6, 8], abs=0.02)
