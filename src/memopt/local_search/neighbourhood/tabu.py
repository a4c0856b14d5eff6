"""Robust tabu search (Taillard, 1991)."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, new_record, pick, signed
from memopt.core.climb import Climb
from memopt.core.encodings import Encoding
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Count, NonNegative, Positive
from memopt.encodings.moves import NO_MOVE, Move, Neighbourhood, may_cost_less, move_cost
from memopt.local_search.neighbourhood.walk import Kind, Walk, require_kind

MOST_SLOTS = 2**18  # Beyond 512 genes, some values of different genes share a slot.
_NUMBERS = np.dtype(
    [(name, np.int64) for name in ("iteration", "first", "tried", "kind", "i", "j")]
    + [("amount", float), ("f", float)]  # Those from `kind` on are the best candidate's.
)


@component
class TabuList(NamedTuple):
    walk: Walk
    numbers: Record
    until: Array  # For each gene and value, the last iteration at which it may not return.

    def slot(self, x: Array, i: int) -> int:
        return (i + x.size * signed(x[i])) % self.until.size

    def free_since(self, encoding: Neighbourhood, move: Move) -> int:
        """The earlier of the iterations from which the move's two genes may take their values."""
        self.walk.preview(encoding, move)
        trial = self.walk.trial
        until = min(self.until[self.slot(trial, move.i)], self.until[self.slot(trial, move.j)])
        return max(until + 1, self.numbers["first"])

    def allows(self, encoding: Neighbourhood, move: Move, f: float, best: float) -> bool:
        if f < best:
            return True
        if self.free_since(encoding, move) > self.numbers["iteration"]:
            return False
        # To turn a whole cycle round is no move, and would be preferred to any that does harm.
        return f != self.walk.value() or encoding.distance(self.walk.x, self.walk.trial) > 0

    def hold(self, move: Move, f: float) -> None:
        numbers = self.numbers
        numbers["kind"], numbers["i"], numbers["j"] = move.kind, move.i, move.j
        numbers["amount"], numbers["f"] = move.amount, f

    def held(self) -> Move:
        numbers = self.numbers
        return Move(numbers["kind"], numbers["i"], numbers["j"], numbers["amount"])


@component
class Tabu(NamedTuple):
    """Makes the best move, unless it gives both of its genes values that they had lately.

    Where the objective knows costs, an iteration compares all moves, and counts as one evaluation.

    Parameters
    ----------
    kind
        As in `Descent`.
    tenure
        A value stays tabu for a random number of iterations, up to this share of the genes.
    horizon
        A move is forced if it gives a gene a value that it has not had for so many iterations,
        times the square of the number of genes.
    candidates
        Where no costs are known, the random moves that an iteration evaluates.
    """

    kind: Kind
    tenure: NonNegative
    horizon: Positive
    candidates: Count

    def check(self, encoding: Encoding) -> None:
        require_kind(encoding, self.kind)

    def allocate(self, encoding: Neighbourhood) -> TabuList:
        walk = Walk.of(encoding)
        until = np.zeros(min(walk.x.size * (walk.x.size + 1), MOST_SLOTS), np.int64)
        return TabuList(walk, new_record(_NUMBERS), until)

    def begin(self, encoding: Neighbourhood, climb: Climb) -> None:
        tabu, numbers = climb.memory, climb.memory.numbers
        tabu.walk.begin(encoding, climb)
        # To skip the longest tenure is cheaper than to clear the list.
        numbers["iteration"] += 2 + int(self.tenure * tabu.walk.x.size)
        numbers["first"], numbers["tried"] = numbers["iteration"], 0
        tabu.hold(NO_MOVE, math.inf)

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        encoding, tabu = evaluator.encoding, climb.memory
        walk, numbers = tabu.walk, tabu.numbers
        walk.resume(evaluator, self.kind)
        for _ in range(evaluations):
            if not evaluator.is_open():
                return
            move = walk.draw(encoding, rng)
            if not move.exists():
                return
            f = walk.value_after(evaluator, move)
            waited = numbers["iteration"] - tabu.free_since(encoding, move)
            is_forced = waited > self.horizon * walk.x.size**2 and f < math.inf
            if is_forced or (f <= numbers["f"] and tabu.allows(encoding, move, f, climb.value())):
                tabu.hold(move, f)
            if walk.has_costs() and not is_forced:
                _compare_all(evaluator, tabu, climb.value(), rng)
            numbers["tried"] += 1
            if is_forced or walk.has_costs() or numbers["tried"] == self.candidates:
                self.end_iteration(evaluator, climb, rng)

    def end_iteration(self, evaluator: Evaluator, climb: Climb, rng: Rng) -> None:
        tabu, numbers, move = climb.memory, climb.memory.numbers, climb.memory.held()
        if move.exists():
            for i in (move.i, move.j):
                tenure = 1 + int(self.tenure * tabu.walk.x.size * rng.random())
                tabu.until[tabu.slot(tabu.walk.x, i)] = numbers["iteration"] + tenure
            tabu.walk.make(evaluator, climb, move, numbers["f"])
        numbers["iteration"], numbers["tried"] = numbers["iteration"] + 1, 0
        tabu.hold(NO_MOVE, math.inf)


@jit
def _compare_all(evaluator: Evaluator, tabu: TabuList, best: float, rng: Rng) -> None:
    """Hold the best move that is allowed. To begin at a random row breaks ties."""
    encoding, objective, walk = evaluator.encoding, evaluator.objective, tabu.walk
    x, sign, least = walk.x, evaluator.sign, tabu.numbers["f"] - walk.value()
    for kind in walk.kinds[: walk.numbers["kinds"]]:
        rows, columns = encoding.move_table(kind)
        offset = pick(rows, rng)
        for k in range(offset, offset + rows):
            row = k if k < rows else k - rows
            if not may_cost_less(objective, kind, row, sign, least):
                continue
            for column in range(columns):
                move = encoding.move_at(kind, x, row, column)
                if move.exists():
                    cost = sign * move_cost(objective, x, move)
                    if cost < least and tabu.allows(encoding, move, walk.value() + cost, best):
                        tabu.hold(move, walk.value() + cost)
                        least = cost
