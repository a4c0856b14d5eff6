"""The region-based memetic algorithm with archive, RMAwA (Lacroix, chapter III)."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import BEST, Climb
from memopt.core.parameters import Count, Fraction, NonNegative
from memopt.core.population import Solution
from memopt.core.run import Run
from memopt.niching import Regions
from memopt.schemes.common import idle
from memopt.schemes.common.climbing import new_climb, start_from, stretch
from memopt.schemes.common.memetic import Memetic, MemeticState
from memopt.schemes.common.optima import Optima, no_optima
from memopt.schemes.common.seeding import random_population, randomise, sample_at
from memopt.schemes.peaks.among import Among, point_among
from memopt.schemes.peaks.archive import NEAR_BEST


@dataclass
class ArchiveState(MemeticState):
    climb: Climb
    optima: Optima
    visited: list[Array] = field(default_factory=list)  # Where each local search began and ended.

    def offer(self, run: Run) -> list[Solution]:
        return self.optima.solutions() or super().offer(run)

    def totals(self) -> dict[str, float]:
        return super().totals() | {"archive_size": len(self.visited)}


@dataclass(frozen=True)
class Archive(Memetic):
    """Breeding alternates with a whole local search from the best member, which is archived.

    Parameters
    ----------
    population_size, ls_evaluations
        NP and i_LS. These and the groups are as in `Memetic`.
    ea_evaluations
        i_EA: the offspring between two local searches.
    min_improvement
        δ_LS^min: the local search goes on while `ls_evaluations` gain more than this.
    relative
        Whether that is a share of the spread of the members' values.
    archive
        An `excluding` one bars its niches to offspring, and a `simple` one does not. With `none`,
        optima go back into the population.
    among, among_share
        Not in the thesis: this share of the local searches start among the best archived optima.
    """

    ea_evaluations: Count
    min_improvement: NonNegative
    relative: bool
    archive: Literal["excluding", "simple", "none"]
    among: Among = field(default_factory=Among)
    among_share: Fraction = 0.0

    def idle_keys(self) -> dict[str, str]:
        own = "ls_evaluations", "min_improvement", "relative"
        keys = idle.of_tolerance(self.min_improvement) | idle.of_timed_search(
            self.local_search, *own
        )
        if not self.among_share:
            keys["among.*"] = "its share is 0"
        may_fill_up = self.archive == "excluding" and isinstance(self.niching, Regions)
        return keys if may_fill_up else keys | idle.of_fixed_niches(self.niching)

    def start(self, run: Run) -> ArchiveState:
        population = random_population(run, self.population_size)
        state = ArchiveState(population, new_climb(run.encoding, self.local_search), no_optima(run))
        state.begin(run, self.niching, self.diversity)
        return state

    def step(self, run: Run, state: ArchiveState) -> None:
        """Algorithm 4."""
        self.breeder(run, state).breed(run, state.population, self.ea_evaluations)
        if not run.finished:
            self._refine_best(run, state)
            self._update_divisions(run, state)

    def _refine_best(self, run: Run, state: ArchiveState) -> None:
        """Algorithm 6."""
        population, climb, best = state.population, state.climb, self._chosen(run, state)
        start = population.xs[best].copy()
        least_gain = self.min_improvement * (population.spread() if self.relative else 1)
        start_from(run.encoding, self.local_search, climb, state.niches, population, best)
        if self.archive != "none":
            randomise(run, population, [best])
        while stretch(run, self.local_search, climb, self.ls_evaluations) > least_gain:
            pass
        if self.archive == "none":
            population.take(best, climb.pair, BEST)
            state.thin_niche(run, best)
            return
        optimum = run.solution(climb.pair.xs[BEST], climb.value())
        state.optima.add(optimum)
        state.visited += [start, optimum.x]
        self._bar(state, [start, optimum.x])

    def _chosen(self, run: Run, state: ArchiveState) -> int:
        """The best member, or a point among the optima in the place of the worst."""
        population, fs = state.population, state.optima.fs[: state.optima.count]
        if not (self.among_share and fs.size and run.rng.random() < self.among_share):
            return population.best()
        ends = state.optima.xs[np.flatnonzero(fs <= fs.min() + NEAR_BEST * population.spread())]
        (x,), (f,) = sample_at(run, point_among(run, self.among, ends)[None])
        population.put(slot := int(population.fs.argmax()), x, f)
        return slot

    def _update_divisions(self, run: Run, state: ArchiveState) -> None:
        needed = self.niching.next_divisions(state.nd) if state.niches.is_full() else 0
        if state.divide(run, self.niching, needed):
            self._bar(state, state.visited)

    def _bar(self, state: ArchiveState, xs: list[Array]) -> None:
        if self.archive == "excluding":
            state.niches = state.niches.barring(np.array(xs))
