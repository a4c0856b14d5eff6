"""Successive halving of local-search chains."""

import math
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from memopt.core.arrays import Array
from memopt.core.parameters import Fraction, Range
from memopt.core.population import Population
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.schemes.common.chain import Chain, goal_for
from memopt.schemes.common.climbing import new_climb
from memopt.schemes.common.seeding import uniform_sample

SAMPLE = 10  # Random points for each chain that no member can start.


@dataclass
class RaceState:
    waiting: list[Chain]  # For their turns in this round. The first is having its own.
    quota: float  # The evaluations that each will have had when the round ends.
    rested: list[Chain] = field(default_factory=list)

    def is_over(self) -> bool:
        return not self.waiting

    def value(self) -> float:
        """Of the chain whose turn it is."""
        return self.waiting[0].value()


@dataclass(frozen=True)
class Race:
    """Chains start from members that lie apart. After each round, the best go on for longer.

    In a narrow, winding valley, a member's value says little about the depth of its basin. A short
    search says more, and a longer one more still.

    Parameters
    ----------
    local_search
        The search of each chain. Its niche is the whole box, so its first step should be short.
    first_round
        A chain's evaluations in the first round, for each variable.
    reduction
        η: one chain in so many goes on, and the next round is so many times as long. The last
        chain goes on until it ends.
    most_chains
        A race has as many chains as its budget allows, up to this.
    spacing
        The least distance between two starts: the root mean square, in widths of the box.
    """

    local_search: LocalSearch
    first_round: Annotated[int, Range(1, 10_000)]
    reduction: Annotated[float, Range(1.1, 100)]
    most_chains: Annotated[int, Range(1, 100)]
    spacing: Fraction

    def size(self, per_variable: float) -> int:
        """The most chains that so many evaluations allow. Each round costs as much as the first."""
        sizes = np.arange(1, self.most_chains + 1)
        costs = sizes * self.first_round * (1 + np.log(sizes) / math.log(self.reduction))
        return max(1, int(np.sum(costs <= per_variable)))

    def start(self, run: Run, members: Population | None, evaluations: float) -> RaceState:
        """From members that no search has started from, and then from the best of a sample."""
        box, dim = run.encoding, run.encoding.lower.size
        size, width = self.size(evaluations / dim), box.start_upper - box.start_lower
        starts: list[tuple[Array, float]] = []
        if members is not None:
            slots = np.flatnonzero(members.marks == 0)
            slots = slots[self._spaced(members.xs[slots], members.fs[slots], width, size)]
            members.marks[slots] = 1
            starts += zip(members.xs[slots], members.fs[slots], strict=True)
        if missing := size - len(starts):
            xs, fs = uniform_sample(run, SAMPLE * missing)
            starts += [(xs[k], fs[k]) for k in self._spaced(xs, fs, width, missing)]
        search = self.local_search
        chains = [Chain.begin(run, search, new_climb(box, search), xf, width) for xf in starts]
        return RaceState(chains, self.first_round * dim)

    def advance(self, run: Run, state: RaceState, evaluations: int) -> None:
        """One stretch of one chain, of at most so many evaluations."""
        chain = state.waiting[0]
        length = math.ceil(min(evaluations, state.quota - chain.spent))
        chain.climb.goal[0] = goal_for(chain.first, chain.value(), run.best)
        if not chain.extend(run, self.local_search, length):
            state.waiting.pop(0)
        elif chain.spent >= state.quota:
            state.rested.append(state.waiting.pop(0))
        if not state.waiting:
            self._next_round(run, state)

    def _next_round(self, run: Run, state: RaceState) -> None:
        ranked = sorted(state.rested, key=Chain.value)
        state.waiting, state.rested = ranked[: max(1, round(len(ranked) / self.reduction))], []
        state.quota = self.first_round * run.encoding.lower.size + self.reduction * state.quota
        if len(state.waiting) == 1:
            state.quota = math.inf

    def _spaced(self, xs: Array, fs: Array, width: Array, most: int) -> list[int]:
        """The best points, but for those that are near to a better one that was taken."""
        shares = xs[:, width > 0] / width[width > 0]
        taken: list[int] = []
        left = np.argsort(fs, kind="stable")
        while left.size and len(taken) < most:
            taken.append(int(left[0]))
            squares = np.sum((shares[left[1:]] - shares[left[0]]) ** 2, axis=1)
            left = left[1:][squares >= self.spacing**2 * shares.shape[1]]
        return taken
