"""Uniform mutation with domain information (Segura and others, section V.B)."""

from typing import NamedTuple

from memopt.core.arrays import Array, Rng, pick
from memopt.core.encodings import Encoding, require
from memopt.core.errors import InputError
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Fraction
from memopt.encodings.grid import Grid


@component
class Umd(NamedTuple):
    """Each cell, at a rate drawn for the offspring, takes a random value of those that score.

    Parameters
    ----------
    probability
        The chance that an offspring is mutated.
    min_rate
        min_pm: the least rate.
    max_rate
        max_pm: the greatest.
    """

    probability: Fraction
    min_rate: Fraction
    max_rate: Fraction

    def check(self, encoding: Encoding) -> None:
        require(encoding, Grid)
        if self.min_rate > self.max_rate:
            raise InputError(
                f"mutation.min_rate={self.min_rate} is above mutation.max_rate={self.max_rate}."
            )

    def mutate(self, encoding: Grid, x: Array, rng: Rng) -> None:
        board = encoding.board
        rate = self.min_rate + (self.max_rate - self.min_rate) * rng.random()
        board.lay(x)
        for cell in range(x.size):
            if rng.random() < rate:
                board.lift(cell)
                board.weigh(cell, encoding.scratch)
                x[cell] = _scoring_value(encoding.scratch, rng)
                board.put(cell, x[cell])
        board.clear()


@jit
def _scoring_value(gains: Array, rng: Rng) -> int:
    """A random one of those that gain, or if none does, of all. It overwrites `gains`."""
    count = 0
    for value in range(gains.size):
        scores = gains[value] > 0
        gains[count] = value
        count += scores
    return gains[pick(count, rng)] if count else pick(gains.size, rng)
