"""Which of `auto`'s searches has the next turn. The constants were tuned as docs/auto.md says."""

import math
from dataclasses import dataclass, field

from memopt.core.values import INFEASIBLE

NAMES = "descent", "strategy", "evolution", "race", "explorer"
DESCENT, STRATEGY, EVOLUTION, RACE, EXPLORER = ARMS = range(len(NAMES))
SMALL_BUDGET, LARGE_BUDGET = 100, 3000  # Evaluations for each variable.
RACE_BUDGETS = 1000, 2000  # The race's share rises from nothing between these.
REAL_GAIN = 1e-6  # A lesser share of the value earns no reward.
# A search loses its reward after this share of the budget without such a gain.
PATIENCE = {DESCENT: 0.12, STRATEGY: 0.12, EVOLUTION: 0.12, RACE: 0.12, EXPLORER: 0.03}
# While it gains, a search may get ahead of its share by so much of a small and of a large budget.
MOST_AHEAD = {
    DESCENT: (0.9, 0.3),
    STRATEGY: (0.9, 0.3),
    EVOLUTION: (0, 0),
    RACE: (0, 0.3),
    EXPLORER: (0.27, 0.09),
}
AMPLE_FOR_WAITING = 300  # Evaluations for each variable, from which the second holds.
FADING = 0.5  # Each evolution or race that ends without leading multiplies its share by this.


def shares_for(shares: list[float], per_variable: float) -> list[float]:
    """From those of a large budget. A population needs many generations before it pays."""
    ampleness = _ramp(per_variable, SMALL_BUDGET, LARGE_BUDGET)
    race = _ramp(per_variable, *RACE_BUDGETS)
    factors = 5 ** (1 - ampleness), 1, ampleness**6, race, 0.3 + 0.7 * ampleness
    return [share * factor for share, factor in zip(shares, factors, strict=True)]


def _ramp(value: float, low: float, high: float) -> float:
    """From 0 at `low` to 1 at `high`, on a logarithmic scale."""
    return math.log(min(max(value, low), high) / low) / math.log(high / low)


@dataclass
class Ledger:
    debts: list[float] = field(default_factory=lambda: [0.0] * len(ARMS))  # Work over share.
    losses: list[int] = field(default_factory=lambda: [0] * len(ARMS))
    leader: int = DESCENT  # The search that found the best point's basin,
    fruitless: float = 0.0  # and its work since it last gained.
    gaining: int | None = DESCENT  # A search that goes on, as its last stretch improved the best.

    def faded(self, shares: list[float]) -> list[float]:
        return [share * FADING ** self.losses[arm] for arm, share in enumerate(shares)]

    def rewarded(self, shares: list[float], reward: float, planned: float) -> list[float]:
        is_paying = self.fruitless < PATIENCE[self.leader] * planned
        return [
            s + reward * (s > 0 and arm == self.leader and is_paying)
            for arm, s in enumerate(shares)
        ]

    def most_owed(self, shares: list[float]) -> int:
        return min((arm for arm in ARMS if shares[arm]), key=self.debts.__getitem__)

    def charge(self, arm: int, work: float, shares: list[float]) -> None:
        self.debts[arm] += max(1, work) / (shares[arm] or 1)  # So that an idle search gives way.
        self.fruitless += work * (arm == self.leader)
        least = self.debts[self.most_owed(shares)]  # No search saves up while it has no share.
        self.debts = [max(debt, least) for debt in self.debts]

    def note_end(self, arm: int) -> None:
        self.losses[arm] += arm != self.leader

    def credit(self, arm: int, before: float, after: float) -> None:
        if after < before - REAL_GAIN * min(abs(before), INFEASIBLE):
            self.leader, self.fruitless = arm, 0

    def may_go_on(self, arm: int, shares: list[float], planned: float, dim: int) -> bool:
        ahead = (self.debts[arm] - self.debts[self.most_owed(shares)]) * shares[arm]
        return ahead < MOST_AHEAD[arm][planned >= AMPLE_FOR_WAITING * dim] * planned
