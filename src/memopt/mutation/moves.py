"""Mutation for any encoding with moves."""

from typing import NamedTuple

from memopt.core.arrays import Array, Rng, pick
from memopt.core.encodings import Encoding
from memopt.core.jit.decorators import component
from memopt.core.parameters import Count, Fraction
from memopt.encodings.moves import Neighbourhood, require_moves


@component
class Moves(NamedTuple):
    """Some random moves, each of a random kind.

    Parameters
    ----------
    probability
        The chance that an offspring is mutated.
    moves
        How many are drawn.
    """

    probability: Fraction
    moves: Count

    def check(self, encoding: Encoding) -> None:
        require_moves(encoding)

    def mutate(self, encoding: Neighbourhood, x: Array, rng: Rng) -> None:
        for _ in range(self.moves if encoding.move_kinds() else 0):
            move = encoding.draw_move(pick(encoding.move_kinds(), rng), x, 1.0, rng)
            if move.exists():
                encoding.apply_move(x, move)
