"""How a child's start is made from local minima, and which move is made next."""

import math
from dataclasses import dataclass, field

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.evaluation import GRADIENT
from memopt.core.population import Population
from memopt.core.run import Run
from memopt.core.values import is_feasible
from memopt.schemes.common.seeding import sample_at

SHAKE, KICK, RECOMBINATION = range(3)
ADAPTATION = 1.4  # Of the strength, after a shake.
LONGEST_BLOCK = 4
KICKS = 3, 6  # The shortest and the longest, in strengths.
SOFTEST = 0.08  # A block's mean rank in stiffness, as a share of all.
PROBES, PROBE = 8, 0.005  # Their number, and their length in strengths.
FADING = 0.995  # Of what is known of the moves, with each child.


@dataclass
class Moves:
    strength: float  # The standard deviation of a shake, as a share of the box.
    spent: Array = field(default_factory=lambda: np.zeros(3))  # Evaluations, by move.
    successes: Array = field(default_factory=lambda: np.zeros(3))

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

    def adapt(self, has_returned: bool, returns: float) -> None:
        """So that this share of the shakes lead back to their parent."""
        self.strength = min(1.0, self.strength * ADAPTATION ** (has_returned - returns))


def shaken(x: Array, steps: Array, rng: Rng) -> Array:
    return x + math.sqrt(3) * steps * rng.uniform(-1, 1, x.size)


def kicked(x: Array, steps: Array, stiffness: Array, rng: Rng) -> Array:
    """A few neighbouring variables go far. Those that are held loosely cost least to move."""
    size = int(rng.integers(min(LONGEST_BLOCK, x.size))) + 1
    blocks = np.argsort(np.convolve(stiffness, np.ones(size), "valid"), kind="stable")
    first = blocks[int(rng.exponential(max(1, SOFTEST * x.size))) % blocks.size]
    length, block = math.exp(rng.uniform(*np.log(KICKS))), slice(first, first + size)
    child = x.copy()
    child[block] += length * steps[block] * rng.standard_normal(size)
    return child


def recombined(x: Array, members: Population, rng: Rng) -> Array:
    """Differential evolution's current-to-best. Differences of minima often lead to others."""
    a, b = members.xs[rng.permutation(members.size())[:2]]
    return x + rng.uniform(0.4, 1) * (members.xs[members.best()] - x + a - b)


def stiffness_at(run: Run, x: Array, steps: Array) -> Array:
    """The lengths of the Hessian's rows, from gradients at random points close to a minimum.

    Without gradients, it is random.
    """
    caller, width = run.caller, steps.size
    if not (caller and GRADIENT in caller.objective.outputs) or run.gradients.mismatch:
        return run.rng.random(width)
    moves = PROBE * steps * np.sign(run.rng.standard_normal((PROBES, width)))
    with caller.keeping((GRADIENT,)) as made:
        _, fs = sample_at(run, x + moves)
    pairs = zip(made, fs, strict=False)
    gradients = [e.gradient for e, f in pairs if is_feasible(f) and e.gradient is not None]
    free = caller.objective.constraints.point(x, steps)[1]
    if len(gradients) < 2 or np.count_nonzero(free) != width:
        return run.rng.random(width)
    with np.errstate(all="ignore"):
        return np.std(gradients, axis=0)[free > 0] * free[free > 0]
