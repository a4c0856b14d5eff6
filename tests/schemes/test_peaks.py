import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support import Spy, job, problem_of, run_of

from memopt.analysis.scoring import score
from memopt.core.budget import Budget
from memopt.core.search import solve
from memopt.schemes.common.seeding import sample_at
from memopt.schemes.peaks.archive import MOST_LESSER_MINIMA, MinimaArchive


def metrics(function, *overrides, seed=0):
    composed = job("algo=peaks", f"problem.function={function}", *overrides)
    (problem,) = composed.problems
    blind = replace(problem, identity={"name": "unknown"}, answers=None)
    optima = solve(composed.scheme, blind, composed.budget, seed).optima
    return score(problem.answers, True, [s.x for s in optima], [s.f for s in optima])


@pytest.mark.slow
@pytest.mark.parametrize("function", [1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13])
def test_it_offers_every_global_optimum_and_nothing_else(function):
    """As the record holders do, on these."""
    assert metrics(function)["f1"] == 1


@pytest.mark.slow
def test_repulsion_finds_funnels_that_wide_ones_hide():
    assert metrics(19)["peak_ratio"] >= 5 / 8 > metrics(19, "scheme.repulsion=0")["peak_ratio"]


@pytest.mark.slow
def test_offspring_of_optima_find_the_narrow_basins_of_a_grid():
    alone = "scheme.among_share=0"  # The starts among optima find them too.
    assert metrics(9, alone)["peak_ratio"] > 0.95
    assert metrics(9, alone, "scheme.offspring=0")["peak_ratio"] < 0.95
    assert metrics(9)["peak_ratio"] > 0.95


def test_the_archive_agrees_with_brute_force():
    run = run_of(problem_of(Spy(), 2))
    archive, (xs, fs) = MinimaArchive.blank(run), sample_at(run, run.rng.uniform(-5, 5, (99, 2)))
    archive.note_sample(fs)
    for x, f in zip(xs, fs, strict=True):
        archive.enter(run, x, f, rivals=-math.inf)
    isolation = np.where(fs < fs[:, None], cdist(xs, xs), math.sqrt(200)).min(axis=1)
    np.testing.assert_allclose(archive.isolation[: archive.count], isolation)
    slopes = np.where(fs > fs.min(), (fs - fs.min()) / isolation**2, np.inf)
    assert archive.most_promising(run, 7.0) == slopes.argmin()
    assert (
        archive.nearest(np.ones(2), 9.0)[0] == np.where(fs <= 9, cdist([[1, 1]], xs), 99).argmin()
    )


def test_the_archive_stays_small_and_keeps_its_best():
    run = run_of(problem_of(Spy(), 3, evaluations=10**4))
    archive, (xs, fs) = MinimaArchive.blank(run), sample_at(run, run.rng.uniform(-5, 5, (9000, 3)))
    for x, f in zip(xs, fs, strict=True):
        archive.enter(run, x, f, rivals=-math.inf)
    assert archive.count < 2.1 * MOST_LESSER_MINIMA and archive.values.min() == fs.min()


@pytest.mark.parametrize(("other", "is_same"), [(0.2, True), (-1.0, False)])
def test_the_hill_valley_test_counts_its_probes(other, is_same):
    run = run_of(problem_of(spy := Spy(lambda x: (x[0] ** 2 - 1) ** 2), 1))
    archive, (xs, fs) = MinimaArchive.blank(run), sample_at(run, np.array([[1.0], [other]]))
    archive.enter(run, xs[0], fs[0], rivals=math.inf)
    assert archive.share_basin(run, xs[1], fs[1], 0, probes=4) == is_same
    assert run.evaluations == len(spy.points) == 6


def test_a_pole_lifts_its_funnel_but_no_other_optimum():
    run = run_of(problem_of(Spy(), 1))
    archive, (xs, fs) = MinimaArchive.blank(run), sample_at(run, np.zeros((1, 1)))
    archive.enter(run, xs[0], fs[0], rivals=math.inf)
    poles = archive.poles(run, np.array([4.0]), 0.5)
    lifted = [poles.lift(np.array([x]), f) for x, f in [(3, 9), (1, 1), (0.5, 0)]]
    assert lifted == [9, 2**3, 0]


@pytest.mark.slow
def test_the_portfolio_needs_each_of_its_searches():
    def error(function, *overrides):
        composed = job("algo=portfolio", f"problem.function={function}", *overrides)
        (problem,) = composed.problems
        return solve(composed.scheme, problem, Budget(30_000), 0).best.f - problem.answers.optimum

    # CEC'2005's F9 is Rastrigin's separable function, and F4 is noisy.
    assert error(9) < 1e-8 < error(9, "scheme.explorer_share=0")
    assert error(4) < 1e-8 < error(4, "local_search=none")
