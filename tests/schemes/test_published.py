"""Short runs, against the papers' tables. benchmarks/ has the full studies."""

import numpy as np
import pytest
from support import job

from memopt.analysis.published import quote
from memopt.analysis.scoring import score
from memopt.core.search import solve


def measured(algo, function, metric, runs=3):
    made = job(f"algo={algo}", f"problem.function={function}")
    (problem,) = made.problems
    found = [solve(made.scheme, problem, made.budget, seed).optima for seed in range(runs)]
    scores = [
        score(problem.answers, problem.maximise, [s.x for s in o], [s.f for s in o]) for o in found
    ]
    return np.median([s[metric] for s in scores]), quote(algo, problem.identity, metric).value


@pytest.mark.parametrize(
    ("algo", "function"),
    [
        *(("rma_ls_chains", function) for function in (1, 3, 5, 6, 9)),
        *(("ma_ls_chains_cma", function) for function in (2, 3)),
        *(("ma_ls_chains_mts", function) for function in (1, 2, 6, 10)),
        ("ipop_cmaes", 2),
        ("rcma_xhc", "rosenbrock"),
        ("rcma_xls", "schwefel12"),
        ("g3", "rastrigin"),
        ("chc", "rastrigin"),
        ("chc_sw", "rosenbrock"),
        ("rcma_sw", "rosenbrock"),
    ],
)
def test_errors_are_at_most_three_times_the_papers(algo, function):
    ours, published = measured(algo, function, "error")
    assert ours <= max(3 * published, 1e-10)


@pytest.mark.parametrize("algo", ["rcma_xhc", "rcma_xls", "chc"])
def test_the_sphere_converges_at_the_papers_rate(algo):
    ours, published = measured(algo, "sphere", "error")
    assert np.log(ours) == pytest.approx(np.log(published), rel=0.15)


@pytest.mark.parametrize(
    ("algo", "function"),
    [("crowding_de", 7), ("crowding_de", 13), ("de_nrand", 7), ("ncde", 10), ("r3pso", 2)],
)
def test_the_rivals_peak_ratios_are_near_the_published(algo, function):
    ours, published = measured(algo, function, "peak_ratio_1e-4")
    assert ours == pytest.approx(published, abs=0.1)
