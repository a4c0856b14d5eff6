"""BFGS with a dense matrix and finite differences, projected onto the bounds.

Sections are those of Nocedal and Wright, "Numerical Optimization". Lengths are in units of each
variable's scale, and values in units of the first gradient, so that nothing overflows.
"""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, copy, dot, fill, new_record
from memopt.core.climb import BEST, ROUNDING, Climb
from memopt.core.encodings import Encoding, Real
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Positive
from memopt.core.values import INFEASIBLE
from memopt.local_search.common.matrices import check_matrices_fit, factorise, solve_factored
from memopt.local_search.common.rescaling import SMALL, rescale

GRADIENT, LINE, ENDED = range(3)
FORWARD_STEP, CENTRAL_STEP, SHORTEST_MOVE = 3e-10, 1e-6, 1e-13
RESOLVED = 1e-11  # A probe that changes the value by a lesser share is short enough.
MOST_TRIES, MOST_ITERATIONS = 7, 2000
MOST_WALLS = 12  # Lines that run into NaN or a constraint. It would only creep along that edge.
LONGER = 4  # One move, or one try on a line, is at most so many times as long as the last.
NEAR_ENOUGH = 1.4  # A step within this factor of the line's estimated minimum is taken.
BOLDNESS = 1e4  # Updates soon correct a curvature that starts too low, but not one too high.

_COUNTS = ("stage", "sides", "evaluated", "tries", "iterations", "walls")
_NUMBERS = np.dtype(
    [(name, np.int64) for name in _COUNTS]
    + [("has_moved", bool), ("is_resolved", bool)]
    + [(name, float) for name in ("f", "unit", "length", "longest", "best_f", "pace")]
)


@component
class Curvature(NamedTuple):
    numbers: Record
    x: Array
    scale: Array
    best_x: Array  # On the present line.
    gradient: Array
    change: Array  # y, or until the new gradient is known, the old one.
    move: Array  # s
    direction: Array
    hessian: Array  # B
    reduced: Array  # B without the variables that a bound holds.
    factor: Array
    xs: Array
    fs: Array


