"""The default for a user's function of orders, subsets, bits and mixtures. See docs/discrete.md."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from memopt.core.arrays import Array, Rng, pick
from memopt.core.encodings import Encoding, Real
from memopt.core.parameters import Count, Positive, Share
from memopt.core.run import STEP_EVALUATIONS, Run
from memopt.core.search import State
from memopt.encodings.mixed import REAL, Block, Mixed
from memopt.encodings.moves import Neighbourhood, require_moves
from memopt.encodings.permutation import Permutations
from memopt.local_search import Descent
from memopt.local_search.neighbourhood.walk import ANY
from memopt.schemes.adaptive_moves.chain import Chain, Plan, anneal
from memopt.schemes.common.climbing import improve
from memopt.schemes.common.seeding import random_population

STEPS, SHORTEST_STEP = 100, 10
SWEEPS = 2  # The chain is at its hottest only if the budget covers a kind's moves so many times.
CLOSING, CLOSING_IF_REAL, LONGEST_DESCENT = 0.03, 0.25, 0.15  # Shares of the budget.


@dataclass
class AnnealingState(State):  # Its population is the best solution.
    encoding: Any  # The run's, or for real vectors, the same box with moves.
    chain: Chain
    moves: Array  # About how many there are of each kind, or inf if they cannot be listed.
    is_closing: bool = False
    descended: float = math.inf  # The value of the last local minimum that was confirmed.

    def gauges(self, run: Run) -> dict[str, float]:
        return super().gauges(run) | {"temperature": float(self.chain.numbers["temperature"])}


@dataclass(frozen=True)
class AdaptiveMoves:
    """Simulated annealing that learns which moves to try. It ends by descending from the best.

    The temperature is steered by the rate of acceptance, below a limit. Both fall geometrically.

    Parameters
    ----------
    first_rate, last_rate
        The share of the evaluations that should be accepted and change the value.
    hot, cold
        The first and last limits on the temperature, as shares of the mean change by a move.
    candidates
        The most moves that the model screens for one evaluation.
    """

    first_rate: Share
    last_rate: Share
    hot: Positive
    cold: Positive
    candidates: Count

    uncounted = ("generations", "crossovers")

    def check(self, encoding: Encoding) -> None:
        if not isinstance(encoding, Real):
            require_moves(encoding)

    def start(self, run: Run) -> AnnealingState:
        best, encoding = random_population(run, 1), _with_moves(run.encoding)
        moves = _count_moves(encoding, best.xs[0], run.rng)
        chain = Chain.of(encoding, isinstance(encoding, Permutations), math.isfinite(moves.sum()))
        chain.go_to(best, 0)
        return AnnealingState(best, encoding, chain, moves)

    def step(self, run: Run, state: AnnealingState) -> None:
        if not state.moves.size:
            run.conclude("exhausted")
            return
        progress = run.steady_progress()
        budget, best = max(1, run.planned_evaluations(progress)), state.population
        descent = 2 * state.moves.sum() / budget
        closing = descent if descent <= LONGEST_DESCENT else 0.0
        closing = max(closing, CLOSING_IF_REAL if descent == math.inf else CLOSING)
        if progress >= 1 - closing and not state.is_closing:
            state.is_closing, state.chain.numbers["temperature"] = True, 0.0
            state.chain.odds.revise(0.0)  # What paid while it was warm may not pay now.
            state.chain.go_to(best, 0)

        if state.is_closing and descent <= LONGEST_DESCENT and best.fs[0] < state.descended:
            improve(run, Descent(ANY), best, 0, int(budget))
            state.descended = float(best.fs[0])
            state.chain.go_to(best, 0)
        else:
            plan = self._plan(state, min(1.0, progress / (1 - closing)), budget)
            work = int(min(max(budget // STEPS, SHORTEST_STEP), STEP_EVALUATIONS))
            for count in run.slices(work, anneal):
                anneal(run.evaluator, state.encoding, state.chain, plan, count, run.rng)
        best.put(0, run.evaluator.best_x, run.best)

    def _plan(self, state: AnnealingState, progress: float, budget: float) -> Plan:
        most = state.moves[np.isfinite(state.moves)].max(initial=1)
        damping = min(1.0, budget / (SWEEPS * most)) ** 0.5
        rate = self.first_rate ** (1 - progress) * self.last_rate**progress
        hottest = 0.0 if state.is_closing else self.hot ** (1 - progress) * self.cold**progress
        return Plan(float(rate * damping), float(hottest * damping), self.candidates)


def _with_moves(encoding: Any) -> Neighbourhood:
    if not isinstance(encoding, Real):
        return encoding
    return Mixed.of(
        Block(REAL, 1, *ends) for ends in zip(encoding.lower, encoding.upper, strict=True)
    )


def _count_moves(encoding: Neighbourhood, x: Array, rng: Rng, samples: int = 100) -> Array:
    counts = np.full(encoding.move_kinds(), math.inf)
    for kind in range(counts.size):
        rows, columns = encoding.move_table(kind)
        if rows:
            cells = ((pick(rows, rng), pick(columns, rng)) for _ in range(samples))
            found = sum(encoding.move_at(kind, x, *cell).exists() for cell in cells)
            counts[kind] = rows * columns * max(found, 1) / samples
    return counts
