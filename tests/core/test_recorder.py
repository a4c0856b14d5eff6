"""Improvements and curves, against a log of the objective's own calls."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.optimize import differential_evolution
from support import job

from memopt.core import Budget, State
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.run import Run
from memopt.core.search import Search, solve
from memopt.schemes import random_population

COLORING = "problem=coloring problem.vertices=90 scheme.ls_evaluations=100"


class Logged:
    def __init__(self):
        self.values = []

    def evaluate(self, x):
        self.values.append(float(x @ x))
        return self.values[-1]


@dataclass
class OneLongStep:
    def start(self, run):
        return State(random_population(run, 1))

    def step(self, run, state):
        box = list(zip(run.encoding.lower, run.encoding.upper, strict=True))
        options = {"rng": run.rng, "polish": False, "tol": 0, "maxiter": 30}
        differential_evolution(lambda x: min(1e9, run.evaluator.evaluate(x.copy())), box, **options)


@pytest.mark.parametrize("algo", ["sma", "rma_archive", None])
def test_every_improvement_is_logged_and_each_hundredth_has_a_point(algo):
    made = job(
        f"algo={algo or 'sma'}", "problem=classic", "problem.function=sphere", "problem.dim=3"
    )
    problem = replace(made.problems[0], objective=(logged := Logged()))
    outcome = solve(made.scheme if algo else OneLongStep(), problem, Budget(1000), 0)
    lowest = np.minimum.accumulate(logged.values)
    gains = np.flatnonzero(np.diff(lowest, prepend=np.inf) < 0)
    assert outcome.improvements == list(zip(gains + 1, lowest[gains], strict=True))
    first, *rest = spent = outcome.curves["evaluations"]
    assert rest == list(range(first // 10 * 10 + 10, 1001, 10))
    assert outcome.curves["best_f"] == lowest[np.array(spent) - 1].tolist()


def test_the_local_searchs_share_is_what_the_scheme_gives_it():
    made = job("algo=rma_ls_chains_static", "problem.function=13", "scheme.ls_ratio=0.25")
    shares = solve(made.scheme, made.problems[0], Budget(40_000), 0).curves["ls_share"]
    assert shares[0] == 0
    assert shares[-1] == pytest.approx(0.25, abs=0.03)


def test_a_budget_of_crossovers_has_its_hundredths_too():
    made = job("algo=sma", "problem=nk")
    curves = solve(made.scheme, made.problems[0], Budget(crossovers=200), 0).curves
    assert len(curves["evaluations"]) == 101


@pytest.mark.parametrize(
    "composition",
    [
        f"algo=sma {COLORING}",
        "algo=sma problem=nk",
        "algo=sma problem=clique local_search=clique_tabu scheme.ls_evaluations=50",
        "algo=multi_dynamic problem=packing problem.m=20 scheme.population_size=4",
    ],
)
def test_a_search_by_deltas_is_logged_as_if_it_reported_each_iteration(composition, monkeypatch):
    def solved(length):
        monkeypatch.setattr("memopt.core.run.FIRST_SLICE", length)
        monkeypatch.setattr("memopt.core.run.LONGEST_SLICE", length - 1)
        made = job(*composition.split())
        return solve(made.scheme, made.problems[0], Budget(8000), 0)

    fine, coarse = solved(1), solved(10_000)
    assert fine.improvements == coarse.improvements
    assert fine.curves == coarse.curves


def test_a_ctrl_c_that_strikes_while_a_point_is_taken_stops_the_run(monkeypatch):
    def diversity(encoding, population):
        if search.run.evaluations > 100:
            raise KeyboardInterrupt
        return 0.0

    monkeypatch.setattr("memopt.core.search.diversity", diversity)
    made = job("problem.function=4")
    run = Run(made.problems[0], Budget(20_000), 0, lambda progress: None)
    with pytest.raises(KeyboardInterrupt):
        (search := Search(made.scheme, made.problems[0], run)).go(None, lambda: False)
    assert run.evaluations == 201


def test_snapshots_are_evenly_spaced_and_outlast_a_break(tmp_path, monkeypatch):
    monkeypatch.setattr(Checkpoint, "is_due", lambda self, pauses=1: True)
    made, budget = job("problem.function=4"), Budget(20_000)
    problem = made.problems[0]
    whole = solve(made.scheme, problem, budget, 0, snapshots=5)
    assert [frame.evaluations for frame in whole.frames][1:] == [5000, 10_000, 15_000, 20_000]
    first = whole.frames[0]
    assert -first.fs == pytest.approx(list(map(problem.objective.evaluate, first.xs)))
    assert whole.curves == solve(made.scheme, problem, budget, 0).curves

    broken = Search(made.scheme, problem, Run(problem, budget, 0, lambda progress: None), 5)
    broken.go(Checkpoint(tmp_path / "run", {}, 0), lambda: broken.run.progress > 0.6)
    saved = Checkpoint(tmp_path / "run", {}, 0)
    resumed = solve(made.scheme, problem, budget, 0, checkpoint=saved, snapshots=5)
    assert (resumed.improvements, resumed.curves) == (whole.improvements, whole.curves)
    assert np.array_equal([f.xs for f in resumed.frames], [f.xs for f in whole.frames])
