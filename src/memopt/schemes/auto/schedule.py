"""Which of `auto`'s searches has the next turn. The values were tuned as docs/auto.md says."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from memopt.core.errors import InputError
from memopt.core.parameters import Fraction, NonNegative, Positive, Share
from memopt.core.run import Run
from memopt.core.values import INFEASIBLE
from memopt.schemes.auto.state import DESCENT, EVOLUTION, EXPLORER, RACE, STRATEGY, AutoState

Shares = dict[str, float]
REAL_GAIN = 1e-6  # A lesser share of the value earns no reward.
CLOSINGS = STRATEGY, DESCENT  # They refine the best point at the end, in this order.


class Plan(NamedTuple):
    """Where the run stands as a turn begins."""

    progress: float
    closing_from: float  # The progress at which the closing refinement begins.
    budget: float  # In evaluations. Under a time limit, it is an estimate.
    per_variable: float
    base_shares: Shares  # For this budget and these constraints.
    shares: Shares  # At this moment.
    best: float
    work: float

    def is_closing(self) -> bool:
        return self.progress >= self.closing_from

    def left_for(self, search: str) -> float:
        """Its evaluations until the closing, at the present shares."""
        left = self.budget * (self.closing_from - self.progress)
        return left * self.shares[search] / sum(self.shares.values())


class Turn(NamedTuple):
    """What a search says of its turn."""

    may_go_on: bool = False  # It has a chain under way, which may keep the turn while it gains.
    is_polish: bool = False
    has_ended: bool = False  # Its population, or its race, is over.


@dataclass(frozen=True)
class Schedule:
    """How the shares follow the budget, the constraints and the searches' gains.

    Budgets are in evaluations for each variable. Between two, a share moves on a logarithmic scale.

    Parameters
    ----------
    small_budget, large_budget
        From the second, the shares are as given. A population needs many generations to pay.
    small_descent_factor, small_explorer_factor
        Up to the first, these multiply the descents' share and the explorer's.
    evolution_power
        The evolution's share rises from 0 at the first as this power of the way to the second.
    race_from_budget, race_full_budget
        The race's share rises from 0 between these.
    race_start
        Until this progress the evolution has the race's share too, as it breeds the race's starts.
    inequality_factor, curve_factor
        These multiply the descents' share under inequalities, and under a curved equality. Only
        a descent moves along a constraint.
    patience, explorer_patience
        The leader loses its reward after this share of the budget without a gain.
    fading
        Each population or race that ends without leading multiplies its share by this.
    most_ahead, short_budget, most_ahead_if_short, explorer_ahead_factor
        While it gains, a search keeps the turn until it is so much of the budget ahead of its
        share. Below `short_budget` the second limit holds. The factor is on the explorer's.
    """

    small_budget: Positive = 100.0
    large_budget: Positive = 3000.0
    small_descent_factor: Positive = 5.0
    small_explorer_factor: Share = 0.3
    evolution_power: NonNegative = 6.0
    race_from_budget: Positive = 1000.0
    race_full_budget: Positive = 2000.0
    race_start: Fraction = 0.25
    inequality_factor: Positive = 6.0
    curve_factor: Positive = 30.0
    patience: Fraction = 0.12
    explorer_patience: Fraction = 0.03
    fading: Share = 0.5
    most_ahead: Fraction = 0.3
    short_budget: NonNegative = 300.0
    most_ahead_if_short: Fraction = 0.9
    explorer_ahead_factor: Fraction = 0.3

    def __post_init__(self) -> None:
        for low, high in ("small_budget", "large_budget"), ("race_from_budget", "race_full_budget"):
            if getattr(self, low) >= getattr(self, high):
                raise InputError(f"scheme.schedule.{low} must be below {high}.")

    def plan(
        self, run: Run, state: AutoState, given: Shares, reward: float, closing_share: float
    ) -> Plan:
        progress, closing_from = run.steady_progress(), 1 - closing_share
        budget = run.planned_evaluations(progress)
        per_variable = budget / run.encoding.lower.size
        base = self._base_shares(run, given, per_variable)
        shares = {name: base[name] * self.fading ** state.usage[name].losses for name in base}
        if progress >= closing_from:
            shares[EVOLUTION] = shares[RACE] = 0
        elif progress < self.race_start and shares[EVOLUTION]:
            shares[EVOLUTION], shares[RACE] = shares[EVOLUTION] + shares[RACE], 0
        patience = self.explorer_patience if state.leader == EXPLORER else self.patience
        if shares[state.leader] and state.fruitless < patience * budget:
            shares[state.leader] += reward
        return Plan(progress, closing_from, budget, per_variable, base, shares, run.best, run.work)

    def next(self, state: AutoState, plan: Plan) -> str:
        if state.gaining and (plan.shares[state.gaining] or plan.is_closing()):
            return state.gaining
        closing = _next_closing(state, plan.best) if plan.is_closing() else None
        return closing or _furthest_behind(state, plan)

    def record(self, run: Run, state: AutoState, plan: Plan, search: str, turn: Turn) -> None:
        usage, work = state.usage[search], run.work - plan.work
        usage.weighted_work += max(1, work) / (plan.shares[search] or 1)  # An idle one gives way.
        least = state.usage[_furthest_behind(state, plan)].weighted_work
        for other in state.usage.values():  # No search saves up while it has no share.
            other.weighted_work = max(other.weighted_work, least)

        if search == state.leader:
            state.fruitless += work
        elif turn.has_ended:
            usage.losses += 1
        is_gain = run.best < plan.best - REAL_GAIN * min(abs(plan.best), INFEASIBLE)
        if is_gain and not turn.is_polish:
            state.leader, state.fruitless = search, 0

        ahead = (usage.weighted_work - least) * plan.shares[search]
        has_room = plan.is_closing() or ahead < self._most_ahead(search, plan)
        # In a box far too wide, the first descent takes a while to find steps that gain.
        is_first = sum(other.starts for other in state.usage.values()) == 1
        is_paying = run.best < plan.best or (is_first and run.best == state.population.fs.min())
        state.gaining = search if turn.may_go_on and has_room and is_paying else None

    def _base_shares(self, run: Run, given: Shares, per_variable: float) -> Shares:
        way, least = (
            _ramp(per_variable, self.small_budget, self.large_budget),
            self.small_explorer_factor,
        )
        factors = {
            DESCENT: self.small_descent_factor ** (1 - way),
            STRATEGY: 1,
            EVOLUTION: way**self.evolution_power,
            RACE: _ramp(per_variable, self.race_from_budget, self.race_full_budget),
            EXPLORER: least + (1 - least) * way,
        }
        shares = {name: given[name] * factor for name, factor in factors.items()}
        if run.region and run.region.has_curves:
            shares[DESCENT] *= self.curve_factor
        elif run.region and run.region.has_inequalities:
            shares[DESCENT] *= self.inequality_factor
        return shares

    def _most_ahead(self, search: str, plan: Plan) -> float:
        share = (
            self.most_ahead_if_short if plan.per_variable < self.short_budget else self.most_ahead
        )
        return share * (self.explorer_ahead_factor if search == EXPLORER else 1) * plan.budget


def _furthest_behind(state: AutoState, plan: Plan) -> str:
    sharing = (name for name, share in plan.shares.items() if share)
    return min(sharing, key=lambda name: state.usage[name].weighted_work)


def _next_closing(state: AutoState, best: float) -> str | None:
    """Each of `CLOSINGS` starts anew from the best point, but a chain that leads ends first."""
    if not state.closings and state.race and state.race.value() <= best:
        return RACE
    if state.closings < len(CLOSINGS):
        search = CLOSINGS[state.closings]
        if search not in state.chains or state.chains[search].value() > best:
            state.chains.pop(search, None)
            state.closings += 1
            return search
    return next((search for search, chain in state.chains.items() if chain.is_polish), None)


def _ramp(value: float, low: float, high: float) -> float:
    """From 0 at `low` to 1 at `high`, on a logarithmic scale."""
    return math.log(min(max(value, low), high) / low) / math.log(high / low)
