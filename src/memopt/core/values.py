"""One float ranks every point: feasible values come first, then violations, then failures.

So a search needs no more than `<`. Checkpoints hold these floats, which fixes the ranges.
"""

import math
from typing import Any

from memopt.core.jit.decorators import jit

HUGE = 1e200  # Under constraints, greater values are compressed to leave room for violations.
INFEASIBLE = 1e230  # The ranks of infeasible points begin here.


@jit
def is_feasible(f: Any) -> Any:
    """Whether a point met the constraints and had a value. From Python, of an array too."""
    return f < INFEASIBLE


def rank_of_violation(violation: float) -> float:
    """A power keeps a violation's digits, whatever its size, and keeps it in its range."""
    return 1e270 * violation**0.1


def rank_of_value(value: float) -> float:
    """Of a feasible point, under constraints."""
    if not math.isfinite(value):
        return math.nan
    return HUGE * (value / HUGE) ** 0.1 if value > HUGE else value


def value_of_rank(f: float) -> float:
    """The inverse, which is infinite for an infeasible point."""
    if f >= INFEASIBLE:
        return math.inf
    return HUGE * min(f / HUGE, 1e11) ** 10 if f > HUGE else f
