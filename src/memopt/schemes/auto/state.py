"""What `auto` keeps from one turn to the next."""

import math
from dataclasses import dataclass, field

from memopt.core.encodings import Real
from memopt.core.population import Population, Solution
from memopt.core.run import Run
from memopt.schemes.auto.evolution import Evolution
from memopt.schemes.common.chain import Chain
from memopt.schemes.common.ipop import IpopState
from memopt.schemes.race import RaceState

SEARCHES = "descent", "strategy", "evolution", "race", "explorer"
DESCENT, STRATEGY, EVOLUTION, RACE, EXPLORER = SEARCHES


@dataclass(kw_only=True)
class AutoChain(Chain):
    box: Real  # The run's, or a part of it.
    key: str  # The scheme's key that names its local search.
    is_polish: bool  # It started from the best point, and owes its gains to whoever found that.


@dataclass
class Usage:
    """Of one search."""

    weighted_work: float = 0.0  # Each turn's work over its share then. The lowest goes next.
    losses: int = 0  # Its populations or races that ended while another search led.
    starts: int = 0  # Of its chains.
    evaluations: int = 0
    gain: float = 0.0  # By how much its turns have improved a feasible best value.


@dataclass
class AutoState(IpopState):
    usage: dict[str, Usage] = field(default_factory=lambda: {name: Usage() for name in SEARCHES})
    leader: str = DESCENT  # The search that found the best point's basin,
    fruitless: float = 0.0  # and its work since it last gained.
    gaining: str | None = DESCENT  # A search that goes on, as its last turn improved the best.
    chains: dict[str, AutoChain] = field(default_factory=dict)  # By search, the oldest first.
    evolution: Evolution | None = None
    race: RaceState | None = None
    polished: float = math.inf  # The best value when a descent last stood there.
    closings: int = 0  # The closing searches that have begun.

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        return [best] if math.isfinite(best.f) else []

    def offer(self, run: Run) -> list[Solution]:
        return [run.solution(chain.point(), chain.value()) for chain in self.chains.values()]

    def totals(self) -> dict[str, float]:
        totals = super().totals()
        for name, usage in self.usage.items():
            totals |= {f"{name}_evaluations": usage.evaluations, f"{name}_gain": usage.gain}
        return totals

    def members(self) -> Population | None:
        return self.evolution.state.population if self.evolution else None
