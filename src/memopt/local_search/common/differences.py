"""Finite differences: how long a step is, where its probe lies, and the slope that it shows.

A probe is the point with one variable moved. The caller evaluates the probes, so that they are
counted and can be batched. From Python, the Jacobian's columns for some `axes` are:

    probes = probes_along(axes, x, Step(1e-7, 1e-11).length(x, scale)[axes], bounds)
    columns = slopes_along(axes, x, function(x), probes, [function(probe) for probe in probes])
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, copy
from memopt.core.encodings import Real
from memopt.core.jit.decorators import component, jit
from memopt.core.meter import ON_TRIAL, SETTLED, UNKNOWN
from memopt.core.values import is_feasible

# The side of the point on which a probe lies.
AS_SIGNED = 0  # That of the step's sign.
FORWARD = 1  # Above, unless the step would pass the upper bound.
INWARD = 2  # That of the farther bound.

LONGEST, LAST_DIGITS = 1e-5, 3e-16  # Shares of the box, and of a variable.
COARSE, COARSER = 1e-3, 2e-2  # Steps for values of about six digits, and of three.
CENTRAL_FACTOR = 3
FLAT = 0.75  # The share of the probes that must leave the value as it is.


@component
class Step(NamedTuple):
    """The length of a difference, as a share of the variable's scale or, if more, of its size."""

    of_scale: float
    of_size: float  # So that rounding the variable does not swallow the step.

    def length(self, x: Any, scale: Any) -> Any:
        """From Python, of arrays too."""
        return np.maximum(self.of_scale * scale, self.of_size * abs(x))

    def within(self, box: Real, x: Array, i: int, scale: float) -> float:
        """As `length`, but far from 0 it stays short beside the box, down to the last digits."""
        return min(self.length(x[i], scale), max(LONGEST * box.width(i), LAST_DIGITS * abs(x[i])))


@jit
def _probed_value(box: Real, x: Array, i: int, step: float, side: int) -> float:
    if side == FORWARD:
        goes_back = x[i] + step > box.upper[i]
    else:
        goes_back = side == INWARD and box.upper[i] - x[i] < x[i] - box.lower[i]
    return box.clip(i, x[i] - step if goes_back else x[i] + step)


@jit
def place_probes(box: Real, x: Array, i: int, step: float, probes: Array) -> None:
    """Fill one row for a forward difference along axis i, or two for a central one."""
    side = FORWARD if len(probes) == 1 else AS_SIGNED
    for k in range(len(probes)):
        copy(x, probes[k])
        probes[k, i] = _probed_value(box, x, i, -step if k else step, side)


@jit
def rise_and_run(x: Array, f: Any, i: int, probes: Array, fs: Any) -> tuple[Any, float]:
    """Of one probe from x, or between two. The run is 0 where the bounds leave no room."""
    if len(probes) == 1:
        return fs[0] - f, probes[0, i] - x[i]
    return fs[0] - fs[1], probes[0, i] - probes[1, i]


def probes_along(
    axes: Array, x: Array, steps: Array, bounds: tuple[Array, Array], side: int = FORWARD
) -> Array:
    """A row for each of the axes, which may repeat, with its step. Called from Python."""
    box, probes = Real(*bounds, *bounds, True), x[None].repeat(len(axes), axis=0)
    for k, (i, step) in enumerate(zip(axes.tolist(), steps.tolist(), strict=True)):
        probes[k, i] = _probed_value(box, x, i, step, side)
    return probes


def slopes_along(
    axes: Array, x: Array, values: Array, probes: Array, probed: Array | Sequence[Array]
) -> Array:
    """A column for each probe, of a function with many values. Called from Python.

    A slope is not finite where the function is not, or where the probe could not move.
    """
    pairs = (
        rise_and_run(x, values, i, probes[k : k + 1], probed[k : k + 1])
        for k, i in enumerate(axes.tolist())
    )
    return np.array([rise / run for rise, run in pairs]).T


def gradient_within(basis: Array, moves: Array, f: float, fs: Array) -> Array:
    """The gradient in the span of `basis` that best fits the feasible probes. Called from Python.

    It is for probes that cannot follow the axes. Each row of `moves` leads from the point to one.
    """
    is_used = is_feasible(fs)
    return basis @ np.linalg.lstsq(moves[is_used] @ basis, fs[is_used] - f, rcond=1e-6)[0]


@jit
def _is_short(value: float) -> bool:
    """Whether it has been through float32, or through a format with seven digits at most."""
    if not 1e-30 < abs(value) < 1e30:
        return False
    digits = value * 10.0 ** (6 - math.floor(math.log10(abs(value))))
    return float(np.float32(value)) == value or abs(digits - np.rint(digits)) < 1e-7


@jit
def must_probe_again(tally: Record, f: float, fs: Array, has_moved: bool) -> bool:
    """Judge by a run's first probes whether values or inputs are rounded, and set its steps.

    They seem so if most probes change nothing, or if all values are short. Longer steps are then
    on trial, and stay if they lead to a move, which they do neither on a plateau nor at a minimum.
    """
    stage, step = tally["rounding"], tally["coarse_step"]
    if stage == SETTLED or not is_feasible(f):
        return False
    tally["rounding"] = SETTLED
    if stage == ON_TRIAL:
        tally["coarse_step"] = step if has_moved else 0.0
        return not has_moved
    unchanged, are_short = 0, not step and _is_short(f)
    for probed in fs:
        unchanged += probed == f
        are_short = are_short and _is_short(probed)
    if unchanged < FLAT * fs.size and not are_short:
        tally["rounding"] = ON_TRIAL if step else SETTLED
        return False
    if step < COARSER:
        tally["rounding"], tally["coarse_step"] = UNKNOWN, COARSER if step else COARSE
    else:
        tally["coarse_step"] = 0.0
    return True


@jit
def coarse_length(tally: Record, box: Real, x: Array, i: int, scale: float, sides: int) -> float:
    """The shortest step that rounding allows, which is 0 unless that has been seen."""
    size = max(scale, min(abs(x[i]), box.width(i)))
    return tally["coarse_step"] * size * (1 if sides == 1 else CENTRAL_FACTOR)
