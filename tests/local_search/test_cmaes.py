import numpy as np
import pytest
from scipy.stats import ortho_group
from support import Quadratic, Rosenbrock, climb_from, part, problem_of, run_of

from memopt.core import Real
from memopt.local_search.common.folding import fold, unfold
from memopt.schemes.common.climbing import stretch

DIM = 8
LANDSCAPES = {
    "sphere": Quadratic(np.eye(DIM)),
    "ellipsoid": Quadratic(np.diag(np.logspace(0, 3, DIM)) @ ortho_group.rvs(DIM, random_state=0)),
    "rosenbrock": Rosenbrock(),
}


def evaluations_needed(search, objective, seed):
    run = run_of(problem_of(objective, DIM), seed, evaluations=20_000, target=1e-9)
    stretch(run, search, climb_from(run, search, np.full(DIM, -0.5), 1.0), 20_000)
    return run.evaluations


@pytest.mark.parametrize("name", LANDSCAPES)
@pytest.mark.parametrize("active", [True, False])
def test_ours_needs_about_as_many_evaluations_as_cma(name, active):
    ours, theirs = (
        np.median([evaluations_needed(search, LANDSCAPES[name], seed) for seed in range(7)])
        for search in (part("local_search", c, active=active) for c in ("cmaes", "pycma"))
    )
    assert theirs < 20_000
    assert max(ours, theirs) <= 1.25 * min(ours, theirs)


def test_folding_stays_in_the_box_without_jumps_and_can_be_undone():
    box = Real.box(-2, 8, 1)
    folded = np.array([fold(box, 0, value) for value in np.arange(-60, 60, 0.01)])
    assert folded.min() == pytest.approx(-2, abs=1e-9) and folded.min() >= -2
    assert folded.max() == pytest.approx(8, abs=1e-9) and folded.max() <= 8
    assert np.abs(np.diff(folded)).max() <= 0.01 + 1e-9
    inside = np.linspace(-2, 8, 101)
    np.testing.assert_allclose(
        [fold(box, 0, unfold(box, 0, x)) for x in inside], inside, atol=1e-12
    )
