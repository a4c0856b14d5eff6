"""Points that a search asks for together, whose evaluation can pause between any two."""

from typing import Any

from memopt.core.climb import Climb
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import jit


@jit
def evaluate_rest(evaluator: Evaluator, climb: Climb, batch: Any, size: int, most: int) -> int:
    """Go on through the first `size` of `batch.xs`, offer them to the climb, and return how many.

    Their values go to `batch.fs`. The cursor, `batch.numbers["evaluated"]`, returns to 0 when the
    last has its value.
    """
    start = batch.numbers["evaluated"]
    stop = min(size, start + most)
    evaluator.evaluate_all(batch.xs[start:stop], batch.fs[start:stop])
    for k in range(start, stop):
        climb.offer(batch.xs[k], batch.fs[k])
    batch.numbers["evaluated"] = stop if stop < size else 0
    return stop - start


@jit
def is_between_batches(batch: Any) -> bool:
    return batch.numbers["evaluated"] == 0
