"""`finish=exhaustive` on the encodings that list their solutions, against brute force."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from support import Spy, job, problem_of

import memopt
from memopt.core import Bits, Budget, InputError, Permutations, Subsets
from memopt.core.search import solve
from memopt.encodings.mixed import CATEGORY, INTEGER, Block, Mixed


def searched(encoding, function, evaluations):
    scheme = job("problem=nk", "problem.dim=9", "algo=chc", "finish=exhaustive").scheme
    return solve(scheme, problem_of(Spy(function), encoding=encoding), Budget(evaluations), 0)


def is_one_move(a, b):
    """Of an order: what differs is reversed, has its ends swapped, or is turned by up to three."""
    places = np.flatnonzero(np.subtract(a, b))
    a, b = (x[places[0] : places[-1] + 1] for x in (a, b))
    turns = [a[k:] + a[:k] for k in (1, 2, 3, -1, -2, -3)]
    return b in (a[::-1], (a[-1], *a[1:-1], a[0]), *turns)


def differences(a, b):
    return sorted(np.subtract(a, b)[np.not_equal(a, b)])


SPACES = {
    "bits": (Bits(7), list(product((0, 1), repeat=7)), lambda a, b: len(differences(a, b)) == 1),
    "subsets": (
        Subsets(8, 3, 4),
        [x for x in product((0, 1), repeat=8) if 3 <= sum(x) <= 4],
        lambda a, b: differences(a, b) in ([1], [-1], [-1, 1]),
    ),
    "orders": (Permutations.of(5), list(permutations(range(5))), is_one_move),
    "mixed": (
        Mixed.of([Block(CATEGORY, 1, 0, 3), Block(INTEGER, 2, 0, 5)]),
        list(product(range(4), range(6), range(6))),
        lambda a, b: a[1:] == b[1:] or differences(a, b) in ([1], [-1]),
    ),
}


@pytest.mark.parametrize("levels", [12, 10**6])
@pytest.mark.parametrize("name", SPACES)
def test_its_optima_are_those_from_which_no_moves_lead_down(name, levels):
    encoding, every, are_neighbours = SPACES[name]
    rng = np.random.default_rng(0)
    values = {x: float(rng.integers(levels)) for x in every}
    pairs = [pair for pair in combinations(every, 2) if are_neighbours(*pair)]
    lowest, earlier = dict(values), None  # That each can reach without going up.
    while lowest != earlier:
        earlier = dict(lowest)
        for a, b in pairs + [pair[::-1] for pair in pairs]:
            lowest[a] = min(lowest[a], lowest[b]) if values[b] <= values[a] else lowest[a]

    outcome = searched(encoding, lambda x: values[tuple(x)], len(every) + 10)
    assert outcome.stop_reason == "exhausted"
    assert sorted(tuple(s.x) for s in outcome.optima) == [
        x for x in every if lowest[x] == values[x]
    ]
    assert [s.f for s in outcome.optima] == sorted(values[tuple(s.x)] for s in outcome.optima)


def test_a_tour_is_returned_once_for_all_its_rotations_and_reflections():
    corners = np.exp(2j * np.pi * np.arange(6) / 6)
    outcome = searched(
        Permutations.of(6, True), lambda x: abs(corners[x] - corners[np.roll(x, 1)]).sum(), 200
    )
    assert [s.f for s in outcome.optima] == [pytest.approx(6)]


def test_too_large_a_space_is_refused_before_it_is_searched():
    with pytest.raises(InputError, match="up to 1,000,000 solutions"):
        job("problem=nk", "problem.dim=40", "algo=chc", "finish=exhaustive")


@pytest.mark.parametrize("algo", ["chc", pytest.param("sma", marks=pytest.mark.slow)])
@pytest.mark.parametrize("overrides", [[], ["finish=exhaustive", "budget.evaluations=120"]])
def test_a_budget_of_just_the_count_is_enough_where_repeats_are_free(algo, overrides):
    seen = []

    def value(x):
        seen.append(tuple(x))
        return x @ [3, 1, 4, 0, 2]

    space = memopt.Permutation(5)
    result = memopt.minimize(
        value, space, max_evals=120, algo=algo, overrides=[*overrides, "operators=moves"]
    )
    assert sorted(seen) == list(permutations(range(5)))
    assert result.message == "Every point was evaluated, so the minimum is certain."
    assert list(result.x) == [1, 3, 0, 4, 2]
