"""Three searches that take turns, each strong where the others are weak.

A descent is quickest on smooth problems, and goes first. The main search restarts with ever larger
populations, as IPOP-CMA-ES does. An explorer moves the best point along the axes.
"""

import math
from dataclasses import dataclass

from memopt.core.climb import Climb
from memopt.core.encodings import Encoding, Real, require
from memopt.core.errors import InputError
from memopt.core.parameters import Fraction
from memopt.core.population import Solution
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.schemes.common import idle
from memopt.schemes.common.chain import Chain
from memopt.schemes.common.climbing import new_climb
from memopt.schemes.common.ipop import Growth, IpopState
from memopt.schemes.common.seeding import random_population, randomise

MAIN, DESCENT, EXPLORER = range(3)
SAMPLE = 10  # Random points, from the best of which a descent starts.
# Stretches grow with the run, so that a callback comes often at first and costs little.
FIRST_STRETCH, LONGEST_STRETCH = 100, 5000
FINAL_POLISH = 0.97  # The progress at which the best point gets a last descent.


@dataclass
class PortfolioState(IpopState):
    climbs: list[Climb]
    spent: list[int]  # By each search.
    chain: Chain
    turn: int = DESCENT  # The search whose chain that is.
    polished: float = math.inf  # The best value as the last descent from it ended.
    is_closing: bool = False

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        return [best] if math.isfinite(best.f) else []


@dataclass(frozen=True)
class Portfolio:
    """Three local searches take turns, in fixed shares of the budget.

    Parameters
    ----------
    local_search
        The main search, which has the share that the other two leave.
    descent, descent_share
        The search that goes first and polishes each new best point, and its share.
    explorer, explorer_share
        The search that starts from the best point, and its share.
    growth
        Each restart of the main search multiplies its population by this.
    """

    local_search: LocalSearch
    descent: LocalSearch
    descent_share: Fraction
    explorer: LocalSearch
    explorer_share: Fraction
    growth: Growth

    uncounted = ("generations", "crossovers")

    def __post_init__(self) -> None:
        if self.descent_share + self.explorer_share >= 1:
            raise InputError("scheme.descent_share and scheme.explorer_share must sum to under 1.")

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def idle_keys(self) -> dict[str, str]:
        keys = idle.of_population(self.local_search, "growth")
        return keys | ({} if self.explorer_share else {"explorer.*": "its share is 0"})

    def start(self, run: Run) -> PortfolioState:
        climbs = [new_climb(run.encoding, search) for search in self._searches()]
        sample, start = random_population(run, SAMPLE), (run.evaluator.best_x, run.best)
        chain = Chain.begin(run, self.descent, climbs[DESCENT], start, math.inf, run.best)
        return PortfolioState(sample, climbs, [0, 1, 0], chain)

    def step(self, run: Run, state: PortfolioState) -> None:
        chain, before = state.chain, run.evaluations
        length = min(FIRST_STRETCH + 2 * (before // FIRST_STRETCH), LONGEST_STRETCH)
        is_over = not chain.extend(run, self._searches()[state.turn], length)
        state.spent[state.turn] += run.evaluations - before
        best = run.best
        if state.turn == DESCENT and chain.value() == best:
            state.polished = best
        if run.progress >= FINAL_POLISH and not state.is_closing and best < state.polished:
            state.is_closing = True
            is_over = is_over or chain.value() > best  # A search that leads may go on.
        if is_over and not run.finished:
            turn = DESCENT if best < state.polished else self._most_owed(state)
            is_first = turn == MAIN and not state.spent[MAIN]
            self._begin(run, state, turn, best < state.polished or turn == EXPLORER or is_first)

    def _searches(self) -> tuple[LocalSearch, ...]:
        return self.local_search, self.descent, self.explorer

    def _most_owed(self, state: PortfolioState) -> int:
        main_share = 1 - self.descent_share - self.explorer_share
        shares = main_share, self.descent_share, self.explorer_share
        owed = [turn for turn in (MAIN, DESCENT, EXPLORER) if shares[turn]]
        return min(owed, key=lambda turn: state.spent[turn] / shares[turn])

    def _begin(self, run: Run, state: PortfolioState, turn: int, from_best: bool) -> None:
        sample, before = state.population, run.evaluations
        if turn == MAIN and state.spent[MAIN]:
            state.climbs[MAIN] = state.restart(run, self.local_search, self.growth)
        if from_best:
            x, f = run.evaluator.best_x, run.best
        else:
            randomise(run, sample, range(SAMPLE))
            x, f = sample.xs[sample.best()], sample.fs[sample.best()]
        search, state.turn = self._searches()[turn], turn
        state.chain = Chain.begin(run, search, state.climbs[turn], (x, f), math.inf, run.best)
        state.spent[turn] += max(1, run.evaluations - before)  # So that an idle search gives way.
