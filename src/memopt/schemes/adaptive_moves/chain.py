"""One chain of simulated annealing, whose moves are chosen by odds and screened by a model."""

import math
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, copy, dot, new_record, pick
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit, phase
from memopt.core.population import Population
from memopt.core.values import is_feasible
from memopt.encodings.moves import NO_MOVE, Move, Neighbourhood
from memopt.schemes.adaptive_moves.model import Model
from memopt.schemes.adaptive_moves.odds import Odds

REACHES = (1.0, 0.35, 0.08)  # Of the variants.
DOUBT = 1.3  # A prediction is blurred by so many of its usual errors.
STEERING = 0.015  # Of the temperature's logarithm, in one evaluation.
COLDEST = 0.015  # As a share of the latest gains.
# A change of so many usual ones, or latest gains, is a penalty. It is learnt as three usual ones.
WALL, WALL_IN_GAINS = 100, 10_000
# Repeats in a row cost no budget, but they do cost time.
SCREENED_REPEATS = 2  # After so many, the model is left out.
TRAPPED_REPEATS = 5  # Each further one adds a move to the next proposal.
MOST_REPEATS = 20  # One in so many is evaluated all the same, so that every run ends.
REVISION = 8  # Evaluations between two revisions of the odds.
KNOWN = 2**15  # Solutions whose values are kept.
_NUMBERS = np.dtype(
    [(name, float) for name in ("temperature", "gain", "usual_change", "boost")]
    + [("repeats", np.int64)]
)


@component
class Plan(NamedTuple):
    """What the progress of the run sets."""

    rate: float  # The share of evaluations that should be accepted and change the value.
    hottest: float  # The highest temperature, as a share of a move's usual change.
    candidates: int


@component
class Chain(NamedTuple):
    x: Array
    f: Array  # One number.
    trial: Array
    numbers: Record
    odds: Odds
    model: Model
    reaches: Array  # For the kinds that cannot be listed, which adapt theirs.
    salts: Array  # A solution's product with these is its hash. There are none if genes are real.
    known: Array  # Hashes and values.

    @staticmethod
    def of(encoding: Neighbourhood, are_rivals: bool, is_discrete: bool) -> "Chain":
        (x, trial), kinds = encoding.blank(2), encoding.move_kinds()
        salts = np.random.default_rng(0).uniform(1, 2, x.size if is_discrete else 0)
        odds, model, known = (
            Odds.of(kinds, are_rivals),
            Model.of(encoding),
            np.full((KNOWN, 2), np.nan),
        )
        return Chain(
            x, np.zeros(1), trial, new_record(_NUMBERS), odds, model, np.ones(kinds), salts, known
        )

    def go_to(self, population: Population, slot: int) -> None:
        copy(population.xs[slot], self.x)
        self.f[0] = population.fs[slot]

    def propose(
        self, encoding: Neighbourhood, kind: int, variant: int, allowed: float, plan: Plan, rng: Rng
    ) -> Move:
        """Make `trial` a neighbour. Returns the move, if it was a single one.

        The variants of a move of one gene, which has no length, are one, two and many moves.
        """
        trial, repeats = self.trial, self.numbers["repeats"]
        rows, columns = encoding.move_table(kind)
        view, is_screened = self.model.best_view(kind), rows > 0 and repeats < SCREENED_REPEATS
        more = variant if columns == 1 else 0
        if more > 1:
            more = int(min(2 / (1 - rng.random()), trial.size / 2))
        more = max(more, min(repeats - TRAPPED_REPEATS, trial.size))
        copy(self.x, trial)
        for _ in range(more):
            move = encoding.draw_move(pick(encoding.move_kinds(), rng), trial, 1.0, rng)
            if move.exists():
                if is_screened:
                    allowed -= self.model.predict(encoding, view, trial, move)[0]
                encoding.apply_move(trial, move)

        reach = REACHES[variant] if rows or not variant else self.reaches[kind]
        chosen, least = NO_MOVE, math.inf
        for _ in range(plan.candidates):
            move = encoding.draw_move(kind, trial, reach, rng)
            if not (is_screened and move.exists()):
                chosen = move
                break
            change, error = self.model.predict(encoding, view, trial, move)
            guess = change + DOUBT * error * rng.standard_normal()
            if guess < least or not chosen.exists():
                chosen, least = move, guess
            if guess <= allowed - error:
                break
        if chosen.exists():
            encoding.apply_move(trial, chosen)
        return NO_MOVE if more else chosen

    def look_up(self, evaluator: Evaluator) -> tuple[float, bool]:
        """The trial's value, and whether it is new."""
        numbers, repeats = self.numbers, evaluator.tally["repeats"]
        key = dot(self.salts, self.trial) if self.salts.size else math.nan
        entry = self.known[int(key % 1 * KNOWN) % KNOWN if self.salts.size else 0]
        is_known = entry[0] == key
        if not is_known or (numbers["repeats"] + 1) % MOST_REPEATS == 0:
            entry[0], entry[1] = key, evaluator.evaluate(self.trial)
        if is_known or evaluator.tally["repeats"] > repeats:
            numbers["repeats"] += 1
            return entry[1], False
        # A chain that is trapped may run hotter than planned.
        is_trapped = numbers["repeats"] > TRAPPED_REPEATS
        numbers["boost"] = (
            min(numbers["boost"] + 0.1, 9.0) if is_trapped else numbers["boost"] * 0.99
        )
        numbers["repeats"] = 0
        return entry[1], True

    def steer(self, plan: Plan, change: float, is_taken: bool, is_new: bool) -> None:
        """Towards the planned rate of acceptance, in which moves along a plateau play no part."""
        numbers = self.numbers
        if change < 0:  # A geometric mean, which soon forgets the end of a penalty.
            numbers["gain"] = (numbers["gain"] or -change) ** 0.9 * (-change) ** 0.1
        if numbers["temperature"] == 0 and change < math.inf:
            numbers["temperature"] = COLDEST * abs(change)
        push = 0.05 if not is_new else 1 - is_taken / plan.rate if change else 0.0
        steered = numbers["temperature"] * math.exp(STEERING * push * min(1.0, 20 * plan.rate))
        hottest = plan.hottest * numbers["usual_change"] * math.exp(numbers["boost"])
        numbers["temperature"] = min(max(steered, COLDEST * numbers["gain"]), hottest)


