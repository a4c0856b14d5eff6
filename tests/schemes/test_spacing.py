import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support import Spy, job, part, problem_of, run_of

from memopt.core import Bits, InputError
from memopt.core import run as run_module
from memopt.core.budget import Budget
from memopt.core.search import solve


def outcomes(runs, *overrides):
    made = job(*overrides)
    return [solve(made.scheme, made.problems[0], made.budget, seed) for seed in range(runs)]


def successes(algo, diameter):
    return sum(o.best.f == 0 for o in outcomes(20, f"algo={algo}", f"problem.diameter={diameter}"))


@pytest.mark.slow
def test_the_plateau_is_crossed_as_often_as_in_table_1_and_more_often_than_without_spacing():
    assert successes("sma", 7) >= 0.7 * 20
    assert successes("sma", 10) > successes("sma_spacing_off", 10) + 5


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["nk", "clique"])
def test_spacing_beats_the_standard_algorithm(problem):
    sma, off = (
        np.mean([o.best.f for o in outcomes(6, f"algo={algo}", f"problem={problem}")])
        for algo in ("sma", "sma_spacing_off")
    )
    assert sma > off


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    ["problem=nk", "problem=coloring problem.k=15", "problem=classic problem.function=rastrigin"],
)
def test_members_distances_and_fitness_stay_true_on_every_encoding(problem):
    made = job("algo=sma", "scheme.ls_evaluations=200", *problem.split())
    run, objective = run_of(made.problems[0], generations=6), made.problems[0].objective
    state = made.scheme.start(run)
    while not run.finished:
        made.scheme.step(run, state)
        xs = state.population.xs
        fresh = [run.evaluator.sign * objective.evaluate(x) for x in xs]
        assert state.population.fs == pytest.approx(fresh)
        pairs = pdist(xs, lambda a, b: run.encoding.distance(a, b))
        gauges = state.gauges(run)
        assert (gauges["min_spacing"], gauges["mean_spacing"]) == pytest.approx(
            (pairs.min(), pairs.mean())
        )
    assert run.evaluator.tally["crossovers"] == 60 + state.totals()["rejections"]


def test_with_spacing_members_stay_apart_and_without_it_they_merge():
    sma, off = (outcomes(1, f"algo={a}", "problem=nk")[0] for a in ("sma", "sma_spacing_off"))
    assert np.median(sma.curves["min_spacing"]) >= 10 and sma.curves["rejections"][-1] > 0
    assert (
        off.curves["mean_spacing"][-1] == 0 == off.totals["mutations"] == off.totals["rejections"]
    )


def among_clones(function, *overrides, crossovers):
    """Every offspring is a copy of the one solution that fills the population."""
    scheme = job("algo=sma", "local_search=none", *overrides).scheme
    spy = Spy(function)
    run = run_of(problem_of(spy, encoding=Bits(50)), crossovers=crossovers)
    state = scheme.start(run)
    state.population.xs[:] = 0
    scheme.step(run, state)
    return state, [int(x.sum()) for x in spy.points[10:]]


@pytest.mark.parametrize(("first", "ones"), [("true", [0, 0, 0, 5]), ("false", [0, 0, 0, 0, 5])])
def test_mutation_is_the_last_resort_before_or_after_the_local_search(first, ones):
    overrides = "diversity.max_rejects=3", f"scheme.mutate_first={first}"
    state, evaluated = among_clones(lambda x: 1.0, *overrides, crossovers=4)
    assert evaluated == ones and state.totals() == {"rejections": 3, "mutations": 1}
    assert sorted(state.population.xs.sum(axis=1)) == [0] * 9 + [5]


def test_a_new_best_gets_in_however_close_it_is():
    state, _ = among_clones(lambda x: float(x.any()), crossovers=2)
    assert sorted(state.population.fs) == [0] + [1] * 9 and state.totals()["rejections"] == 1


def reviewed(reviews, **values):
    spacing, seen = part("diversity", "spacing", max_rejects=50, **values), []
    control = spacing.start(Bits(100))
    for review in reviews:
        spacing.review(control, *review)
        seen.append((round(control["radius"], 9), control["max_rejects"]))
    return seen


CALM, DISPERSING = (10, 50), (20, 2)


def test_a_tight_population_is_dispersed_until_its_spacing_is_twice_r():
    reviews = [(least, mean, 0, False) for least, mean in [(5, 15), (10, 19), (19, 40), (20, 40)]]
    assert reviewed(reviews, reactive=True) == [CALM, DISPERSING, DISPERSING, CALM]
    assert reviewed(reviews, reactive=False) == [CALM] * 4


def test_too_many_rejections_since_the_start_disperse_it_too():
    reviews = [(25, 40, rejects, False) for rejects in (4, 12, 0, 0)]
    assert reviewed(reviews, reactive=True) == [CALM, DISPERSING, DISPERSING, CALM]


def test_a_dynamic_r_rises_while_offspring_pass_and_falls_after_a_mutation():
    reviews = [(30, 40, 0, False), (30, 40, 0, False), (30, 40, 3, False), (30, 40, 50, True)]
    assert [r for r, _ in reviewed(reviews, radius=0, dynamic_step=0.01)] == [1, 2, 2, 1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "overrides",
    [
        "algo=sma problem=nk",
        "algo=sma problem=coloring problem.k=15 scheme.ls_evaluations=300",
        "algo=sma problem=coloring problem.vertices=30 problem.k=5",
        "algo=sma problem=clique problem.density=0.5 local_search=clique_tabu",
        "algo=multi_dynamic problem.x=2 problem.y=2 problem.m=9",
        "algo=rcma_xhc problem.function=rastrigin scheme.ls_probability=1",
        "algo=rcma_sw problem.function=rastrigin",
        "algo=chc_sw problem.function=rastrigin",
        "algo=rma_archive problem.function=7",
        "algo=rma_archive problem.function=7 diversity=spacing",
        "algo=rcma_xhc problem.function=rastrigin diversity=falling_threshold",
        "algo=multi_dynamic problem.x=2 problem.y=2 problem.m=9 diversity=spacing",
    ],
)
@pytest.mark.parametrize("budget", [Budget(4000), Budget(4000, crossovers=11)])
def test_results_do_not_depend_on_where_the_clock_cuts_a_phase(overrides, budget, monkeypatch):
    made = job(*overrides.split())
    whole = solve(made.scheme, made.problems[0], budget, 0)
    monkeypatch.setattr(run_module, "LONGEST_SLICE", 2)
    cut = solve(made.scheme, made.problems[0], budget, 0)
    assert (whole.best.x.tolist(), whole.totals) == (cut.best.x.tolist(), cut.totals)
    assert whole.best.evaluations == cut.best.evaluations


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (
            "algo=sma crossover=blx",
            "crossover=blx .* needs the real encoding.*fit: common, none, uniform",
        ),
        (
            "algo=sma local_search=clique_tabu",
            "clique problem only.*fit: annealing, descent, none, steepest_descent, tabu, xhc",
        ),
        ("algo=sma problem=clique local_search=tabucol", "needs the partition encoding"),
        ("algo=r3pso problem=plateau", "algo=r3pso on problem=plateau cannot run"),
        ("algo=sma diversity.radius=2", "diversity.radius=2 .* from 0 to 1"),
        ("algo=saw_tooth diversity=spacing", "uses no diversity"),
        ("algo=sma problem=coloring problem.k=0", "problem.k=0"),
        ("algo=sma problem=clique problem.vertices=100000", "limit of 50,000,000"),
    ],
)
def test_what_does_not_fit_is_refused(overrides, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        job(*overrides.split())
