from itertools import combinations

import numpy as np
import pytest

from memopt.core import InputError
from memopt.problems import clique, nk, plateau
from memopt.problems.graphs import random_graph

GRAPH = random_graph(12, 0.8, 0)
(PLATEAU,), (NK,) = plateau.instances(5), nk.instances(9, 4)


def plateau_value(x):
    ones = int(x.sum())
    return ones if ones < 21 else 21 if ones <= 25 else ones - 4


def nk_value(x):
    return sum(NK.objective.table[np.roll(x, -i)[:4] @ [1, 2, 4, 8]] for i in range(9))


def clique_value(x):
    absent = set(combinations(np.flatnonzero(x).tolist(), 2)) - set(
        map(tuple, GRAPH.edges.tolist())
    )
    return -len(absent) if absent else x.sum()


@pytest.mark.parametrize("name", ["plateau", "nk", "clique"])
def test_values_and_flips_follow_the_papers_definition(name):
    problem, defined = {
        "plateau": (PLATEAU, plateau_value),
        "nk": (NK, nk_value),
        "clique": (clique.of_graph(GRAPH), clique_value),
    }[name]
    rng, objective = np.random.default_rng(0), problem.objective
    x = (rng.random(problem.encoding.length) < 0.12).astype(np.int8)
    objective.track(x)
    for i in rng.integers(x.size, size=80).tolist():
        promised, before = objective.value_if_flipped(x, i), x.copy()
        objective.flip(x, i)
        assert np.flatnonzero(x != before).tolist() == [i]
        assert promised == objective.evaluate(x) == defined(x)


def test_an_nk_table_holds_0_to_10_and_follows_its_seed():
    tables = [nk.instances(100, 11, seed)[0].objective.table for seed in (0, 0, 1)]
    assert set(tables[0]) == set(range(11)) and tables[0].size == 2**11
    assert np.array_equal(tables[0], tables[1]) and not np.array_equal(tables[0], tables[2])
    with pytest.raises(InputError, match=r"problem\.k=6 .* at most problem\.dim"):
        nk.instances(5, 6)
