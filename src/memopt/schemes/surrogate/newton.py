"""The lowest point of a model's mean, within a trust region and the bounds."""

import numpy as np
from scipy.linalg import eigh

from memopt.core.arrays import Array
from memopt.schemes.surrogate.model import Posterior

MOST_STEPS, TOLERANCE = 4, 0.03
DAMPINGS = np.append(1e-9, 2.0 ** np.arange(-8, 3))[:, None]  # At 1, a step is within the radius.


def lowest(model: Posterior, start: Array, radius: float, lower: Array, upper: Array) -> Array:
    """Newton's method, on steps from the centre. Each iteration tries all dampings at once."""
    step, value, square = start, model.mean(start[None])[0], model.kernel.metric(2)
    for _ in range(MOST_STEPS):
        gradient, hessian = model.derivatives(step)
        is_held = np.where(gradient > 0, step <= lower, step >= upper)
        if not gradient[free := np.flatnonzero(~is_held)].any():
            break
        curvatures, axes = eigh(hessian[free][:, free], square[free][:, free], check_finite=False)
        slopes, outward = gradient[free] @ axes, (square @ step)[free] @ axes
        curvatures, shift = curvatures - min(curvatures[0], 0), -min(curvatures[0], 0)
        damping = DAMPINGS * max(np.linalg.norm(slopes) / radius, 1e-100)
        # Damped towards the centre, a step can slide along the region's edge. The others are short.
        to_centre = (slopes + (shift + damping) * outward) / (curvatures + damping)
        trials = np.tile(step, (2 * len(damping), 1))
        trials[:, free] -= np.vstack([to_centre, slopes / (curvatures + 4 * damping)]) @ axes.T
        trials = trials.clip(lower, upper)
        trials *= radius / np.maximum(model.kernel.lengths(trials), radius)[:, None]
        trials = trials.clip(lower, upper)
        values = model.mean(trials)
        if not values.min() < value:
            break
        last, step, value = step, trials[values.argmin()], values.min()
        if model.kernel.lengths(step - last) < TOLERANCE * model.kernel.lengths(step):
            break
    return step
