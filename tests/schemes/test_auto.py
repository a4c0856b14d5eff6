"""`auto`, and the searches that it joins."""

from collections import Counter
from types import SimpleNamespace

import ioh
import numpy as np
import pytest
from scipy import optimize
from support import (
    Quadratic,
    Rosenbrock,
    Watched,
    climb_from,
    job,
    memopt,
    part,
    problem_of,
    results,
    run_of,
)

from memopt import minimize
from memopt.compat import defaults
from memopt.config.composing import compose
from memopt.core import Budget, InputError, InputWarning
from memopt.core.search import solve
from memopt.schemes import Race, SuccessHistory
from memopt.schemes.auto.schedule import Schedule, Turn
from memopt.schemes.auto.state import EVOLUTION, EXPLORER, RACE, SEARCHES, AutoState
from memopt.schemes.common.climbing import stretch


def error(number, *overrides, evaluations=30_000, seed=0):
    made = job("problem=cec2005", f"problem.function={number}", *overrides)
    (problem,) = made.problems
    return solve(made.scheme, problem, Budget(evaluations), seed).best.f - problem.answers.optimum


def median_error(*arguments, **keywords):
    return np.median([error(*arguments, **keywords, seed=seed) for seed in range(5)])


@pytest.mark.slow
@pytest.mark.parametrize("number", [1, 2, 3, 6, 9])
def test_lshade_solves_what_adaptive_evolution_is_known_to(number):
    """Sphere, Schwefel, the rotated ellipse, Rosenbrock and Rastrigin, in ten dimensions."""
    assert median_error(number, "algo=lshade", evaluations=100_000) < 1e-8


def test_lshades_population_falls_in_a_line_and_a_generation_is_one_batch():
    sizes = []

    def sphere(xs):
        sizes.append(xs.shape[1])
        return np.sum(xs**2, axis=0)

    minimize(sphere, [(-5, 5)] * 5, algo="lshade", vectorized=True, max_evals=20_000)
    spent, sizes = np.cumsum(sizes)[np.array(sizes) > 1], np.array(sizes)[np.array(sizes) > 1]
    assert sizes[:-1] == pytest.approx(90 - 86 * spent[:-1] / 20_000, abs=2)


def test_the_history_learns_the_weighted_lehmer_means():
    history = SuccessHistory(2, 0.1)
    means = history.allocate(0.5, 0.5)
    for success in (0.2, 0.9, 1.0), (0.8, 0.3, 3.0), (0.6, 0.6, 0.0):
        history.credit(means, *success)
    history.learn(means)
    history.learn(means)  # A generation without successes teaches nothing.
    assert means.weights.tolist() == pytest.approx([(0.04 + 3 * 0.64) / (0.2 + 3 * 0.8), 0.5])
    assert means.rates.tolist() == pytest.approx([(0.81 + 3 * 0.09) / (0.9 + 3 * 0.3), 0.5])


def calls_to_solve(search, objective, dim):
    """The median of five seeds."""
    calls = []
    for seed in range(5):
        run = run_of(problem_of(objective, dim), seed, evaluations=20_000, target=1e-8)
        stretch(run, search, climb_from(run, search, np.linspace(-2, 3, dim), 5), 20_000)
        calls.append(run.evaluations if run.stop_reason == "target" else np.inf)
    assert np.median(calls) < np.inf
    return np.median(calls)


def test_the_dense_descent_needs_no_more_calls_than_scipys_bfgs():
    peer = Watched(optimize.rosen)
    optimize.minimize(peer, np.linspace(-2, 3, 3), method="BFGS", tol=1e-9)
    needed = np.flatnonzero(np.array(peer.values) < 1e-8)[0]
    assert calls_to_solve(part("local_search", "bfgs"), Rosenbrock(), 3) < 1.2 * needed


def test_the_model_saves_most_of_cmaes_evaluations_on_a_rotated_ellipse():
    """Hansen (2019) reports far more than this on quadratics."""
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(5, 5)))[0]
    ellipse = Quadratic(np.logspace(0, 2, 5)[:, None] * turn)
    assisted = job("algo=auto").scheme.assisted_search
    assert calls_to_solve(assisted, ellipse, 5) < calls_to_solve(assisted.cmaes, ellipse, 5) / 5


def test_the_model_is_used_only_when_it_is_asked_for():
    def history(*words):
        options = {"algo": "auto", "overrides": words}
        return minimize(optimize.rosen, [(-5, 5)] * 3, max_evals=300, **options).history

    alone = "scheme.descent_share=0"
    assert history(alone) != history(alone, "scheme.assisted_below=500")
    with pytest.warns(InputWarning, match="assisted_below is 0"):
        assert history(alone, "scheme.assisted_search.agreement=0.5") == history(alone)


