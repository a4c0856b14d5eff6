"""A Jacobian whose steps follow each parameter's effect, and not its size.

A step is lengthened while rounding or noise hides its effect, and shortened while that is not
linear. If a column nearly lies in the span of the earlier ones, as with a slope and an intercept
far from the origin, it is measured again along the direction in which their effects cancel.
"""

import math
from collections.abc import Generator
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.linalg import norm

from memopt.core.arrays import Array

T = TypeVar("T")
# It yields points, one a row, and is sent their residuals, or None for each that failed.
Probing: TypeAlias = Generator[Array, Any, T]

FIRST_STEP = 6e-6  # As a share of the parameter or its range: the cube root of the rounding.
SMOOTH, USABLE = 1e-3, 0.1  # A difference's error, as a share of its effect.
MOST_STEPS = 7  # That are tried along one direction.
_EPSILON = np.finfo(float).eps


class Difference(NamedTuple):
    move: Array
    change: Array  # Of the residuals over that move, to first order.
    bend: float = math.inf  # The size of their second difference.
    error: float = math.inf  # Of the change.


class Slopes(NamedTuple):
    """Row k of each belongs to the kth parameter, whose move also has parts of earlier ones."""

    moves: Array
    changes: Array
    is_determined: Array  # Whether the change is unlike any that the earlier moves can make.
    is_rough: Array  # Whether no step gave a usable difference, though it has an effect.
    is_vague: Array  # Whether the parameter takes part in a move without an effect.


def jacobian_of(moves: Array, changes: Array) -> Array:
    from scipy.linalg import solve_triangular  # Only here, as it slows the start.

    moves = moves + np.diag(moves.diagonal() == 0)
    return solve_triangular(moves, changes, lower=True, check_finite=False).T


