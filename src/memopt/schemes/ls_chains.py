"""The memetic algorithm with local-search chains (Lacroix, algorithms 1 and 3)."""

from dataclasses import dataclass, field

import numpy as np

from memopt.core.climb import BEST, Climb
from memopt.core.parameters import NonNegative, Share
from memopt.core.population import UNMARKED
from memopt.core.run import Run
from memopt.schemes.common import idle
from memopt.schemes.common.climbing import new_climb, start_from, stretch
from memopt.schemes.common.memetic import Memetic, MemeticState
from memopt.schemes.common.seeding import random_population, restart

CHAINED, OPTIMISED = 1, 2  # Marks on members.


@dataclass
class ChainsState(MemeticState):
    chains: dict[int, Climb] = field(default_factory=dict)  # By their members' slots.
    restarts: int = 0

    def free_broken_chains(self) -> None:
        marks = self.population.marks
        self.chains = {slot: c for slot, c in self.chains.items() if marks[slot] == CHAINED}

    def totals(self) -> dict[str, float]:
        return super().totals() | {"restarts": self.restarts}


@dataclass(frozen=True)
class LsChains(Memetic):
    """Breeding alternates with local search, which resumes where it left a member.

    Parameters
    ----------
    population_size, ls_evaluations
        NP and I_str. These and the groups are as in `Memetic`.
    ls_ratio
        r_L/G: the share of the evaluations that goes to local search.
    min_improvement
        δ_LS^min: a member that gains no more than this counts as optimised.
    relative
        Whether that is a share of the spread of the members' values.
    """

    ls_ratio: Share
    min_improvement: NonNegative
    relative: bool

    def idle_keys(self) -> dict[str, str]:
        own = ["min_improvement", "relative"]
        if not getattr(self.niching, "updates", 0):  # Or they still say when regions may divide.
            own += ["ls_evaluations", "ls_ratio"]
        of_search = idle.of_timed_search(self.local_search, *own)
        return (
            idle.of_tolerance(self.min_improvement) | of_search | idle.of_fixed_niches(self.niching)
        )

    def start(self, run: Run) -> ChainsState:
        state = ChainsState(random_population(run, self.population_size))
        state.begin(run, self.niching, self.diversity)
        return state

    def step(self, run: Run, state: ChainsState) -> None:
        population = state.population
        state.divide(run, self.niching)
        niches = state.niches.barring(population.xs[population.marks == OPTIMISED])
        breeder = self.breeder(run, state)._replace(niches=niches, mutates_out=True)
        # n_frec. At least one offspring, so that a budget of generations ends too.
        ea_evaluations = max(1, round(self.ls_evaluations * (1 - self.ls_ratio) / self.ls_ratio))
        breeder.breed(run, population, ea_evaluations)
        state.free_broken_chains()
        if run.finished:
            return

        candidates = np.flatnonzero(population.marks != OPTIMISED)  # S_LS
        if candidates.size:
            self._extend_chain(run, state, int(candidates[population.fs[candidates].argmin()]))
        else:
            restart(run, population)
            state.restarts += 1

    def _extend_chain(self, run: Run, state: ChainsState, slot: int) -> None:
        population, search = state.population, self.local_search
        if population.marks[slot] == UNMARKED:
            state.chains[slot] = new_climb(run.encoding, search)
            start_from(run.encoding, search, state.chains[slot], state.niches, population, slot)
        climb, before = state.chains[slot], run.evaluations

        least_gain = self.min_improvement * (population.spread() if self.relative else 1)
        improves = stretch(run, search, climb, self.ls_evaluations) > least_gain
        if run.evaluations == before and population.marks[slot] == UNMARKED:
            return  # Without a local search, nothing is known to be optimised.
        population.take(slot, climb.pair, BEST)
        population.marks[slot] = CHAINED if improves else OPTIMISED
        state.thin_niche(run, slot)
