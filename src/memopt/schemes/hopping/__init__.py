"""Population basin hopping: a memetic algorithm whose members are all local minima.

It suits a function with a gradient, whose descents are cheap. docs/gradients.md has its results.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from scipy.spatial.distance import pdist

from memopt.core.arrays import Array
from memopt.core.climb import ROUNDING
from memopt.core.encodings import Encoding, Real, require
from memopt.core.parameters import Fraction, NonNegative, Positive, Range, Share
from memopt.core.population import Population
from memopt.core.protocols import ControlledSurvival, LocalSearch
from memopt.core.run import Run
from memopt.core.search import State
from memopt.core.survivor_pool import SurvivorPool
from memopt.core.values import is_feasible
from memopt.diversity import as_controller
from memopt.schemes.common.chain import Chain
from memopt.schemes.common.climbing import new_climb
from memopt.schemes.common.control import LARGEST_CONTROLLED
from memopt.schemes.common.memetic import NO_NICHING
from memopt.schemes.common.seeding import random_population, randomise
from memopt.schemes.common.survival import choose_survivors
from memopt.schemes.hopping import moves
from memopt.schemes.hopping.moves import CONTRACTION, KICK, RECOMBINATION, SHAKE, Moves

STRETCH = 4  # Evaluations between two looks at a descent.
SMALLEST, SIZE_FACTOR = 3, 0.2  # The population has that times √(evaluations / D) members.
USUAL = 10_000  # Evaluations for each variable, where only the time is limited.
SAME_VALUE = 0.003  # As a share of the usual difference between two minima.
SAME_POINT = 0.1  # As a share of the way from the parent to the child's start.
ROUGH = 0.1  # A share of stretches. On a smooth function, hardly any gains nothing.
LEARNING = 0.1  # The weight of the latest difference in the usual one.


@dataclass
class HoppingState(State):
    moves: Moves
    founded: int = 0  # The members that are minima already.
    control: Any = None  # The controller's memory.
    difference: float = 0.0  # The usual one, between the values of two minima.
    fruitless: int = 0  # Children since the best member was last beaten.
    restarts: int = 0
    stretches: int = 0  # Of all descents,
    stalls: int = 0  # and those that gained nothing.

    def is_rough(self) -> bool:
        """Whether the gradient says little of the function, so that most steps along it fail."""
        return self.stalls > ROUGH * self.stretches

    def tolerance(self, f: float) -> float:
        return max(SAME_VALUE * self.difference, 1000 * ROUNDING * abs(f))

    def note_difference(self, difference: float) -> None:
        if 0 < difference < math.inf:
            usual = self.difference or difference
            self.difference = usual * min(difference / usual, 10) ** LEARNING

    def totals(self) -> dict[str, float]:
        return {"restarts": self.restarts}


@dataclass(frozen=True)
class Hopping:
    """Each child is shaken, contracted, kicked or recombined, and competes as a minimum.

    Parameters
    ----------
    local_search, replacement
        The choices of those groups. The replacement takes a diversity controller, as `bnp` does.
    most_members
        The population grows with the budget, up to this size.
    strength, returns
        A shake moves every variable, at first by this share of the box. That is adapted so that
        the second share of the shakes lead back to their parent.
    shake_share, contraction_share, kick_share, recombination_share
        Their shares of the evaluations, as long as they succeed alike.
    patience
        It starts afresh after so many children, for each variable and member, without a gain.
    """

    local_search: LocalSearch
    replacement: ControlledSurvival
    most_members: Annotated[int, Range(2, LARGEST_CONTROLLED)]
    strength: Share
    returns: Fraction
    shake_share: Positive
    contraction_share: NonNegative
    kick_share: NonNegative
    recombination_share: NonNegative
    patience: Positive

    uncounted = ("generations", "crossovers")

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def start(self, run: Run) -> HoppingState:
        return HoppingState(
            random_population(run, self._size(run)), Moves(np.full(4, self.strength))
        )

    def start_from_best(self, run: Run) -> HoppingState:
        """Every other start is a shuffle of its variables, as the box may be far too wide."""
        box, x = run.encoding, run.evaluator.best_x
        members, width = Population.blank(box, self._size(run)), box.start_upper - box.start_lower
        shares = run.rng.random(members.xs.shape)
        shares[::2] = (x - box.start_lower) / np.where(width > 0, width, 1)
        xs = box.start_lower + width * run.rng.permuted(shares, axis=1)
        members.xs[:] = xs.clip(box.lower, box.upper)
        members.put(0, x, run.best)
        return HoppingState(members, Moves(np.full(4, self.strength)), founded=1)

    def step(self, run: Run, state: HoppingState) -> None:
        """A descent from one first member, or a generation."""
        members = state.population
        if state.founded < members.size():
            self._found(run, state)
        elif state.fruitless > self.patience * members.xs.size:
            state.population = Population.blank(run.encoding, members.size())
            randomise(run, state.population, range(members.size()))
            state.founded, state.fruitless, state.restarts = 0, 0, state.restarts + 1
        else:
            self._breed(run, state)

    def _size(self, run: Run) -> int:
        per_variable = min(run.max_evaluations / run.encoding.lower.size, USUAL)
        return min(self.most_members, max(SMALLEST, round(SIZE_FACTOR * math.sqrt(per_variable))))

    def _steps(self, run: Run, state: HoppingState, move: int = SHAKE) -> Array:
        width = run.encoding.start_upper - run.encoding.start_lower
        return np.maximum(state.moves.strengths[move] * width, run.grain / 2)

    def _found(self, run: Run, state: HoppingState) -> None:
        members, slot, best = state.population, state.founded, run.best
        x, f = self._descend(run, state, members.xs[slot], math.inf, None, self._steps(run, state))
        members.put(slot, x, f)
        if slot and abs(f - best) > state.tolerance(f):
            state.note_difference(abs(f - best))
        state.founded += 1

    def _breed(self, run: Run, state: HoppingState) -> None:
        members, size = state.population, state.population.size()
        best = members.fs.min()
        pool = Population(*(np.concatenate([column, column]) for column in members))
        rivals = run.rng.integers(size, size=(size, 2))
        parents = rivals[np.arange(size), members.fs[rivals].argmin(axis=1)]
        for slot, parent in enumerate(parents.tolist(), size):
            if not run.finished and (child := self._child(run, state, pool, parent)):
                pool.put(slot, *child)
        has_gained = is_feasible(f := pool.fs.min()) and f < best - state.tolerance(f)
        state.fruitless = 0 if has_gained else state.fruitless + size
        candidates = SurvivorPool(
            pool=pool,
            parents=np.column_stack([parents, parents]),
            progress=(progress := run.steady_progress()),
            entropy=1.0,
            numbers=np.empty((3, 2 * size)),
            order=np.empty((2, 2 * size), int),
            distances=np.empty((2 * size, 2 * size)),
            threshold=self._threshold(run, state, progress),
        )
        state.population = choose_survivors(run, self.replacement, NO_NICHING, candidates)

    def _threshold(self, run: Run, state: HoppingState, progress: float) -> float:
        controller, between = as_controller(self.replacement.diversity), pdist(state.population.xs)
        if state.control is None:
            state.control = controller.start(run.encoding)
        controller.review(state.control, between.min(), between.mean(), 0, False)
        return float(controller.distance(run.encoding, state.control, progress))

    def _child(
        self, run: Run, state: HoppingState, pool: Population, parent: int
    ) -> tuple[Array, float] | None:
        """None unless it is a new minimum, and better than the worst member."""
        members, before = state.population, run.charged
        x, f = members.xs[parent], float(members.fs[parent])
        shares = self.shake_share, self.contraction_share, self.kick_share
        move = state.moves.next([*shares, self.recombination_share])
        steps = self._steps(run, state, CONTRACTION if move == CONTRACTION else SHAKE)
        if move == RECOMBINATION:
            start = moves.recombined(x, members, run.rng)
        elif move == KICK:
            start = moves.kicked(x, steps, run.rng)
        else:
            centre = moves.contracted(x, steps, run.encoding) if move == CONTRACTION else x
            start = moves.shaken(centre, steps, run.rng)
        worst = float(members.fs.max())
        end, value = self._descend(run, state, start, worst, x, steps)
        tolerance = state.tolerance(value)
        has_returned = _is_back(start, end, x) or abs(value - f) <= tolerance < math.inf
        is_new = value < worst and not has_returned and (abs(pool.fs - value) > tolerance).all()
        if move in (SHAKE, CONTRACTION):
            state.moves.adapt(move, has_returned, self.returns)
        if not has_returned:
            state.note_difference(abs(value - f))
        state.moves.record(move, max(1, run.charged - before), bool(is_new and value < f))
        return (end, value) if is_new or value + tolerance < members.fs.min() else None

    def _descend(
        self,
        run: Run,
        state: HoppingState,
        start: Array,
        goal: float,
        parent: Array | None,
        reach: Array,
    ) -> tuple[Array, float]:
        """Only a new best point is worth all its digits."""
        box, search, best = run.encoding, self.local_search, run.best
        start = start.clip(box.lower, box.upper)
        chain = Chain.begin(run, search, new_climb(box, search), (start, math.inf), reach, goal)
        f = math.inf
        while chain.extend(run, search, STRETCH) and not run.finished:
            state.stretches, state.stalls = state.stretches + 1, state.stalls + (chain.value() == f)
            if is_feasible(f := chain.value()):
                tolerance = state.tolerance(f)
                chain.climb.goal[0] = f if f < best - tolerance else min(goal, f - tolerance)
            if parent is not None and _is_back(start, chain.point(), parent):
                break
        return chain.point(), chain.value()


def _is_back(start: Array, end: Array, parent: Array) -> bool:
    return bool(np.linalg.norm(end - parent) < SAME_POINT * np.linalg.norm(start - parent))
