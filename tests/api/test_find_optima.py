import numpy as np
import pytest
from scipy import optimize
from scipy.spatial.distance import cdist
from support import himmelblau, short_searches

from memopt import find_optima, minimize
from memopt.config.catalogue import choices

CAMEL_BOX = [(-3, 3), (-2, 2)]


def camel(x):
    return (
        (4 - 2.1 * x[0] ** 2 + x[0] ** 4 / 3) * x[0] ** 2
        + x[0] * x[1]
        + (4 * x[1] ** 2 - 4) * x[1] ** 2
    )


@pytest.fixture(scope="module")
def camels_minima():
    starts = np.array([(0.1, -0.7), (1.7, -0.8), (1.6, 0.6)])
    return np.array([optimize.minimize(camel, x, tol=1e-9).x for x in [*starts, *-starts]])


def assert_matches(found, expected, tolerance=1e-4):
    distances = cdist(found, expected)
    assert distances.min(axis=1).max() < tolerance
    assert sorted(distances.argmin(axis=1)) == list(range(len(expected)))


@pytest.mark.slow
@pytest.mark.parametrize("algo", ["auto", "peaks", "rma_archive", "sma", "three_some"])
def test_the_finish_gives_each_minimum_once_whatever_came_before(algo, camels_minima):
    """It samples by itself, so this says nothing of the algorithm: the next test does."""
    result = find_optima(camel, CAMEL_BOX, algo=algo)
    assert_matches(result.xl, camels_minima)
    assert result.funl.tolist() == sorted(map(camel, result.xl))
    assert np.array_equal(result.x, result.xl[0]) and result.fun == result.funl[0]


@pytest.mark.slow
@pytest.mark.parametrize("algo", choices("algo"))
def test_an_algorithm_by_itself_far_outdoes_random_points(algo):
    def bowl(x):
        return (x - 3) @ (x - 3)

    chance = min(map(bowl, np.random.default_rng(0).uniform(-5, 5, (20_000, 4))))
    options = {"algo": algo, "overrides": short_searches(algo), "max_evals": 20_000}
    ends = [minimize(bowl, [(-5, 5)] * 4, seed=seed, **options).fun for seed in range(5)]
    assert np.median(ends) < chance / 100


@pytest.mark.parametrize(("within", "count"), [(1e-6, 2), (1, 4), (10, 6)])
def test_within_keeps_the_near_best(within, count):
    assert len(find_optima(camel, CAMEL_BOX, within=within).xl) == count


@pytest.mark.parametrize("evaluations", range(100, 1500, 130))
def test_a_search_that_the_budget_cuts_short_is_not_returned(evaluations, camels_minima):
    others = find_optima(camel, CAMEL_BOX, max_evals=evaluations).xl[1:]
    assert (cdist(others, camels_minima).min(axis=1) < 1e-4).all()


@pytest.mark.parametrize(("factor", "offset"), [(1, 0), (1e-12, 0), (1e12, 0), (1, 1e6)])
def test_scale_and_offset_lose_no_minimum(factor, offset):
    known = [(3, 2), (-2.805118, 3.131312), (-3.779310, -3.283186), (3.584428, -1.848126)]
    result = find_optima(lambda x: offset + factor * himmelblau(x), [(-6, 6)] * 2, max_evals=4000)
    assert_matches(result.xl, known)


@pytest.mark.parametrize(
    ("fun", "options", "expected"),
    [
        (lambda x: -x @ x, {}, [(-2, -2), (-2, 2), (2, -2), (2, 2)]),
        (lambda x: abs(abs(x[0]) - 1) + 5 * abs(x[0] - x[1]), {}, [(1, 1), (-1, -1)]),
        (
            lambda x: (x[0] ** 2 - 1) ** 2 + (x[1] - 0.3) ** 2,
            {"integrality": [0, 1]},
            [(1, 0), (-1, 0)],
        ),
        (
            lambda x: x[0] ** 2 + 2 * x[1] ** 2,
            {"constraints": optimize.NonlinearConstraint(lambda x: x @ x, 1, np.inf)},
            [(1, 0), (-1, 0)],
        ),
    ],
    ids=["corners", "kinks", "integers", "constrained"],
)
def test_minima_that_have_no_zero_gradient(fun, options, expected):
    assert_matches(find_optima(fun, [(-2, 2)] * 2, **options).xl, expected, 1e-3)


