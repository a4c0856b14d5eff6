"""What holds for every algorithm on real vectors."""

import numpy as np
import pytest
from support import Quadratic, Spy, job, problem_of, run_of, short_searches

from memopt.config.catalogue import choices
from memopt.core import InputError, Real
from memopt.core.budget import Budget
from memopt.core.search import solve

ALGORITHMS = choices("algo")
BOWL = Quadratic(np.diag([1.0, 2.0, 3.0]))


def scheme_of(algo):
    return job(
        f"algo={algo}", "problem=cec2013", "problem.function=4", *short_searches(algo)
    ).scheme


@pytest.mark.parametrize("algo", ALGORITHMS)
@pytest.mark.parametrize("evaluations", [1, 7, 71, 1501])
def test_the_budget_and_the_bounds_are_kept_and_the_best_is_the_best(algo, evaluations):
    spy, box = Spy(lambda x: x[0] + (x[1] - 2) ** 2), Real.box([-1, 0, 3], [1, 100, 3], 3)
    problem = problem_of(spy, encoding=box, maximise=True)
    outcome = solve(scheme_of(algo), problem, Budget(evaluations), 0)
    assert len(spy.points) == outcome.best.evaluations == evaluations
    assert np.all((box.lower <= spy.points) & (spy.points <= box.upper))
    assert outcome.best.f == max(spy.values) == outcome.optima[0].f
    assert all(spy.function(s.x) == s.f for s in [outcome.best, *outcome.optima])


@pytest.mark.slow
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_a_seed_repeats_and_zero_is_a_seed(algo):
    problem = problem_of(BOWL, lower=-4)  # A search may begin at the very centre.
    runs = [solve(scheme_of(algo), problem, Budget(900), s) for s in (0, 0, 1)]
    ways = [[*run.curves["best_f"], run.best.f] for run in runs]  # The ends alone may all be 0.
    assert ways[0] == ways[1] != ways[2]


@pytest.mark.slow
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_stored_fitness_stays_true(algo):
    scheme, run = scheme_of(algo), run_of(problem_of(BOWL), evaluations=10**6)
    state = scheme.start(run)
    size = state.population.size()
    while run.evaluations < 8000:
        scheme.step(run, state)
        fresh = [BOWL.evaluate(x) for x in state.population.xs]
        np.testing.assert_allclose(state.population.fs, fresh, rtol=1e-12)
        may_resize = "saw_tooth", "lshade", "auto", "auto_hopping", "surrogate", "scipy_de"
        assert len(fresh) == size or algo in may_resize


@pytest.mark.slow
@pytest.mark.parametrize("algo", ALGORITHMS)
@pytest.mark.parametrize(
    "limit", [{"generations": 20}, {"crossovers": 25}, {"seconds": 0.05}, {"target": 0.05}]
)
def test_every_limit_ends_a_run(algo, limit):
    ((name, value),) = limit.items()
    if name in getattr(scheme_of(algo), "uncounted", ()):
        with pytest.raises(InputError, match="would never be met"):
            job(f"algo={algo}", f"budget.{name}={value}")
        return
    outcome = solve(scheme_of(algo), problem_of(BOWL, evaluations=10**6), Budget(**limit), 0)
    assert outcome.stop_reason == name


@pytest.mark.slow
@pytest.mark.parametrize("algo", ALGORITHMS)
@pytest.mark.parametrize("value", [1.0, np.nan])
def test_a_landscape_without_features_ends(algo, value):
    outcome = solve(scheme_of(algo), problem_of(Spy(lambda x: value), 1), Budget(1500), 0)
    assert outcome.best.evaluations == 1500
    assert bool(outcome.optima) == (value == 1)


SEARCHES = ["cmaes", "pycma", "mts_ls2", "solis_wets", "xhc", "nelder_mead", "lbfgsb", "none"]
SEARCHES += ["quasi_newton", "axes"]
NICHING = ["none", "regions", "clearing", "sharing", "speciation"]
SWAPS = [("chc", f"local_search={search}") for search in SEARCHES]
SWAPS += [("ipop_cmaes", "local_search=cmaes")]
for algo in "rma_archive", "rma_ls_chains", "rcma_xhc":
    SWAPS += [(algo, f"local_search={search}") for search in SEARCHES]
    SWAPS += [(algo, f"niching={niching}") for niching in NICHING]
    SWAPS += [(algo, f"replacement={replacement}") for replacement in ("crowding", "parent")]


@pytest.mark.slow
@pytest.mark.parametrize(("algo", "swap"), SWAPS)
def test_a_swapped_component_keeps_the_promises(algo, swap):
    sizes = (
        () if algo == "ipop_cmaes" else ("scheme.population_size=10", "scheme.ls_evaluations=40")
    )
    scheme, spy = job(f"algo={algo}", swap, *sizes).scheme, Spy(lambda x: (x - 4.9) @ (x - 4.9))
    outcome = solve(scheme, problem_of(spy), Budget(1300), 0)
    assert len(spy.points) == 1300 and np.abs(spy.points).max() <= 5
    assert outcome.best.f == min(spy.values) < min(spy.values[:10]) / 4
    assert all(spy.function(s.x) == s.f for s in outcome.optima)
