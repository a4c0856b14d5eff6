"""Other readings of the papers, for readings.py. None is what the paper's text says."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core import BEST, Climb, Evaluator, Run, component
from memopt.core.arrays import Array, Rng
from memopt.core.population import UNMARKED
from memopt.encodings.bits import Bits
from memopt.encodings.bits.steepest_descent import Descent
from memopt.local_search import SteepestDescent
from memopt.niching import NoNiching
from memopt.schemes.archive import Archive, ArchiveState
from memopt.schemes.common.climbing import begin_at, new_climb, start_from, stretch
from memopt.schemes.ls_chains import CHAINED, OPTIMISED, ChainsState, LsChains
from memopt.schemes.steady_state import RefiningState, SteadyState


class SkipsOptimised(Archive):
    """Region-MA refines its best member that has not been refined."""

    def _refine_best(self, run: Run, state: ArchiveState) -> None:
        population, climb = state.population, state.climb
        slot = int(np.where(population.marks == UNMARKED, population.fs, math.inf).argmin())
        start_from(run.encoding, self.local_search, climb, state.niches, population, slot)
        while stretch(run, self.local_search, climb, self.ls_evaluations) > self.min_improvement:
            pass
        population.take(slot, climb.pair, BEST)
        population.marks[slot] = OPTIMISED
        state.thin_niche(run, slot)


class RegionsForTheStepOnly(LsChains):
    """Offspring do not compete within regions, which only give CMA-ES its first step."""

    def step(self, run: Run, state: ChainsState) -> None:
        state.divide(run, self.niching)
        state.niches = NoNiching()
        super().step(run, state)

    def _extend_chain(self, run: Run, state: ChainsState, slot: int) -> None:
        members, search, box = state.population, self.local_search, run.encoding
        if members.marks[slot] == UNMARKED:
            climb = state.chains[slot] = new_climb(box, search)
            side = (box.upper - box.lower) / self.niching.divisions(run.progress)
            begin_at(run, search, climb, members.xs[slot], members.fs[slot], side)
            members.marks[slot] = CHAINED
        super()._extend_chain(run, state, slot)


class RefinesTheBest(SteadyState):
    """The local search goes to the best member, and its `step` is a length, not a share."""

    def step(self, run: Run, state: RefiningState) -> None:
        members, climb = state.population, state.refiner.climb
        self.breeder(run, state).breed(run, members, run.rng.geometric(self.ls_probability))
        best = members.best()
        begin_at(run, self.local_search, climb, members.xs[best], members.fs[best], 1.0)
        stretch(run, self.local_search, climb, self.ls_evaluations)
        members.take(best, climb.pair, BEST)


@component
class _Zeros(NamedTuple):
    def random(self) -> float:
        return 0.0


@component
class FirstOfTies(NamedTuple):
    """Steepest descent that makes the first of equally good flips."""

    def allocate(self, encoding: Bits) -> Descent:
        return SteepestDescent().allocate(encoding)

    def begin(self, encoding: Bits, climb: Climb) -> None:
        SteepestDescent().begin(encoding, climb)

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        SteepestDescent().advance(evaluator, climb, evaluations, _Zeros())


@component
class Balanced(NamedTuple):
    """Of the ones that only one parent has, the child takes half from each."""

    def cross(self, encoding: Bits, a: Array, b: Array, child: Array, rng: Rng) -> None:
        for bit in range(2):
            left = 0
            for i in range(a.size):
                left += a[i] == bit != b[i]
            wanted = (left + (rng.random() < 0.5)) // 2
            for i in range(a.size):
                if a[i] == bit:
                    is_taken = b[i] != bit and rng.random() * left < wanted
                    child[i] = b[i] if is_taken else a[i]
                    wanted, left = wanted - is_taken, left - (b[i] != bit)
