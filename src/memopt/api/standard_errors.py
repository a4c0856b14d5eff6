"""The standard errors of a fit, from the residuals' Jacobian at its best point."""

from collections.abc import Callable

import numpy as np

from memopt.core.arrays import Array
from memopt.local_search.common.differences import AS_SIGNED, probes_along, slopes_along
from memopt.objective.space import Space

STEP = 6e-6  # Of a central difference, as a share of the variable: the cube root of the rounding.
CALLS_PER_VARIABLE = 4  # At most.
SMOOTH = 1e-3  # Of a column, by how much its two one-sided differences may differ.
UNDETERMINED = 1e-9  # Columns of length 1 with a lesser singular value depend on each other.


def jacobian(residuals: Callable[[Array], Array], x: Array, now: Array, space: Space) -> Array:
    """The column of a variable that is fixed or whole is 0."""
    table = np.zeros((now.size, x.size))
    for i, scale in zip(space.free, space.scales, strict=True):
        if space.lower[i] < space.upper[i] and not space.is_whole[i]:
            tried = []
            # A variable that happens to lie near 0 needs a step of its range's size.
            for size in dict.fromkeys([abs(x[i]) or scale / 100, max(abs(x[i]), scale / 100)]):
                tried.append(_column(residuals, x, now, i, STEP * size, space))
                if tried[-1][0] < SMOOTH:
                    break
            table[:, i] = min(tried, key=lambda column: column[0])[1]
    return table


def _column(
    residuals: Callable[[Array], Array], x: Array, now: Array, i: int, step: float, space: Space
) -> tuple[float, Array]:
    """How much its two differences disagree, and the slope of the parabola through all three."""
    below, above = x[i] - space.lower[i], space.upper[i] - x[i]
    step = min(step, max(below, above) / 2)
    offsets = (
        (step, -step)
        if min(below, above) >= step
        else np.array([1, 2]) * (step if above > below else -step)
    )
    axes = np.array([i, i])
    probes = probes_along(axes, x, np.array(offsets), (space.lower, space.upper), AS_SIGNED)
    slopes = slopes_along(axes, x, now, probes, list(map(residuals, probes))).T
    moves = probes[:, i] - x[i]
    column = (slopes[0] * moves[1] - slopes[1] * moves[0]) / (moves[1] - moves[0])
    roughness = np.linalg.norm(slopes[0] - slopes[1]) / np.linalg.norm(column)
    return float(np.nan_to_num(roughness, nan=np.inf, posinf=np.inf)), column


def covariance(table: Array, now: Array, is_fitted: Array) -> Array:
    """s² (JᵀJ)⁻¹, as in SciPy's `curve_fit`. It is infinite for what the data do not determine."""
    whole, freedom = np.zeros((is_fitted.size,) * 2), now.size - is_fitted.sum()
    part, lengths = np.ix_(is_fitted, is_fitted), np.linalg.norm(table[:, is_fitted], axis=0)
    if freedom <= 0 or not np.isfinite(lengths).all():
        whole[part] = np.inf
    elif is_fitted.any():
        lengths[lengths == 0] = 1
        _, singular, right = np.linalg.svd(table[:, is_fitted] / lengths, full_matrices=False)
        is_known = singular > UNDETERMINED
        root = right[is_known].T / singular[is_known] / lengths[:, None]
        is_free = abs(right[~is_known]).max(axis=0, initial=0) > 1e-4
        whole[part] = np.where(
            is_free[:, None] | is_free, np.inf, root @ root.T * (now @ now / freedom)
        )
    return whole
