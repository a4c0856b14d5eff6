"""The present solution of a search by moves, and the one way to a neighbour's value."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, copy, new_record, pick
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding
from memopt.core.errors import Unfit
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component
from memopt.core.parameters import Range
from memopt.encodings.moves import (
    NO_MOVE,
    Move,
    Neighbourhood,
    follow,
    knows_cost,
    move_cost,
    require_moves,
    track,
)

ANY = -1
Kind = Annotated[int, Range(ANY)]
_NUMBERS = np.dtype([("f", float), ("kinds", np.int64), ("has_costs", bool)])


def require_kind(encoding: Any, kind: int) -> None:
    require_moves(encoding)
    if kind >= encoding.move_kinds():
        raise Unfit(f"its kind is {kind}, and the last is {encoding.move_kinds() - 1}")


@component
class Walk(NamedTuple):
    x: Array
    trial: Array
    kinds: Array  # The first `numbers["kinds"]` of these are in use.
    numbers: Record

    @staticmethod
    def of(encoding: Neighbourhood) -> "Walk":
        x, trial = encoding.blank(2)
        return Walk(x, trial, np.zeros(encoding.move_kinds(), np.int64), new_record(_NUMBERS))

    def value(self) -> float:
        return self.numbers["f"]

    def begin(self, encoding: Encoding, climb: Climb) -> None:
        copy(climb.pair.xs[BEST], self.x)
        self.numbers["f"] = climb.value()

    def resume(self, evaluator: Evaluator, kind: int) -> None:
        """ANY kind means those whose costs the objective knows, or all if it knows none."""
        numbers, has_costs = self.numbers, False
        for k in range(self.kinds.size):
            has_costs |= kind in (ANY, k) and knows_cost(evaluator.objective, k)
        numbers["kinds"], numbers["has_costs"] = 0, has_costs
        for k in range(self.kinds.size):
            if kind in (ANY, k) and knows_cost(evaluator.objective, k) == has_costs:
                self.kinds[numbers["kinds"]] = k
                numbers["kinds"] += 1
        if has_costs:
            track(evaluator.objective, self.x)

    def has_costs(self) -> bool:
        return self.numbers["has_costs"] and self.value() < math.inf

    def draw(self, encoding: Neighbourhood, rng: Rng) -> Move:
        """A move of a random kind, or NO_MOVE if no kind has one."""
        count = self.numbers["kinds"]
        first = pick(count, rng) if count > 1 else 0
        for k in range(first - count, first):
            move = encoding.draw_move(self.kinds[k + count if k < 0 else k], self.x, 1.0, rng)
            if move.exists():
                return move
        return NO_MOVE

    def preview(self, encoding: Neighbourhood, move: Move) -> None:
        """Make `trial` the neighbour."""
        copy(self.x, self.trial)
        encoding.apply_move(self.trial, move)

    def value_after(self, evaluator: Evaluator, move: Move) -> float:
        """It counts as an evaluation, whether it takes one or only the move's cost."""
        if not self.has_costs():
            self.preview(evaluator.encoding, move)
            return evaluator.evaluate(self.trial)
        evaluator.count_move()
        return self.value() + evaluator.sign * move_cost(evaluator.objective, self.x, move)

    def make(self, evaluator: Evaluator, climb: Climb, move: Move, f: float) -> None:
        evaluator.encoding.apply_move(self.x, move)
        if self.numbers["has_costs"]:
            follow(evaluator.objective, self.x, move)
            if f < evaluator.tally["best"]:  # A record is free of the rounding that costs add up.
                f = evaluator.sign * evaluator.objective.evaluate(self.x)
                if f < evaluator.tally["best"]:
                    evaluator.keep(self.x, f)
        self.numbers["f"] = f
        climb.offer(self.x, f)
