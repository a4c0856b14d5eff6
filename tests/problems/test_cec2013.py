import ioh
import numpy as np
import pytest
from scipy.optimize import minimize

from memopt.analysis.scoring import score
from memopt.core.jit.function_pointer import as_pointer
from memopt.problems import cec2013


def ours_and_oracle(number):
    (problem,) = cec2013.instances(number)
    oracle = ioh.iohcpp.problem.CEC2013.create(1100 + number, 1, problem.identity["dim"])
    return problem, as_pointer(problem.objective).evaluate, oracle


@pytest.mark.parametrize("number", range(1, 21))
def test_values_match_ioh_at_random_points_and_at_and_near_the_optima(number):
    problem, ours, oracle = ours_and_oracle(number)
    lower, upper, rng = problem.encoding.lower, problem.encoding.upper, np.random.default_rng(0)
    points = [*rng.uniform(lower, upper, (200, lower.size)), lower, upper]
    for optimum in oracle.optima:
        for spread in 0, 1e-7, 1e-3:
            points.append((optimum.x + spread * rng.standard_normal(lower.size)).clip(lower, upper))
    expected = [oracle(x) for x in points]
    np.testing.assert_allclose([ours(x) for x in points], expected, rtol=1e-9, atol=1e-7)


@pytest.mark.parametrize("number", range(1, 21))
def test_iohs_optima_are_all_the_peaks_that_we_expect(number):
    problem, ours, oracle = ours_and_oracle(number)
    xs = [np.array(optimum.x) for optimum in oracle.optima]
    if number in (3, 5):  # ioh gives these two to a few digits.
        xs = [minimize(lambda x: -ours(x), x, method="Nelder-Mead", tol=1e-12).x for x in xs]
    xs.sort(key=ours, reverse=True)
    assert len(xs) == problem.answers.peaks
    assert score(problem.answers, True, xs, list(map(ours, xs)))["peak_ratio_1e-5"] == 1


def test_the_suite_has_the_competitions_budget():
    assert sum(problem.budget.evaluations for problem in cec2013.instances()) == 5_050_000


def test_a_list_chooses_functions_in_its_order_once_each():
    assert [problem.identity["function"] for problem in cec2013.instances([7, 2, 7])] == [7, 2]


@pytest.mark.parametrize("function", [1, 2, 3, 4, 5, 6, 7, 10, 11, 12, 13])
def test_the_places_that_pictures_mark_are_all_the_global_optima(function):
    (problem,) = cec2013.instances(function)
    xs = np.array(problem.answers.places, float)
    fs = [problem.objective.evaluate(x) for x in xs]
    assert score(problem.answers, True, xs, fs)["peak_ratio_1e-5"] == 1
    assert len(xs) == problem.answers.peaks
    assert ((problem.encoding.lower <= xs) & (xs <= problem.encoding.upper)).all()
