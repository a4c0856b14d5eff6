"""Population basin hopping, alone and as the default with a gradient."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import memopt
from memopt.core.encodings import Real
from memopt.schemes.hopping import moves


@np.errstate(all="ignore")  # Atoms may meet.
def lennard_jones(x):
    atoms = x.reshape(-1, 3)
    inverse = 1 / pdist(atoms, "sqeuclidean")
    sixth = inverse**3
    pulls = squareform(-24 * sixth * (2 * sixth - 1) * inverse)
    gradient = pulls.sum(axis=1)[:, None] * atoms - pulls @ atoms
    return 4 * sixth @ (sixth - 1), gradient.ravel()


def rastrigin(x):
    z = x - np.linspace(-3, 3, x.size)
    angles = 2 * np.pi * z
    return z @ z + 10 * (1 - np.cos(angles)).sum(), 2 * z + 20 * np.pi * np.sin(angles)


@pytest.mark.parametrize("has_bounds", [True, False])
def test_the_default_finds_the_icosahedron_of_13_atoms(has_bounds):
    found = 0
    for seed in range(5):
        x0 = np.random.default_rng(seed).uniform(-1.5, 1.5, 39)
        where = {"bounds": [(-2, 2)] * 39} if has_bounds else {"x0": x0}
        how = {"max_evals": 5000, "target": -44.3268, "seed": seed}  # Wales and Doye, table 1.
        found += memopt.minimize(lennard_jones, jac=True, **where, **how).success
    assert found >= 4


def test_alone_it_follows_a_funnel_to_its_bottom():
    how = {"jac": True, "algo": "hopping", "max_evals": 8000, "target": 1e-8}
    ends = [memopt.minimize(rastrigin, [(-5, 5)] * 6, seed=seed, **how).fun for seed in range(3)]
    assert np.median(ends) <= 1e-8


def test_the_scale_and_the_origin_of_the_values_do_not_matter_much():
    def moved(x):
        value, gradient = rastrigin(x)
        return 1e-20 * (value + 1000), 1e-20 * gradient

    how = {"jac": True, "max_evals": 8000, "target": 1e-20 * 1000.001}
    assert sum(memopt.minimize(moved, [(-5, 5)] * 5, seed=s, **how).success for s in range(3)) >= 2


def test_a_contraction_leads_towards_the_middle_of_the_box_and_never_past_it():
    box, steps = Real.box([10, 100], [20, 300], 2), np.array([0.5, 10])
    assert moves.contracted(np.array([19.0, 120]), steps, box) == pytest.approx([18.4, 132])
    assert moves.contracted(np.array([15.1, 199]), steps, box) == pytest.approx([15, 200])
