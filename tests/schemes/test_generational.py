from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support import Spy, job, run_of

from memopt.config.catalogue import choices
from memopt.core.budget import Budget
from memopt.core.search import solve
from memopt.crossover import Ssx, Uniform
from memopt.schemes.common import breeding, survival
from memopt.selection import RandomPairs, Tournament

PROBLEMS = {
    "real": "problem=classic problem.function=rastrigin problem.dim=4",
    "bits": "problem=nk problem.dim=12 problem.k=3",
    "partition": "problem=coloring problem.vertices=14 problem.density=0.8 problem.k=3",
    "grid": "problem=packing problem.x=3 problem.y=3 problem.m=9 problem.ratio=0.5",
}
FAMILY = ("best_two", "best_and_roulette")
COMPOSITIONS = [f"algo=multi replacement={r}" for r in choices("replacement") if r not in FAMILY]
COMPOSITIONS += [f"algo=g3 replacement={r} crossover=uniform" for r in FAMILY]
COMPOSITIONS += ["algo=multi_dynamic", "algo=sma", "algo=sma diversity.reactive=true"]
MAY_LOSE_THE_BEST = ("probabilistic", "adaptive", "roulette", "sma")


class Plain:
    """It hides a component, so that its phases run uncompiled: there are too many to compile."""

    def __init__(self, component):
        self.component = component

    def __getattr__(self, name):
        return getattr(self.component, name)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", PROBLEMS)
@pytest.mark.parametrize("composition", COMPOSITIONS)
def test_every_replacement_and_controller_keeps_its_invariants(composition, encoding):
    words = [*composition.split(), *PROBLEMS[encoding].split(), "scheme.population_size=7"]
    made = job(*words, *["scheme.ls_evaluations=5"] * ("g3" not in composition))
    (problem,), hidden = made.problems, {"replacement": Plain(made.scheme.replacement)}
    is_tuple = isinstance(made.scheme, tuple)
    scheme = made.scheme._replace(**hidden) if is_tuple else replace(made.scheme, **hidden)
    run = run_of(problem, generations=6)
    state = scheme.start(run)
    while not run.finished:
        scheme.step(run, state)
        fresh = [run.evaluator.sign * problem.objective.evaluate(x) for x in state.population.xs]
        assert len(fresh) == 7 and state.population.fs == pytest.approx(fresh)
        if not any(word in composition for word in MAY_LOSE_THE_BEST) and "g3" not in composition:
            assert min(fresh) == pytest.approx(run.evaluator.tally["best"])
    assert run.stop_reason == "generations"


def outcome(*overrides, seed=0):
    made = job(*overrides)
    return solve(made.scheme, made.problems[0], made.budget, seed)


def test_an_ri_of_0_is_multi_exactly():
    short = "budget.generations=8"
    multi, zero, half = (
        outcome(short, *words).curves
        for words in (
            ["algo=multi"],
            ["algo=multi_dynamic", "diversity.ri=0"],
            ["algo=multi_dynamic"],
        )
    )
    assert multi == zero and multi["evaluations"][0] == half["evaluations"][0]


def test_multi_loses_most_basins_early_and_multi_dynamic_gives_them_up_gradually():
    # D_I = 0 and 40 / 2N, as in figures 2 and 4.
    short = "algo=multi_dynamic", "problem=basins", "budget.generations=2000"
    multi, dynamic = (outcome(*short, f"diversity.ri={ri}").curves["basins"] for ri in (0, 0.01))
    assert max(multi[5:]) < 41 / 2 < min(dynamic[:75])
    assert dynamic[25] > dynamic[50] > dynamic[75] > dynamic[-1]


@pytest.mark.parametrize(
    ("budget", "spent"),
    [(Budget(generations=4), [0.25, 0.5, 0.75, 1]), (Budget(250), [0.4, 0.6, 0.8, 1])],
)
def test_the_threshold_falls_in_a_line_with_the_budget(budget, spent):
    made, seen = job("algo=multi_dynamic", "problem=basins", "diversity.ri=0.5"), []

    class Watched:
        diversity = made.scheme.replacement.diversity

        def survive(self, encoding, candidates, rng):
            seen.append(candidates.threshold)

    solve(replace(made.scheme, replacement=Watched()), made.problems[0], budget, 0)
    assert seen == pytest.approx([20 * (1 - share) for share in spent])


