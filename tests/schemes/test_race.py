"""Successive halving of local-search chains."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support import Spy, job, problem_of, run_of

from memopt.core.climb import BEST
from memopt.core.population import Population
from memopt.schemes.common.seeding import sample_at
from memopt.schemes.race import SAMPLE


@pytest.fixture(scope="module")
def race():
    return job("algo=auto").scheme.race


def rastrigin_run(dim):
    (problem,) = job("problem=classic", "problem.function=rastrigin", f"problem.dim={dim}").problems
    return run_of(problem, 0, evaluations=100_000)


def members_at(run, xs):
    return Population(*sample_at(run, np.array(xs, float)), np.zeros(len(xs), np.int64))


def test_each_round_keeps_the_best_third_for_three_times_as_long(race):
    race = replace(race, first_round=2, reduction=3.0, most_chains=9)
    run = rastrigin_run(10)
    state = race.start(run, None, 10_000)
    chains = list(state.waiting)
    for count, each in (9, 20), (3, 20 + 60):
        running = list(state.waiting)
        assert len(running) == count
        while any(chain.spent < each for chain in running):
            race.advance(run, state, 7)
        assert [chain.spent for chain in running] == [each] * count
        values = sorted(chain.climb.value() for chain in running)
        assert [chain.climb.value() for chain in state.waiting] == values[: count // 3]
    while not state.is_over():
        race.advance(run, state, 500)
    *losers, winner = sorted(chain.spent for chain in chains)
    assert losers == [20] * 6 + [80] * 2 and winner > 1000
    assert run.evaluations == 9 * SAMPLE + sum(losers) + winner


@pytest.mark.parametrize(("budget", "chains"), [(0, 1), (319, 7), (321, 8), (10**6, 20)])
def test_a_race_has_as_many_chains_as_its_budget_allows(race, budget, chains):
    """Eight chains take four rounds of 80 evaluations."""
    race = replace(race, first_round=10, reduction=2.0, most_chains=20)
    assert race.size(budget) == chains


def test_starts_lie_apart_and_no_member_starts_twice(race):
    run = rastrigin_run(2)
    race, width = replace(race, most_chains=3, spacing=0.1), run.encoding.width(0)
    members = members_at(run, [[3, 3], [1, 0], [0, 0], [0, 2], [-4, 4]])

    def starts():
        return [
            chain.climb.pair.xs[BEST].tolist() for chain in race.start(run, members, 1e6).waiting
        ]

    assert starts() == [[0, 0], [0, 2], [3, 3]] and run.evaluations == 5
    assert starts()[:2] == [[1, 0], [-4, 4]] and run.evaluations == 5 + SAMPLE
    assert pdist(starts()).min() >= 0.1 * width * np.sqrt(2)


@pytest.mark.parametrize("seed", range(3))
def test_the_deepest_basin_wins_though_its_member_was_the_worst(race, seed):
    centres = 3.0 * np.array([[1, 1, 1, 1], [-1, -1, 1, 1], [1, -1, -1, 1], [-1, 1, -1, -1]])

    def wells(x):
        return np.min([1, 1, 1, 30] * np.sum((x - centres) ** 2, axis=1) - [1, 2, 3, 9])

    run = run_of(problem_of(Spy(wells), 4), seed, evaluations=20_000)
    members = members_at(run, centres + 0.4)
    assert members.fs.argmax() == 3
    race = replace(race, most_chains=4)
    state = race.start(run, members, 20_000)
    while not state.is_over():
        race.advance(run, state, 100)
    assert run.best == pytest.approx(-9, abs=1e-10)
