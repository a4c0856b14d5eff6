"""What is accepted for an encoding keeps its solutions valid. Ours here are a user's own."""

import warnings
from contextlib import suppress

import numpy as np
import pytest
from support import Spy, problem_of

from memopt.config.catalogue import choices, default_node
from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core import Budget, Encoding, InputError, InputWarning
from memopt.core.search import solve

GENERIC = "algo=sma", "crossover=none", "mutation=perturb", "local_search=none"


class Tour(Encoding):
    """As one for 0.2.0 would be: it does not say that its genes depend on each other."""

    length = 8
    genes = np.arange(8)

    def blank(self, count):
        return np.zeros((count, 8), np.int64)

    def sample(self, x, rng):
        x[:] = rng.permutation(self.genes)

    def redraw(self, x, i, rng):
        j = rng.choice(np.flatnonzero(x != x[i]))
        x[i], x[j] = x[j], x[i]

    def distance(self, a, b):
        return float((a != b).sum())

    def diameter(self):
        return 8.0


class Permutation(Tour):
    def has_independent_genes(self):
        return False


class ThreeOfEight(Permutation):
    genes = np.array([0, 0, 0, 0, 0, 1, 1, 1])


class Reverse:
    probability = 1.0

    def mutate(self, encoding, x, rng):
        x[:] = x[::-1].copy()


class CheckedReverse(Reverse):
    def check(self, encoding):
        pass


def wired(encoding, *words, **nodes):
    """It raises a warning that an operator may not fit."""
    config, chosen = compose(*words)
    problem = problem_of(Spy(lambda x: float(x @ np.arange(8))), encoding=encoding)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".* may not fit", InputWarning)
        return wire(config | nodes | {"problem": problem}, chosen, ())


def stays_valid(made):
    (problem,) = made.problems
    solve(made.scheme, problem, Budget(evaluations=300, generations=20), 0)
    return np.all(np.sort(problem.objective.points) == problem.encoding.genes)


@pytest.mark.parametrize("encoding", [Tour(), Permutation(), ThreeOfEight()])
def test_every_operator_that_is_accepted_keeps_solutions_valid(encoding):
    accepted = {}
    for group in "crossover", "mutation", "local_search":
        for choice in choices(group):
            with suppress(InputError, InputWarning):
                node = {group: default_node(group, choice)}
                accepted[group, choice] = wired(encoding, *GENERIC, **node)
    assert accepted.keys() >= {("mutation", "perturb"), ("local_search", "xhc")}
    assert [name for name, made in accepted.items() if not stays_valid(made)] == []


@pytest.mark.parametrize("encoding", [Permutation(), ThreeOfEight()])
def test_a_restart_from_the_best_member_keeps_solutions_valid(encoding):
    words = "algo=chc", "crossover=none", "scheme.divergence=0.35", "scheme.population_size=4"
    made = wired(encoding, *words)
    assert stays_valid(made)
    assert len(np.unique(made.problems[0].objective.points, axis=0)) > 4  # Only a restart can.


@pytest.mark.parametrize("encoding", [Tour(), Permutation()])
def test_uniform_is_not_offered_unless_genes_are_independent(encoding):
    with pytest.raises(InputError, match=r"These fit: none\.$"):
        wired(encoding, *GENERIC, crossover=default_node("crossover", "blx"))


def test_uniform_is_refused_where_genes_depend_on_each_other():
    with pytest.raises(InputError, match="genes depend on each other"):
        wired(Permutation(), *GENERIC, crossover=default_node("crossover", "uniform"))


def test_an_encoding_that_does_not_say_takes_uniform_with_a_warning():
    config, chosen = compose("algo=sma", "local_search=none")
    problem = problem_of(Spy(), encoding=Tour())
    with pytest.warns(InputWarning, match="crossover=uniform may not fit") as caught:
        made = wire(config | {"problem": problem}, chosen, ())
    assert len(caught) == 1
    assert type(made.scheme.crossover).__qualname__ == "Uniform"


def test_a_users_operator_needs_a_check_where_genes_depend_on_each_other():
    with pytest.raises(InputError, match=r"no check\(encoding\)"):
        wired(Permutation(), *GENERIC, mutation={"_target_": f"{__name__}:Reverse"})
    checked = {"_target_": f"{__name__}:CheckedReverse"}
    assert stays_valid(wired(Permutation(), *GENERIC, mutation=checked))
