"""CHC (Eshelman, 1991), with the local search of Lozano, Herrera, Krasnogor and Molina."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from memopt.compat import defaults
from memopt.core.arrays import Array, Rng
from memopt.core.encodings import Encoding
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import phase
from memopt.core.parameters import Count, Fraction, PopulationSize, Range, Share
from memopt.core.population import Child, Population, entropy
from memopt.core.protocols import Crossover, LocalSearch, Replacement, Selection
from memopt.core.run import Run
from memopt.core.search import State
from memopt.schemes.common import idle
from memopt.schemes.common.breeding import admit, choose_couples, evaluate_offspring
from memopt.schemes.common.memetic import NO_NICHING
from memopt.schemes.common.refiner import Refiner
from memopt.schemes.common.seeding import random_population, restart


@dataclass
class ChcState(State):
    brood: Population
    refiner: Refiner
    threshold: float  # As a share of the diameter.
    restarts: int = 0
    has_bred: bool = False  # Since the last restart.

    def gauges(self, run: Run) -> dict[str, float]:
        own = {"threshold": self.threshold, "entropy": entropy(run.encoding, self.population)}
        return super().gauges(run) | own

    def totals(self) -> dict[str, float]:
        return {"restarts": self.restarts}


@dataclass(frozen=True)
class Chc:
    """Couples mate only if farther apart than a threshold, which falls until a restart.

    Parameters
    ----------
    crossover, local_search, replacement, selection
        The choices of those groups.
    population_size
        N.
    threshold
        At the start, as a share of the diameter.
    decay
        The threshold is multiplied by this after a generation in which no child got in.
    restart_below
        The threshold at which the population is restarted from its best.
    divergence
        A restart changes this share of the best's genes. With 1, it draws anew.
    ls_probability, ls_evaluations
        The chance that a child is refined, and the most that this may spend.
    """

    crossover: Crossover
    local_search: LocalSearch
    replacement: Replacement
    population_size: PopulationSize
    threshold: Share
    decay: Annotated[float, Range(0, 0.999)]
    restart_below: Share
    divergence: Share
    ls_probability: Fraction
    ls_evaluations: Count
    selection: Selection = defaults.CHC_SELECTION

    def idle_keys(self) -> dict[str, str]:
        keys = idle.of_timed_search(self.local_search, "ls_probability", "ls_evaluations")
        if not self.ls_probability:
            keys |= dict.fromkeys(["ls_evaluations", "local_search.*"], "no child is refined")
        return keys

    def start(self, run: Run) -> ChcState:
        state = ChcState(
            population=random_population(run, self.population_size),
            brood=Population.blank(run.encoding, self.population_size),
            refiner=Refiner.of(run.encoding, self.local_search, self.ls_evaluations),
            threshold=self.threshold,
        )
        self._refine_newcomers(run, state)
        return state

    def step(self, run: Run, state: ChcState) -> None:
        population, brood, rng = state.population, state.brood, run.rng
        couples = choose_couples(run, self.selection, population, self.population_size // 2)
        gap = state.threshold * run.diameter
        # If restarts bring only copies, they must mate at last, or no generation would ever pass.
        if state.has_bred or state.threshold * self.decay >= self.restart_below:
            couples = couples[: _drop_relatives(run.encoding, population, couples, gap)]
        state.has_bred |= len(couples) > 0
        parents = np.concatenate([couples, couples[:, ::-1]])  # Each couple has two children.
        born = 0
        for span in run.spans(len(parents), _cross):
            born = _cross(run.evaluator, self.crossover, population, parents, brood, span, rng)
        for child in np.flatnonzero(rng.random(born) < self.ls_probability).tolist():
            state.refiner.refine(run, NO_NICHING, population, brood, child)

        if not _survive(run.encoding, self.replacement, population, parents[:born], brood, rng):
            state.threshold *= self.decay
        if state.threshold < self.restart_below:
            restart(run, population, self.divergence)
            self._refine_newcomers(run, state)
            state.threshold, state.has_bred = self.threshold, False
            state.restarts += 1

    def _refine_newcomers(self, run: Run, state: ChcState) -> None:
        if self.ls_probability == 1:  # Then every member is a local optimum.
            state.refiner.refine_members(run, NO_NICHING, state.population)


@phase
def _drop_relatives(encoding: Encoding, population: Population, couples: Array, gap: float) -> int:
    """Move the couples that may mate to the front, and return their number."""
    count = 0
    for k in range(len(couples)):
        a, b = couples[k, 0], couples[k, 1]
        if encoding.distance(population.xs[a], population.xs[b]) > gap:
            couples[count, 0], couples[count, 1] = a, b
            count += 1
    return count


@phase
def _cross(
    evaluator: Evaluator,
    crossover: Crossover,
    population: Population,
    parents: Array,
    brood: Population,
    span: tuple[int, int],
    rng: Rng,
) -> int:
    """Returns the size of the brood so far."""
    for k in range(*span):
        if not evaluator.may_breed():
            return k
        a, b = population.xs[parents[k, 0]], population.xs[parents[k, 1]]
        crossover.cross(evaluator.encoding, a, b, brood.xs[k], rng)
        brood.fs[k] = evaluate_offspring(evaluator, population, brood.xs[k])
    return span[1]


@phase
def _survive(
    encoding: Encoding,
    replacement: Replacement,
    population: Population,
    parents: Array,
    brood: Population,
    rng: Rng,
) -> int:
    """Returns the number of children that got in."""
    count = 0
    for k in range(len(parents)):
        child = Child(brood.xs[k], brood.fs[k], parents[k, 0], parents[k, 1])
        count += admit(replacement, encoding, population, child, rng)
    return count
