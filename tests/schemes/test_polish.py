"""The real genes of a mixture, on a narrow valley whose lowest point is known."""

import pytest
from support import Spy, job, problem_of

from memopt.config import catalogue
from memopt.config.assembly import instantiate
from memopt.core import Budget
from memopt.core.search import solve
from memopt.encodings.mixed import ORDER, REAL, Block, Mixed

ENCODING = Mixed.of([Block(REAL, 2, -5, 5), Block(ORDER, 4), Block(REAL, 1, 0, 1)])


def valley(x):
    """The order moves its floor, and the last gene ends on a bound."""
    disorder = abs(x[2:6] - [2, 0, 3, 1]).sum()
    return 1e6 * (x[0] - x[1]) ** 2 + (x[0] + x[1] - x[2]) ** 2 + 10 * disorder - x[6]


@pytest.mark.parametrize("finish", ["polish", "distinct"])
def test_the_best_solution_reaches_the_floor(finish):
    chc = job("problem=nk", "algo=chc", "crossover=common").scheme
    node = catalogue.default_node("finish", finish) | {"scheme": chc}
    problem = problem_of(Spy(valley), encoding=ENCODING)
    outcome = solve(instantiate({"finish": node}, "finish"), problem, Budget(8000), 0)
    assert outcome.best.x == pytest.approx([1, 1, 2, 0, 3, 1, 1], abs=1e-4)
    assert len(problem.objective.values) == 8000
