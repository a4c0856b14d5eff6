"""L-BFGS with finite differences, projected onto the bounds (Nocedal and Wright, algorithm 7.5).

Unlike SciPy's, it is compiled, can be saved, and asks for its points in batches.
"""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, copy, dot, fill, new_record
from memopt.core.climb import BEST, ROUNDING, Climb
from memopt.core.encodings import Encoding, Real, require
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Positive, SampleSize
from memopt.local_search.common import descent
from memopt.local_search.common.batch import evaluate_rest, is_between_batches
from memopt.local_search.common.descent import ENDED, GRADIENT, LINE, SHORTEST_MOVE, is_blocked
from memopt.local_search.common.differences import (
    Step,
    coarse_length,
    must_probe_again,
    place_probes,
    rise_and_run,
)
from memopt.local_search.common.rescaling import LEAST_SHARE, MOST_RESCALINGS, rescale

BATCH = 64
FORWARD, CENTRAL = Step(1e-7, 4 * ROUNDING), Step(1e-5, 4 * ROUNDING)
FINEST_REACH = LEAST_SHARE**MOST_RESCALINGS
MOST_TRIES, MOST_ITERATIONS = 6, 500

NUMBERS = descent.layout(probed=np.int64, asked=np.int64, pairs=np.int64, is_bent=bool, slope=float)


@component
class Descent(NamedTuple):
    numbers: Record
    x: Array
    best_x: Array  # On the present line.
    gradient: Array
    last_gradient: Array
    direction: Array
    moves: Array  # s, in a ring.
    changes: Array  # y
    alphas: Array
    xs: Array
    fs: Array


@component
class QuasiNewton(NamedTuple):
    """L-BFGS as a local search.

    It uses forward differences until they fail, then central ones until those do.

    Parameters
    ----------
    step
        The first move, as a share of the niche.
    memory
        The number of moves from which it learns the curvature.
    hope
        It ends when so many times its latest gains would not reach the goal that the scheme has
        set.
    rescales
        Whether it then goes on with steps that follow the size of the point, if that is far below
        the niche's.
    """

    step: Positive
    memory: SampleSize
    hope: Positive
    rescales: bool = False

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def allocate(self, encoding: Real) -> Descent:
        n = encoding.lower.size
        batch = min(BATCH, 2 * n)
        return Descent(
            numbers=new_record(NUMBERS),
            x=np.zeros(n),
            best_x=np.zeros(n),
            gradient=np.zeros(n),
            last_gradient=np.zeros(n),
            direction=np.zeros(n),
            moves=encoding.blank(self.memory),
            changes=encoding.blank(self.memory),
            alphas=np.zeros(self.memory),
            xs=encoding.blank(batch),
            fs=np.zeros(batch),
        )

    def begin(self, encoding: Real, climb: Climb) -> None:
        descent.begin(climb)
        numbers = climb.memory.numbers
        numbers["pairs"], numbers["probed"], numbers["is_bent"] = 0, 0, False

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        encoding, memory, numbers = evaluator.encoding, climb.memory, climb.memory.numbers
        while evaluations > 0 and evaluator.is_open() and numbers["stage"] != ENDED:
            is_line = numbers["stage"] == LINE
            if is_between_batches(memory) and is_line:
                _ask_line(encoding, memory)
            elif is_between_batches(memory):
                _ask_probes(evaluator.tally, encoding, climb)
            evaluations -= evaluate_rest(evaluator, climb, memory, numbers["asked"], evaluations)
            if is_between_batches(memory) and is_line:
                self.judge_line(encoding, climb)
            elif is_between_batches(memory) and _read_probes(evaluator.tally, memory):
                self.aim(encoding, climb)
            if self.rescales and numbers["stage"] == ENDED:
                self.go_finer(encoding, climb)

    def go_finer(self, encoding: Real, climb: Climb) -> None:
        finest = math.inf
        for i in range(climb.reach.size):
            climb.reach[i] = climb.scale(encoding, i)
            finest = min(finest, climb.reach[i] or math.inf)
        is_worth = finest > FINEST_REACH and climb.value() <= climb.goal[0]
        if is_worth and rescale(climb.pair.xs[BEST], climb.reach, encoding.lower, encoding.upper):
            self.begin(encoding, climb)

    def aim(self, encoding: Real, climb: Climb) -> None:
        memory, numbers = climb.memory, climb.memory.numbers
        gradient, direction, steepest = memory.gradient, memory.direction, 0.0
        for i in range(gradient.size):
            if not math.isfinite(gradient[i]) or is_blocked(encoding, memory.x, i, -gradient[i]):
                gradient[i] = 0.0
            steepest = max(steepest, abs(gradient[i]) * climb.scale(encoding, i))
        if not 0 < steepest < math.inf:
            _fail(memory)
            return
        numbers["unit"] = numbers["unit"] or steepest
        for i in range(gradient.size):
            gradient[i] /= numbers["unit"]
            reach = climb.scale(encoding, i)
            direction[i] = -self.step * reach * (gradient[i] * reach * (numbers["unit"] / steepest))
        _learn(memory)
        if numbers["pairs"]:
            _two_loops(memory)
        for i in range(gradient.size):
            if gradient[i] == 0 or is_blocked(encoding, memory.x, i, direction[i]):
                direction[i] = 0.0
        numbers["slope"] = dot(gradient, direction) * numbers["unit"]
        descent.begin_line(numbers, 1.0)
        if not -math.inf < numbers["slope"] < 0:
            _fail(memory)

    def judge_line(self, encoding: Real, climb: Climb) -> None:
        """After a step and its double: go farther, come nearer, or move."""
        memory, numbers, fs = climb.memory, climb.memory.numbers, climb.memory.fs
        better = 1 if fs[1] < fs[0] else 0
        improves = descent.record_try(memory, better)
        may_try, fall = numbers["tries"] < MOST_TRIES, -numbers["slope"] * numbers["length"]
        if improves and better == 1 and may_try and numbers["length"] >= 1:
            numbers["length"] *= 4
        elif descent.has_gained(numbers):
            _move(encoding, climb)
            descent.end_if_hopeless(climb, self.hope)
        elif may_try and fall > ROUNDING * abs(numbers["f"]):
            numbers["length"] *= max(0.01, min(0.25, fall / (2 * (fs[0] - numbers["f"] + fall))))
        else:
            _fail(memory)
        descent.end_if_often_infeasible(numbers, fs[0])


