"""`finish=denoise` on encodings with moves. tests/api/test_noise.py has real vectors."""

import numpy as np
import pytest
from support import Spy, job, problem_of

from memopt.core import Bits, Budget, Permutations, Subsets
from memopt.core.search import solve
from memopt.encodings.mixed import CATEGORY, Block, Mixed


def searched(encoding, function, evaluations, *overrides, seed=0):
    noise = np.random.default_rng(seed)
    scheme = job("problem=nk", "algo=chc", "crossover=common", "finish=denoise", *overrides).scheme
    spy = Spy(lambda x: function(x) + noise.normal())
    problem = problem_of(spy, encoding=encoding, noisy=True)
    return solve(scheme, problem, Budget(evaluations), seed), spy


@pytest.mark.parametrize(
    ("encoding", "function"),
    [
        (Permutations.of(6), lambda x: abs(x - np.arange(6)).sum() / 4),
        (Subsets(12, 3, 3), lambda x: x[3:].sum() / 2),
        (Mixed.of([Block(CATEGORY, 1, 0, 3)] * 5), lambda x: (x != 2).sum() / 2),
    ],
)
def test_it_returns_the_best_on_average_with_the_mean_of_fresh_calls(encoding, function):
    """The noise is twice the loss by one move."""
    outcome, spy = searched(encoding, function, 5000)
    assert function(outcome.best.x) == 0
    fresh = next(n for n in range(2, 500) if np.isclose(np.mean(spy.values[-n:]), outcome.best.f))
    assert all(np.array_equal(x, outcome.best.x) for x in spy.points[-fresh:])
    assert outcome.totals["best_f_stderr"] == pytest.approx(fresh**-0.5, rel=0.25)


def test_all_minima_are_estimated_once_each():
    def wells(x):
        return min(x.sum(), 2 + (1 - x).sum())

    outcome, _ = searched(Bits(6), wells, 40_000, "finish.all_minima=true")
    assert [s.x.sum() for s in outcome.optima] == [0, 6]
    assert [s.f for s in outcome.optima] == pytest.approx([0, 2], abs=0.5)
