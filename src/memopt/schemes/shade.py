"""Adaptive differential evolution: L-SHADE (Tanabe and Fukunaga, 2014)."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from memopt.compat import defaults
from memopt.core.arrays import Array, Rng
from memopt.core.encodings import Encoding, Real, require
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit, phase
from memopt.core.parameters import Positive, Range
from memopt.core.population import NOBODY, Child, Population
from memopt.core.protocols import (
    MUTATE,
    REJECT,
    AnyController,
    Mutation,
    Niches,
    Niching,
    RatedCrossover,
    Replacement,
    Sizing,
    WeightedMutation,
)
from memopt.core.run import Run
from memopt.core.values import is_feasible
from memopt.diversity import may_mutate
from memopt.schemes.common import idle
from memopt.schemes.common.control import LARGEST_CONTROLLED, Control, Uncontrolled
from memopt.schemes.common.memetic import NO_CONTROL, NO_NICHING, MemeticState
from memopt.schemes.common.seeding import random_population
from memopt.schemes.success_history import Means, SuccessHistory

SMALLEST = 4  # A donor needs so many members.
STEP = 200  # Evaluations between two looks at the population's size, unless a generation is more.


@dataclass
class ShadeState(MemeticState):
    first_size: int
    means: Means
    retired: Any  # The mutation's memory.


@component
class Operators(NamedTuple):
    mutation: WeightedMutation
    crossover: RatedCrossover
    replacement: Replacement
    history: SuccessHistory
    niches: Niches
    control: Control | Uncontrolled


@dataclass(frozen=True)
class Shade:
    """Each member has one child with a donor, under its own F and CR. A generation is one batch.

    Parameters
    ----------
    mutation, crossover, replacement, sizing, niching, diversity
        The choices of those groups. The first two give the F and CR to start from.
    history
        See `SuccessHistory`.
    members_per_variable, most_members
        The first size is so many members for each variable, up to that limit.
    last_resort
        The mutation of a child for which the diversity control calls for one.
    """

    mutation: WeightedMutation
    crossover: RatedCrossover
    replacement: Replacement
    sizing: Sizing
    history: SuccessHistory
    members_per_variable: Positive
    most_members: Annotated[int, Range(SMALLEST, LARGEST_CONTROLLED)]
    niching: Niching = NO_NICHING
    diversity: AnyController = NO_CONTROL
    last_resort: Mutation = defaults.SHADE_LAST_RESORT

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def idle_keys(self) -> dict[str, str]:
        keys = idle.of_fixed_niches(self.niching)
        if not may_mutate(self.diversity):
            keys["last_resort.*"] = "no diversity control calls for a mutation"
        return keys

    def first_size(self, run: Run) -> int:
        wanted = round(self.members_per_variable * run.encoding.lower.size)
        return max(SMALLEST, min(wanted, self.most_members))

    def start(self, run: Run) -> ShadeState:
        return self.start_with(run, random_population(run, self.first_size(run)))

    def start_with(self, run: Run, population: Population) -> ShadeState:
        first: Any = self.mutation, self.crossover
        means = self.history.allocate(first[0].weight, first[1].rate)
        state = ShadeState(population, population.size(), means, self.mutation.allocate(population))
        state.begin(run, self.niching, self.diversity)
        return state

    def step(self, run: Run, state: ShadeState) -> None:
        self.evolve(run, state, run.steady_progress(), STEP)

    def evolve(self, run: Run, state: ShadeState, progress: float, evaluations: int) -> None:
        """Whole generations, of about so many evaluations, at the size that the progress gives."""
        size = max(SMALLEST, self.sizing.size(state.first_size, run.generations, progress))
        if size < state.population.size():
            best = np.argsort(state.population.fs, kind="stable")[:size]
            state.population = Population(*(column[best] for column in state.population))
        state.divide(run, self.niching)
        members = state.population
        operators = Operators(
            mutation=self.mutation,
            crossover=self.crossover,
            replacement=self.replacement,
            history=self.history,
            niches=state.niches,
            control=state.control_for_step(run, self.diversity, self.last_resort),
        )
        scratch = Population.blank(run.encoding, members.size()), np.empty((members.size(), 2))
        memory = state.means, state.retired, run.encoding.blank(1)[0]
        for count in run.slices(math.ceil(evaluations / members.size()), _evolve):
            _evolve(run.evaluator, operators, members, memory, scratch, count, run.rng)


@phase
def _evolve(
    evaluator: Evaluator,
    operators: Operators,
    members: Population,
    memory: tuple[Means, Any, Array],
    scratch: tuple[Population, Array],
    generations: int,
    rng: Rng,
) -> None:
    (means, retired, donor), (trials, drawn), mutation = memory, scratch, operators.mutation
    for _ in range(generations):
        mutation.prepare(members, retired)
        born = 0
        while (
            born < members.size() and born < evaluator.allowance(born + 1) and evaluator.may_breed()
        ):
            weight, rate = operators.history.draw(means, rng)
            mutation.make_weighted(weight, evaluator.encoding, members, born, retired, donor, rng)
            operators.crossover.cross_at(rate, members.xs[born], donor, trials.xs[born], rng)
            drawn[born, 0], drawn[born, 1] = weight, rate
            evaluator.count_crossover()
            evaluator.count_offspring(members.size())
            born += 1
        operators.control.note_record(evaluator)
        before = evaluator.tally["evaluations"]
        evaluator.evaluate_all(trials.xs[:born], trials.fs[:born])
        for k in range(evaluator.tally["evaluations"] - before):
            child = Child(trials.xs[k], trials.fs[k], k, k)
            gain = _admit(evaluator, operators, members, retired, child, rng)
            operators.history.credit(means, drawn[k, 0], drawn[k, 1], gain)
        operators.history.learn(means)


@jit
def _admit(
    evaluator: Evaluator,
    operators: Operators,
    members: Population,
    retired: Any,
    child: Child,
    rng: Rng,
) -> float:
    """Returns the child's gain on the member that it replaces, if both have a finite value."""
    encoding, control, gain = evaluator.encoding, operators.control, 0.0
    fate, f = control.screen(evaluator, members, child, False, rng)
    if fate == REJECT:
        return gain
    child = Child(child.x, f, child.first_parent, child.second_parent)
    slot = control.choose_victim(
        fate, operators.replacement, operators.niches, encoding, members, child, rng
    )
    if slot != NOBODY:
        if f < members.fs[slot]:
            operators.mutation.retire(members, slot, retired, rng)
            # A violation's rank and a value are not on one scale.
            is_comparable = is_feasible(f) == is_feasible(members.fs[slot])
            is_comparable = is_comparable and members.fs[slot] < math.inf
            gain = members.fs[slot] - f if is_comparable else 0.0
        members.put(slot, child.x, f)
    control.review(encoding, slot, fate == MUTATE)
    return gain