def test_bnps_threshold_falls_from_the_first_populations_mean_distance():
    made, seen = job("algo=bnp", "problem=basins", "diversity.ri=0.5"), []

    class Watched:
        diversity = made.scheme.replacement.diversity

        def survive(self, encoding, candidates, rng):
            members = candidates.pool.xs[: candidates.size()]
            seen.append((candidates.threshold, pdist(members).mean()))
            made.scheme.replacement.survive(encoding, candidates, rng)

    solve(replace(made.scheme, replacement=Watched()), made.problems[0], Budget(generations=4), 0)
    thresholds, means = zip(*seen, strict=True)
    assert thresholds == pytest.approx([0.5 * means[0] * left for left in (0.75, 0.5, 0.25, 0)])


@pytest.mark.slow
@pytest.mark.parametrize(
    "swap",
    [f"algo=multi replacement={r}" for r in choices("replacement") if r not in FAMILY]
    + [f"algo=multi selection={selection}" for selection in choices("selection")]
    + [f"algo=ma_ls_chains_cma niching={niching}" for niching in choices("niching")]
    + ["algo=mgg", "algo=chc scheme.divergence=0.5 scheme.decay=0"],
)
def test_each_choice_compiles_to_what_its_source_does(swap, monkeypatch):
    made = job(*swap.split(), "problem=basins", "scheme.population_size=8")
    (problem,) = made.problems
    compiled = solve(made.scheme, problem, Budget(400), 0)
    for module, phase in (
        (breeding, "_select"),
        (survival, "_survive"),
    ):  # No objective reaches them.
        monkeypatch.setattr(module, phase, getattr(module, phase).py_func)
    plain = solve(made.scheme, replace(problem, objective=Plain(problem.objective)), Budget(400), 0)
    assert compiled.curves["diversity"] == pytest.approx(plain.curves["diversity"])


def test_a_saw_tooths_size_falls_in_a_line_and_is_restored():
    made = job("algo=saw_tooth", "problem=basins", "scheme.amplitude=4", "scheme.period=5")
    run, sizes = run_of(replace(made.problems[0], objective=Spy()), generations=7), []
    state = made.scheme.start(run)
    while not run.finished:
        made.scheme.step(run, state)
        sizes.append(state.population.size())
    assert sizes == [54, 52, 50, 48, 46, 54, 52]
    assert run.evaluations == 54 + sum(sizes) + 8


def test_each_baseline_gets_its_pairing_and_chc_its_crossover():
    assert job("algo=multi", "replacement=worst").scheme.selection == Tournament(2)
    for crowding in "deterministic_crowding", "probabilistic_crowding":
        assert type(job("algo=multi", f"replacement={crowding}").scheme.selection) is RandomPairs
    assert sorted(RandomPairs().couples(6, np.random.default_rng(0)).ravel()) == list(range(6))
    assert type(job("algo=chc", "problem=packing").scheme.crossover) is Uniform
    assert type(job("algo=chc", "problem=packing", "crossover=ssx").scheme.crossover) is Ssx


def test_chc_restarts_from_changed_copies_of_its_best_grid():
    made = job("algo=chc", "problem=packing", "local_search=none", "scheme.decay=0")
    run = run_of(made.problems[0], evaluations=10**6)
    state = made.scheme.start(run)
    while not state.restarts:
        made.scheme.step(run, state)
    shared = (state.population.xs[:, None] == state.population.xs).mean(axis=(1, 2))
    assert shared.max() == pytest.approx(0.65, abs=0.05)


@pytest.mark.parametrize("limit", ["generations", "crossovers"])
def test_chc_ends_though_all_its_members_are_one_point(limit):
    made = job("algo=chc", "problem=packing", "problem.m=0", "problem.ratio=0")
    budget = Budget(evaluations=10**6, **{limit: 3})
    assert solve(made.scheme, made.problems[0], budget, 0).stop_reason == limit


def test_a_grid_of_one_cell_or_one_value_runs():
    for size in ("problem.x=1", "problem.y=1"), ("problem.m=0", "problem.ratio=0"):
        made = job("algo=multi_dynamic", *size)
        assert solve(made.scheme, made.problems[0], Budget(generations=2), 0).best.f == 0
