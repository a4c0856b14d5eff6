"""Restarts with ever larger populations, as in IPOP-CMA-ES (Auger and Hansen, 2005)."""

from dataclasses import dataclass
from typing import Annotated

from memopt.core.climb import Climb
from memopt.core.parameters import Range
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.core.search import State
from memopt.schemes.common.climbing import new_climb

LARGEST_MULTIPLE = 512  # Nine doublings. It bounds the memory that a generation takes.

Growth = Annotated[int, Range(1, 16)]


@dataclass(kw_only=True)
class IpopState(State):
    restarts: int = 0
    multiple: int = 1  # Of the local search's usual population.

    def restart(self, run: Run, local_search: LocalSearch, growth: int) -> Climb:
        """The next climb, which has yet to begin."""
        return new_climb(run.encoding, local_search, self.grow(growth))

    def grow(self, growth: int) -> int:
        """Count a restart, and return its multiple."""
        self.restarts += 1
        self.multiple = min(LARGEST_MULTIPLE, self.multiple * growth)
        return self.multiple

    def gauges(self, run: Run) -> dict[str, float]:
        return {"population_multiple": self.multiple}

    def totals(self) -> dict[str, float]:
        return {"restarts": self.restarts}
