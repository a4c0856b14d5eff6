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
from memopt.core.values import INFEASIBLE
from memopt.local_search.common.rescaling import LEAST_SHARE, MOST_RESCALINGS, rescale

GRADIENT, LINE, ENDED = range(3)
BATCH = 64
FORWARD_STEP, CENTRAL_STEP, SHORTEST_MOVE = 1e-7, 1e-5, 1e-13  # As shares of the reach.
FINEST_REACH = LEAST_SHARE**MOST_RESCALINGS
MOST_TRIES, MOST_ITERATIONS = 6, 500
MOST_WALLS = 12  # Steps into NaN or past a constraint. It would only creep along that edge.

_COUNTS = (
    "stage",
    "sides",
    "probed",
    "asked",
    "evaluated",
    "pairs",
    "tries",
    "iterations",
    "walls",
)
_NUMBERS = np.dtype(
    [(name, np.int64) for name in _COUNTS]
    + [("has_moved", bool), ("is_bent", bool)]
    + [(name, float) for name in ("f", "unit", "length", "slope", "best_f", "pace")]
)


@component
class Descent(NamedTuple):
    numbers: Record  # `unit` scales the values, so that no product of gradients overflows.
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
            numbers=new_record(_NUMBERS),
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
        descent, numbers = climb.memory, climb.memory.numbers
        copy(climb.pair.xs[BEST], descent.x)
        numbers["f"], numbers["unit"], numbers["pace"], numbers["sides"] = (
            climb.value(),
            0.0,
            0.0,
            1,
        )
        numbers["pairs"] = numbers["iterations"] = numbers["asked"] = numbers["evaluated"] = 0
        numbers["is_bent"], numbers["walls"] = False, 0
        _start_gradient(descent, False)
        if climb.value() == math.inf:
            numbers["stage"] = ENDED

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        encoding, descent, numbers = evaluator.encoding, climb.memory, climb.memory.numbers
        while evaluations > 0 and evaluator.is_open() and numbers["stage"] != ENDED:
            done = numbers["evaluated"]
            if done == 0 and numbers["stage"] == GRADIENT:
                _ask_probes(encoding, climb)
            elif done == 0:
                _ask_line(encoding, descent)
            stop = min(numbers["asked"], done + evaluations)
            evaluator.evaluate_all(descent.xs[done:stop], descent.fs[done:stop])
            for k in range(done, stop):
                climb.offer(descent.xs[k], descent.fs[k])
            evaluations -= stop - done
            numbers["evaluated"] = stop % numbers["asked"]
            if stop == numbers["asked"] and numbers["stage"] == LINE:
                self.judge_line(encoding, climb)
            elif stop == numbers["asked"] and _read_probes(descent):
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
        descent, numbers = climb.memory, climb.memory.numbers
        gradient, direction, steepest = descent.gradient, descent.direction, 0.0
        for i in range(gradient.size):
            if not math.isfinite(gradient[i]) or _is_blocked(encoding, descent.x, i, -gradient[i]):
                gradient[i] = 0.0
            steepest = max(steepest, abs(gradient[i]) * climb.scale(encoding, i))
        if not 0 < steepest < math.inf:
            _fail(descent)
            return
        numbers["unit"] = numbers["unit"] or steepest
        for i in range(gradient.size):
            gradient[i] /= numbers["unit"]
            reach = climb.scale(encoding, i)
            direction[i] = -self.step * reach * (gradient[i] * reach * (numbers["unit"] / steepest))
        _learn(descent)
        if numbers["pairs"]:
            _two_loops(descent)
        for i in range(gradient.size):
            if gradient[i] == 0 or _is_blocked(encoding, descent.x, i, direction[i]):
                direction[i] = 0.0
        numbers["slope"] = dot(gradient, direction) * numbers["unit"]
        numbers["stage"], numbers["length"], numbers["tries"] = LINE, 1.0, 0
        numbers["best_f"] = numbers["f"]
        if not -math.inf < numbers["slope"] < 0:
            _fail(descent)

    def judge_line(self, encoding: Real, climb: Climb) -> None:
        """After a step and its double: go farther, come nearer, or move."""
        descent, numbers, fs = climb.memory, climb.memory.numbers, climb.memory.fs
        better = 1 if fs[1] < fs[0] else 0
        improves = fs[better] < numbers["best_f"]
        if improves:
            numbers["best_f"] = fs[better]
            copy(descent.xs[better], descent.best_x)
        numbers["tries"] += 1
        gain, may_try = numbers["f"] - numbers["best_f"], numbers["tries"] < MOST_TRIES
        if improves and better and may_try and numbers["length"] >= 1:
            numbers["length"] *= 4
        elif gain > ROUNDING * abs(numbers["f"]):
            numbers["pace"] = max(gain, numbers["pace"] / 4)
            _move(encoding, climb)
            if climb.is_hopeless(self.hope * numbers["pace"]):
                numbers["stage"] = ENDED
        elif may_try and -numbers["slope"] * numbers["length"] > ROUNDING * abs(numbers["f"]):
            fall = -numbers["slope"] * numbers["length"]
            numbers["length"] *= max(0.01, min(0.25, fall / (2 * (fs[0] - numbers["f"] + fall))))
        else:
            _fail(descent)
        numbers["walls"] += fs[0] >= INFEASIBLE and numbers["f"] < INFEASIBLE
        if numbers["walls"] == MOST_WALLS:
            numbers["stage"] = ENDED


