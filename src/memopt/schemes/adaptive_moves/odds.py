"""Which moves suit the function: the odds of each kind, in each of its three variants."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.jit.decorators import component

VARIANTS = 3
PRIOR, YIELD_POWER = (1.0, 0.4, 0.15), 1.5  # The variants' odds, and how much their yields count.
# In an order, short moves yield most, but lead to poor minima.
RIVALS_PRIOR, RIVALS_YIELD_POWER = (1.0, 0.15, 0.03), 1.0
SMOOTHNESS_POWER, CHANGE_POWER = 7, 0.75
LEAST_ODDS = 0.002
OPTIMISM = 2  # Each variant is credited with so many tries, at twice the mean yield.
REPEAT = 0.1  # The share of a try that a move to a known solution is.
MEMORY = 30  # Of a kind's mean change, in moves.
_KIND = np.dtype([("count", float), ("change", float)])


@component
class Odds(NamedTuple):
    """A variant's yield is the change by its accepted moves, for each that was tried."""

    changes: Array  # By kind and variant, in one row.
    tries: Array
    ends: Array  # The cumulative odds.
    kinds: Array  # The mean change by each kind's long moves, whether accepted or not.
    are_rivals: bool  # Whether all kinds move the same genes, so that their changes compare.

    @staticmethod
    def of(kinds: int, are_rivals: bool) -> "Odds":
        changes, tries = np.zeros((2, VARIANTS * kinds))
        return Odds(
            changes, tries, np.arange(1.0, tries.size + 1), np.zeros(kinds, _KIND), are_rivals
        )

    def draw(self, rng: Rng) -> tuple[int, int]:
        """A kind and a variant."""
        point, choice = rng.random() * self.ends[-1], 0
        while self.ends[choice] < point:
            choice += 1
        return choice // VARIANTS, choice % VARIANTS

    def credit(self, kind: int, variant: int, is_new: bool, accepted_change: float) -> None:
        self.tries[VARIANTS * kind + variant] += 1.0 if is_new else REPEAT
        self.changes[VARIANTS * kind + variant] += is_new * abs(accepted_change) ** CHANGE_POWER

    def measure(self, kind: int, change: float) -> None:
        own = self.kinds[kind]
        own["count"] += 1
        own["change"] += (abs(change) - own["change"]) / min(own["count"], MEMORY)

    def usual_change(self) -> float:
        """Of the kinds in use."""
        total = start = 0.0
        for kind in range(self.kinds.size):
            stop = self.ends[VARIANTS * (kind + 1) - 1]
            total, start = total + (stop - start) * self.kinds[kind]["change"], stop
        return total / start

    def revise(self, kept: float) -> None:
        """Among rivals, the kind that changes the value least has the smoothest landscape.

        That shows much sooner than its yield does, and better foretells where a search ends.
        """
        changes = tries = best = total = 0.0
        for k in range(self.tries.size):
            self.changes[k] *= kept
            self.tries[k] *= kept
            changes, tries = changes + self.changes[k], tries + self.tries[k]
        for k in range(self.tries.size):
            hope = 2 * OPTIMISM * changes / max(tries, 1.0)
            self.ends[k] = (self.changes[k] + hope) / (self.tries[k] + OPTIMISM)
            best = max(best, self.ends[k])
        least = math.inf
        for kind in range(self.kinds.size):
            least = min(least, self.kinds[kind]["change"])
        prior = RIVALS_PRIOR if self.are_rivals else PRIOR
        power = RIVALS_YIELD_POWER if self.are_rivals else YIELD_POWER
        for k in range(self.tries.size):
            own, odds = self.kinds[k // VARIANTS], prior[k % VARIANTS]
            if self.are_rivals and least > 0 and own["count"] > 4:
                trust = own["count"] / (own["count"] + 10)
                odds *= (least / own["change"]) ** (SMOOTHNESS_POWER * trust)
            if best > 0:
                odds *= (self.ends[k] / best) ** power
            self.ends[k] = total = total + LEAST_ODDS + odds
