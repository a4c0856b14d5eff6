"""Each paper's cure acts in each paper's algorithm, and so do a researcher's own parts."""

import ast
import importlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support import Spy, job, part, population_of, problem_of, run_of

from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core import Budget, Real
from memopt.core.search import solve
from memopt.schemes.common.survival import niched_fitness

FIVE = ["rma_archive", "rma_ls_chains", "rcma_xhc", "sma", "multi_dynamic"]
EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = (
    "problem=cec2013",
    "problem.function=4",
    "scheme.population_size=8",
    "scheme.ls_evaluations=6",
)


def points(scheme, evaluations=900):
    """All that a run evaluates. It is uncompiled, as there are too many mixtures to compile."""
    spy = Spy(lambda x: float(np.sum(x**2 - 4 * np.cos(3 * x))))
    outcome = solve(scheme, problem_of(spy, 2), Budget(evaluations), 0)
    assert len(spy.points) == evaluations and outcome.best.f == min(spy.values)
    assert all(spy.function(s.x) == s.f for s in outcome.optima)
    return np.array(spy.points).tobytes()


def scheme_of(algo, *overrides):
    return job(f"algo={algo}", *SMALL, *overrides).scheme


@pytest.mark.slow
@pytest.mark.parametrize("algo", FIVE)
def test_each_niching_and_each_controller_acts_alone_and_beside_the_other(algo):
    nichings = ["none", "regions", "clearing", "sharing", "speciation"]
    controllers = ["none", "spacing", "falling_threshold"]
    traces = {
        (n, d): points(
            scheme_of(algo, f"niching={n}", f"diversity={d}", *["niching.nd=2"] * (n != "none"))
        )
        for n in nichings
        for d in controllers
    }
    assert len({traces[n, "none"] for n in nichings}) == len(nichings)
    assert all(len({traces[n, d] for d in controllers}) == len(controllers) for n in nichings)
    assert all(traces[n, d] != traces["none", d] for n in nichings[1:] for d in controllers)


@pytest.mark.slow
def test_nd_and_max_rejects_are_one_sweep():
    words = "algo=sma", "problem=cec2013", "problem.function=4", "niching=clearing"
    ends = set()
    for nd, rejects in (5, 1), (5, 10), (20, 1), (20, 10):
        made = job(*words, f"niching.nd={nd}", f"diversity.max_rejects={rejects}")
        optima = solve(made.scheme, made.problems[0], made.budget, 0).optima
        ends.add(np.array([s.x for s in optima]).tobytes())
    assert len(ends) == 4


def spacings(algo, diversity):
    """The least distance between members after each step, on a bowl that draws them together."""
    scheme = scheme_of(algo, "niching=none", f"diversity={diversity}", "mutation=perturb")
    run, least = run_of(problem_of(Spy(), 2, evaluations=6000)), []
    state = scheme.start(run)
    while not run.finished:
        scheme.step(run, state)
        least.append(pdist(state.population.xs).min() / run.diameter)
    return np.array(least)


@pytest.mark.parametrize("algo", FIVE)
def test_a_controller_keeps_members_apart(algo):
    free, spaced, falling = (spacings(algo, d) for d in ("none", "spacing", "falling_threshold"))
    assert np.median(spaced) > 5 * np.median(free) < np.median(falling)


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("regions", [1, np.inf, 3, 4]),
        ("clearing", [1, np.inf, np.inf, 4]),
        ("speciation", [1 - 6, 2, 3, 4 - 6]),  # The seeds lead by twice the range.
        # Fitness runs from 2 down to 1, and each pair's overlap is 1 less its distance.
        ("sharing", [-2 / (1 + 0.4 + 0.1), -5 / 3 / (1 + 0.4 + 0.7), -4 / 3 / (1 + 0.1 + 0.7), -1]),
    ],
)
def test_a_generations_survivors_are_chosen_on_niched_fitness(choice, expected):
    run = run_of(problem_of(Spy(), encoding=Real.box(0, 10, 1)))
    niches = part("niching", choice).niches(run.encoding, 5)  # The radius is 1.
    pool = population_of([1.3, 1.9, 2.2, 7], [1, 2, 3, 4])
    assert niched_fitness(run, niches, pool).tolist() == pytest.approx(expected)


def test_regions_divide_the_values_of_a_grids_cells():
    grid = job("algo=multi", "problem.x=1", "problem.y=2", "problem.m=9").problems[0].encoding
    lattice = part("niching", "regions").niches(grid, 2)
    assert lattice.together(grid, np.array([0, 5]), np.array([4, 9]))
    assert not lattice.together(grid, np.array([4, 5]), np.array([5, 5]))


def test_the_short_forms_of_a_controller_act_as_the_full_one():
    spacing, falling = part("diversity", "spacing"), part("diversity", "falling_threshold")

    class OfRecord:
        start, review = spacing.start, spacing.review

    class OfThreshold:
        threshold = falling.threshold

    scheme = scheme_of("sma")
    for short, full in (OfRecord(), spacing), (OfThreshold(), falling):
        assert points(replace(scheme, diversity=short)) == points(replace(scheme, diversity=full))


@pytest.mark.parametrize("algo", ["chc", "family_competition"])
def test_mates_are_chosen_by_the_selection(algo):
    choices = "random", "tournament", "negative_assortative", "best_and_random"
    traces = {points(job(f"algo={algo}", f"selection={c}").scheme) for c in choices}
    assert len(traces) == len(choices)


def test_the_saw_tooth_is_a_node_that_the_schemes_own_keys_are_short_for():
    short = scheme_of("multi_dynamic", "scheme.amplitude=3", "scheme.period=4")
    node = scheme_of("multi_dynamic", "sizing=saw_tooth", "sizing.amplitude=3", "sizing.period=4")
    assert points(short) == points(node) != points(scheme_of("multi_dynamic"))
    assert points(scheme_of("multi_dynamic", "sizing=constant")) == points(
        scheme_of("multi_dynamic")
    )


@pytest.fixture
def examples(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    return lambda *words: wire(*compose(*words, config_dir=EXAMPLES / "conf"), words)


@pytest.mark.parametrize("algo", FIVE)
def test_a_researchers_own_parts_act_in_every_papers_algorithm(algo, examples):
    own = ["seed=0", "local_search=one_plus_one", "niching=nearest", "diversity=halving"]
    words = [(*SMALL, f"algo={algo}", "niching=none", "diversity=none", swap) for swap in own]
    assert len({points(examples(*each).scheme) for each in words}) == len(own)


@pytest.mark.slow
def test_a_researchers_own_scheme_finds_the_least_value_of_styblinski_and_tang(examples):
    made = examples("algo=worst_out")
    assert made.scheme.local_search.step == 0.1
    best = solve(made.scheme, made.problems[0], made.budget, 0).best
    assert best.f == pytest.approx(2 * -39.16617, abs=1e-4)


@pytest.mark.slow
def test_a_researchers_own_encoding_and_moves_reach_the_known_optimum(examples):
    made = examples("algo=sma", "problem=delay")
    best = solve(made.scheme, made.problems[0], made.budget, 0).best
    assert best.x.sum() == 40 and best.x.min() >= 0
    assert best.f == pytest.approx(made.problems[0].answers.optimum)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_the_examples_import_public_names_only(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("memopt"):
            public = importlib.import_module(node.module).__all__
            assert {alias.name for alias in node.names} <= set(public)
