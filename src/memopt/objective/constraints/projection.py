"""Moving points onto linear equalities and narrow bands, within the bounds."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, dot
from memopt.core.jit.decorators import component, jit, phase
from memopt.objective.constraints.structure import Structure
from memopt.objective.space import Space

ROUNDING = 4e-16  # Of a row's value, as a share of the sum of its terms.
DEPENDENT = 1e-20  # Of a unit row's squared length, what the earlier rows must leave.
RELEASES = 30  # So often, variables that have met a bound are set free again.
LONGEST_JUMP = 3  # Of a whole number, in one move of two.
MOST_PAIRED = 40  # Moves of two take the square of the number of variables.


@component
class Projection(NamedTuple):
    """The limits are lower ≤ matrix · x ≤ upper. Distances are in units of `widths`."""

    space: Space
    widths: Array
    matrix: Array  # Its rows have length 1 in those units.
    lower: Array
    upper: Array
    inverse: Array  # The shortest move for each row's gap, while no variable is held.
    gaps: Array  # The rest is scratch.
    is_free: Array
    basis: Array

    @staticmethod
    def of(structure: Structure, space: Space) -> "Projection":
        widths, chosen = np.zeros(space.lower.size), structure.is_linear
        widths[space.free] = space.scales * (space.lower < space.upper)[space.free]
        norms = np.hypot.reduce(structure.jacobian[chosen] * widths, axis=1, initial=0)
        norms[norms == 0] = 1
        lower, upper = ((side - structure.offsets)[chosen] / norms for side in structure[:2])
        matrix = structure.jacobian[chosen] / norms[:, None]
        rim = np.minimum(
            (upper - lower) / 4, 1e3 * ROUNDING * (abs(lower) + abs(upper) + upper - lower)
        )
        return Projection(
            space=space,
            widths=widths,
            matrix=matrix,
            lower=lower + rim,
            upper=upper - rim,
            inverse=np.ascontiguousarray(np.linalg.pinv(matrix * widths, 1e-10) * widths[:, None]),
            gaps=np.zeros(len(matrix)),
            is_free=np.zeros(widths.size, bool),
            basis=np.zeros_like(matrix),
        )

    def measure(self, x: Array) -> bool:
        """Fill `gaps`, and say whether any is more than rounding."""
        is_off = False
        for row in range(self.gaps.size):
            value = terms = 0.0
            for i in range(x.size):
                value += self.matrix[row, i] * x[i]
                terms += abs(self.matrix[row, i] * x[i])
            self.gaps[row] = min(max(value, self.lower[row]), self.upper[row]) - value
            is_off |= abs(self.gaps[row]) > ROUNDING * math.sqrt(x.size) * terms
        return is_off

    def move(self, x: Array, i: int, step: float) -> bool:
        """Says whether a bound has stopped it."""
        wanted = x[i] + step
        x[i] = min(max(wanted, self.space.lower[i]), self.space.upper[i])
        self.is_free[i] &= x[i] == wanted
        return x[i] != wanted

    def glide(self, x: Array, holds_whole: bool) -> None:
        """The shortest move, again and again without the variables that have met a bound."""
        for release in range(RELEASES):
            for i in range(x.size):
                self.is_free[i] = not (holds_whole and self.space.is_whole[i])
            is_held, is_stopped = holds_whole, True
            while is_stopped:
                if not self.measure(x):
                    return
                if is_held:
                    is_stopped = _step_without_held(self, x)
                else:
                    is_stopped = False
                    for i in range(x.size):
                        is_stopped |= self.move(x, i, dot(self.inverse[i], self.gaps))
                    is_held = is_stopped
            if holds_whole and release == 2:  # What is left is for the whole numbers.
                return


@jit
def _step_without_held(projection: Projection, x: Array) -> bool:
    """By Gram and Schmidt: the rows are made orthogonal, and their gaps go with them."""
    basis, gaps, widths = projection.basis, projection.gaps, projection.widths
    for row in range(gaps.size):
        for i in range(x.size):
            basis[row, i] = projection.matrix[row, i] * widths[i] * projection.is_free[i]
        for earlier in range(row):
            overlap = dot(basis[row], basis[earlier])
            gaps[row] -= overlap * gaps[earlier]
            for i in range(x.size):
                basis[row, i] -= overlap * basis[earlier, i]
        squared = dot(basis[row], basis[row])
        factor = 1 / math.sqrt(squared) if squared > DEPENDENT else 0.0
        gaps[row] *= factor
        for i in range(x.size):
            basis[row, i] *= factor
    is_stopped = False
    for i in range(x.size):
        step = 0.0
        for row in range(gaps.size):
            step += gaps[row] * basis[row, i]
        is_stopped |= projection.move(x, i, step * widths[i])
    return is_stopped


@jit
def _jump(projection: Projection, x: Array) -> bool:
    """Change one or two whole numbers so as to leave the least gaps. False if nothing helps."""
    space, gaps, matrix = projection.space, projection.gaps, projection.matrix
    least, chosen = 0.999999 * dot(gaps, gaps), (0, 0, 0, 0)
    exact = 1e-18 * least
    for size in range(1, 2 * LONGEST_JUMP + 1):  # Shorter moves first.
        for i in range(x.size):
            for j in range(i, min(x.size, i + MOST_PAIRED)):
                if not (space.is_whole[i] and space.is_whole[j]):
                    continue
                for a in range(-size, size + 1):
                    for b in (size - abs(a), abs(a) - size):
                        fits = space.lower[i] <= x[i] + a <= space.upper[i]
                        fits &= space.lower[j] <= x[j] + b <= space.upper[j] and (i < j or b == 0)
                        left = 0.0
                        for row in range(gaps.size):
                            left += (gaps[row] - a * matrix[row, i] - b * matrix[row, j]) ** 2
                        if fits and left < least - exact:
                            least, chosen = left, (i, a, j, b)
        if least <= exact:
            break
    x[chosen[0]] += chosen[1]
    x[chosen[2]] += chosen[3]
    return chosen[1] != 0 or chosen[3] != 0


@phase
def project(projection: Projection, xs: Array, has_whole: bool) -> bool:
    """Says whether every point has reached the limits."""
    are_met = True
    for k in range(len(xs)):
        x = xs[k]
        projection.glide(x, False)
        if has_whole:
            for i in range(x.size):
                x[i] = np.rint(x[i]) + 0.0 if projection.space.is_whole[i] else x[i]
            projection.glide(x, True)
            for _ in range(RELEASES):
                if not (projection.measure(x) and _jump(projection, x)):
                    break
                projection.glide(x, True)
        are_met &= not projection.measure(x)
    return are_met
