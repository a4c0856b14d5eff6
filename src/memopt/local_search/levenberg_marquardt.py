"""The Levenberg-Marquardt method, with Moré's scaling (1978), projected onto the bounds."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import BEST, ROUNDING, Climb
from memopt.core.encodings import Encoding
from memopt.core.errors import Unfit
from memopt.core.evaluation import RESIDUALS
from memopt.core.parameters import Positive
from memopt.core.protocols import Region
from memopt.core.values import is_feasible
from memopt.local_search.common.differences import probes_along, slopes_along
from memopt.local_search.common.matrices import check_matrices_fit
from memopt.local_search.generated import Generated, Search

DIFFERENCE = 1.5e-8  # The step of a finite difference, as a share of the variable,
LEAST_SIZE = 1e-4  # which counts as at least this share of its scale.
MOST_ITERATIONS, MOST_TRIES = 150, 8
MOST_CORRECTIONS, AS_EXPECTED = 4, 0.75  # A step that gains less of what was expected is bent.
FADING = 0.7  # The scaling remembers this share of a column's length, so that it can shrink again.


@dataclass(frozen=True)
class LevenbergMarquardt(Generated):
    """A descent for a sum of squares, which learns the curvature from the residuals' Jacobian.

    Parameters
    ----------
    damping
        The first λ, as a share of the largest curvature.
    hope
        It ends when so many times its latest gains would not reach the scheme's goal.
    """

    damping: Positive
    hope: Positive

    wanted = (RESIDUALS,)

    def check(self, encoding: Encoding) -> None:
        check_matrices_fit(encoding)

    def check_objective(self, objective: object) -> None:
        if RESIDUALS not in getattr(objective, "outputs", ()):
            raise Unfit("it needs residuals, as least_squares and problem=fit give")

    def search(self, region: Region, climb: Climb, reach: Array) -> Search:
        lower, upper = region.bounds
        x, scale = region.point(climb.pair.xs[BEST], reach)
        (f,), made = yield x[None]
        if not (is_feasible(f) and (moving := np.flatnonzero(scale)).size):
            return
        now: Any = made[0].residuals
        damping, lengths, pace = self.damping, np.zeros(moving.size), 0.0
        for _ in range(MOST_ITERATIONS):
            steps = DIFFERENCE * np.maximum(abs(x), LEAST_SIZE * scale)
            probes = probes_along(moving, x, steps[moving], region.bounds)
            fs, evaluations = yield probes
            probed: Any = [
                evaluations[k].residuals if is_feasible(fs[k]) else now for k in range(fs.size)
            ]
            slopes = slopes_along(moving, x, now, probes, probed)
            jacobian = np.nan_to_num(slopes, nan=0, posinf=0, neginf=0)
            lengths = np.maximum(FADING * lengths, np.linalg.norm(jacobian, axis=0))
            blocking = np.where(now @ jacobian > 0, lower[moving], upper[moving])
            is_free = (lengths > 0) & (x[moving] != blocking)
            if not is_free.any():
                return
            left, singular, right = np.linalg.svd(
                jacobian[:, is_free] / lengths[is_free], full_matrices=False
            )
            along = now @ left
            for attempt in range(1, MOST_TRIES + 1):
                shares = singular / (singular**2 + damping * singular[0] ** 2)
                expected = (along**2 @ (1 - (1 - singular * shares) ** 2)) / 2
                if not expected > ROUNDING * f:
                    return
                # Further steps on the same Jacobian bend this one back into a curved valley.
                predicted, misses = along * (1 - singular * shares), along
                trial, value = x, math.inf
                for _ in range(1 + MOST_CORRECTIONS):
                    moved = trial.copy()
                    moved[moving[is_free]] -= (shares * misses) @ right / lengths[is_free]
                    (there,), made = yield (moved := moved.clip(lower, upper))[None]
                    if not (there < value and is_feasible(there)):
                        break
                    trial, value, rest = moved, there, made[0].residuals
                    if f - value > AS_EXPECTED * expected:
                        break
                    misses = rest @ left - predicted
                if value < f:
                    break
                damping *= 2**attempt
            else:
                return
            # Nielsen's rule: the better the model has predicted the gain, the less it is damped.
            damping = max(
                1e-30, damping * max(0.1, 1 - (2 * min((f - value) / expected, 1) - 1) ** 3)
            )
            x, f, now, pace = trial, value, rest, max(f - value, pace / 2)
            if climb.is_hopeless(self.hope * pace):
                return
