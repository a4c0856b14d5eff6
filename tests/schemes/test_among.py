"""Starts among the known optima, and the estimate of those that are missing."""

import re

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support import Spy, job, problem_of, run_of

from memopt import find_optima
from memopt.core.budget import Budget
from memopt.core.search import solve
from memopt.schemes import Among
from memopt.schemes.peaks.among import point_among
from memopt.schemes.peaks.archive import MinimaArchive


def wells_around_a_hub(dim, count, seed):
    rng = np.random.default_rng(seed)
    hub = rng.uniform(-2, 2, dim)
    minima = hub + np.linspace(0.25, 1, count)[:, None] * (rng.uniform(-4, 4, (count, dim)) - hub)
    widths = np.sort(cdist(minima, minima))[:, 1]
    return (lambda x: (((x - minima) ** 2).sum(axis=1) / widths**2).min()), minima


def found_of(minima, xs):
    return np.count_nonzero(cdist(minima, xs).min(axis=1) < 0.05)


def test_starts_follow_the_place_and_the_size_of_a_crowd():
    run = run_of(problem_of(Spy(), 4))
    crowd = 3 + 0.01 * run.rng.standard_normal((30, 4))
    starts = np.array([point_among(run, Among(), crowd) for _ in range(200)])
    assert 0.01 < np.median(np.linalg.norm(starts - 3, axis=1)) < 0.04


def test_the_estimate_is_chao_s():
    archive = MinimaArchive.blank(run_of(problem_of(Spy(), 1)))
    archive.count, archive.arrivals[:8] = 8, [0, 0, 0, 0, 0, 1, 7, 30]
    assert archive.unseen() == 5 * 4 / (2 * 2)  # Five were found once, and one twice.


def test_nearly_all_crowded_minima_are_found():
    found = 0
    for seed in range(3):
        function, minima = wells_around_a_hub(5, 20, seed)
        result = find_optima(function, [(-5, 5)] * 5, max_evals=50_000, within=1e-4, seed=seed)
        found += found_of(minima, result.xl)
    assert found >= 0.9 * 60


def test_the_message_guesses_how_many_are_missing_at_least():
    guessed = missing = 0
    for seed in range(4):
        function, minima = wells_around_a_hub(3, 200, seed)
        result = find_optima(function, [(-5, 5)] * 3, max_evals=8000, seed=seed)
        guessed += int(re.search(r"at a guess (\d+)", result.message)[1])
        missing += len(minima) - found_of(minima, result.xl)
    assert missing / 10 < guessed < missing  # No count of finds shows the smallest basins.


@pytest.mark.slow
def test_without_those_starts_peaks_finds_far_fewer_crowded_wells():
    def found(*overrides):
        wells = "problem=wells", "problem.dim=10", "problem.layout=crowded"
        composed = job("algo=peaks", *wells, *overrides)
        return sum(
            found_of(
                p.objective.minima, [s.x for s in solve(composed.scheme, p, Budget(), 0).optima]
            )
            for p in composed.problems
        )

    assert found() > 1.2 * found("scheme.among_share=0")


@pytest.mark.slow
def test_in_rma_archive_they_are_an_option():
    def ends(*overrides):
        composed = job("algo=rma_archive", "problem.function=7", *overrides)
        outcome = solve(composed.scheme, composed.problems[0], Budget(30_000), 0)
        return {s.x.tobytes() for s in outcome.optima}

    assert ends() == ends("+scheme.among_share=0") != ends("+scheme.among_share=0.5")
