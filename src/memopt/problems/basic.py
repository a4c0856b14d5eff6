"""The basic test functions, from which the suites are built. Each has its minimum 0 at z = 0.

They are written so that their loops become SIMD code, which a call to `cos` would prevent.
"""

import math

import numpy as np

from memopt.core.arrays import Array, dot
from memopt.core.compiler import jit, vectorised

SPHERE, RASTRIGIN, GRIEWANK, WEIERSTRASS, GRIEWANK_OF_ROSENBROCK = range(5)

# The Taylor series of sin(πr) / r in r², highest term first. For |r| ≤ 1/2 the rest is 1e-18.
_SINE = np.array(
    [(-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(11)]
)
_SINE = _SINE[::-1].copy()
# Weierstrass's b^k and a^k for k up to 20, padded with zeros to fill SIMD registers.
_FREQUENCIES = np.array([3.0**k if k <= 20 else 0.0 for k in range(24)])
_AMPLITUDES = np.array([0.5**k if k <= 20 else 0.0 for k in range(24)])


@jit
def basic(kind: int, z: Array) -> float:
    if kind == SPHERE:
        return dot(z, z)
    if kind == RASTRIGIN:
        return rastrigin(z)
    if kind == GRIEWANK:
        return griewank(z)
    if kind == WEIERSTRASS:
        return weierstrass(z)
    return griewank_of_rosenbrock(z)


@vectorised
def versine(turns: float) -> float:
    """1 − cos(2π · turns), as 2 sin²(π · turns), which keeps its precision near zero."""
    r = turns - np.rint(turns)
    series = 0.0
    for k in range(11):
        series = series * (r * r) + _SINE[k]
    return 2 * (series * r) * (series * r)


@vectorised
def rastrigin(z: Array) -> float:
    total = 0.0
    for i in range(z.size):
        total += z[i] * z[i] + 10 * versine(z[i])
    return total


@vectorised
def griewank(z: Array) -> float:
    product = 1.0
    for i in range(z.size):
        product *= 1 - versine(z[i] / (2 * math.pi * math.sqrt(i + 1)))
    return _plus(dot(z, z) / 4000, 1 - product)


@vectorised
def weierstrass(z: Array) -> float:
    """As 3^k is odd, cos(2π 3^k (z + 1/2)) − cos(π 3^k) is the versine of 3^k z turns."""
    total = 0.0
    for i in range(z.size):
        for k in range(24):
            total += _AMPLITUDES[k] * versine(_FREQUENCIES[k] * z[i])
    return total


@vectorised
def griewank_of_rosenbrock(z: Array) -> float:
    """The suites' expanded F8F2, of z + 1."""
    total = _griewank_of_pair(z[-1] + 1, z[0] + 1)
    following = z[1:]
    for i in range(following.size):
        total += _griewank_of_pair(z[i] + 1, following[i] + 1)
    return total


@vectorised
def _griewank_of_pair(x: float, y: float) -> float:
    valley = 100 * (x * x - y) ** 2 + (x - 1) ** 2
    return valley * valley / 4000 + versine(valley / (2 * math.pi))


@jit
def _plus(a: float, b: float) -> float:
    """A sum that is not reordered, and so does not lose a small term."""
    return a + b
