"""The sizes and limits of the searches that keep D × D matrices."""

import math
from typing import Annotated

from memopt.core.encodings import Encoding, Real, require
from memopt.core.errors import Unfit
from memopt.core.parameters import Range

MOST_VARIABLES = 1000

SizeFactor = Annotated[float, Range(0, 1000)]
ParentDivisor = Annotated[float, Range(1, 100)]


def sizes(dim: int, size_factor: float, parent_divisor: float, multiple: int) -> tuple[int, int]:
    """λ and μ, as in Lacroix's table II.7."""
    offspring = (4 + int(size_factor * math.log(dim))) * multiple
    return offspring, max(1, int(offspring / parent_divisor))


def check_matrices_fit(encoding: Encoding) -> None:
    require(encoding, Real)
    dim = encoding.blank(0).shape[1]
    if dim > MOST_VARIABLES:
        raise Unfit(
            f"its matrices take {16e-6 * dim**2:,.0f} MB for each chain in {dim:,} dimensions, "
            f"and its limit is {MOST_VARIABLES:,} dimensions"
        )
