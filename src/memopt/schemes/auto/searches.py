"""The searches between which `auto` divides its budget. Each takes a turn when it is told to."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Protocol

from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.local_search import Cmaes
from memopt.local_search.common.matrices import sizes
from memopt.schemes.auto import origins
from memopt.schemes.auto.evolution import Evolution
from memopt.schemes.auto.schedule import Plan, Turn
from memopt.schemes.auto.state import (
    DESCENT,
    EVOLUTION,
    EXPLORER,
    RACE,
    STRATEGY,
    AutoChain,
    AutoState,
)
from memopt.schemes.common.chain import goal_for
from memopt.schemes.common.climbing import begin_at, new_climb
from memopt.schemes.race import Race
from memopt.schemes.shade import Shade

# Turns grow with the run and its budget, so that a callback comes often and costs little.
FIRST_TURN, LONGEST_TURN, FEWEST_TURNS = 40, 2000, 50
TURN_ROUNDS = 8  # At least, under a batch size: the end of a turn cuts a generation in two.
SWEEP = 10  # Evaluations for each variable. Less would not show whether the explorer pays.
USUAL_BUDGET, LARGEST_FIRST = 80, 16  # The first population grows as √(evaluations / D / that).
CLOSING_REACH = 0.02  # Of the last search around the best point, as a share of its scale.

StrategyStart = Literal["restart", "member", "zoomed"]
ExplorerStart = Literal["best", "zoomed"]


class Search(Protocol):
    def take_turn(self, run: Run, state: AutoState, plan: Plan) -> Turn: ...


def _turn_length(run: Run, plan: Plan) -> int:
    length = max(FIRST_TURN + run.evaluations / FEWEST_TURNS, plan.budget / (8 * FEWEST_TURNS))
    return max(int(min(length, LONGEST_TURN)), TURN_ROUNDS * run.batch_size)


def _in_whole_rounds(run: Run, search: LocalSearch, multiple: int) -> float:
    """A generation of CMA-ES takes no longer if it fills its last round."""
    if run.batch_size == 1 or not isinstance(search, Cmaes):
        return multiple
    usual = sizes(run.encoding.lower.size, search.size_factor, search.parent_divisor, 1)[0]
    return math.ceil(multiple * usual / run.batch_size) * run.batch_size / usual


@dataclass(frozen=True)
class ChainSearch(ABC):
    """It has one chain at a time. When that ends, the next turn begins another."""

    name: ClassVar[str]
    local_searches: Mapping[str, LocalSearch]  # By the scheme's keys.
    starts: Sequence[str]  # The kinds of start, which it takes in rotation.

    def take_turn(self, run: Run, state: AutoState, plan: Plan) -> Turn:
        length, usage = self.length(run, plan), state.usage[self.name]
        if self.name not in state.chains:
            state.chains[self.name] = self.begin(run, state, plan, usage.starts)
            usage.starts += 1
        chain = state.chains[self.name]
        chain.climb.goal[0] = self.goal(run, chain)
        evaluator = run.evaluator._replace(encoding=chain.box)
        if not chain.extend(run, self.local_searches[chain.key], length, evaluator):
            del state.chains[self.name]
        self.review(run, state, chain)
        return Turn(may_go_on=self.name in state.chains, is_polish=chain.is_polish)

    @abstractmethod
    def begin(self, run: Run, state: AutoState, plan: Plan, count: int) -> AutoChain:
        """The next chain, after so many."""

    def length(self, run: Run, plan: Plan) -> int:
        return _turn_length(run, plan)

    def goal(self, run: Run, chain: AutoChain) -> float:
        return run.best

    def review(self, run: Run, state: AutoState, chain: AutoChain) -> None:  # noqa: B027
        """After each turn."""

    def _start(self, count: int) -> str:
        return self.starts[count % len(self.starts)]

    def _chain(
        self, run: Run, key: str, origin: origins.Origin, is_polish: bool = False, multiple: int = 1
    ) -> AutoChain:
        (x, f, reach, box), search = origin, self.local_searches[key]
        climb = new_climb(box, search, _in_whole_rounds(run, search, multiple))
        begin_at(run, search, climb, x, f, reach, box)
        return AutoChain(climb, f, box=box, key=key, is_polish=is_polish)


class DescentSearch(ChainSearch):
    """It polishes each new best point, and otherwise tries other basins."""

    name = DESCENT

    def begin(self, run: Run, state: AutoState, plan: Plan, count: int) -> AutoChain:
        if run.best < state.polished:
            key, origin = "constrained_descent" if run.region else "descent", origins.best(run)
        else:
            # Points are projected onto linear equalities, so a compiled descent will do.
            is_bent = run.region and (run.region.has_curves or run.region.has_inequalities)
            key = "constrained_descent" if is_bent else "restart_descent"
            origin = origins.FOR_DESCENTS[self._start(count)](run, state.members())
        return self._chain(run, key, origin, is_polish=origin.f == run.best)

    def review(self, run: Run, state: AutoState, chain: AutoChain) -> None:
        is_exact = not run.region or chain.key == "constrained_descent"
        if is_exact and chain.value() <= run.best:
            state.polished = run.best


@dataclass(frozen=True)
class StrategySearch(ChainSearch):
    """Growing populations from random points alternate with small ones from good points."""

    name = STRATEGY
    assisted_below: int
    growth: int

    def begin(self, run: Run, state: AutoState, plan: Plan, count: int) -> AutoChain:
        key = "assisted_search" if plan.per_variable < self.assisted_below else "local_search"
        if plan.is_closing():
            return self._chain(run, key, origins.zoomed(run, CLOSING_REACH), is_polish=True)
        if not count:
            wanted = round(math.sqrt(plan.per_variable / USUAL_BUDGET))
            state.multiple = max(1, min(wanted, LARGEST_FIRST))
            return self._chain(run, key, origins.best(run), multiple=state.multiple)
        start = self._start(count - 1)
        if start == "member" and (origin := origins.member(run, state.members())):
            return self._chain(run, key, origin)
        if start == "zoomed" and origins.is_zoomed(run):
            return self._chain(run, key, origins.zoomed(run))
        return self._chain(run, key, origins.sample(run), multiple=state.grow(self.growth))

    def goal(self, run: Run, chain: AutoChain) -> float:
        return goal_for(chain.first, chain.value(), run.best)


class ExplorerSearch(ChainSearch):
    """From the best point, after other magnitudes of it have been tried."""

    name = EXPLORER

    def begin(self, run: Run, state: AutoState, plan: Plan, count: int) -> AutoChain:
        origins.try_magnitudes(run, plan.per_variable)
        if self._start(count) == "zoomed" and origins.is_zoomed(run):
            return self._chain(run, "explorer", origins.zoomed(run, room=0.5))
        return self._chain(run, "explorer", origins.best_in_closed_box(run))

    def length(self, run: Run, plan: Plan) -> int:
        sweep = min(SWEEP * run.encoding.lower.size, plan.budget / 30)
        return max(_turn_length(run, plan), int(sweep))


@dataclass(frozen=True)
class EvolutionSearch:
    shade: Shade
    race_start: float

    def take_turn(self, run: Run, state: AutoState, plan: Plan) -> Turn:
        length, shares = _turn_length(run, plan), plan.base_shares
        state.evolution = evolution = state.evolution or Evolution.start(
            run, self.shade, plan.progress, plan.closing_from, plan.left_for(EVOLUTION)
        )
        lent = shares[RACE] / (shares[RACE] + shares[EVOLUTION])
        evolution.advance(run, self.shade, plan.progress, lent, self.race_start, length)
        state.population = evolution.state.population
        if evolution.has_converged(run.best):
            state.evolution = None
        return Turn(has_ended=state.evolution is None)


@dataclass(frozen=True)
class RaceSearch:
    race: Race

    def take_turn(self, run: Run, state: AutoState, plan: Plan) -> Turn:
        length = _turn_length(run, plan)
        state.race = state.race or self.race.start(run, state.members(), plan.left_for(RACE))
        self.race.advance(run, state.race, length)
        if state.race.is_over():
            state.race = None
        return Turn(may_go_on=state.race is not None, has_ended=state.race is None)
