"""The standard errors of a fit, from the residuals' Jacobian at its point."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.local_search.common.calibration import Calibration, Slopes, jacobian_of
from memopt.objective.losses import Loss
from memopt.objective.variables.vector import Vector

FEWEST_CALLS, MOST_CALLS = 4, 24  # That are kept back for each variable,
SHARE = 0.1  # as far as this share of the budget allows.
AtEach = Callable[[Array], list[Array | None]]  # The residuals at each row, or None if it fails.


class Errors(NamedTuple):
    jacobian: Array  # The column of a variable that is fixed or whole is 0.
    covariance: Array
    doubts: list[str]


def calls_for_errors(variables: int, evaluations: float, all_optima: bool) -> int:
    """0 if they cannot be afforded."""
    if 2 * FEWEST_CALLS * variables > evaluations:
        return 0
    most = MOST_CALLS * variables * (10 if all_optima else 1)
    return int(max(FEWEST_CALLS * variables, min(most, SHARE * evaluations)))


def errors_at(x: Array, now: Array, residuals: AtEach, variables: Vector, loss: Loss) -> Errors:
    """s² (JᵀJ)⁻¹, as in SciPy's `curve_fit`. It is infinite for what the data do not determine."""
    space, scale = variables.space, variables.scale(x, 1.0)
    axes, names = np.flatnonzero(scale), variables.names
    jacobian, covariance = np.zeros((now.size, x.size)), np.zeros((x.size, x.size))
    if not axes.size:
        return Errors(jacobian, covariance, [])
    slopes = _measured(Calibration(x, now, scale, (space.lower, space.upper)), residuals)
    jacobian[:, axes] = jacobian_of(slopes.moves, slopes.changes)
    # A residual that is 0 whatever the parameters are has no weight, and tells nothing.
    counted = now[(now != 0) | slopes.changes.any(axis=0)]
    freedom, doubts = counted.size - axes.size, []
    block = np.full((axes.size, axes.size), np.nan)
    if slopes.is_rough.any():
        reason = f"the residuals are not smooth in {names(axes[slopes.is_rough])}"
        doubts.append(f"There are no standard errors, as {reason}.")
    elif freedom > 0:
        block = _inverse_of_normal_matrix(slopes) * loss.variance(counted, freedom)
        if np.isnan(block).any():
            doubts.append("There are no standard errors, as the loss discounts most residuals.")
    elif not slopes.is_vague.all():
        doubts.append("There are no standard errors, as the residuals leave no degree of freedom.")
    if (vague := slopes.is_vague).any() and not slopes.is_rough.any():
        block[vague[:, None] | vague] = np.inf
        doubts.append(f"The data do not determine {names(axes[vague])}.")
    if (held := axes[((x == space.lower) | (x == space.upper))[axes]]).size:
        doubts.append(f"A bound holds {names(held)}, which the standard errors ignore.")
    covariance[np.ix_(axes, axes)] = block
    return Errors(jacobian, covariance, doubts)


def _measured(calibration: Calibration, residuals: AtEach) -> Slopes:
    probing = calibration.slopes()
    answers = None
    while True:
        try:
            probes = probing.send(answers)
        except StopIteration as end:
            return end.value
        answers = residuals(probes)


def _inverse_of_normal_matrix(slopes: Slopes) -> Array:
    """In the basis of the moves, where it is well conditioned."""
    moves, changes = slopes.moves[slopes.is_determined], slopes.changes[slopes.is_determined]
    sizes = np.linalg.norm(changes, axis=1, keepdims=True)
    left, singular, _ = np.linalg.svd(changes / sizes, full_matrices=False)
    root = (moves / sizes).T @ left / singular
    return root @ root.T