@phase
def anneal(
    evaluator: Evaluator, encoding: Any, chain: Chain, plan: Plan, count: int, rng: Rng
) -> None:
    numbers, tally = chain.numbers, evaluator.tally
    stop = tally["evaluations"] + count
    while tally["evaluations"] < stop and evaluator.is_open():
        kind, variant = chain.odds.draw(rng)
        allowed = numbers["temperature"] * rng.standard_exponential()
        move = chain.propose(encoding, kind, variant, allowed, plan, rng)
        f, is_new = chain.look_up(evaluator)
        is_taken = f <= chain.f[0] + allowed
        if is_feasible(chain.f[0]):  # Ranks of violations have no scale, so it only descends them.
            change = f - chain.f[0] if is_feasible(f) else math.inf
            if numbers["repeats"] <= SCREENED_REPEATS:
                _learn(encoding, chain, (kind, variant), move, change, is_taken)
            chain.odds.credit(kind, variant, is_new, change if is_taken else 0.0)
            if encoding.move_table(kind)[0]:
                chain.steer(plan, change, is_taken, is_new)
        if is_taken:
            copy(chain.trial, chain.x)
            chain.f[0] = f
            chain.model.time[0] += is_new / chain.x.size
        if numbers["repeats"] == 0 and tally["evaluations"] % REVISION == 0:
            chain.odds.revise(1 - REVISION / (100 + tally["evaluations"] / 20))
            numbers["usual_change"] = chain.odds.usual_change()


@jit
def _learn(
    encoding: Neighbourhood,
    chain: Chain,
    choice: tuple[int, int],
    move: Move,
    change: float,
    is_taken: bool,
) -> None:
    kind, variant = choice
    if not move.exists():
        return
    usual, gain = chain.numbers["usual_change"], chain.numbers["gain"]
    wall = min(WALL * usual or math.inf, WALL_IN_GAINS * gain or math.inf)
    is_listed = encoding.move_table(kind)[0] > 0
    if is_listed and abs(change) >= wall:
        chain.model.learn(encoding, chain.x, move, math.copysign(3 * min(usual, wall), change))
        return
    if is_listed:
        chain.model.learn(encoding, chain.x, move, change)
    elif variant:  # About a third of the steps should succeed. Below rounding, it begins again.
        reach = chain.reaches[kind] * (1.5 if is_taken and change else 0.8)
        chain.reaches[kind] = reach if 1e-14 < reach < 1 else 1.0
    is_long = 6 * abs(move.i - move.j) > chain.x.size or not (variant or chain.odds.are_rivals)
    if is_long and change < math.inf:
        chain.odds.measure(kind, change)
