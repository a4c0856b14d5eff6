"""The steady-state memetic algorithm (Lozano, Herrera, Krasnogor and Molina, figure 3)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Record, Rng, new_record
from memopt.core.climb import BEST, MATE, Climb
from memopt.core.compiler import component, phase
from memopt.core.evaluator import Evaluator
from memopt.core.parameters import Fraction
from memopt.core.population import Child, Population
from memopt.core.protocols import LocalSearch, Niches
from memopt.core.run import LONGEST_SLICE, Run
from memopt.schemes.breeding import Breeder
from memopt.schemes.climbing import begin, new_climb
from memopt.schemes.memetic import Memetic, NichedState

_PENDING = np.dtype([(name, np.int64) for name in ("owed", "first_parent", "second_parent")])


@component
class Refiner(NamedTuple):
    local_search: LocalSearch
    evaluations: int
    probability: float
    adaptive: bool
    climb: Climb  # It holds the present offspring.
    pending: Record  # A long search goes on in the next phase, for the evaluations it is `owed`.

    def chooses(self, f: float, population: Population, rng: Rng) -> bool:
        """Section 5.4."""
        is_promising = self.adaptive and f < population.fs[population.worst()]
        return is_promising or rng.random() < self.probability


@dataclass
class RefiningState(NichedState):
    refiner: Refiner


@dataclass(frozen=True)
class SteadyState(Memetic):
    ls_probability: Fraction  # P_LS
    adaptive: bool  # Whether an offspring that beats the worst member is always refined.

    def start(self, run: Run) -> RefiningState:
        search, climb = self.local_search, new_climb(run.encoding, self.local_search)
        plan = self.ls_evaluations, self.ls_probability, self.adaptive
        refiner = Refiner(search, *plan, climb, new_record(_PENDING))
        return RefiningState(*self.first_state(run), refiner)

    def step(self, run: Run, state: RefiningState) -> None:
        state.divide(run, self.niching)
        breeder, refiner = self.breeder(), state.refiner
        for work in run.slices(LONGEST_SLICE):
            _evolve(run.evaluator, breeder, refiner, state.niches, state.population, work, run.rng)


@phase
def _evolve(
    evaluator: Evaluator,
    breeder: Breeder,
    refiner: Refiner,
    niches: Niches,
    population: Population,
    work: int,
    rng: Rng,
) -> None:
    encoding, pair, pending = evaluator.encoding, refiner.climb.pair, refiner.pending
    while work > 0 and (pending["owed"] or evaluator.may_breed()):
        if not pending["owed"]:
            f, first, second = breeder.conceive(evaluator, niches, population, pair.xs[BEST], rng)
            pair.fs[BEST], pending["first_parent"], pending["second_parent"] = f, first, second
            work -= 1
            if refiner.chooses(f, population, rng):
                pair.take(MATE, population, population.best())
                begin(encoding, refiner.local_search, refiner.climb, niches)
                pending["owed"] = refiner.evaluations

        if pending["owed"]:
            evaluations = min(pending["owed"], work)
            refiner.local_search.advance(evaluator, refiner.climb, evaluations, rng)
            work -= evaluations
            pending["owed"] -= evaluations
            if pending["owed"]:
                return
            # Lines 10 and 11: one of the pair takes the best member's slot, if both beat it.
            if pair.fs[MATE] < population.fs[population.best()]:
                population.take(population.best(), pair, MATE)

        child = Child(
            pair.xs[BEST], pair.fs[BEST], pending["first_parent"], pending["second_parent"]
        )
        breeder.admit(encoding, niches, population, child, rng)
