"""Neighbourhoods: the moves that an encoding offers, and their costs if an objective knows them."""

import math
from typing import NamedTuple, Protocol

from memopt.core.arrays import Array, Rng, pick
from memopt.core.encodings import Encoding, name_of
from memopt.core.errors import Unfit
from memopt.core.jit.decorators import component, jit
from memopt.core.jit.optional import optional
from memopt.core.protocols import members


@component
class Move(NamedTuple):
    """A small change to a solution. Its encoding numbers the kinds from 0, and reads the rest."""

    kind: int
    i: int  # Two genes that it changes, or one gene twice.
    j: int
    amount: float = 0.0  # Whatever more it needs, such as a block's length or a gene's new value.

    def exists(self) -> bool:
        return self.kind >= 0


NO_MOVE = Move(-1, 0, 0, 0.0)


class Neighbourhood(Encoding, Protocol):
    """An encoding with moves, each of which leads from a valid solution to another."""

    def move_kinds(self) -> int:
        """How many kinds of move there are."""

    def move_table(self, kind: int) -> tuple[int, int]:
        """The rows and columns of a table with each move of this kind in a cell of its own.

        It is (0, 0) for the steps of a real gene, which can be drawn but not listed.
        """

    def move_at(self, kind: int, x: Array, row: int, column: int) -> Move:
        """The move in that cell, or NO_MOVE if it has none that can be made from `x`."""

    def draw_move(self, kind: int, x: Array, reach: float, rng: Rng) -> Move:
        """A random move of this kind, or NO_MOVE if none can be made from `x`.

        Where moves have a length, it is at most `reach` times the greatest, or else the least.
        """

    def apply_move(self, x: Array, move: Move) -> None: ...


class MoveCosts(Protocol):
    """An objective that knows by how much some kinds of move would change its value.

    One that keeps a table for this also has `track(x)`, which is called before it is asked about
    a new solution, and `follow(x, move)`, which is called after that solution has become `x` by a
    move of a kind that it knows.
    """

    def knows_cost(self, kind: int) -> bool: ...

    def move_cost(self, x: Array, move: Move) -> float:
        """The value after the move, less that of `x`, which stays as it is."""


@component
class Terms(NamedTuple):
    """The features that a move adds to a solution or takes from it, for a linear model."""

    keys: Array
    amounts: Array
    size: Array  # One number.

    def add(self, key: int, amount: float) -> None:
        self.keys[self.size[0]], self.amounts[self.size[0]] = key, amount
        self.size[0] += 1


@optional
def views(encoding: Neighbourhood) -> tuple[int, int]:
    """The ways to describe a move: so many whose features' worth drifts as the solution changes,
    and then so many in which it lasts."""
    return 1, 0


@optional
def describe_move(encoding: Neighbourhood, view: int, x: Array, move: Move, terms: Terms) -> None:
    """Unless the encoding knows better, the move's genes lose their values."""
    terms.add(move.i + x.size * int(x[move.i]), -1.0)
    if move.j != move.i:
        terms.add(move.j + x.size * int(x[move.j]), -1.0)


@optional
def knows_cost(objective: object, kind: int) -> bool:
    return False


@optional
def move_cost(objective: object, x: Array, move: Move) -> float:
    return math.nan


@optional
def may_cost_less(objective: object, kind: int, row: int, sign: float, limit: float) -> bool:
    """False if no move in that row of the table has a cost that, times `sign`, is below `limit`."""
    return True


@optional
def track(objective: object, x: Array) -> None:
    pass


@optional
def follow(objective: object, x: Array, move: Move) -> None:
    pass


def require_moves(encoding: Encoding) -> None:
    """For a component's `check`."""
    for name in members(Neighbourhood):
        if not hasattr(encoding, name):
            raise Unfit(f"it needs moves, and the {name_of(encoding)} encoding has no {name}")


@jit
def pick_near(count: int, i: int, reach: float, rng: Rng) -> int:
    """Another index than `i`, within `reach` times `count` of it, or next to it."""
    span = max(1, int(reach * count))
    low, high = max(0, i - span), min(count - 1, i + span)
    j = low + pick(high - low, rng)
    return j + 1 if j >= i else j
