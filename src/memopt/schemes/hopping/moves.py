"""How a child's start is made from local minima, and which move is made next."""

import math
from dataclasses import dataclass, field

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.encodings import Real
from memopt.core.population import Population

SHAKE, CONTRACTION, KICK, RECOMBINATION = range(4)
PULL = 1.2  # The length of a contraction, in shakes.
ADAPTATION = 1.2  # Of the strength, after a shake.
LONGEST_BLOCK, KICKS = 4, (3, 6)  # A kick's variables, and its length in shakes.
FADING = 0.995  # Of what is known of the moves, with each child.


@dataclass
class Moves:
    strengths: Array  # By move: the standard deviation of its shake, as a share of the box.
    spent: Array = field(default_factory=lambda: np.zeros(4))  # Evaluations, by move.
    successes: Array = field(default_factory=lambda: np.zeros(4))

    def next(self, shares: list[float]) -> int:
        """The one that is furthest behind its share, which grows with its rate of success."""
        usual = (self.spent.sum() + 1) / (self.successes.sum() + 1)  # The cost of a success.
        weights = np.array(shares) * (self.successes + 1) / (self.spent + usual)
        return min(np.flatnonzero(weights).tolist(), key=lambda k: self.spent[k] / weights[k])

    def record(self, move: int, spent: int, is_success: bool) -> None:
        self.spent *= FADING
        self.successes *= FADING
        self.spent[move] += spent
        self.successes[move] += is_success

    def adapt(self, move: int, has_returned: bool, returns: float) -> None:
        """So that this share of the shakes lead back to their parent."""
        self.strengths[move] = min(1, self.strengths[move] * ADAPTATION ** (has_returned - returns))


def shaken(x: Array, steps: Array, rng: Rng) -> Array:
    return x + math.sqrt(3) * steps * rng.uniform(-1, 1, x.size)


def contracted(x: Array, steps: Array, box: Real) -> Array:
    """Towards the middle of the box, since in many variables a shake nearly always leads away."""
    away = (x - (box.start_lower + box.start_upper) / 2) / np.where(steps > 0, steps, 1)
    return x - steps * away * PULL / max(PULL, math.sqrt(away @ away / x.size))


def kicked(x: Array, steps: Array, rng: Rng) -> Array:
    """A few neighbouring variables go far, which pays where each has ripples of its own."""
    size = int(rng.integers(min(LONGEST_BLOCK, x.size))) + 1
    block, child = slice(first := int(rng.integers(x.size - size + 1)), first + size), x.copy()
    child[block] += math.exp(rng.uniform(*np.log(KICKS))) * steps[block] * rng.standard_normal(size)
    return child


def recombined(x: Array, members: Population, rng: Rng) -> Array:
    """Differential evolution's current-to-best. Differences of minima often lead to others."""
    a, b = members.xs[rng.permutation(members.size())[:2]]
    return x + rng.uniform(0.4, 1) * (members.xs[members.best()] - x + a - b)
