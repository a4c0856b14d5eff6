import runpy
from pathlib import Path

import numpy as np
from scipy.optimize import differential_evolution, rosen
from support import Spy, Watched, job, problem_of

from memopt.core import Budget
from memopt.core.search import solve


def test_after_one_random_point_it_asks_for_the_very_points_that_scipy_does():
    ours, theirs, rng = Spy(rosen), Watched(rosen), np.random.default_rng(5)
    outcome = solve(job("algo=scipy_de").scheme, problem_of(ours), Budget(901), 5)
    rng.random(3)
    differential_evolution(theirs, [(-5, 5)] * 3, maxiter=19, tol=0, polish=False, seed=rng)
    np.testing.assert_array_equal(ours.points[1:], theirs.points)
    assert outcome.best.evaluations == 901 and outcome.best.f == min(theirs.values)
    assert outcome.curves["diversity"][-1] > 0


def test_the_manuals_wrapper_counts_each_evaluation_keeps_the_budget_and_repeats():
    root = Path(__file__).parents[2]
    shown = (root / "docs/extending.md").read_text("utf-8").split("```py\n")[1].split("```")[0]
    assert shown in (root / "examples/my_solver.py").read_text("utf-8")
    scheme, spies = runpy.run_path(root / "examples/my_solver.py")["Annealing"](), []
    for seed in 0, 0, 1:
        spies.append(spy := Spy(rosen))
        best = solve(scheme, problem_of(spy), Budget(333), seed).best
        assert len(spy.values) == best.evaluations == 333 and best.f == min(spy.values)
    assert spies[0].values == spies[1].values != spies[2].values
