"""A user's variables, and the box that a search sees in their place.

That box leaves out the fixed variables, and scales the others to a width from 1 to 2. The factors
are powers of two, so no digit is lost, and a bound or a first guess comes back exactly.

A variable with an open side is scaled so that its first guess lies well within ±1, where searches
start. Beyond that, a tail of the box stands for ever larger values.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.encodings import Real
from memopt.core.errors import InputError
from memopt.core.jit.decorators import component

MOST_VARIABLES = 100_000
OPEN_SCALE = 8.0  # The least. With neither a bound nor a guess, a variable is of the order of one.
TAIL = (
    8.0  # At t along it, a value is exp(t + t³ / TAIL) times the scale: e⁷², or 1e31, at its end.
)
DISTANT = 1e3
LARGEST = 1e300
OPEN = -math.inf, math.inf


@component
class Space(NamedTuple):
    lower: Array
    upper: Array
    is_whole: Array
    free: Array  # The variables that the search moves: one at least, even if all are fixed.
    scales: Array

    @staticmethod
    def of(bounds: Any, integrality: object = None, x0: object = None) -> "Space":
        guesses = np.atleast_2d(_numbers(0 if x0 is None else x0, "x0"))
        if bounds is None and x0 is not None:
            bounds = [(None, None)] * guesses.shape[-1]
        lower, upper = _read_bounds(bounds, guesses.shape[-1])
        is_whole = _read_integrality(integrality, lower.size)
        for i in np.flatnonzero(is_whole & (np.ceil(lower) > upper)):
            raise InputError(f"x[{i}] is an integer, and none lies from {lower[i]} to {upper[i]}.")
        lower, upper = np.where(is_whole, [np.ceil(lower) + 0.0, np.floor(upper)], [lower, upper])
        free = np.flatnonzero(lower < upper) if (lower < upper).any() else np.zeros(1, np.int64)
        known = np.vstack(
            [lower, upper, *guesses[: len(guesses) * (guesses.shape[1:] == lower.shape)]]
        )
        typical = np.nan_to_num(abs(known), posinf=0).max(axis=0).clip(OPEN_SCALE / 8, LARGEST)
        half_widths = upper / 2 - lower / 2 + is_whole / 2
        half_widths = np.where(np.isinf(half_widths), 4 * typical, half_widths)[free]
        sizes = np.where((lower < upper)[free] & (half_widths > 0), half_widths, lower[free])
        scales = np.ldexp(1.0, np.minimum(np.frexp(sizes)[1], 1023))
        return Space(lower.copy(), upper.copy(), is_whole, free, scales)

    def place(self, u: Array, x: Array) -> None:
        """Write a point of the search to `x`. No side may be open."""
        for i in range(x.size):
            x[i] = self.lower[i]
        for k in range(u.size):
            i, value = self.free[k], u[k] * self.scales[k]
            value = np.rint(value) + 0.0 if self.is_whole[i] else value
            x[i] = min(max(value, self.lower[i]), self.upper[i])


def is_open(space: Space) -> Array:
    """For each of the search's variables."""
    return (np.isinf(space.lower) | np.isinf(space.upper))[space.free]


def distant_origin(space: Space) -> Array:
    """The bound nearest to 0, where that is many times the range. Otherwise 0."""
    nearest, half_widths = np.clip(0, space.lower, space.upper), space.upper / 2 - space.lower / 2
    return np.where((abs(nearest) / DISTANT > half_widths) & (half_widths > 0), nearest, 0)


def count_points(space: Space) -> float:
    """Infinity, unless every variable is fixed, or whole and bounded."""
    if is_open(space).any() or not is_discrete(space):
        return math.inf
    with np.errstate(over="ignore"):
        return float(np.prod(space.upper - space.lower + 1))


def is_discrete(space: Space) -> bool:
    return bool((space.is_whole | (space.lower == space.upper)).all())


def box_of(space: Space) -> Real:
    """An integer owns all that rounds to it, so that those at the bounds are as likely as any."""
    rim = space.is_whole / 2
    sides = [side[space.free] / space.scales for side in (space.lower - rim, space.upper + rim)]
    lower, upper = (np.nan_to_num(side, posinf=1 + TAIL, neginf=-1 - TAIL) for side in sides)
    if not is_open(space).any():
        return Real.box(lower, upper, space.free.size)
    start_lower, start_upper = (np.nan_to_num(side, posinf=1, neginf=-1) for side in sides)
    return Real(lower, upper, start_lower, start_upper, bounded=True)