@component
class Bfgs(NamedTuple):
    """A quasi-Newton descent that spends about D + 2 evaluations on each move.

    It uses forward differences until they fail, and then central ones. When those fail, it goes on
    with steps that follow the size of the point, if that is far below the niche's.

    Parameters
    ----------
    step
        The first move, as a share of the niche.
    hope
        It ends when so many times its latest gains would not reach the scheme's goal.
    """

    step: Positive
    hope: Positive

    def check(self, encoding: Encoding) -> None:
        check_matrices_fit(encoding)

    def allocate(self, encoding: Real) -> Curvature:
        n = encoding.lower.size
        return Curvature(
            numbers=new_record(_NUMBERS),
            x=np.zeros(n),
            scale=np.zeros(n),
            best_x=np.zeros(n),
            gradient=np.zeros(n),
            change=np.zeros(n),
            move=np.zeros(n),
            direction=np.zeros(n),
            hessian=np.zeros((n, n)),
            reduced=np.zeros((n, n)),
            factor=np.zeros((n, n)),
            xs=np.zeros((2 * n, n)),
            fs=np.zeros(2 * n),
        )

    def begin(self, encoding: Real, climb: Climb) -> None:
        memory, numbers = climb.memory, climb.memory.numbers
        for i in range(memory.x.size):
            memory.x[i], memory.scale[i] = climb.pair.xs[BEST, i], climb.scale(encoding, i)
        numbers["f"], numbers["pace"] = climb.value(), 0.0
        numbers["iterations"] = numbers["walls"] = numbers["evaluated"] = 0
        _forget(memory, 1)
        if climb.value() == math.inf:
            numbers["stage"] = ENDED

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        encoding, memory, numbers = evaluator.encoding, climb.memory, climb.memory.numbers
        while evaluations > 0 and evaluator.is_open() and numbers["stage"] != ENDED:
            done, is_line = numbers["evaluated"], numbers["stage"] == LINE
            asked = 1 if is_line else numbers["sides"] * memory.x.size
            if is_line:
                _ask_line(encoding, memory)
            elif done == 0:
                _ask_probes(encoding, memory)
            stop = min(asked, done + evaluations)
            evaluator.evaluate_all(memory.xs[done:stop], memory.fs[done:stop])
            for k in range(done, stop):
                climb.offer(memory.xs[k], memory.fs[k])
            evaluations -= stop - done
            numbers["evaluated"] = stop % asked
            if is_line:
                self.judge_line(encoding, climb)
            elif stop == asked:
                self.aim(encoding, memory)

    def aim(self, encoding: Real, memory: Curvature) -> None:
        numbers, steepest = memory.numbers, _read_probes(encoding, memory)
        if not 0 < steepest < math.inf:
            _fail(encoding, memory)
            return
        if not numbers["unit"]:
            numbers["unit"], numbers["longest"] = steepest, self.step
            for i in range(memory.x.size):
                fill(memory.hessian[i], 0.0)
                memory.hessian[i, i] = 1 / (BOLDNESS * self.step)
        for i in range(memory.x.size):
            memory.gradient[i] /= numbers["unit"]
        if numbers["has_moved"]:
            _update(memory)
        farthest = _newton_direction(encoding, memory)
        numbers["stage"], numbers["tries"], numbers["best_f"] = LINE, 0, numbers["f"]
        if 0 < farthest < math.inf:
            numbers["length"] = min(1.0, numbers["longest"] / farthest)
        else:
            _fail(encoding, memory)

    def judge_line(self, encoding: Real, climb: Climb) -> None:
        """Section 3.5: a parabola through the slope and the new value says where to try next."""
        memory, numbers, f = climb.memory, climb.memory.numbers, climb.memory.fs[0]
        fall, distance = 0.0, 0.0
        for i in range(memory.x.size):
            move = (memory.xs[0, i] - memory.x[i]) / memory.scale[i] if memory.scale[i] else 0.0
            fall -= memory.gradient[i] * move
            distance = max(distance, abs(move))
        bend = (f - numbers["f"]) / numbers["unit"] + fall
        ratio = fall / (2 * bend) if bend > 0 else math.inf
        had_gained, improves = numbers["best_f"] < numbers["f"], f < numbers["best_f"]
        if improves:
            numbers["best_f"] = f
            copy(memory.xs[0], memory.best_x)
        numbers["tries"] += 1
        numbers["walls"] += numbers["tries"] == 1 and f >= INFEASIBLE > numbers["f"]
        is_near = 1 / NEAR_ENOUGH < ratio < NEAR_ENOUGH or (had_gained and ratio < LONGER)
        shortest = FORWARD_STEP if numbers["sides"] == 1 else SHORTEST_MOVE
        is_futile = distance < shortest or abs(fall * numbers["unit"]) < ROUNDING * abs(
            numbers["f"]
        )
        is_last = is_futile or numbers["tries"] == MOST_TRIES
        if (improves and not (is_near or is_last)) or not (improves or had_gained or is_last):
            is_wall = f >= INFEASIBLE or not fall > 0
            numbers["length"] *= 0.25 if is_wall and not improves else max(0.01, min(ratio, LONGER))
        elif numbers["f"] - numbers["best_f"] > ROUNDING * abs(numbers["f"]):
            numbers["pace"] = max(numbers["f"] - numbers["best_f"], numbers["pace"] / 4)
            _take_move(encoding, memory, shortest)
            if climb.is_hopeless(self.hope * numbers["pace"]):
                numbers["stage"] = ENDED
        else:
            _fail(encoding, memory)
        if numbers["walls"] == MOST_WALLS or numbers["iterations"] == MOST_ITERATIONS:
            numbers["stage"] = ENDED


@jit
def _forget(memory: Curvature, sides: int) -> None:
    numbers = memory.numbers
    numbers["stage"], numbers["sides"], numbers["has_moved"] = GRADIENT, sides, False
    numbers["unit"] = 0.0


@jit
def _fail(encoding: Real, memory: Curvature) -> None:
    """Try central differences, then steps of the point's own size, and then end."""
    numbers = memory.numbers
    numbers["stage"], numbers["has_moved"] = GRADIENT, False
    if numbers["sides"] == 1:
        numbers["sides"] = 2
        return
    _forget(memory, 1)
    # Shorter steps can tell more only if these still change the value.
    if not (
        numbers["is_resolved"] and rescale(memory.x, memory.scale, encoding.lower, encoding.upper)
    ):
        numbers["stage"] = ENDED