@jit
def _is_blocked(encoding: Real, x: Array, i: int, move: float) -> bool:
    return encoding.bounded and x[i] == (encoding.upper[i] if move > 0 else encoding.lower[i])


@jit
def _start_gradient(descent: Descent, has_moved: bool) -> None:
    numbers = descent.numbers
    numbers["stage"], numbers["probed"] = GRADIENT, 0
    copy(descent.gradient, descent.last_gradient)
    numbers["has_moved"] = has_moved


@jit
def _fail(descent: Descent) -> None:
    """Try central differences, then forget a curvature that a bound may have spoilt, then end."""
    numbers = descent.numbers
    _start_gradient(descent, False)
    if numbers["sides"] == 2 and numbers["is_bent"] and numbers["pairs"]:
        numbers["pairs"], numbers["is_bent"] = 0, False
    elif numbers["sides"] == 2:
        numbers["stage"] = ENDED
    numbers["sides"] = 2


@jit
def _ask_probes(encoding: Real, climb: Climb) -> None:
    descent, numbers = climb.memory, climb.memory.numbers
    sides, first = numbers["sides"], numbers["probed"]
    numbers["asked"] = min(descent.fs.size, sides * (descent.x.size - first))
    for k in range(numbers["asked"]):
        i = first + k // sides
        step = climb.scale(encoding, i) * (FORWARD_STEP if sides == 1 else CENTRAL_STEP)
        step = max(step, 4 * ROUNDING * abs(descent.x[i]))
        goes_down = k % 2 == 1 if sides == 2 else descent.x[i] + step > encoding.upper[i]
        copy(descent.x, descent.xs[k])
        descent.xs[k, i] = encoding.clip(i, descent.x[i] + (-step if goes_down else step))


@jit
def _read_probes(descent: Descent) -> bool:
    """Whether the gradient is whole."""
    numbers, xs, fs = descent.numbers, descent.xs, descent.fs
    for k in range(0, numbers["asked"], numbers["sides"]):
        i, is_central = numbers["probed"], numbers["sides"] == 2
        run = xs[k, i] - (xs[k + 1, i] if is_central else descent.x[i])
        rise = fs[k] - (fs[k + 1] if is_central else numbers["f"])
        descent.gradient[i] = rise / run if run and math.isfinite(rise) else 0.0
        numbers["probed"] += 1
    return numbers["probed"] == descent.x.size


@jit
def _ask_line(encoding: Real, descent: Descent) -> None:
    descent.numbers["asked"] = 2
    for k in range(2):
        length = descent.numbers["length"] * (k + 1)
        for i in range(descent.x.size):
            straight = descent.x[i] + length * descent.direction[i]
            descent.xs[k, i] = encoding.clip(i, straight)
            descent.numbers["is_bent"] |= descent.xs[k, i] != straight


@jit
def _move(encoding: Real, climb: Climb) -> None:
    descent, numbers, is_long = climb.memory, climb.memory.numbers, False
    for i in range(descent.x.size):
        move = descent.best_x[i] - descent.x[i]
        is_long |= abs(move) > SHORTEST_MOVE * climb.scale(encoding, i)
        descent.x[i], descent.best_x[i] = descent.best_x[i], move
    numbers["f"] = numbers["best_f"]
    numbers["iterations"] += 1
    if is_long and numbers["iterations"] < MOST_ITERATIONS:
        _start_gradient(descent, True)
    else:
        _fail(descent)


@jit
def _learn(descent: Descent) -> None:
    """Keep the last move, which `best_x` now holds, if the gradient grew along it."""
    move, change = descent.best_x, descent.last_gradient
    for i in range(move.size):
        is_free = descent.gradient[i] != 0 and change[i] != 0
        change[i] = descent.gradient[i] - change[i] if is_free else 0.0
        move[i] *= is_free
    if (
        descent.numbers["has_moved"]
        and dot(move, change) > 0
        and 0 < dot(change, change) < math.inf
    ):
        slot = descent.numbers["pairs"] % descent.alphas.size
        copy(move, descent.moves[slot])
        copy(change, descent.changes[slot])
        descent.numbers["pairs"] += 1


@jit
def _two_loops(descent: Descent) -> None:
    """Algorithm 7.4."""
    direction, size, pairs = descent.direction, descent.alphas.size, descent.numbers["pairs"]
    fill(direction, 0.0)
    _add(direction, -1.0, descent.gradient)
    for k in range(pairs - 1, max(0, pairs - size) - 1, -1):
        s, y = descent.moves[k % size], descent.changes[k % size]
        descent.alphas[k % size] = dot(s, direction) / dot(s, y)
        _add(direction, -descent.alphas[k % size], y)
    s, y = descent.moves[(pairs - 1) % size], descent.changes[(pairs - 1) % size]
    ratio = dot(s, y) / dot(y, y)
    for i in range(direction.size):
        direction[i] *= ratio
    for k in range(max(0, pairs - size), pairs):
        s, y = descent.moves[k % size], descent.changes[k % size]
        _add(direction, descent.alphas[k % size] - dot(y, direction) / dot(s, y), s)


@jit
def _add(target: Array, factor: float, vector: Array) -> None:
    for i in range(target.size):
        target[i] += factor * vector[i]
