"""The memetic algorithm with local-search chains (Lacroix, algorithms 1 and 3)."""

from dataclasses import dataclass, field

import numpy as np

from memopt.core.climb import BEST, Climb
from memopt.core.compiler import phase
from memopt.core.encodings import Encoding
from memopt.core.parameters import NonNegative, Share
from memopt.core.population import NOBODY, UNMARKED, Population
from memopt.core.protocols import Niches
from memopt.core.run import Run
from memopt.schemes.climbing import new_climb, start_from, stretch
from memopt.schemes.memetic import Memetic, NichedState
from memopt.schemes.seeding import random_population, randomise

CHAINED, OPTIMISED = 1, 2  # Marks on members.


@dataclass
class ChainsState(NichedState):
    chains: dict[int, Climb] = field(default_factory=dict)  # By their members' slots.
    restarts: int = 0

    def free_broken_chains(self) -> None:
        marks = self.population.marks
        self.chains = {slot: c for slot, c in self.chains.items() if marks[slot] == CHAINED}

    def totals(self) -> dict[str, float]:
        return {"restarts": self.restarts}


@dataclass(frozen=True)
class LsChains(Memetic):
    ls_ratio: Share  # r_L/G: the share of the evaluations that goes to local search.
    min_improvement: NonNegative  # δ_LS^min
    until_optimised: bool  # Whether a chain goes on at once, for as long as it improves.

    def start(self, run: Run) -> ChainsState:
        nd = self.niching.divisions(0)
        population = random_population(run, self.population_size)
        return ChainsState(population, nd, self.niching.niches(run.encoding, nd))

    def step(self, run: Run, state: ChainsState) -> None:
        population = state.population
        if (nd := self.niching.divisions(run.progress)) > state.nd:
            state.nd, state.niches = nd, self.niching.niches(run.encoding, nd)

        niches = state.niches.barring(population.xs[population.marks == OPTIMISED])
        # n_frec. At least one offspring, so that a budget of generations ends too.
        ea_evaluations = max(1, round(self.ls_evaluations * (1 - self.ls_ratio) / self.ls_ratio))
        self.breeder(mutates_out=True).breed(run, niches, population, ea_evaluations)
        state.free_broken_chains()
        if run.finished:
            return

        candidates = np.flatnonzero(population.marks != OPTIMISED)  # S_LS
        if candidates.size:
            self._extend_chain(run, state, int(candidates[population.fs[candidates].argmin()]))
        else:
            best = population.best()
            randomise(run, population, [i for i in range(population.size()) if i != best])
            state.restarts += 1

    def _extend_chain(self, run: Run, state: ChainsState, slot: int) -> None:
        population, search = state.population, self.local_search
        if population.marks[slot] == UNMARKED:
            state.chains[slot] = new_climb(run.encoding, search)
            start_from(run.encoding, search, state.chains[slot], state.niches, population, slot)
        climb, before = state.chains[slot], run.evaluations

        improves = stretch(run, search, climb, self.ls_evaluations) > self.min_improvement
        while improves and self.until_optimised:
            improves = stretch(run, search, climb, self.ls_evaluations) > self.min_improvement
        if run.evaluations == before:  # No search took place, so it shows nothing to be optimised.
            return
        population.put(slot, climb.pair.xs[BEST], climb.value())
        population.marks[slot] = CHAINED if improves else OPTIMISED

        # Section II.3.3: of two members in one niche, the worse gives way to a random one.
        rival = _niche_mate(run.encoding, state.niches, population, slot)
        if rival != NOBODY:
            loser = rival if population.fs[slot] < population.fs[rival] else slot
            randomise(run, population, [loser])


@phase
def _niche_mate(encoding: Encoding, niches: Niches, population: Population, slot: int) -> int:
    """The best other member in the niche of this one, or NOBODY."""
    mate = NOBODY
    for i in range(population.size()):
        is_better = i != slot and (mate == NOBODY or population.fs[i] < population.fs[mate])
        if is_better and niches.together(encoding, population.xs[slot], population.xs[i]):
            mate = i
    return mate