class Calibration:
    """At a point whose residuals are `now`, for the parameters whose `scale` is above 0."""

    def __init__(self, x: Array, now: Array, scale: Array, bounds: tuple[Array, Array]) -> None:
        self.x, self.now, self.scale, self.bounds = x, now, scale, bounds
        self.axes = np.flatnonzero(scale)
        self.rounding = _EPSILON * float(norm(now))  # No difference is more exact.

    def slopes(self) -> Probing[Slopes]:
        columns = yield from _together([self._along_axis(i) for i in self.axes.tolist()])
        moves = np.array([column.move[self.axes] for column in columns])
        changes = np.array([column.change for column in columns])
        sizes, errors = norm(changes, axis=1), np.array([column.error for column in columns])
        lengths = sizes / abs(np.where(moves.diagonal() == 0, 1, moves.diagonal()))
        self.rounding += _EPSILON * float(lengths @ abs(self.x[self.axes]))
        is_rough = (errors > USABLE * sizes) & ((sizes > 0) | (moves.diagonal() == 0))
        is_determined, is_vague = np.zeros((2, sizes.size), bool)

        # By Gram and Schmidt: the changes of these moves are orthonormal, within these errors.
        basis = Difference(np.zeros((sizes.size, self.x.size)), np.zeros_like(changes))
        basis_errors, rank = np.zeros(sizes.size), 0
        for k, column in enumerate(columns):
            known = Difference(basis.move[:rank], basis.change[:rank])
            rest, overlaps = _apart_from(known, column)
            error = column.error + self.rounding + abs(overlaps) @ basis_errors[:rank]
            rest = rest._replace(error=error)
            is_weak = _share(rest) > SMOOTH and 10 * norm(rest.change) < sizes[k]
            if is_weak and rank < self.now.size and not is_rough[k]:
                rest = yield from self._best_step(rest, known)
            if is_rough[k] or (_share(rest) < USABLE or 10 * norm(rest.change) >= sizes[k] > 0):
                if not (size := float(norm(rest.change))):
                    continue
                basis.move[rank], basis.change[rank] = rest.move / size, rest.change / size
                basis_errors[rank], is_determined[k] = rest.error / size, True
                rank += 1
                if is_weak:
                    moves[k], changes[k] = rest.move[self.axes], rest.change
            else:
                effects = abs(rest.move[self.axes]) * lengths
                doubt = 1e-4 + 10 * errors[k] / sizes[k] if sizes[k] else 1
                is_vague |= effects > min(doubt, 0.5) * effects.max()
                is_vague[k] = True
        return Slopes(moves, changes, is_determined, is_rough, is_vague)

    def _along_axis(self, i: int) -> Probing[Difference]:
        size, scale = abs(self.x[i]), self.scale[i]
        move = np.zeros(self.x.size)
        move[i] = max(FIRST_STEP * min(size or scale / 100, scale), 16 * _EPSILON * size)
        first = yield from self._difference(move)
        if size < 1e-6 * scale and not _share(first) < USABLE:  # It may lie near 0 by chance.
            move[i] = FIRST_STEP * scale / 100
            other = yield from self._difference(move)
            first = first if _share(first) < _share(other) else other
        return (yield from self._best_step(first, None))

    def _best_step(self, first: Difference, known: Difference | None) -> Probing[Difference]:
        """Longer steps and then shorter ones, each judged also by how it agrees with the last."""
        best = last = first
        goes_up = may_turn = known is not None or not self._is_too_long(first)
        for _ in range(MOST_STEPS):
            if _share(best) < SMOOTH or not last.move.any():
                break
            factor = 10 if _share(last) < USABLE else 100 if goes_up != last.change.any() else 30
            new = yield from self._difference(last.move * (factor if goes_up else 1 / factor))
            new = _apart_from(known, new)[0] if known else new
            k = abs(last.move).argmax() if not known else np.flatnonzero(last.move)[-1]
            if (ratio := abs(new.move[k] / last.move[k])) and last.change.any():
                along = np.sign(new.move[k] / last.move[k]) * ratio
                gap = float(norm(new.change - along * last.change))
                if not 0.5 < ratio < 2:
                    new = new._replace(error=min(new.error, gap + self.rounding))
            is_better, is_open = _share(new) < _share(best), not _share(best) < USABLE
            best = new if is_better or (new.change.any() and not best.change.any()) else best
            if goes_up:
                is_growing = norm(new.change) > 1.5 * norm(last.change) or not last.change.any()
                goes_on = ratio > 2 and is_growing and not self._is_too_long(new)
            else:
                goes_on = ratio < 0.5 and new.bend > 0
            if goes_on and (is_better or is_open):
                last = new
            elif may_turn and not _share(best) < USABLE and first.bend > 0:
                last, goes_up, may_turn = first, False, False
            else:
                break
        return best

    def _is_too_long(self, difference: Difference) -> bool:
        """The residuals include the noise, so a much larger bend is the model's own."""
        return difference.bend > 3 * norm(self.now) + 100 * self.rounding

    def _difference(self, move: Array) -> Probing[Difference]:
        """A central one, or near a bound a one-sided one of the same order."""
        x, now = self.x, self.now
        ahead, behind = self._room(move), self._room(-move)
        is_central = min(ahead, behind) >= 1
        if not is_central:
            move = move * min(1, max(ahead, behind) / 2) * (1 if ahead > behind else -1)
        if not (move := (x + move) - x).any():
            return Difference(move, np.zeros(now.size))
        probes = np.array([x + move, x - move if is_central else x + 2 * move])
        near, other = yield probes.clip(*self.bounds)
        if near is None or other is None:
            return Difference(move, np.zeros(now.size))
        second = near + other - 2 * now if is_central else other - 2 * near + now
        if not (bend := float(norm(second))) < math.inf:
            return Difference(move, np.zeros(now.size))
        return Difference(move, near - now - second / 2, bend, bend + self.rounding)

    def _room(self, move: Array) -> float:
        axes, (lower, upper) = np.flatnonzero(move), self.bounds
        ends = np.where(move[axes] > 0, upper[axes], lower[axes])
        return float(((ends - self.x[axes]) / move[axes]).min(initial=math.inf))


def _share(difference: Difference) -> float:
    size = float(norm(difference.change))
    return difference.error / size if size else math.inf


def _apart_from(known: Difference, difference: Difference) -> tuple[Difference, Array]:
    """Twice, as rounding leaves a part the first time."""
    overlaps = known.change @ difference.change
    overlaps += known.change @ (difference.change - overlaps @ known.change)
    move, change = (
        own - overlaps @ rows for own, rows in zip(difference[:2], known[:2], strict=True)
    )
    return difference._replace(move=move, change=change), overlaps


def _together(searches: list[Probing[T]]) -> Probing[list[T]]:
    """Their probes go out in common batches."""
    results: list[Any] = [None] * len(searches)
    answers: dict[int, Any] = dict.fromkeys(range(len(searches)))
    while True:
        asked = {}
        for k, answer in answers.items():
            try:
                asked[k] = searches[k].send(answer)
            except StopIteration as end:
                results[k] = end.value
        if not asked:
            return results
        residuals = yield np.vstack(list(asked.values()))
        answers = {k: residuals[2 * n : 2 * n + 2] for n, k in enumerate(asked)}