def test_cmaes_learns_an_ellipse_sooner_with_a_larger_learning_factor():
    ellipse = Quadratic(np.diag(np.logspace(0, 3, 10)))
    slow, fast = (part("local_search", "cmaes", learning_factor=k) for k in (0.5, 2))
    assert calls_to_solve(fast, ellipse, 10) < 0.8 * calls_to_solve(slow, ellipse, 10)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "removal"), [(9, "scheme.explorer_share=0"), (4, "local_search=none")]
)
def test_auto_needs_its_explorer_and_its_strategy(number, removal):
    """CEC'2005's F9 is Rastrigin's separable function, and F4 is noisy."""
    without = "scheme.evolution_share=0", "scheme.race_share=0", "algo=auto"
    assert median_error(number, *without) < 1e-8
    assert median_error(number, *without, removal) > 1e-8


class Bench:
    """The schedule, with equal shares and a reward as large, on searches that only spend."""

    def __init__(self, progress=0.5, **state):
        self.state = AutoState(SimpleNamespace(fs=np.ones(1)), **state)
        self.run = SimpleNamespace(
            best=1.0,
            work=0,
            region=None,
            encoding=SimpleNamespace(lower=np.zeros(1)),
            steady_progress=lambda: progress,
            planned_evaluations=lambda progress: 100_000,
        )

    def turn(self, search=None, gain=0.0, **said):
        schedule, run, state = Schedule(), self.run, self.state
        plan = schedule.plan(run, state, dict.fromkeys(SEARCHES, 0.2), 0.2, 0.04)
        search = search or schedule.next(state, plan)
        run.work, run.best = run.work + 10, run.best - gain
        schedule.record(run, state, plan, search, Turn(**said))
        return search

    def share(self, search, turns):
        return Counter(self.turn() for _ in range(turns))[search] / turns