@pytest.mark.parametrize("fun", [lambda x: np.sum(x**8), lambda x: max(0.0, x @ x - 1)])
def test_a_flat_floor_is_one_minimum(fun):
    assert len(find_optima(fun, [(-2, 3)] * 2).xl) == 1


def test_a_box_far_wider_than_the_basins_costs_no_precision():
    result = find_optima(himmelblau, [(-1000, 1000)] * 2)
    assert len(result.xl) == 4 and result.funl.max() < 1e-8


@pytest.mark.parametrize("seed", range(5))
def test_values_of_many_orders_make_no_second_minimum(seed):
    assert (
        len(find_optima(lambda x: np.exp(3 * x @ x), [(-5, 5)] * 3, max_evals=5000, seed=seed).xl)
        == 1
    )


def test_an_equality_makes_no_copies():
    line = optimize.LinearConstraint([0, 1, 1], 1, 1)
    result = find_optima(
        lambda x: (x[0] ** 2 - 1) ** 2 + x[1:] @ x[1:],
        [(-5, 5)] * 3,
        constraints=line,
        max_evals=3000,
    )
    assert_matches(result.xl, [(1, 0.5, 0.5), (-1, 0.5, 0.5)])


def rastrigin(x):
    return np.sum(x * x + 10 - 10 * np.cos(2 * np.pi * x))


@pytest.mark.parametrize("seed", range(3))
def test_all_121_of_rastrigins_minima_and_a_word_when_the_budget_is_short(seed):
    line = [
        optimize.brentq(lambda x: x + 10 * np.pi * np.sin(2 * np.pi * x), k - 0.2, k + 0.2)
        for k in range(-5, 6)
    ]
    result = find_optima(rastrigin, [(-5.12, 5.12)] * 2, seed=seed)
    assert_matches(result.xl, [(x, y) for x in line for y in line])
    short = find_optima(rastrigin, [(-5.12, 5.12)] * 2, seed=seed, max_evals=4000)
    assert "may be more" in short.message and "may be more" not in result.message


@pytest.mark.parametrize("seed", range(3))
def test_a_hundred_roots_between_poles(seed):
    def gap(x):
        return np.tan(x) - 2 * x / (x * x - 1)

    roots = [
        optimize.brentq(gap, (k - 0.5) * np.pi + 1e-9, (k + 0.5) * np.pi - 1e-9)
        for k in range(1, 101)
    ]
    result = find_optima(lambda x: gap(x[0]) ** 2, [(2, roots[-1] + 1)], seed=seed)
    assert_matches(result.xl[result.funl < 1e-6], np.c_[roots])


def test_on_a_small_budget_the_best_value_is_near_minimizes():
    def rippled(x):
        return optimize.rosen(x) + np.sum(np.sin(5 * x))

    ours, best = (
        [call(rippled, [(-5, 5)] * 6, max_evals=6000, seed=s).fun for s in range(5)]
        for call in (find_optima, minimize)
    )
    assert np.median(ours) < np.median(best) + 0.1


@pytest.mark.parametrize("seed", range(4))
def test_a_coordinate_that_is_tiny_by_chance_makes_no_minimum(seed):
    def shifted(x):
        return rastrigin(x - 0.3)

    result = find_optima(
        shifted, [(-5, 5)] * 2, max_evals=3000, seed=seed, x0=[[1e-30, 2], [1e-99, 1e-99]]
    )
    inner = result.xl[1:][(abs(result.xl[1:]) < 5).all(axis=1)] - 0.3
    assert len(inner) > 10 and abs(inner + 10 * np.pi * np.sin(2 * np.pi * inner)).max() < 1e-3
