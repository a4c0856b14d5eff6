"""The ways in which a call's `bounds` can be searched."""

import math
from typing import Any

import numpy as np

from memopt.core.errors import InputError
from memopt.objective.constraints.forms import derivative, is_linear
from memopt.objective.space import Space
from memopt.objective.variables.declared import BitVector, declared
from memopt.objective.variables.form import Form
from memopt.objective.variables.vector import Vector


def readings(
    bounds: Any,
    integrality: object,
    x0: object,
    constraints: list[Any] | None = None,
    evaluations: float = 0,
) -> list[Vector]:
    """The best first. Bits also lie in a box, for the algorithms that need one."""
    if isinstance(bounds, Form):
        if integrality is not None:
            raise InputError("integrality is for plain bounds: declare a whole number as an Int.")
        return [declared(bounds, x0, evaluations)]
    space = Space.of(bounds, integrality, x0)
    are_bits = (space.is_whole & (space.lower == 0) & (space.upper == 1)).all()
    least, most = _number_of_ones(constraints or [], space.lower.size) if are_bits else (1, 0)
    return [BitVector(space, least, most), Vector(space)] if least <= most else [Vector(space)]


def _number_of_ones(constraints: list[Any], size: int) -> tuple[int, int]:
    """As far as linear constraints on the sum of all the bits limit it."""
    least, most = 0.0, float(size)
    for given in constraints:
        if not (is_linear(given) and hasattr(given, "lb") and (matrix := derivative(given, size))):
            continue
        if (rows := matrix(np.zeros(size))).shape[1] != size:
            continue
        for row, *sides in zip(rows, *np.broadcast_arrays(given.lb, given.ub), strict=False):
            if row[0] and (row == row[0]).all():
                low, high = sorted(side / row[0] for side in sides)
                least, most = max(least, low), min(most, high)
    slack = 1e-9  # As 0.3 / 0.1 is not 3.
    return (math.ceil(least - slack), math.floor(most + slack)) if least <= most else (1, 0)
