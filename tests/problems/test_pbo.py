from itertools import product

import numpy as np
import pytest
from support import job

from memopt.core import InputError
from memopt.core.search import solve
from memopt.problems import pbo


@pytest.mark.parametrize("dim", [4, 9, 10])
def test_each_stated_optimum_is_that_of_brute_force(dim):
    xs = np.array(list(product([0, 1], repeat=dim)))
    numbers = [n for n in range(1, 26) if dim != 10 or n not in pbo.ON_A_SQUARE]
    known = [problem for problem in pbo.instances(numbers, dim, [1, 2, 52]) if problem.answers]
    assert len(known) >= 3 * 19
    for problem in known:
        assert problem.answers.optimum == pytest.approx(max(problem.objective.batch(xs)))


def test_a_run_on_one_max_ends_at_all_ones():
    made = job("algo=sma", "problem=pbo", "problem.function=1", "problem.dim=30")
    outcome = solve(made.scheme, made.problems[0], made.budget, 0)
    assert (outcome.best.x.tolist(), outcome.best.f) == ([1] * 30, 30)
    assert outcome.stop_reason == "target"


def test_a_lattice_needs_a_square_number_of_bits():
    with pytest.raises(InputError, match="function 20 needs a square"):
        pbo.instances(dim=50)
