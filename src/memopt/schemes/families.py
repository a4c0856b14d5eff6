"""Schemes that give parents many offspring (Lozano, Herrera, Krasnogor and Molina, section 3)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from memopt.compat import defaults
from memopt.core.arrays import Rng, fill
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, phase
from memopt.core.parameters import PopulationSize, SampleSize
from memopt.core.population import Child, Population
from memopt.core.protocols import (
    Crossover,
    FamilyReplacement,
    MateSelection,
    Mutation,
    Replacement,
    Selection,
)
from memopt.core.run import STEP_EVALUATIONS, Run
from memopt.core.search import State
from memopt.schemes.common.breeding import admit, evaluate_offspring, vary
from memopt.schemes.common.seeding import random_population


@dataclass
class FamilyState(State):
    family: Population


@component
class GenerationGap(NamedTuple):
    """MGG and G3: one pair has all of a family's offspring, of which two at most get in.

    Parameters
    ----------
    selection, crossover, mutation, replacement
        The choices of those groups.
    population_size
        N.
    offspring
        λ: the size of a family.
    """

    selection: Selection
    crossover: Crossover
    mutation: Mutation
    replacement: FamilyReplacement
    population_size: PopulationSize
    offspring: SampleSize

    def start(self, run: Run) -> FamilyState:
        family = Population.blank(run.encoding, 2 + self.offspring)
        return FamilyState(random_population(run, self.population_size), family)

    def step(self, run: Run, state: FamilyState) -> None:
        for count in run.slices(math.ceil(STEP_EVALUATIONS / self.offspring), _raise_families):
            _raise_families(run.evaluator, self, state.population, state.family, count, run.rng)


@phase
def _raise_families(
    evaluator: Evaluator,
    scheme: GenerationGap,
    population: Population,
    family: Population,
    count: int,
    rng: Rng,
) -> None:
    encoding = evaluator.encoding
    for _ in range(count):
        parents = scheme.selection.select(encoding, population, rng)
        a, b = population.xs[parents[0]], population.xs[parents[1]]
        for k in range(2, family.size()):
            if not evaluator.may_breed():
                return
            vary(scheme.crossover, scheme.mutation, encoding, a, b, family.xs[k], rng)
            family.fs[k] = evaluate_offspring(evaluator, population, family.xs[k])
        scheme.replacement.settle(population, parents, family, rng)


@component
class FamilyCompetition(NamedTuple):
    """Each member in turn fathers a family, whose best child challenges it.

    Parameters
    ----------
    crossover, mutation, replacement, selection
        The choices of those groups. The selection gives each child's other parent.
    population_size
        N.
    offspring
        L: the size of a family.
    """

    crossover: Crossover
    mutation: Mutation
    replacement: Replacement
    population_size: PopulationSize
    offspring: SampleSize
    selection: MateSelection = defaults.FAMILY_SELECTION

    def start(self, run: Run) -> FamilyState:
        family = Population.blank(run.encoding, 2)  # The best child, and the latest.
        return FamilyState(random_population(run, self.population_size), family)

    def step(self, run: Run, state: FamilyState) -> None:
        for fathers in run.spans(self.population_size, _compete):
            _compete(run.evaluator, self, state.population, state.family, fathers, run.rng)


@phase
def _compete(
    evaluator: Evaluator,
    scheme: FamilyCompetition,
    population: Population,
    family: Population,
    fathers: tuple[int, int],
    rng: Rng,
) -> None:
    encoding, xs = evaluator.encoding, population.xs
    for father in range(*fathers):
        fill(family.fs, math.inf)
        best_mate = father
        for _ in range(scheme.offspring):
            if not evaluator.may_breed():
                return
            mate = scheme.selection.mate(encoding, population, father, rng)
            vary(
                scheme.crossover, scheme.mutation, encoding, xs[father], xs[mate], family.xs[1], rng
            )
            family.fs[1] = evaluate_offspring(evaluator, population, family.xs[1])
            if family.fs[1] <= family.fs[0]:
                family.take(0, family, 1)
                best_mate = mate
        child = Child(family.xs[0], family.fs[0], father, best_mate)
        admit(scheme.replacement, encoding, population, child, rng)