@jit
def _ask_probes(encoding: Real, memory: Curvature) -> None:
    sides, x = memory.numbers["sides"], memory.x
    for k in range(sides * x.size):
        i = k // sides
        step = CENTRAL_STEP * memory.scale[i]
        if sides == 1:  # In a small niche, it need not be shorter than the point's size calls for.
            step = min(step, FORWARD_STEP * max(memory.scale[i], abs(x[i])))
        step = max(step, 1e3 * ROUNDING * abs(x[i]))
        goes_down = k % 2 == 1 if sides == 2 else x[i] + step > encoding.upper[i]
        copy(x, memory.xs[k])
        memory.xs[k, i] = encoding.clip(i, x[i] + (-step if goes_down else step))


@jit
def _read_probes(encoding: Real, memory: Curvature) -> float:
    """Fill the gradient, and return its steepest slope that no bound blocks."""
    sides, xs, fs, steepest = memory.numbers["sides"], memory.xs, memory.fs, 0.0
    memory.numbers["is_resolved"] = False
    for i in range(memory.x.size):
        k, f = sides * i, memory.numbers["f"]
        is_small = abs(memory.x[i]) < SMALL * memory.scale[i]
        memory.numbers["is_resolved"] |= is_small and abs(fs[k] - f) > RESOLVED * abs(f)
        run = xs[k, i] - (xs[k + 1, i] if sides == 2 else memory.x[i])
        rise = fs[k] - (fs[k + 1] if sides == 2 else memory.numbers["f"])
        is_wall = abs(rise) > INFEASIBLE > memory.numbers["f"]
        slope = rise * (memory.scale[i] / run) if run and not is_wall else 0.0
        memory.gradient[i] = slope if math.isfinite(slope) else 0.0
        if not _is_held(encoding, memory, i):
            steepest = max(steepest, abs(memory.gradient[i]))
    return steepest


@jit
def _is_held(encoding: Real, memory: Curvature, i: int) -> bool:
    bound = encoding.upper[i] if memory.gradient[i] < 0 else encoding.lower[i]
    return memory.gradient[i] == 0 or (encoding.bounded and memory.x[i] == bound)


@jit
def _update(memory: Curvature) -> None:
    """Equation (6.19), unless the gradient did not grow along the move."""
    move, change, pushed, hessian = memory.move, memory.change, memory.direction, memory.hessian
    for i in range(move.size):
        change[i] = memory.gradient[i] - change[i]
        pushed[i] = dot(hessian[i], move)
    seen, expected = dot(move, change), dot(move, pushed)
    if expected > 0 and seen > 1e-8 * math.sqrt(dot(move, move) * dot(change, change)):
        for i in range(move.size):
            for j in range(move.size):
                hessian[i, j] += change[i] * change[j] / seen - pushed[i] * pushed[j] / expected


@jit
def _newton_direction(encoding: Real, memory: Curvature) -> float:
    """Solve B · direction = −gradient for the free variables. Returns its largest entry."""
    direction, farthest = memory.direction, 0.0
    for i in range(direction.size):
        direction[i] = 0.0 if _is_held(encoding, memory, i) else -memory.gradient[i]
        for j in range(i + 1):
            is_kept = i == j or (direction[i] != 0 and direction[j] != 0)
            memory.reduced[i, j] = memory.hessian[i, j] if is_kept else 0.0
    factorise(memory.reduced, memory.factor)
    solve_factored(memory.factor, direction)
    for i in range(direction.size):
        if encoding.clip(i, memory.x[i] + direction[i] * memory.scale[i]) != memory.x[i]:
            farthest = max(farthest, abs(direction[i]))
    return farthest


@jit
def _ask_line(encoding: Real, memory: Curvature) -> None:
    for i in range(memory.x.size):
        step = memory.numbers["length"] * memory.direction[i] * memory.scale[i]
        memory.xs[0, i] = encoding.clip(i, memory.x[i] + step)


@jit
def _take_move(encoding: Real, memory: Curvature, shortest: float) -> None:
    numbers, distance = memory.numbers, 0.0
    for i in range(memory.x.size):
        memory.move[i] = (memory.best_x[i] - memory.x[i]) / (memory.scale[i] or 1.0)
        memory.x[i], memory.change[i] = memory.best_x[i], memory.gradient[i]
        distance = max(distance, abs(memory.move[i]))
    numbers["f"], numbers["longest"] = (
        numbers["best_f"],
        max(LONGER * distance, numbers["longest"] / 2),
    )
    numbers["stage"], numbers["has_moved"] = GRADIENT, True
    numbers["iterations"] += 1
    if distance < shortest:
        _fail(encoding, memory)
