"""Packing's hill climber (Segura and others, section V.B): the best values for adjacent cells."""

from typing import NamedTuple, Protocol

import numpy as np

from memopt.core.arrays import Array, Record, Rng, new_record, pick
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, require
from memopt.core.errors import Unfit
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.protocols import offers
from memopt.encodings.grid import Grid
from memopt.encodings.grid.board import Board

_NUMBERS = np.dtype([(name, np.int64) for name in ("tried", "in_vain")])


class PackingObjective(Protocol):
    """A maximised objective whose value is what a grid collects on its encoding's board."""

    @property
    def board(self) -> Board: ...


@component
class Gains(NamedTuple):
    first: Array  # What each value would collect in either cell, were the other empty.
    second: Array
    ceilings: Array  # The most that each value collects with any one other.


@component
class Tour(NamedTuple):
    numbers: Record
    pairs: Array  # Of adjacent cells, in the random order in which they are tried.
    gains: Gains


@component
class PairClimb(NamedTuple):
    """A hill climber for packing, which changes two adjacent cells at a time.

    An iteration tries one pair of cells. It ends when a whole round of them gains nothing.
    """

    def check(self, encoding: Encoding) -> None:
        require(encoding, Grid)

    def check_objective(self, objective: object) -> None:
        if not offers(objective, PackingObjective):
            raise Unfit("it is for the packing problem only")

    def allocate(self, encoding: Grid) -> Tour:
        board, cells = encoding.board, encoding.rows * encoding.columns
        pairs = [
            (p, q) for p, around in enumerate(board.neighbours) for q in around if p < q < cells
        ]
        first, second = np.zeros((2, len(board.scores)), np.int32)
        gains = Gains(first, second, board.scores.max(axis=1))
        return Tour(new_record(_NUMBERS), np.array(pairs, np.int64).reshape(-1, 2), gains)

    def begin(self, encoding: Grid, climb: Climb) -> None:
        climb.memory.numbers["tried"] = climb.memory.numbers["in_vain"] = 0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        board, tour, x = evaluator.encoding.board, climb.memory, climb.pair.xs[BEST]
        numbers, pairs = tour.numbers, tour.pairs
        done, allowed, score = 0, evaluator.allowance(evaluations), board.lay(x)
        while done < allowed and numbers["in_vain"] < len(pairs):
            if -score <= evaluator.tally["target"]:
                break
            k = numbers["tried"] % len(pairs)
            if numbers["tried"] < len(pairs):  # Shuffle as we go.
                other = k + pick(len(pairs) - k, rng)
                for end in range(2):
                    pairs[k, end], pairs[other, end] = pairs[other, end], pairs[k, end]
            p, q = pairs[k, 0], pairs[k, 1]
            gain = improve_pair(board, p, q, tour.gains)
            x[p], x[q], score = board.values[p], board.values[q], score + gain
            done += 1
            evaluator.note(done, float(-score))
            numbers["tried"] += 1
            numbers["in_vain"] = 1 if gain else numbers["in_vain"] + 1
        board.clear()
        climb.pair.fs[BEST] = -score
        evaluator.report(done, x, climb.value())


@jit
def improve_pair(board: Board, p: int, q: int, gains: Gains) -> int:
    """Give two adjacent cells their best values, and return the gain.

    What a and b collect apart, and with each other, bounds what they collect together, as a pair
    counts once. Only values whose bound beats the best so far are put on the board to see.
    """
    best_a, best_b = board.values[p], board.values[q]
    best = present = board.lift(p) + board.lift(q)
    first, second = gains.first, gains.second
    board.weigh(p, first)
    board.weigh(q, second)
    most_second = _largest_sum(second, second) // 2
    for a in range(first.size):
        needed, together = best - int(first[a]), board.free[a]
        if most_second + gains.ceilings[a] <= needed or _largest_sum(second, together) <= needed:
            continue
        for b in range(second.size):
            if first[a] + second[b] + together[b] > best:
                exact = board.put(p, a) + board.put(q, b)
                board.lift(p)
                board.lift(q)
                if exact > best:
                    best, best_a, best_b = exact, a, b
    board.put(p, best_a)
    board.put(q, best_b)
    return best - present


@jit
def _largest_sum(a: Array, b: Array) -> int:
    largest = np.int32(0)
    for i in range(a.size):
        largest = max(largest, np.int32(a[i] + b[i]))
    return int(largest)
