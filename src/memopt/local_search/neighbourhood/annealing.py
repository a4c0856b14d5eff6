"""Simulated annealing."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Record, Rng, new_record
from memopt.core.climb import Climb
from memopt.core.encodings import Encoding
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component
from memopt.core.parameters import Count, Positive
from memopt.core.values import is_feasible
from memopt.encodings.moves import Neighbourhood
from memopt.local_search.neighbourhood.walk import Kind, Walk, require_kind

PROBES = 50  # So many moves, of which only those that do no harm are made, give the scale.
_COOLING = np.dtype(
    [(name, np.int64) for name in ("probes", "left", "length")]
    + [(name, float) for name in ("scale", "temperature", "factor")]
)


@component
class Annealing(NamedTuple):
    """Metropolis's rule, at a temperature that falls geometrically.

    Parameters
    ----------
    kind
        As in `Descent`.
    length
        The moves tried in the first cooling. Each further one is twice as long.
    hot, cold
        The first and last temperatures, as shares of the mean change by a move at the start.
    """

    kind: Kind
    length: Count
    hot: Positive
    cold: Positive

    def check(self, encoding: Encoding) -> None:
        require_kind(encoding, self.kind)

    def allocate(self, encoding: Neighbourhood) -> tuple[Walk, Record]:
        return Walk.of(encoding), new_record(_COOLING)

    def begin(self, encoding: Neighbourhood, climb: Climb) -> None:
        walk, cooling = climb.memory
        walk.begin(encoding, climb)
        cooling["probes"] = cooling["left"] = cooling["length"] = 0
        cooling["scale"] = cooling["temperature"] = 0.0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        walk, cooling = climb.memory
        walk.resume(evaluator, self.kind)
        for _ in range(evaluations):
            if not evaluator.is_open():
                return
            move = walk.draw(evaluator.encoding, rng)
            if not move.exists():
                return
            f = walk.value_after(evaluator, move)
            if cooling["probes"] == PROBES:
                self.cool(cooling)
            elif is_feasible(max(f, walk.value())):
                cooling["scale"] += abs(f - walk.value()) / PROBES
                cooling["probes"] += 1
            if f <= walk.value() + cooling["temperature"] * rng.standard_exponential():
                walk.make(evaluator, climb, move, f)

    def cool(self, cooling: Record) -> None:
        if cooling["left"] == 0:
            cooling["left"] = cooling["length"] = max(self.length, 2 * cooling["length"])
            cooling["temperature"] = self.hot * cooling["scale"]
            cooling["factor"] = (self.cold / self.hot) ** (1 / cooling["length"])
        cooling["temperature"] *= cooling["factor"]
        cooling["left"] -= 1
