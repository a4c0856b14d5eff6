"""The papers' algorithms on the encodings with moves, with no operator named."""

from contextlib import suppress

import numpy as np
import pytest
from support import Spy, problem_of

from memopt.config.catalogue import choices
from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core import Bits, Budget, InputError, Permutations, Subsets
from memopt.core.search import solve
from memopt.encodings.mixed import CATEGORY, CYCLE, ORDER, SUBSET, Block, Mixed

ENCODINGS = [
    Permutations.of(6),
    Permutations.of(7, cyclic=True),
    Subsets(10, 3, 5),
    Bits(9),
    Mixed.of([Block(CATEGORY, 1, 0, 2), Block(ORDER, 3), Block(SUBSET, 4, 2, 2), Block(CYCLE, 4)]),
]
PAPERS = ["rma_archive", "rma_ls_chains", "ma_ls_chains_mts", "rcma_xhc", "sma", "multi_dynamic"]


def is_sound(encoding, *words, evaluations=400):
    """Whether all that was evaluated is in the encoding's list of solutions, and has its value."""
    config, chosen = compose("operators=moves", "problem=custom", *words)
    spy = Spy(lambda x: float(np.cos(x * np.arange(x.size)).sum()))
    job = wire(config | {"problem": problem_of(spy, encoding=encoding)}, chosen, ())
    outcome = solve(job.scheme, job.problems[0], Budget(evaluations, generations=50), 0)
    every, met = encoding.listed(0, int(encoding.count())), np.array(spy.points)
    is_valid = set(map(bytes, encoding.keys(met))) <= set(map(bytes, encoding.keys(every)))
    return is_valid and outcome.best.f == min(spy.values)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("algo", PAPERS)
def test_a_papers_algorithm_meets_valid_solutions_only(algo, encoding):
    words = f"algo={algo}", "scheme.population_size=6", "scheme.ls_evaluations=9"
    assert is_sound(encoding, *words, evaluations=1500)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_operator_that_is_accepted_keeps_solutions_valid(encoding):
    tried, base = {}, ("algo=rcma_xhc", "scheme.population_size=6")
    for group in "crossover", "mutation", "local_search":
        for word in (f"{group}={choice}" for choice in choices(group)):
            with suppress(InputError):
                tried[word] = is_sound(encoding, *base, word)
    assert tried.keys() >= {"crossover=common", "mutation=moves", "local_search=tabu"}
    assert [word for word in tried if not tried[word]] == []


def test_a_stand_in_takes_the_papers_values_and_the_users():
    config, chosen = compose("algo=rma_archive", "problem=nk", "local_search.kind=0")
    assert (chosen["niching"], config["niching"]["growth"]) == ("clearing", 1.72)
    assert (chosen["local_search"], config["local_search"]["kind"]) == ("descent", 0)


def test_a_choice_that_the_user_names_gets_no_stand_in():
    words = "algo=rma_archive", "problem=nk", "crossover=blx"
    with pytest.raises(InputError, match="crossover=blx does not fit"):
        wire(*compose(*words), words)