@pytest.mark.parametrize(("search", "patience"), [(EVOLUTION, 12_000), (EXPLORER, 3000)])
def test_the_budget_goes_to_the_search_that_has_been_paying(search, patience):
    bench = Bench()
    bench.turn(search, gain=0.5)
    assert bench.share(search, 3 * patience // 10) == pytest.approx(1 / 3, abs=0.005)
    assert bench.share(search, 500) == pytest.approx(1 / 5, abs=0.01)


def test_a_polish_earns_no_reward():
    bench = Bench(leader=EVOLUTION)
    bench.turn(EXPLORER, gain=0.5, is_polish=True)
    assert bench.state.leader == EVOLUTION


def test_the_race_saves_nothing_up_while_the_evolution_has_its_share():
    bench = Bench(progress=0.1, fruitless=np.inf)
    assert bench.share(EVOLUTION, 500) == pytest.approx(2 / 5, abs=0.01)
    bench.run.steady_progress = lambda: 0.5
    assert bench.share(RACE, 500) == pytest.approx(1 / 5, abs=0.01)


@pytest.mark.parametrize(("leader", "share"), [(EVOLUTION, 1 / 9), (RACE, 1 / 5)])
def test_a_share_halves_when_its_search_ends_without_leading(leader, share):
    bench = Bench(leader=leader, fruitless=np.inf)
    bench.turn(RACE, has_ended=True)
    assert bench.share(RACE, 900) == pytest.approx(share, abs=0.01)


def test_a_schedule_whose_budgets_are_in_the_wrong_order_is_refused():
    with pytest.raises(InputError, match="small_budget must be below large_budget"):
        job("algo=auto", "scheme.schedule.small_budget=3000")


def test_a_run_reports_what_each_search_spent_and_gained():
    scheme, watched = job("algo=auto").scheme, Watched(optimize.rosen)
    outcome = solve(scheme, problem_of(watched, 3), Budget(9000), 0)
    spent, gains = (
        [outcome.totals[f"{name}_{what}"] for name in SEARCHES] for what in ("evaluations", "gain")
    )
    assert min(spent) > 0
    assert sum(spent) == len(watched.values) - 1  # The first point is no search's.
    assert sum(gains) == pytest.approx(watched.values[0] - min(watched.values))


@pytest.mark.parametrize("residuals", [False, True])
def test_a_config_without_the_newer_keys_runs_as_the_built_in_one(residuals):
    problem = ["problem=fit" if residuals else "problem=custom", "algo=auto"]
    node = compose(*problem)[0]["scheme"]
    descent = part("local_search", "levenberg_marquardt" if residuals else "bfgs")
    built_in = job("algo=auto").scheme
    assert node["descent_starts"] == defaults.descent_starts(descent)
    assert node["strategy_starts"] == list(defaults.STRATEGY_STARTS)
    assert node["explorer_starts"] == list(defaults.EXPLORER_STARTS)
    assert built_in.schedule == Schedule()
    assert built_in.evolution.last_resort == defaults.SHADE_LAST_RESORT


def races_of(monkeypatch, evaluations, seed):
    """Of each: the progress at its start, its chains, and those that start from members."""

    def start(race, run, members, evaluations):
        state = original(race, run, members, evaluations)
        firsts = [chain.first for chain in state.waiting]
        races.append((run.progress, len(firsts), members and np.isin(firsts, members.fs).sum()))
        return state

    races, original = [], Race.start
    with monkeypatch.context() as patch:
        patch.setattr(Race, "start", start)
        error(11, "algo=auto", evaluations=evaluations, seed=seed)
    return races


def test_there_is_no_race_on_a_small_budget(monkeypatch):
    assert not races_of(monkeypatch, 10_000, 0)


def test_the_race_starts_from_the_evolutions_members(monkeypatch):
    """On Weierstrass's function, they stay apart."""
    firsts = [races_of(monkeypatch, 30_000, seed)[0] for seed in range(3)]
    progress, chains, members = np.median(np.array(firsts, float), axis=0)
    assert 0.25 <= progress < 0.35
    assert members == chains
    assert chains >= 8


def test_a_time_limit_is_planned_for_as_a_count_is(monkeypatch):
    """By a clock on which an evaluation takes a second: the population is at work, and shrinks."""
    sizes = []
    monkeypatch.setattr("memopt.core.meter.search_clock", lambda: float(sum(sizes)))

    def ripples(xs):
        sizes.append(xs.shape[1])
        return np.sum(xs**2 - 10 * np.cos(6 * xs.cumsum(axis=0)), axis=0)

    def batches(**budget):
        sizes.clear()
        minimize(ripples, [(-5, 5)] * 6, vectorized=True, **budget)
        return list(sizes)

    assert batches(max_seconds=30_000)[:200] == batches(max_evals=30_000)[:200]


def test_overrides_that_were_written_for_the_first_default_still_act():
    box, words = [(-5, 5)] * 3, ["scheme.descent.memory=2", "scheme.explorer.sweeps=1"]
    plain, named = (
        minimize(optimize.rosen, box, max_evals=300, overrides=words, algo=a)
        for a in (None, "portfolio")
    )
    assert plain.history == named.history != minimize(optimize.rosen, box, max_evals=300).history


@pytest.mark.slow
def test_a_sweep_on_bbob_reports_the_share_of_targets_against_the_budget(tmp_path):
    words = (
        "problem=bbob",
        "problem.function=[1,15]",
        "problem.dim=2",
        "problem.instance=3",
        "runs=2",
    )
    small = "budget.evaluations=300", "tracking=none", "hydra.sweep.dir=sweep"
    assert memopt(tmp_path, "-m", "algo=auto,lshade", *words, *small).returncode == 0
    runs = results(tmp_path)
    for run in runs:
        peer = ioh.get_problem(run["problem"]["function"], 3, 2)
        gap = peer(run["best_x"]) - peer.optimum.y
        assert run["metrics"]["targets_reached"] == np.mean(gap <= 10 ** (2 - np.arange(51) / 5))
    assert len(runs) == 8
    assert runs[0]["metrics"]["descent_evaluations"] > 0
    assert runs[0]["metrics"]["targets_reached"] == 1
    assert memopt(tmp_path, "sweep", module="memopt.report").returncode == 0
    assert "report-targets.pdf" in (tmp_path / "sweep" / "report.html").read_text("utf-8")


@pytest.mark.parametrize("seed", range(3))
def test_a_restart_is_not_given_up_where_a_likelihood_is_nearly_flat(seed):
    def two_peaks(x):  # Most random points are nearer to the higher, but x0 is on the other.
        return -np.exp(-np.sum((x + 2) ** 2)) - 0.5 * np.exp(-np.sum((x - 4.5) ** 2))

    others = [f"scheme.{name}_share=0" for name in ("descent", "evolution", "race", "explorer")]
    result = minimize(two_peaks, [(-5, 5)] * 10, x0=[4.5] * 10, seed=seed, overrides=others)
    assert result.fun == pytest.approx(-1)
