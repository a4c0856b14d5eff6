"""`auto`: the memetic algorithm behind `minimize`. docs/auto.md has its reasons and its results."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from memopt.compat import defaults
from memopt.core.encodings import Encoding, Real, require
from memopt.core.errors import InputError
from memopt.core.parameters import Fraction, Natural, NonNegative
from memopt.core.population import Population
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.core.values import is_feasible
from memopt.schemes.auto import origins, searches
from memopt.schemes.auto.schedule import Schedule, Shares
from memopt.schemes.auto.state import DESCENT, EVOLUTION, EXPLORER, RACE, STRATEGY, AutoState
from memopt.schemes.common import idle
from memopt.schemes.common.ipop import Growth
from memopt.schemes.common.seeding import random_population, sample_at
from memopt.schemes.race import Race
from memopt.schemes.shade import Shade


@dataclass(frozen=True)
class Auto:
    """Five searches take turns, and the one that found the best point gets more of the budget.

    Parameters
    ----------
    descent, constrained_descent
        The search that goes first and polishes each new best point: without and with constraints.
    restart_descent
        The search from other points. It should soon show whether its basin is a deep one.
    local_search, assisted_search, assisted_below
        The search that restarts with growing populations, and the one that takes its place when
        the budget has fewer than so many evaluations for each variable.
    evolution
        The population's own search. See `Shade`.
    race
        Local-search chains from the population's members. See `Race`.
    explorer
        The search from the best point, after other magnitudes of it have been tried.
    descent_share, strategy_share, evolution_share, race_share, explorer_share
        Their shares of a large budget. On a small one, descents get more and the population less.
    reward
        This is added to the share of the search that found the best point, while it still gains.
    closing_share
        This last part of the budget goes to refining the best point.
    growth
        Each restart of the `local_search` multiplies its population by this.
    schedule
        See `Schedule`.
    descent_starts, strategy_starts, explorer_starts
        The kinds of start that each takes in rotation. docs/auto.md lists them.
    """

    descent: LocalSearch
    constrained_descent: LocalSearch
    restart_descent: LocalSearch
    local_search: LocalSearch
    assisted_search: LocalSearch
    assisted_below: Natural
    evolution: Shade
    race: Race
    explorer: LocalSearch
    descent_share: NonNegative
    strategy_share: NonNegative
    evolution_share: NonNegative
    race_share: NonNegative
    explorer_share: NonNegative
    reward: NonNegative
    closing_share: Fraction
    growth: Growth
    schedule: Schedule = field(default_factory=Schedule)
    descent_starts: list[origins.DescentStart] | None = None
    strategy_starts: list[searches.StrategyStart] | None = None
    explorer_starts: list[searches.ExplorerStart] | None = None

    uncounted = ("generations", "crossovers")

    def __post_init__(self) -> None:
        if not self.descent_share + self.strategy_share + self.explorer_share:
            raise InputError(
                "One of scheme.descent_share, strategy_share and explorer_share must be above 0."
            )
        if not isinstance(self.schedule, Schedule):
            raise InputError(f"scheme.schedule={self.schedule} is not allowed: set its keys.")

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def idle_keys(self) -> dict[str, str]:
        keys = idle.of_population(self.local_search, "growth")
        if not self.assisted_below:
            keys["assisted_search.*"] = "scheme.assisted_below is 0. Try 500"
        return keys

    def start(self, run: Run) -> AutoState:
        """Near the box's centre, which is as near as can be to a minimum that may lie anywhere."""
        if len(run.guesses):
            return AutoState(random_population(run, len(run.guesses)))
        shares = run.rng.uniform(0.45, 0.55, (1, run.encoding.lower.size))
        xs, fs = sample_at(run, run.encoding.start_lower + shares * origins.width(run))
        return AutoState(Population(xs, fs, np.zeros(1, np.int64)))

    def step(self, run: Run, state: AutoState) -> None:
        """One turn of one search."""
        schedule, charged = self.schedule, run.charged
        plan = schedule.plan(run, state, self._shares, self.reward, self.closing_share)
        search = schedule.next(state, plan)
        turn = self._searches[search].take_turn(run, state, plan)
        schedule.record(run, state, plan, search, turn)
        state.usage[search].evaluations += run.charged - charged
        if is_feasible(plan.best):
            state.usage[search].gain += plan.best - run.best

    @cached_property
    def _shares(self) -> Shares:
        return {name: getattr(self, f"{name}_share") for name in self._searches}

    @cached_property
    def _searches(self) -> dict[str, searches.Search]:
        parts = vars(self).copy()
        return {
            DESCENT: searches.DescentSearch(
                parts, self.descent_starts or defaults.descent_starts(self.descent)
            ),
            STRATEGY: searches.StrategySearch(
                parts,
                self.strategy_starts or defaults.STRATEGY_STARTS,
                self.assisted_below,
                self.growth,
            ),
            EVOLUTION: searches.EvolutionSearch(self.evolution, self.schedule.race_start),
            RACE: searches.RaceSearch(self.race),
            EXPLORER: searches.ExplorerSearch(
                parts, self.explorer_starts or defaults.EXPLORER_STARTS
            ),
        }
