"""The generator of landscapes, against its own definition written out in NumPy."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from memopt.problems import wells


@pytest.mark.parametrize("cliffs", [False, True])
def test_a_value_is_that_of_the_lowest_or_the_nearest_well(cliffs):
    for problem in wells.instances(dim=3, peaks=12, cliffs=cliffs):
        own = problem.objective
        for x in np.random.default_rng(0).uniform(-5, 5, (20, 3)):
            z = np.einsum("kij,kj->ki", own.transforms, x - own.minima)
            waves = (1 - np.cos(2 * np.pi * own.ripples * z)) / (own.ripples or 1) ** 2
            values = 100 * (np.where(z > 0, own.skew * z, z) ** 2 + waves).sum(axis=1)
            nearest = (cdist([x], own.minima)[0] / own.widths).argmin()
            assert own.evaluate(x) == pytest.approx(values[nearest] if cliffs else values.min())


def test_the_minima_are_equal_within_the_box_and_farther_apart_than_the_radius():
    for problem in wells.instances(dim=2, peaks=50, instance_seed=3):
        minima = problem.objective.minima
        assert [problem.objective.evaluate(x) for x in minima] == [0] * problem.answers.peaks
        assert abs(minima).max() < 5
        assert pdist(minima).min() > problem.answers.radius


def test_crowded_wells_differ_more_in_size_than_spread_ones():
    spread, crowded = (p.objective.widths for p in wells.instances(dim=10, shape="round"))
    assert crowded.max() / crowded.min() > 2 * spread.max() / spread.min()