@jit
def _begin_gradient(memory: Descent) -> None:
    memory.numbers["stage"], memory.numbers["probed"] = GRADIENT, 0
    copy(memory.gradient, memory.last_gradient)


@jit
def _fail(memory: Descent) -> None:
    """Try central differences, then forget a curvature that a bound may have spoilt, then end."""
    numbers = memory.numbers
    _begin_gradient(memory)
    numbers["has_moved"] = False
    if numbers["sides"] == 2 and numbers["is_bent"] and numbers["pairs"]:
        numbers["pairs"], numbers["is_bent"] = 0, False
    elif numbers["sides"] == 2:
        numbers["stage"] = ENDED
    numbers["sides"] = 2


@jit
def _ask_probes(tally: Record, encoding: Real, climb: Climb) -> None:
    memory, numbers = climb.memory, climb.memory.numbers
    sides, first = numbers["sides"], numbers["probed"]
    numbers["asked"] = min(memory.fs.size, sides * (memory.x.size - first))
    rule = FORWARD if sides == 1 else CENTRAL
    for k in range(0, numbers["asked"], sides):
        i = first + k // sides
        x, scale = memory.x, climb.scale(encoding, i)
        step = rule.within(encoding, x, i, scale)
        step = max(step, coarse_length(tally, encoding, x, i, scale, sides))
        place_probes(encoding, x, i, step, memory.xs[k : k + sides])


@jit
def _read_probes(tally: Record, memory: Descent) -> bool:
    """Whether the gradient is whole."""
    numbers, xs, fs, sides = memory.numbers, memory.xs, memory.fs, memory.numbers["sides"]
    f, has_moved = numbers["f"], numbers["has_moved"]
    if not numbers["probed"] and must_probe_again(tally, f, fs[: numbers["asked"]], has_moved):
        return False
    for k in range(0, numbers["asked"], sides):
        i = numbers["probed"]
        rise, run = rise_and_run(memory.x, f, i, xs[k : k + sides], fs[k : k + sides])
        memory.gradient[i] = rise / run if run and math.isfinite(rise) else 0.0
        numbers["probed"] += 1
    return numbers["probed"] == memory.x.size


@jit
def _ask_line(encoding: Real, memory: Descent) -> None:
    memory.numbers["asked"] = 2
    for k in range(2):
        length = memory.numbers["length"] * (k + 1)
        for i in range(memory.x.size):
            straight = memory.x[i] + length * memory.direction[i]
            memory.xs[k, i] = encoding.clip(i, straight)
            memory.numbers["is_bent"] |= memory.xs[k, i] != straight


@jit
def _move(encoding: Real, climb: Climb) -> None:
    memory, numbers, is_long = climb.memory, climb.memory.numbers, False
    for i in range(memory.x.size):
        move = memory.best_x[i] - memory.x[i]
        is_long |= abs(move) > SHORTEST_MOVE * climb.scale(encoding, i)
        memory.x[i], memory.best_x[i] = memory.best_x[i], move
    descent.record_move(numbers)
    if is_long and numbers["iterations"] < MOST_ITERATIONS:
        _begin_gradient(memory)
    else:
        _fail(memory)


@jit
def _learn(memory: Descent) -> None:
    """Keep the last move, which `best_x` now holds, if the gradient grew along it."""
    move, change = memory.best_x, memory.last_gradient
    for i in range(move.size):
        if memory.gradient[i] != 0 and change[i] != 0:
            change[i] = memory.gradient[i] - change[i]
        else:
            move[i] = change[i] = 0.0
    has_grown = dot(move, change) > 0 and 0 < dot(change, change) < math.inf
    if memory.numbers["has_moved"] and has_grown:
        slot = memory.numbers["pairs"] % memory.alphas.size
        copy(move, memory.moves[slot])
        copy(change, memory.changes[slot])
        memory.numbers["pairs"] += 1


@jit
def _two_loops(memory: Descent) -> None:
    """Algorithm 7.4."""
    direction, size, pairs = memory.direction, memory.alphas.size, memory.numbers["pairs"]
    fill(direction, 0.0)
    _add(direction, -1.0, memory.gradient)
    for k in range(pairs - 1, max(0, pairs - size) - 1, -1):
        s, y = memory.moves[k % size], memory.changes[k % size]
        memory.alphas[k % size] = dot(s, direction) / dot(s, y)
        _add(direction, -memory.alphas[k % size], y)
    s, y = memory.moves[(pairs - 1) % size], memory.changes[(pairs - 1) % size]
    ratio = dot(s, y) / dot(y, y)
    for i in range(direction.size):
        direction[i] *= ratio
    for k in range(max(0, pairs - size), pairs):
        s, y = memory.moves[k % size], memory.changes[k % size]
        _add(direction, memory.alphas[k % size] - dot(y, direction) / dot(s, y), s)


@jit
def _add(target: Array, factor: float, vector: Array) -> None:
    for i in range(target.size):
        target[i] += factor * vector[i]
