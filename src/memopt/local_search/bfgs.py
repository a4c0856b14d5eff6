"""BFGS with a dense matrix and finite differences, projected onto the bounds.

Sections are those of Nocedal and Wright, "Numerical Optimization". Lengths are in units of each
variable's scale, and values in units of the first gradient, so that nothing overflows.
"""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, dot, fill, new_record
from memopt.core.climb import ROUNDING, Climb
from memopt.core.encodings import Encoding, Real
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Positive
from memopt.core.values import is_feasible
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
from memopt.local_search.common.matrices import check_matrices_fit, factorise, solve_factored
from memopt.local_search.common.rescaling import SMALL, rescale

FORWARD, CENTRAL = Step(3e-10, 3e-10), Step(1e-6, 1e3 * ROUNDING)
RESOLVED = 1e-11  # A probe that changes the value by a lesser share is short enough.
MOST_TRIES, MOST_ITERATIONS = 7, 2000
LONGER = 4  # One move, or one try on a line, is at most so many times as long as the last.
NEAR_ENOUGH = 1.4  # A step within this factor of the line's estimated minimum is taken.
BOLDNESS = 1e4  # Updates soon correct a curvature that starts too low, but not one too high.

NUMBERS = descent.layout(is_resolved=bool, longest=float)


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
            numbers=new_record(NUMBERS),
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
        descent.begin(climb)
        for i in range(climb.reach.size):
            climb.memory.scale[i] = climb.scale(encoding, i)

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        encoding, memory, numbers = evaluator.encoding, climb.memory, climb.memory.numbers
        while evaluations > 0 and evaluator.is_open() and numbers["stage"] != ENDED:
            is_line = numbers["stage"] == LINE
            if is_line:
                _ask_line(encoding, memory)
            elif is_between_batches(memory):
                _ask_probes(evaluator.tally, encoding, memory)
            size = 1 if is_line else numbers["sides"] * memory.x.size
            evaluations -= evaluate_rest(evaluator, climb, memory, size, evaluations)
            if is_line:
                self.judge_line(encoding, climb)
            elif is_between_batches(memory) and not must_probe_again(
                evaluator.tally, numbers["f"], memory.fs[:size], numbers["has_moved"]
            ):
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
        if 0 < farthest < math.inf:
            descent.begin_line(numbers, min(1.0, numbers["longest"] / farthest))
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
        had_gained = numbers["best_f"] < numbers["f"]
        improves = descent.record_try(memory, 0)
        is_near = 1 / NEAR_ENOUGH < ratio < NEAR_ENOUGH or (had_gained and ratio < LONGER)
        shortest = FORWARD.of_scale if numbers["sides"] == 1 else SHORTEST_MOVE
        is_rounding = abs(fall * numbers["unit"]) < ROUNDING * abs(numbers["f"])
        may_try = not (distance < shortest or is_rounding or numbers["tries"] == MOST_TRIES)
        is_done = is_near if improves else had_gained
        if may_try and not is_done:
            has_parabola = improves or (is_feasible(f) and fall > 0)
            numbers["length"] *= max(0.01, min(ratio, LONGER)) if has_parabola else 0.25
        elif descent.has_gained(numbers):
            _move(encoding, memory, shortest)
            descent.end_if_hopeless(climb, self.hope)
        else:
            _fail(encoding, memory)
        if numbers["tries"] == 1:
            descent.end_if_often_infeasible(numbers, f)
        if numbers["iterations"] == MOST_ITERATIONS:
            numbers["stage"] = ENDED


@jit
def _fail(encoding: Real, memory: Curvature) -> None:
    """Try central differences, then steps of the point's own size, and then end."""
    numbers = memory.numbers
    numbers["stage"], numbers["has_moved"] = GRADIENT, False
    if numbers["sides"] == 1:
        numbers["sides"] = 2
    # Shorter steps can tell more only if these still change the value.
    elif numbers["is_resolved"] and rescale(memory.x, memory.scale, encoding.lower, encoding.upper):
        numbers["sides"], numbers["unit"] = 1, 0.0
    else:
        numbers["stage"] = ENDED


@jit
def _ask_probes(tally: Record, encoding: Real, memory: Curvature) -> None:
    sides, x = memory.numbers["sides"], memory.x
    for i in range(x.size):
        step = CENTRAL.within(encoding, x, i, memory.scale[i])
        if sides == 1:  # In a small niche, it need not be shorter than the point's size calls for.
            step = min(step, FORWARD.length(x[i], memory.scale[i]))
        step = max(step, coarse_length(tally, encoding, x, i, memory.scale[i], sides))
        place_probes(encoding, x, i, step, memory.xs[sides * i : sides * (i + 1)])


@jit
def _read_probes(encoding: Real, memory: Curvature) -> float:
    """Fill the gradient, and return its steepest slope that no bound blocks."""
    numbers, x, xs, fs = memory.numbers, memory.x, memory.xs, memory.fs
    sides, f, steepest = numbers["sides"], numbers["f"], 0.0
    numbers["is_resolved"] = False
    for i in range(x.size):
        k = sides * i
        if abs(x[i]) < SMALL * memory.scale[i] and abs(fs[k] - f) > RESOLVED * abs(f):
            numbers["is_resolved"] = True
        rise, run = rise_and_run(x, f, i, xs[k : k + sides], fs[k : k + sides])
        has_left_region = is_feasible(f) and not is_feasible(abs(rise))
        slope = rise * (memory.scale[i] / run) if run and not has_left_region else 0.0
        memory.gradient[i] = slope if math.isfinite(slope) else 0.0
        if not _is_held(encoding, memory, i):
            steepest = max(steepest, abs(memory.gradient[i]))
    return steepest


@jit
def _is_held(encoding: Real, memory: Curvature, i: int) -> bool:
    return memory.gradient[i] == 0 or is_blocked(encoding, memory.x, i, -memory.gradient[i])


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
def _move(encoding: Real, memory: Curvature, shortest: float) -> None:
    numbers, distance = memory.numbers, 0.0
    for i in range(memory.x.size):
        memory.move[i] = (memory.best_x[i] - memory.x[i]) / (memory.scale[i] or 1.0)
        memory.x[i], memory.change[i] = memory.best_x[i], memory.gradient[i]
        distance = max(distance, abs(memory.move[i]))
    numbers["longest"] = max(LONGER * distance, numbers["longest"] / 2)
    descent.record_move(numbers)
    if distance < shortest:
        _fail(encoding, memory)
