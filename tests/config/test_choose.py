import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from support import job

from memopt import minimize
from memopt.config.catalogue import choices
from memopt.config.choose import choose, table_of
from memopt.config.composing import compose
from memopt.core import InputError
from memopt.core.search import solve

PLANE = LinearConstraint([1, 1], lb=2)
FUNCTION = ["problem=custom", "problem.objective=numpy.linalg.norm", "budget.evaluations=600"]
SQUARE = "problem.bounds=[[-5,5],[-5,5]]"
NOISE = np.random.default_rng(0)


def noisy_bowl(x):
    return x @ x + NOISE.normal(0, 0.1)


def outcome(*words):
    composed = job(*words)
    return solve(composed.scheme, composed.problems[0], composed.budget, 0)


@pytest.mark.parametrize(
    ("words", "algo", "finish"),
    [
        (["call=minimize"], "auto", None),
        (["call=minimize", "scheme.reward=0"], "auto", None),
        (["call=minimize", "algo=g3"], "g3", None),
        (["call=minimize", "problem.integrality=true"], "auto", "exhaustive"),
        (["call=find_optima"], "peaks", "all_minima"),
        (["call=find_optima", f"problem.constraints={__name__}.PLANE"], "auto", "all_minima"),
        (["problem.noisy=true", "finish.lead=0.3"], "rma_archive", "denoise"),
    ],
)
def test_the_command_line_chooses_as_a_call_does(words, algo, finish):
    chosen = job(*FUNCTION, SQUARE, *words).choices
    assert (chosen["algo"], chosen.get("finish")) == (algo, finish)


@pytest.mark.parametrize("call", choices("call"))
def test_every_row_composes(call):
    problem = {"color_graph": "coloring", "max_clique": "clique"}.get(call, "fit")
    table = table_of(call)
    for row in (row for rows in table.values() for row in rows):
        usual = [*table["algo"][-1]["use"], f"problem={problem}"]
        config, _ = compose(*usual, *table.get("finish", [{"use": []}])[-1]["use"], *row["use"])
        assert "_target_" in config["scheme"]


def test_a_trait_that_does_not_exist_is_named():
    with pytest.raises(InputError, match="Did you mean variables"):
        choose({"algo": [{"when": {"varibles_above": 3}, "use": []}]}, {"variables": 2})


@pytest.mark.parametrize(("maximise", "best"), [(False, 2**0.5), (True, 50**0.5)])
def test_a_job_takes_constraints(maximise, best):
    words = [f"problem.constraints={__name__}.PLANE", f"problem.maximise={maximise}"]
    found = outcome(*FUNCTION, SQUARE, "call=minimize", *words)
    assert found.best.f == pytest.approx(best)
    assert found.totals["maxcv"] == 0 and found.best.x.sum() >= 2


def test_a_job_with_no_feasible_point_has_no_value():
    words = ["problem.bounds=[[-5,0],[-5,0]]", f"problem.constraints={__name__}.PLANE"]
    found = outcome(*FUNCTION, "call=minimize", *words)
    assert (found.best.f, found.optima) == (np.inf, [])
    assert found.totals["maxcv"] == pytest.approx(2, rel=0.1)


def test_a_noisy_job_is_the_noisy_call():
    words = ["call=minimize", f"problem.objective={__name__}.noisy_bowl", "problem.noisy=true"]
    state = NOISE.bit_generator.state
    found = outcome(*FUNCTION, SQUARE, *words)
    NOISE.bit_generator.state = state
    result = minimize(noisy_bowl, [(-5, 5)] * 2, noisy=True, max_evals=600)
    assert (found.best.f, found.totals["best_f_stderr"]) == (result.fun, result.fun_stderr)
