import numpy as np

from memopt.core import Bits


def test_the_distance_of_bits_is_hammings():
    assert Bits(4).distance(np.array([0, 1, 1, 0]), np.array([1, 1, 0, 0])) == 2
