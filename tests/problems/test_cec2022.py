import ioh
import numpy as np
import pytest
from support import job

from memopt.core import Budget, InputError
from memopt.core.search import solve

OPTIMA = [300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700]


@pytest.mark.parametrize(("dim", "evaluations"), [(10, 200_000), (20, 1_000_000)])
def test_the_suite_has_the_competitions_optima_box_and_budget(dim, evaluations):
    problems = job("problem=cec2022", f"problem.dim={dim}").problems
    assert [problem.answers.optimum for problem in problems] == OPTIMA
    for problem, optimum in zip(problems, OPTIMA, strict=True):
        assert problem.budget == Budget(evaluations, target=optimum + 1e-8)
        lower, upper = map(problem.decode, (problem.encoding.lower, problem.encoding.upper))
        np.testing.assert_array_equal([-lower, upper], 100)


def test_a_run_reports_the_value_that_ioh_gives_its_point():
    made = job("algo=scipy_de", "problem=cec2022", "problem.function=7")
    best = solve(made.scheme, made.problems[0], Budget(300), 0).best
    assert best.f == ioh.get_problem("CEC2022HybridFunction2", 1, 10, ioh.ProblemClass.CEC2022)(
        best.x
    )


def test_a_size_that_it_lacks_is_refused():
    with pytest.raises(InputError, match="one of 10, 20"):
        job("problem=cec2022", "problem.dim=30")
