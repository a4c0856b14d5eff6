"""What the two quasi-Newton searches share: gradients and lines in turn, and when to end.

The memory of each has `numbers` of this `layout`, the point `x`, the `best_x` of the present line,
and a batch.
"""

import math
from typing import Any

import numpy as np

from memopt.core.arrays import Array, Record, copy
from memopt.core.climb import BEST, ROUNDING, Climb
from memopt.core.encodings import Real
from memopt.core.jit.decorators import jit
from memopt.core.values import is_feasible

GRADIENT, LINE, ENDED = range(3)  # The stages.
SHORTEST_MOVE = 1e-13  # As a share of the scale.
MOST_INFEASIBLE = 12  # Tries that meet NaN or a constraint. It would only creep along that edge.
FADING = 4  # A gain counts for so many times less with each later move.


def layout(**own: type) -> np.dtype[Any]:
    """`sides` counts each variable's probes, and `pace` is the greatest of the fading gains.

    Values are divided by `unit`, so that no product of gradients overflows.
    """
    counts = "stage", "sides", "evaluated", "tries", "iterations", "infeasible"
    floats = "f", "best_f", "unit", "length", "pace"
    shared = dict.fromkeys(counts, np.int64) | dict.fromkeys(floats, float) | {"has_moved": bool}
    return np.dtype(list((shared | own).items()))


@jit
def begin(climb: Climb) -> None:
    numbers = climb.memory.numbers
    copy(climb.pair.xs[BEST], climb.memory.x)
    numbers["f"], numbers["unit"], numbers["pace"] = climb.value(), 0.0, 0.0
    numbers["iterations"] = numbers["infeasible"] = numbers["evaluated"] = 0
    numbers["sides"], numbers["has_moved"] = 1, False
    numbers["stage"] = GRADIENT if climb.value() < math.inf else ENDED


@jit
def is_blocked(encoding: Real, x: Array, i: int, move: float) -> bool:
    return encoding.bounded and x[i] == (encoding.upper[i] if move > 0 else encoding.lower[i])


@jit
def begin_line(numbers: Record, length: float) -> None:
    numbers["stage"], numbers["length"] = LINE, length
    numbers["tries"], numbers["best_f"] = 0, numbers["f"]


@jit
def record_try(memory: Any, k: int) -> bool:
    """Keep the batch's point k if it is the best of the line, and say whether it is."""
    memory.numbers["tries"] += 1
    improves = memory.fs[k] < memory.numbers["best_f"]
    if improves:
        memory.numbers["best_f"] = memory.fs[k]
        copy(memory.xs[k], memory.best_x)
    return improves


@jit
def has_gained(numbers: Record) -> bool:
    """Whether the line's best value is better by more than rounding."""
    return numbers["f"] - numbers["best_f"] > ROUNDING * abs(numbers["f"])


@jit
def record_move(numbers: Record) -> None:
    numbers["pace"] = max(numbers["f"] - numbers["best_f"], numbers["pace"] / FADING)
    numbers["f"], numbers["stage"], numbers["has_moved"] = numbers["best_f"], GRADIENT, True
    numbers["iterations"] += 1


@jit
def end_if_hopeless(climb: Climb, hope: float) -> None:
    if climb.is_hopeless(hope * climb.memory.numbers["pace"]):
        climb.memory.numbers["stage"] = ENDED


@jit
def end_if_often_infeasible(numbers: Record, tried: float) -> None:
    if is_feasible(numbers["f"]) and not is_feasible(tried):
        numbers["infeasible"] += 1
        if numbers["infeasible"] == MOST_INFEASIBLE:
            numbers["stage"] = ENDED
