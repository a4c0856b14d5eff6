import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from memopt.core import Partition
from memopt.core.jit.decorators import phase
from memopt.crossover import Gpx


@phase
def distance(encoding, a, b):
    return encoding.distance(a, b)


@pytest.mark.parametrize(("n", "k"), [(1, 1), (5, 2), (4, 9), (30, 5), (250, 28), (500, 126)])
def test_the_partition_distance_equals_scipys_assignment(n, k):
    rng, encoding = np.random.default_rng(0), Partition.of(n, k)
    for changed in np.linspace(0, 1, 40):
        a = rng.integers(k, size=n)
        b = rng.permutation(k)[np.where(rng.random(n) < changed, rng.integers(k, size=n), a)]
        overlaps = np.zeros((k, k))
        np.add.at(overlaps, (a, b), 1)
        kept = overlaps[linear_sum_assignment(overlaps, maximize=True)].sum()
        assert distance(encoding, a.astype(np.int32), b.astype(np.int32)) == n - kept


def test_gpx_on_a_case_worked_by_hand():
    # The first parent gives DEFG, the second BHJ, the first AC, and I is left to chance.
    a, b = [0, 0, 0, 1, 1, 1, 1, 2, 2, 2], [1, 2, 0, 0, 0, 1, 0, 2, 1, 2]
    rng, xs = np.random.default_rng(0), np.zeros((30, 10), int)
    for child in xs:
        Gpx().cross(Partition.of(10, 3), np.array(a), np.array(b), child, rng)
    assert np.all(np.delete(xs, 8, axis=1) == [2, 1, 2, 0, 0, 0, 0, 1, 1])
    assert set(xs[:, 8]) == {0, 1, 2}
