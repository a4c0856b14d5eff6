import math

import numpy as np
import pytest
from support import Spy, climb_from, part, problem_of, run_of

from memopt.compat import register_migrations
from memopt.core.persistence.snapshot import freeze, thaw
from memopt.local_search.common.descent import MOST_INFEASIBLE
from memopt.schemes.common.climbing import stretch


def along_an_edge(name, evaluations):
    spy, search = Spy(lambda x: x @ x if x.sum() > 1 else math.nan), part("local_search", name)
    run = run_of(problem_of(spy, 3))
    stretch(run, search, climb := climb_from(run, search, [1, 2, 4], 2.0), evaluations)
    return climb.memory


@pytest.mark.parametrize("name", ["bfgs", "quasi_newton"])
@pytest.mark.parametrize("saved_as", ["walls", "infeasible"])
def test_the_count_of_infeasible_tries_is_read_under_its_released_name_too(name, saved_as):
    register_migrations()
    memory = along_an_edge(name, 25)
    assert 0 < memory.numbers["infeasible"] < MOST_INFEASIBLE
    fields = [(saved_as if n == "infeasible" else n, t) for n, t in memory.numbers.dtype.descr]
    saved = memory._replace(numbers=np.array(memory.numbers.item(), fields)[()])
    assert freeze(thaw(*freeze(saved))) == freeze(memory)
