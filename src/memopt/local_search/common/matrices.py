"""What the searches that keep D × D matrices share."""

import math
from typing import Annotated

from memopt.core.arrays import Array, dot, fill
from memopt.core.encodings import Encoding, Real, require
from memopt.core.errors import Unfit
from memopt.core.jit.decorators import jit
from memopt.core.parameters import Range

MOST_VARIABLES = 1000
SMALLEST_VARIANCE = 1e-40  # In a matrix whose entries are of the order of 1.
SMALLEST_PIVOT = 1e-15  # As a share of its variance: below that is rounding error.

SizeFactor = Annotated[float, Range(0, 1000)]
ParentDivisor = Annotated[float, Range(1, 100)]


def sizes(dim: int, size_factor: float, parent_divisor: float, multiple: float) -> tuple[int, int]:
    """λ and μ, as in Lacroix's table II.7."""
    offspring = round((4 + int(size_factor * math.log(dim))) * multiple)
    return offspring, max(1, int(offspring / parent_divisor))


def check_matrices_fit(encoding: Encoding) -> None:
    require(encoding, Real)
    dim = encoding.blank(0).shape[1]
    if dim > MOST_VARIABLES:
        raise Unfit(
            f"its matrices take {16e-6 * dim**2:,.0f} MB for each chain in {dim:,} dimensions, "
            f"and its limit is {MOST_VARIABLES:,} dimensions"
        )


@jit
def factorise(covariance: Array, factor: Array) -> None:
    """Cholesky's method. Where rounding has left C indefinite, it mends C as it goes."""
    for i in range(len(factor)):
        row = factor[i]
        for j in range(i):
            row[j] = (covariance[i, j] - dot(factor[j, :j], row)) / factor[j, j]
        variance = max(covariance[i, i], SMALLEST_VARIANCE)
        pivot = variance - dot(row[:i], row)
        if not pivot > SMALLEST_PIVOT * variance:
            fill(row[:i], 0.0)
            fill(covariance[i, :i], 0.0)
            pivot = variance
        covariance[i, i] = variance
        row[i] = math.sqrt(pivot)


@jit
def solve_factored(factor: Array, vector: Array) -> None:
    """Replace the vector b by the x for which factor · factorᵀ · x = b."""
    for i in range(vector.size):
        vector[i] = (vector[i] - dot(factor[i, :i], vector)) / factor[i, i]
    for i in range(vector.size - 1, -1, -1):
        vector[i] /= factor[i, i]
        for j in range(i):
            vector[j] -= factor[i, j] * vector[i]
