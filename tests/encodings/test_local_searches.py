import networkx as nx
import numpy as np
import pytest
from support import part, run_of

from memopt.core.climb import BEST
from memopt.graph_files.objects import as_graph
from memopt.niching import NoNiching
from memopt.problems import clique, coloring, nk, packing
from memopt.schemes.common.climbing import new_climb, start_from, stretch
from memopt.schemes.common.seeding import random_population

PROBLEMS = {
    "tabucol": lambda: coloring.instances(k=8, vertices=60)[0],
    "clique_tabu": lambda: clique.instances(vertices=60, density=0.7)[0],
    "pair_climb": lambda: packing.instances()[0],
    "steepest_descent": lambda: nk.instances(200, 3)[0],
}


def started(name, problem, seed=0, evaluations=10**6, **values):
    run, search = (
        run_of(problem, seed, evaluations=evaluations),
        part("local_search", name, **values),
    )
    climb = new_climb(run.encoding, search)
    start_from(run.encoding, search, climb, NoNiching(), random_population(run, 2), 1)
    return run, search, climb


@pytest.mark.parametrize("name", PROBLEMS)
def test_stretches_chain_exactly_and_report_true_values(name):
    problem, ends = PROBLEMS[name](), []
    for plan in [1] * 600, [7] * 85 + [5], [600]:
        run, search, climb = started(name, problem)
        for iterations in plan:
            stretch(run, search, climb, iterations)
        x = climb.pair.xs[BEST]
        assert climb.value() == run.evaluator.sign * problem.objective.evaluate(x)
        assert run.evaluator.tally["best"] == run.evaluator.sign * problem.objective.evaluate(
            run.evaluator.best_x
        )
        ends.append((x.tolist(), run.evaluations, run.rng.random()))
    assert ends[0] == ends[1] == ends[2]


@pytest.mark.parametrize("name", PROBLEMS)
def test_iterations_count_against_the_budget(name):
    run, search, climb = started(name, PROBLEMS[name](), evaluations=12)
    stretch(run, search, climb, 1000)
    assert (run.evaluations, run.evaluator.tally["ls_iterations"]) == (12, 10)


def test_steepest_descent_takes_the_best_flip_until_none_is_better():
    (problem,) = nk.instances(30, 3)
    run, search, climb = started("steepest_descent", problem)
    gains = []
    while not gains or gains[-1]:
        x = climb.pair.xs[BEST].copy()
        best = max(problem.objective.evaluate(x ^ flip) for flip in np.eye(30, dtype=np.int8))
        gains.append(stretch(run, search, climb, 1))
        assert gains[-1] == max(0, best - problem.objective.evaluate(x))
    assert len(gains) > 3


@pytest.mark.parametrize(("n", "density", "k"), [(30, 0.5, 4), (70, 0.97, 35)])
def test_each_tabucol_move_is_a_best_one_that_is_allowed(n, density, k):
    peer = nx.gnp_random_graph(n, density, 0)
    matrix = nx.to_numpy_array(peer, dtype=int)
    run, search, climb = started("tabucol", coloring.of_graph(as_graph(peer), k))
    stretch(run, search, climb, 1)
    tables, tenures = climb.memory, []
    for iteration in range(2, 300):
        before, best = tables.colours.copy(), climb.value()
        clashes = matrix @ np.eye(k, dtype=int)[before]
        own = clashes[np.arange(n), before]
        after = own.sum() // 2 + clashes - own[:, None]
        is_free = tables.tabu_until[: n * k].reshape(n, k) < iteration
        allowed = (
            (own[:, None] > 0) & (before[:, None] != np.arange(k)) & (is_free | (after < best))
        )
        stretch(run, search, climb, 1)
        (v,) = np.flatnonzero(tables.colours != before)
        assert allowed[v, tables.colours[v]]
        assert tables.numbers["conflicts"] == after[v, tables.colours[v]] == after[allowed].min()
        conflicting = (matrix * (tables.colours[:, None] == tables.colours)).any(axis=1).sum()
        tenures.append(tables.tabu_until[v * k + before[v]] - iteration - int(0.6 * conflicting))
    assert set(tenures) == set(range(10))