def decoded(space: Space, us: Array) -> Array:
    """As `Space.place`, for the rows of a matrix."""
    if (opened := is_open(space)).any():
        along = (abs(us) - 1).clip(0) * opened
        us = np.where(along > 0, np.sign(us) * np.exp(along + along**3 / TAIL), us)
        us = np.where(
            opened, us.clip(-LARGEST / space.scales.clip(1), LARGEST / space.scales.clip(1)), us
        )
    xs = np.tile(space.lower, (len(us), 1))
    xs[:, space.free] = us * space.scales
    return np.where(space.is_whole, np.rint(xs) + 0.0, xs).clip(space.lower, space.upper)


def encoded(space: Space, xs: Array) -> Array:
    """The inverse of `decoded`."""
    us = xs[..., space.free] / space.scales
    if not (is_far := is_open(space) & (abs(us) > 1)).any():
        return us
    # The one real root of t + t³ / TAIL = log |u|, by Viète's substitution.
    unit, logs = math.sqrt(4 * TAIL / 3), np.log(abs(us).clip(1))
    along = np.minimum(unit * np.sinh(np.arcsinh(3 * logs / unit) / 3), TAIL)
    return np.where(is_far, np.sign(us) * (1 + along), us)


def is_plain(space: Space) -> bool:
    """Whether decoding is just the scaling."""
    box = box_of(space)
    with np.errstate(over="ignore"):
        sides = (box.lower * space.scales, space.lower), (box.upper * space.scales, space.upper)
    return not is_open(space).any() and all(np.array_equal(*pair) for pair in sides)


def checked_guesses(space: Space, x0: object) -> Array:
    """One point, or one in each row."""
    xs = np.atleast_1d(_numbers(x0, "x0"))
    if xs.shape[-1:] != space.lower.shape or xs.ndim > 2 or not xs.size:
        raise InputError(
            f"x0 has the shape {xs.shape}, and there are {space.lower.size} variables."
        )
    xs = np.where(space.is_whole, np.rint(xs), xs)
    for place in np.argwhere(~((space.lower <= xs) & (xs <= space.upper) & np.isfinite(xs))):
        i, value, name = place[-1], xs[tuple(place)], f"x0{place.tolist()}"
        bounds = f"{space.lower[i]} to {space.upper[i]}"
        raise InputError(f"{name} = {value} is outside the bounds of x[{i}], {bounds}.")
    return xs


def _read_bounds(bounds: Any, dim: int) -> tuple[Array, Array]:
    if bounds is None:
        raise InputError(
            "No bounds are given: give a (lower, upper) pair for each variable, or x0."
        )
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    try:
        pairs = list(bounds)
    except TypeError:
        pairs = []
    if not 0 < len(pairs) <= MOST_VARIABLES:
        raise InputError(
            f"bounds must be (lower, upper) pairs, for 1 to {MOST_VARIABLES:,} variables."
        )
    table = np.empty((len(pairs), 2))
    for i, pair in enumerate(pairs):
        name = f"The bounds of variable {i}, x[{i}],"
        if (numbers := _numbers(pair, name)).shape != (2,):
            raise InputError(f"{name} are {pair!r:.60}: give a (lower, upper) pair.")
        lower, upper = table[i] = np.where([side is None for side in pair], OPEN, numbers)
        if not (lower < math.inf and upper > -math.inf):
            raise InputError(
                f"{name} are ({lower}, {upper}): give finite numbers, or None for an open side."
            )
        if lower > upper:
            raise InputError(f"{name} are ({lower}, {upper}): the lower is above the upper.")
    table = table.repeat(dim, axis=0) if len(table) == 1 else table  # One pair for all of x0.
    return table[:, 0], table[:, 1]


def _read_integrality(integrality: object, dim: int) -> Array:
    flags = _numbers(False if integrality is None else integrality, "integrality")
    if flags.shape not in ((), (1,), (dim,)) or not np.isin(flags, (0, 1)).all():
        raise InputError(f"integrality must be true or false for each of the {dim} variables.")
    return np.full(dim, flags, bool)


def _numbers(values: object, name: str) -> Array:
    try:
        return np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be numbers, not {values!r:.60}.") from None
