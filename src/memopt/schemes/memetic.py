"""What the schemes built on a steady-state GA and a local search have in common."""

from dataclasses import dataclass

from memopt.core.parameters import Count, PopulationSize
from memopt.core.protocols import (
    Crossover,
    LocalSearch,
    Mutation,
    Niches,
    Niching,
    Replacement,
    Selection,
)
from memopt.core.run import Run
from memopt.core.search import State
from memopt.schemes.breeding import Breeder


@dataclass
class NichedState(State):
    nd: int  # 0 without niching.
    niches: Niches

    def gauges(self, run: Run) -> dict[str, float]:
        return super().gauges(run) | ({"nd": self.nd} if self.nd else {})


@dataclass(frozen=True)
class Memetic:
    selection: Selection
    crossover: Crossover
    mutation: Mutation
    local_search: LocalSearch
    niching: Niching
    replacement: Replacement
    population_size: PopulationSize  # NP
    ls_evaluations: Count  # The length of one stretch of local search.

    def breeder(self, mutates_out: bool = False) -> Breeder:
        return Breeder(self.selection, self.crossover, self.mutation, self.replacement, mutates_out)
